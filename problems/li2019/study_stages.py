"""The paper's two stages, search and decision, each made once and only if a part needs it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

import harness

SEARCH, EXACT = "θ-DEA", "exact"
SEEDS = 5
_GAP, _SECONDS = 1e-3, 40


@dataclass(frozen=True, eq=False)
class Compromise:
    """A front's compromises are numbered from 1 by rising satisfaction, as the paper's are."""

    front: str
    number: int
    point: harness.Array
    schedule: pd.DataFrame


class Stages:
    def __init__(self, problem: harness.LoadedProblem, budget: int) -> None:
        self.problem, self.budget = problem, budget
        self.names = [objective.name for objective in problem.objectives]

    @cached_property
    def runs(self) -> list[Any]:
        """θ-DEA from each seed, by rising hypervolume."""
        runs = [
            harness.optimise(self.problem, "theta-dea", seed=seed, budget=self.budget)
            for seed in range(1, SEEDS + 1)
        ]
        return sorted(runs, key=lambda run: run.scores["hypervolume"])

    @property
    def run(self) -> Any:
        """The median run."""
        return self.runs[SEEDS // 2]

    @property
    def exact_front(self) -> harness.Array:
        return self.problem.reference.front * self.problem.signs

    @cached_property
    def compromises(self) -> list[Compromise]:
        found = [
            Compromise(SEARCH, number, self.run.points[row], self.run.schedule(row))
            for number, row in enumerate(self.decide(self.run.points), start=1)
        ]
        for number, row in enumerate(self.decide(self.exact_front), start=1):
            # A reference keeps no schedules, so solve for the cheapest that is as good otherwise.
            caps = self.problem.reference.front[row] + 1e-6 * self.problem.reference.span
            solver = self.problem.solver(time_limit=_SECONDS, gap=_GAP)
            best = solver.minimise([1, 0, 0], [np.inf, *caps[1:]])
            if best.schedule is not None and best.objectives is not None:
                point = best.objectives * self.problem.signs
                found.append(Compromise(EXACT, number, point, pd.DataFrame(best.schedule)))
        return found

    def decide(self, front: harness.Array) -> list[int]:
        """The best row of each cluster, by rising satisfaction."""
        maximise = [objective.maximise for objective in self.problem.objectives]
        rows = harness.fcm_grp_choices(front, maximise=maximise) if len(front) else []
        return sorted(rows, key=lambda row: front[row, self.names.index("satisfaction")])

    def of_front(self, front: str) -> list[Compromise]:
        return [chosen for chosen in self.compromises if chosen.front == front]

    def frame(self, points: Mapping[Any, harness.Array], keys: list[str]) -> pd.DataFrame:
        """A table of points, each under a pair of keys."""
        columns = [f"{objective.name} ({objective.unit})" for objective in self.problem.objectives]
        index = pd.MultiIndex.from_tuples(points, names=keys)
        return pd.DataFrame(list(points.values()), index=index, columns=columns).round(2)

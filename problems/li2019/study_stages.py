"""The paper's two stages, search and decision, each made once and only if a part needs it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

import harness

SEARCH, EXACT = "θ-DEA", "exact"
SEEDS = 5
_GAP, _SECONDS = 1e-3, 40


@dataclass(frozen=True, eq=False)
class Compromise:
    """`favours` names the objective that it stands for among its front's compromises."""

    front: str
    favours: str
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
            Compromise(SEARCH, name, self.run.points[row], self.run.schedule(row))
            for name, row in self.decide(self.run.points).items()
        ]
        for name, row in self.decide(self.exact_front).items():
            # A reference keeps no schedules, so solve for the cheapest that is as good otherwise.
            caps = self.problem.reference.front[row] + 1e-6 * self.problem.reference.span
            solver = self.problem.solver(time_limit=_SECONDS, gap=_GAP)
            best = solver.minimise([1, 0, 0], [np.inf, *caps[1:]])
            if best.schedule is not None and best.objectives is not None:
                point = best.objectives * self.problem.signs
                found.append(Compromise(EXACT, name, point, pd.DataFrame(best.schedule)))
        return found

    def decide(self, front: harness.Array) -> dict[str, int]:
        """Each cluster's best row, under the objective in which it does best beside the others."""
        if not len(front):
            return {}
        maximise = [objective.maximise for objective in self.problem.objectives]
        rows = harness.fcm_grp_choices(front, maximise=maximise)
        chosen = front[rows] * self.problem.signs
        scaled = (chosen - chosen.min(axis=0)) / np.maximum(np.ptp(chosen, axis=0), 1e-9)
        pairs = zip(*linear_sum_assignment(scaled.T), strict=True)
        return {self.names[objective]: rows[choice] for objective, choice in pairs}

    def of_front(self, front: str) -> dict[str, Compromise]:
        return {chosen.favours: chosen for chosen in self.compromises if chosen.front == front}

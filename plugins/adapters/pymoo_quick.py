"""pymoo's NSGA-II and DE with cheaper bookkeeping, and the same operators and random draws.

Most of pymoo's time goes into reading and writing its individuals one attribute at a time.
"""

from operator import attrgetter
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.operators.selection.tournament import TournamentSelection

import harness

_ARRAYS = {name: attrgetter(name) for name in ("X", "F", "CV")}


class People(Population):
    """A population that reads an attribute of all its members in one pass."""

    def get(self, *names: str) -> Any:
        columns = tuple(map(self._column, names))
        return columns[0] if len(names) == 1 else columns

    def _column(self, name: str) -> np.ndarray:
        if name == "FEAS":
            return self._column("CV") <= 0
        if name in _ARRAYS:
            return np.array(list(map(_ARRAYS[name], self.tolist())))
        return np.array([member.data.get(name) for member in self.tolist()])


class TaskEvaluator(Evaluator):
    """Writes the violation in, where pymoo would add it up for each individual in turn."""

    def __init__(self, task: harness.Task) -> None:
        super().__init__(skip_already_evaluated=False)
        self._task = task

    def _eval(self, problem: object, people: Any, *_: object, **__: object) -> None:
        objectives, violation = self._task.evaluate(people.view(People).get("X"))
        for member, values, excess in zip(
            people.tolist(), objectives, violation[:, None], strict=True
        ):
            # A view would keep its whole batch alive.
            member.F, member.CV = values.copy(), excess.copy()


class ExactDuplicates(DuplicateElimination):
    """Finds equal points by hashing, where pymoo looks for a distance of 1e-16 or less."""

    def _do(self, people: Any, others: Any, is_duplicate: np.ndarray) -> np.ndarray:
        seen = set() if others is None else {member.X.tobytes() for member in others.tolist()}
        for index, member in enumerate(people.tolist()):
            if (key := member.X.tobytes()) in seen:
                is_duplicate[index] = True
            elif others is None:
                seen.add(key)
        return is_duplicate


def crowded_tournament(
    people: People, pairs: np.ndarray, random_state: np.random.Generator, **_: object
) -> np.ndarray:
    """All bouts at once: by violation; else by dominance, then crowding; else by a coin."""
    objectives, violation, crowding = people.get("F", "CV", "crowding")
    crowding = crowding.astype(float)  # NaN for the infeasible, which are not ranked
    first, second = pairs.T
    ahead = (objectives[first] < objectives[second]).any(axis=1)
    behind = (objectives[first] > objectives[second]).any(axis=1)
    roomier = 1 * (crowding[first] > crowding[second]) - (crowding[first] < crowding[second])
    lead = np.where(ahead == behind, roomier, 1 * ahead - behind)
    one, other = violation[first, 0], violation[second, 0]
    lead = np.where(one + other > 0, other - one, lead)
    winner = (lead < 0).astype(int)
    winner[lead == 0] = random_state.integers(2, size=np.count_nonzero(lead == 0))
    return pairs[np.arange(len(pairs)), winner]


class _Unreported:
    """The task keeps the score, so the optimum and the generation's stamps are not needed."""

    is_initialized: bool
    _infill: Any

    def infill(self) -> Any:
        return self._infill() if self.is_initialized else super().infill()  # type: ignore[misc]

    def _set_optimum(self) -> None:
        pass


class QuickNSGA2(_Unreported, NSGA2):
    def __init__(self, task: harness.Task, **settings: Any) -> None:
        super().__init__(
            evaluator=TaskEvaluator(task),
            eliminate_duplicates=ExactDuplicates(),
            selection=TournamentSelection(crowded_tournament),
            **settings,
        )

    def _initialize_advance(self, infills: Any = None) -> None:
        self._keep_best(infills)

    def _advance(self, infills: Any = None) -> None:
        self._keep_best(Population.merge(self.pop, infills))

    def _keep_best(self, people: Any) -> None:
        self.pop: People = self.survival.do(
            self.problem,
            people.view(People),
            n_survive=self.pop_size,
            random_state=self.random_state,
        ).view(People)


class QuickDE(_Unreported, DE):
    def __init__(self, task: harness.Task, **settings: Any) -> None:
        super().__init__(evaluator=TaskEvaluator(task), **settings)
        # pymoo adds polynomial mutation, which is no part of differential evolution.
        self.mating.mutation = lambda problem, trials, **_: trials.view(People)

    def _initialize_advance(self, infills: Any = None) -> None:
        self.pop: People = infills.view(People)
        self._rank()

    def _advance(self, infills: Any = None) -> None:
        (old, old_violation), (new, new_violation) = self.pop.get("F", "CV"), infills.get("F", "CV")
        better = np.where(
            old_violation + new_violation > 0, new_violation < old_violation, new < old
        )
        _, _, repeated = ExactDuplicates().do(infills, self.pop, return_indices=True)
        better[repeated] = False
        self.pop[better[:, 0]] = infills[better[:, 0]]
        self._rank()

    def _rank(self) -> None:
        objectives, violation = self.pop.get("F", "CV")
        ranks = np.lexsort([objectives[:, 0], violation[:, 0]]).argsort().tolist()
        for member, rank in zip(self.pop.tolist(), ranks, strict=True):
            member.data["rank"] = rank

"""The task as a pymoo problem, and a pymoo algorithm run to the end of the budget."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.termination.max_eval import MaximumFunctionCallTermination

import harness

# Beyond any feasible objective, as in `task.fitness`.
PENALTY = 1e30


class TaskProblem(Problem):
    """The task's objectives, with its violation as the one constraint.

    `penalised` is for an algorithm that takes no constraint: the violation then stands in for an
    infeasible point's objectives. One that needs `min_objectives=2` sees a single goal twice.
    """

    def __init__(
        self, task: harness.Task, *, penalised: bool = False, min_objectives: int = 1
    ) -> None:
        n_obj = max(task.n_obj, min_objectives)
        super().__init__(task.n_var, n_obj, n_ieq_constr=0 if penalised else 1, xl=0.0, xu=1.0)
        self._task = task

    def _evaluate(self, x: harness.Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
        objectives, violation = self._task.evaluate(x)
        out["F"], excess = (
            objectives.repeat(self.n_obj // self._task.n_obj, axis=1),
            violation[:, None],
        )
        if self.n_ieq_constr:
            out["G"] = excess
        else:
            out["F"] = np.where(excess > 0, PENALTY * (1 + excess), out["F"])


def minimise(task: harness.Task, problem: Problem, build: Callable[[], Any]) -> None:
    """Spend the budget on what `build` makes, afresh if it stops of its own accord."""
    while task.remaining:
        algorithm, limit = build(), MaximumFunctionCallTermination(task.remaining)
        algorithm.setup(problem, seed=int(task.rng.integers(2**31)), termination=limit)
        while algorithm.has_next():
            algorithm.next()

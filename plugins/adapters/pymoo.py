"""The task as a pymoo problem, and a pymoo algorithm run to the end of the budget."""

from typing import Any

from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

import harness


class TaskProblem(Problem):
    """The task's objectives, with its violation as the one constraint."""

    def __init__(self, task: harness.Task) -> None:
        super().__init__(n_var=task.n_var, n_obj=task.n_obj, n_ieq_constr=1, xl=0.0, xu=1.0)
        self._task = task

    def _evaluate(self, x: harness.Array, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"], out["G"] = self._task.evaluate(x)


def minimise(task: harness.Task, algorithm: Any) -> None:
    seed = int(task.rng.integers(2**31))
    algorithm.setup(TaskProblem(task), seed=seed, termination=NoTermination())
    while task.remaining and algorithm.has_next():
        algorithm.next()

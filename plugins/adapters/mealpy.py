"""The task as a mealpy problem, and a mealpy optimiser run to the end of the budget."""

from collections.abc import Callable, Mapping
from math import ceil
from typing import Any

import numpy as np
from mealpy import FloatVar, Problem
from mealpy.utils.target import Target

import harness

MAX_EPOCHS = 100_000


class _Cost(Target):
    """A target of one number, without the general one's conversions and weighting."""

    def __init__(self, cost: float) -> None:
        self._objectives, self._weights, self._fitness = (cost,), None, np.float64(cost)

    def copy(self) -> "_Cost":
        return _Cost(self._fitness)


class BoxProblem(Problem):
    """A function on the unit box. mealpy's own methods pass each point through Python lists."""

    def __init__(self, function: Callable[[Any], float], n_var: int) -> None:
        super().__init__(FloatVar(np.zeros(n_var), np.ones(n_var)), "min", log_to=None)
        self.obj_func = function

    def correct_solution(self, x: harness.Array) -> harness.Array:
        return np.minimum(np.maximum(x, 0.0), 1.0)

    def get_target(self, solution: harness.Array) -> Target:
        return _Cost(self.obj_func(solution))


def solve(task: harness.Task, kind: Any, settings: Mapping[str, Any], epoch_cost: float) -> None:
    """Spend the budget, at about `epoch_cost` evaluations an epoch."""
    while task.remaining:
        epochs = min(ceil(task.remaining / epoch_cost), MAX_EPOCHS)
        optimiser = kind(epoch=epochs, **settings)
        optimiser.solve(BoxProblem(task.fitness, task.n_var), seed=int(task.rng.integers(2**31)))

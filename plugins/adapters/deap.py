"""DEAP's individuals, without its global `creator` or its deep copies.

DEAP draws from `random`, which the harness seeds.
"""

from collections.abc import Iterable
from struct import Struct

import numpy as np
from deap import base

import harness


class _Cost(base.Fitness):
    weights = (-1.0,)


class Individual(list[float]):
    """Genes with a fitness yet to be found. As `clone`, it makes the shallow copy that will do."""

    __slots__ = ("fitness",)

    def __init__(self, genes: Iterable[float]) -> None:
        super().__init__(genes)
        self.fitness = _Cost()


def evaluate(task: harness.Task, individuals: list[Individual]) -> None:
    """Set every individual's fitness, from one batch."""
    pack = Struct(f"{task.n_var}d").pack  # several times faster than np.array on lists
    x = np.frombuffer(bytearray().join([pack(*genes) for genes in individuals]))
    for individual, cost in zip(
        individuals, task.fitness(x.reshape(-1, task.n_var)).tolist(), strict=True
    ):
        individual.fitness.values = (cost,)

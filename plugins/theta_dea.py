"""θ-DEA: Yuan, Xu, Wang and Yao, IEEE Transactions on Evolutionary Computation 20(1), 2016."""

from typing import Annotated

import moocore
import numpy as np
from annotated_types import Interval

import harness

from .settings import Index, Population, Probability, mutation_rate
from .variation import cross, mutate

# On an axis only closeness to it counts, so that the nadir is found.
AXIS_THETA = 1e6
OFF_AXIS_WEIGHT = 1e-6
TINY = 1e-12


def theta_dea(
    task: harness.Task,
    *,
    population: Population = 100,
    theta: Annotated[float, Interval(ge=0, le=AXIS_THETA)] = 5.0,
    crossover: Probability = 1.0,
    crossover_index: Index = 30.0,
    mutation: Probability | None = None,
    mutation_index: Index = 20.0,
) -> harness.Array:
    """Breed at random, and keep the best of each direction's cluster in turn.

    Gives the last population's objectives, if the budget ends with a generation.
    """
    rng, rate = task.rng, mutation_rate(mutation, task.n_var)
    selection = ThetaSelection(task.n_obj, population, theta, rng)
    x = rng.random((population, task.n_var))
    objectives, violation = task.evaluate(x)
    pairs = (population + 1) // 2
    while task.remaining:
        first = rng.integers(population, size=pairs)
        second = (first + rng.integers(1, population, size=pairs)) % population
        children = x[np.concatenate([first, second])]
        crossing = rng.binomial(pairs, crossover)  # the pairs are in random order already
        cross(children[:crossing], children[pairs : pairs + crossing], crossover_index, rng)
        children = children[:population]
        mutate(children, rate, mutation_index, rng)
        born = task.evaluate(children)
        objectives, violation = np.vstack([objectives, born[0]]), np.append(violation, born[1])
        keep = selection.survivors(objectives, violation)
        x, objectives, violation = np.vstack([x, children])[keep], objectives[keep], violation[keep]
    return objectives


class ThetaSelection:
    """Chooses the next population, and carries the ideal and the nadir between generations."""

    def __init__(self, n_obj: int, size: int, theta: float, rng: np.random.Generator) -> None:
        lattice = harness.simplex_lattice(n_obj, size)
        self.directions = lattice / np.linalg.norm(lattice, axis=1, keepdims=True)
        self.theta = np.where(lattice.max(axis=1) == 1, AXIS_THETA, theta)
        self.ideal = np.full(n_obj, np.inf)
        self.nadir: harness.Array | None = None
        self._axes = np.where(np.eye(n_obj), 1, 1 / OFF_AXIS_WEIGHT)
        self._size, self._rng = size, rng

    def survivors(self, objectives: harness.Array, violation: harness.Array) -> np.ndarray:
        """The rows that stay: feasible ones by θ-level, then those of least violation."""
        feasible = np.flatnonzero(violation == 0)
        if len(feasible):
            self.ideal = np.minimum(self.ideal, objectives[feasible].min(axis=0))
        if len(feasible) <= self._size:
            return np.lexsort((self._rng.random(len(violation)), violation))[: self._size]
        if self.nadir is None:
            self.nadir = objectives[feasible].max(axis=0)
        rank = moocore.pareto_rank(objectives[feasible])
        kept = feasible[rank <= np.partition(rank, self._size - 1)[self._size - 1]]
        levels = self.levels(self.normalise(objectives[kept]))
        return kept[np.argsort(levels + self._rng.random(len(kept)))[: self._size]]

    def normalise(self, objectives: harness.Array) -> harness.Array:
        """Scale by the intercepts of the plane through the extreme points: the new nadir."""
        assert self.nadir is not None
        shifted = objectives - self.ideal
        scaled = shifted / np.maximum(self.nadir - self.ideal, TINY)
        extremes = shifted[(self._axes[:, :, None] * scaled.T).max(axis=1).argmin(axis=1)]
        try:
            normal = np.linalg.solve(extremes, np.ones(len(extremes)))
        except np.linalg.LinAlgError:
            normal = np.zeros(len(extremes))
        usable = ((normal > 0) & (normal < 1 / TINY)).all()
        span = 1 / normal if usable else shifted.max(axis=0)
        self.nadir = self.ideal + span
        return shifted / np.maximum(span, TINY)

    def levels(self, points: harness.Array) -> np.ndarray:
        """Each point's place in its direction's cluster, from 0, by d1 + θ·d2."""
        # For a point of given length, the nearest direction is the one it goes furthest along.
        lengths = points @ self.directions.T
        cluster, rows = lengths.argmax(axis=1), np.arange(len(points))
        along = lengths[rows, cluster]
        across = np.linalg.norm(points - along[:, None] * self.directions[cluster], axis=1)
        order = np.lexsort((along + self.theta[cluster] * across, cluster))
        levels = np.empty_like(rows)
        levels[order] = rows - np.searchsorted(cluster[order], cluster[order])
        return levels

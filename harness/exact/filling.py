"""Fills the gaps of an exact front with cheap solves at fixed integers."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.linalg import null_space
from scipy.spatial import Delaunay

from ..arrays import Array
from ..score.goals import spans
from ..score.indicators import nondominated_rows
from .fronts import augmented_weights, extent, loosened, objectives_of
from .solver import Solution, Solver

# Neighbours closer than this, once normalised, leave no gap worth a solve.
CLOSE = 2e-4


def fill(solver: Solver, known: list[Solution], solves: int) -> Iterator[Solution]:
    """Solve midway between the farthest neighbours, with the integers of either; yield each try."""
    ideal, nadir = extent(known)
    weights, span = augmented_weights(ideal, nadir), spans(ideal, nadir)
    solutions, tried = list(known), set()
    while solves > 0:
        points = objectives_of(solutions)
        members = nondominated_rows(points)
        pairs = [tuple(members[pair]) for pair in _neighbours((points[members] - ideal) / span)]
        gaps = [pair for pair in pairs if pair not in tried][: max(len(members) // 3, 4)]
        if not gaps:
            return
        tried.update(gaps)
        for pair in gaps:
            caps = loosened(np.concatenate([[np.inf], points[list(pair), 1:].mean(axis=0)]))
            for end in pair:
                if not (solves and solver.remaining):
                    return
                solves -= 1
                yield (solution := solver.refit(solutions[end], weights, caps))
                if solution.schedule is not None:
                    solutions.append(solution)


def _neighbours(points: Array) -> np.ndarray:
    """Pairs of adjacent points of a normalised front, the farthest apart first."""
    count, n_obj = points.shape
    # Non-dominated points stay apart when seen along the diagonal.
    flat = points @ null_space(np.ones((1, n_obj)))
    if n_obj == 2:
        order = flat[:, 0].argsort()
        cells = np.column_stack([order[:-1], order[1:]])
    elif count > n_obj + 1:
        cells = Delaunay(flat, qhull_options="QJ").simplices
    else:
        cells = np.arange(count)[None]
    edges = {pair for cell in np.sort(cells).tolist() for pair in combinations(cell, 2)}
    pairs = np.array(sorted(edges), dtype=int).reshape(-1, 2)
    lengths = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    return pairs[np.argsort(-lengths, kind="stable")][: np.count_nonzero(lengths > CLOSE)]

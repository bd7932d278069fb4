"""Fuzzy c-means, without chance."""

import numpy as np

from ..arrays import Array

_MAX_ROUNDS = 300
_SETTLED = 1e-7


def fuzzy_c_means(points: Array, clusters: int) -> Array:
    """Each distinct point's membership of each cluster, at fuzziness m = 2 (Bezdek, 1981).

    Alternates μᵢⱼ ∝ 1/‖xᵢ − vⱼ‖² and vⱼ = Σᵢ μᵢⱼ²·xᵢ / Σᵢ μᵢⱼ² until the centres v settle.

    >>> fuzzy_c_means(np.array([[0.0], [0.1], [0.9], [1.0]]), 2).argmax(axis=1).tolist()
    [0, 0, 1, 1]
    """
    centres = _far_apart(points, min(clusters, len(points)))
    for _ in range(_MAX_ROUNDS):
        weights = _memberships(points, centres).T ** 2
        centres, before = weights @ points / weights.sum(axis=1, keepdims=True), centres
        if np.allclose(centres, before, rtol=0, atol=_SETTLED):
            break
    return _memberships(points, centres)


def _far_apart(points: Array, count: int) -> Array:
    """The first point, and then always the one that lies farthest from those taken."""
    taken = [0]
    while len(taken) < count:
        taken.append(int(_squared_distances(points, points[taken]).min(axis=1).argmax()))
    return points[taken]


def _memberships(points: Array, centres: Array) -> Array:
    # The floor gives a point that lies on a centre wholly to that cluster.
    nearness = 1 / np.maximum(_squared_distances(points, centres), 1e-100)
    return nearness / nearness.sum(axis=1, keepdims=True)


def _squared_distances(points: Array, centres: Array) -> Array:
    return ((points[:, None] - centres) ** 2).sum(axis=2)

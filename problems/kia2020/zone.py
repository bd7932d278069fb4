"""A CHP unit's operating zone: a convex polygon of (heat, power)."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

import harness

from ..parts.balance import NOISE

HEAT, POWER = 0, 1
_FLAT = 1e-9


class Zone:
    """The points with `normals · (heat, power) ≤ offsets`. The corners may come in any order."""

    def __init__(self, corners: Sequence[tuple[float, float]]) -> None:
        self.corners = np.unique(np.array(corners, dtype=float), axis=0)
        self.least, self.most = self.corners.min(axis=0), self.corners.max(axis=0)
        normals = []
        for start, end in permutations(self.corners, 2):
            normal = (end - start)[::-1] * [1, -1] / np.linalg.norm(end - start)
            if ((self.corners - start) @ normal <= _FLAT).all():
                normals.append(normal)
        # A point, or the line of a back-pressure unit, has too few edges to enclose it.
        if np.linalg.matrix_rank(self.corners - self.corners[0], tol=NOISE) < 2:
            normals += [*np.eye(2), *-np.eye(2)]
        self.normals = np.array(normals)
        self.offsets = (self.corners @ self.normals.T).max(axis=0)

    def inner_corners(self) -> harness.Array:
        """The corners that lie on no edge. A convex zone has none."""
        return self.corners[(self.offsets - self.corners @ self.normals.T).min(axis=1) > NOISE]

    def edges(self, axis: int, side: int) -> harness.Array:
        """The edges that limit one axis from below (−1) or above (1), as lines in the other.

        Each row is an intercept and a slope.
        """
        facing = side * self.normals[:, axis] > _FLAT
        lines = np.column_stack([self.offsets, -self.normals[:, 1 - axis]])
        return lines[facing] / self.normals[facing, axis, None]

    def extreme(self, axis: int, side: int) -> harness.Array:
        """A corner that is lowest (−1) or highest (1) on one axis."""
        return self.corners[np.argmax(side * self.corners[:, axis])]

    def power_range(
        self, least_heat: harness.Array, most_heat: harness.Array
    ) -> tuple[harness.Array, harness.Array]:
        """The least and the most power with the heat in a band; ∞ and −∞ where there is none."""
        low, high = np.maximum(least_heat, self.least[HEAT]), np.minimum(most_heat, self.most[HEAT])

        def limit(side: int) -> harness.Array:
            # The zone is convex, so the best heat is the band's nearest to the extreme corner.
            heat = np.clip(self.extreme(POWER, side)[HEAT], low, high)
            intercepts, slopes = self.edges(POWER, side).T
            power = (side * (intercepts + slopes * heat[..., None])).min(axis=-1)
            return side * np.where(low <= high + NOISE, power, -np.inf)

        return limit(-1), limit(1)

"""Deb's bounded SBX and polynomial mutation, on a whole population in the unit box."""

import numpy as np

import harness

# Parents closer than this in a variable have no spread to pass on.
SAME = 1e-14


def cross(
    first: harness.Array, second: harness.Array, index: float, rng: np.random.Generator
) -> None:
    """Turn each pair of rows into two children, in place. A variable crosses at even odds."""
    crossing = np.flatnonzero(_coins(first.size, rng) & (np.abs(first - second).ravel() > SAME))
    one, other = first.take(crossing), second.take(crossing)
    middle, half = (one + other) / 2, np.abs(one - other) / 2
    # Each child's distribution is cut off at the bound on its side.
    room = np.array([middle, 1 - middle]) / half
    draw = rng.random(len(crossing)) * (2 - room ** -(index + 1))
    spread = np.where(draw <= 1, draw, 1 / (2 - draw)) ** (1 / (index + 1)) * half
    low, high = np.maximum(middle - spread[0], 0), np.minimum(middle + spread[1], 1)
    swap = _coins(len(crossing), rng)
    first.put(crossing, np.where(swap, high, low))
    second.put(crossing, np.where(swap, low, high))


def mutate(x: harness.Array, rate: float, index: float, rng: np.random.Generator) -> None:
    """Move each variable with probability `rate`, in place."""
    cells = chosen_cells(x.size, rate, rng)
    values, draw = x.take(cells), 2 * rng.random(len(cells)) - 1
    behind = np.where(draw < 0, 1 - values, values)
    reach = 1 - (1 - np.abs(draw) * (1 - behind ** (index + 1))) ** (1 / (index + 1))
    x.put(cells, np.clip(values + np.copysign(reach, draw), 0, 1))


def chosen_cells(count: int, probability: float, rng: np.random.Generator) -> np.ndarray:
    """What a coin for each of `count` cells would choose, without tossing them all."""
    return rng.choice(count, rng.binomial(count, probability), replace=False, shuffle=False)


def _coins(count: int, rng: np.random.Generator) -> np.ndarray:
    return rng.integers(2, size=count, dtype=bool)

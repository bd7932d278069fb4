"""Deb's bounded SBX and polynomial mutation, on a whole population in the unit box.

One draw from (−1, 1) serves as both a coin, by its sign, and a uniform number, by its size.
"""

import numpy as np

import harness

# Parents closer than this in a variable have no spread to pass on.
SAME = 1e-14


def cross(
    first: harness.Array, second: harness.Array, index: float, rng: np.random.Generator
) -> None:
    """Turn each pair of rows into two children, in place. A variable crosses at even odds."""
    first, second = first.ravel(), second.ravel()  # views, since the rows are contiguous
    gap = np.abs(first - second)
    cells = ((gap > SAME) & (rng.random(len(gap), dtype=np.float32) < 0.5)).nonzero()[0]
    half, offset = gap[cells] / 2, (first[cells] + second[cells] - 1) / 2
    draw = rng.uniform(-1, 1, len(cells))
    side, chance = np.copysign(1.0, draw), np.abs(draw)
    for child, way in ((first, side), (second, -side)):
        # The distribution is cut off at the bound that lies this way from the parents' middle.
        room = 0.5 - way * offset
        mass = chance * (2 - (half / room) ** (index + 1))
        spread = (np.minimum(mass, 1) / np.minimum(2 - mass, 1)) ** (1 / (index + 1))
        child[cells] = (0.5 + offset + way * spread * half).clip(0, 1)


def mutate(x: harness.Array, rate: float, index: float, rng: np.random.Generator) -> None:
    """Move each variable with probability `rate`, in place."""
    # The cells that a coin for each would choose, without tossing them all.
    cells = rng.choice(x.size, rng.binomial(x.size, rate), replace=False, shuffle=False)
    values, draw = x.take(cells), rng.uniform(-1, 1, len(cells))
    behind = np.where(draw < 0, 1 - values, values)
    reach = 1 - (1 - np.abs(draw) * (1 - behind ** (index + 1))) ** (1 / (index + 1))
    x.put(cells, (values + np.copysign(reach, draw)).clip(0, 1))

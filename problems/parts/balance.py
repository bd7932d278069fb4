"""Closes a balance by moving sources within their windows, with no regard to price.

In each step a source has a cell in `row`, its power, and in `low` and `high`, its window.
"""

import harness

from .compiled import inner

# Less than this is rounding, and no violation. It is half of what the audit lets pass.
NOISE = 5e-7
# How many steps before a shortage may be redone, so that the time stays linear in the horizon.
LOOKBACK = 24


@inner
def total(row: harness.Array, start: int, stop: int) -> float:
    result = 0.0
    for source in range(start, stop):
        result += row[source]
    return result


@inner
def spread(
    row: harness.Array, low: harness.Array, high: harness.Array, start: int, stop: int, need: float
) -> float:
    """Move the sources `start:stop` by `need`, each in proportion to its room; return the rest."""
    if need == 0.0:
        return 0.0
    limit = high if need > 0 else low
    room = 0.0
    for source in range(start, stop):
        room += limit[source] - row[source]
    if abs(room) <= abs(need):
        for source in range(start, stop):
            row[source] = limit[source]
        return need - room
    share = need / room
    for source in range(start, stop):
        row[source] += share * (limit[source] - row[source])
    return 0.0


@inner
def breach(amount: float) -> float:
    """What an amount that should be at most 0 adds to the violation."""
    return amount if amount > NOISE else 0.0


@inner
def step_to_prepare(prepared: harness.Array, short: int) -> int:
    """After a shortage, mark and return the latest earlier step that is not yet marked, or −1.

    The decoder redoes a marked step with its generators high and its stores charging, whatever the
    genes say. A feasible schedule has no shortage, so its genes are never overruled.
    """
    for step in range(short - 1, max(short - 1 - LOOKBACK, -1), -1):
        if not prepared[step]:
            prepared[step] = 1.0
            return step
    return -1

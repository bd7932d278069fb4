"""The decoder of `murty2020`: a gene for each generator and one for the storage, in each step.

The grid closes the balance. What it cannot take moves the generators, and then the storage. The
balance is closed in delivered power, p − loss·p², in which it is linear.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

import harness

from ..parts.balance import breach, spread
from ..parts.compiled import compiled, inner
from ..parts.corridor import Stores, plan_storage, settle_stores
from ..parts.fleet import LOSS, Fleet, fleet_cost, plan_generators
from ..parts.genes import clip


class Site(NamedTuple):
    """`penalties` is for a kWh of each generator, and last the grid's. `grid` is its cell."""

    net_demand: harness.Array
    price: harness.Array
    penalties: harness.Array
    grid: int
    grid_limit: float
    grid_loss: float
    incentive: float
    step_hours: float


@compiled
def decode(
    x: harness.Array,
    plans: harness.Array,
    objectives: harness.Array,
    violation: harness.Array,
    site: Site,
    fleet: Fleet,
    stores: Stores,
) -> None:
    low, high = np.empty(plans.shape[-1]), np.empty(plans.shape[-1])
    for i in range(len(x)):
        day = plans[i % len(plans)]
        violation[i] = _plan_day(x[i], day, low, high, site, fleet, stores)
        _score(day, objectives[i], site, fleet)


@inner
def _plan_day(
    point: harness.Array,
    day: harness.Array,
    low: harness.Array,
    high: harness.Array,
    site: Site,
    fleet: Fleet,
    stores: Stores,
) -> float:
    n, storage, width = fleet.size, stores.first, len(point) // len(day)
    grid_low = _delivered(-site.grid_limit, site.grid_loss)
    grid_high = _delivered(site.grid_limit, site.grid_loss)
    violation = 0.0
    for t in range(len(day)):
        genes, row, demand = point[t * width :], day[t], site.net_demand[t]
        # A fuzzy storage has no gene, and a window of no width.
        plan_storage(stores, 0, genes[n] if width > n else 0.5, day, t, low, high)
        least, most = demand - grid_high - high[storage], demand - grid_low - low[storage]
        plan_generators(fleet, genes, day, t, low, high, least, most, 0.0)

        need = demand - row[storage]
        for g in range(n):
            need -= _delivered(row[g], fleet.table[g, LOSS])
        from_grid = clip(need, grid_low, grid_high)
        row[site.grid] = _sent(from_grid, site.grid_loss)
        if need != from_grid:
            rest = _move_generators(fleet, row, low, high, need - from_grid)
            violation += breach(abs(spread(row, low, high, storage, storage + 1, rest)))
        violation += settle_stores(stores, day, t)
    return violation


@inner
def _move_generators(
    fleet: Fleet, row: harness.Array, low: harness.Array, high: harness.Array, need: float
) -> float:
    for g in range(fleet.size):
        loss = fleet.table[g, LOSS]
        row[g] = _delivered(row[g], loss)
        low[g], high[g] = _delivered(low[g], loss), _delivered(high[g], loss)
    rest = spread(row, low, high, 0, fleet.size, need)
    for g in range(fleet.size):
        row[g] = _sent(row[g], fleet.table[g, LOSS])
    return rest


@inner
def _score(day: harness.Array, objectives: harness.Array, site: Site, fleet: Fleet) -> None:
    bill = penalty = loss = 0.0
    for t in range(len(day)):
        grid = day[t, site.grid]
        bill += site.price[t] * grid
        penalty += site.penalties[fleet.size] * grid
        loss += site.grid_loss * grid * grid
        for g in range(fleet.size):
            penalty += site.penalties[g] * day[t, g]
            loss += fleet.table[g, LOSS] * day[t, g] * day[t, g]
    objectives[0] = fleet_cost(fleet, day) + site.step_hours * bill + site.incentive
    objectives[1] = site.step_hours * penalty
    objectives[2] = site.step_hours * loss


@inner
def _delivered(power: float, loss: float) -> float:
    return power - loss * power * power


@inner
def _sent(delivered: float, loss: float) -> float:
    """The inverse of `_delivered`, in a form that holds without loss too."""
    return 2 * delivered / (1 + sqrt(max(1 - 4 * loss * delivered, 0.0)))

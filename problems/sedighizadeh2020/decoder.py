"""The decoder of `sedighizadeh2020`: a gene for every column but the grid's, in each step.

The grid closes the balance. What it cannot take moves the generators, then the storage and the
lot, then the consumers' reductions, and last the unserved load. Each reserve is shared out as the
genes say, and then scaled to its requirement. Scenarios are decoded one after another.
"""

from typing import NamedTuple

import numpy as np

import harness

from ..parts.balance import NOISE, breach, spread, step_to_prepare, total
from ..parts.compiled import compiled, inner
from ..parts.corridor import Stores, plan_storage, settle_stores
from ..parts.fleet import MAX, Fleet, fleet_cost, plan_generators
from ..parts.genes import clip, share_of


class Cells(NamedTuple):
    """Where each group starts in a row of the plan, after the generators and the two storages."""

    reductions: int
    unserved: int
    grid: int
    consumer_reserves: int
    generator_reserves: int
    end: int


class Site(NamedTuple):
    """`rates` holds each cell's price and its emission, for a kWh. The grid's price varies."""

    net_load: harness.Array
    generation_reserve: harness.Array
    demand_reserve: harness.Array
    flexible: harness.Array
    max_unserved: harness.Array
    price: harness.Array
    rates: harness.Array
    grid_limit: float
    bidding: bool
    renewables_cost: float
    step_hours: float


@compiled
def decode(
    x: harness.Array,
    plans: harness.Array,
    objectives: harness.Array,
    violation: harness.Array,
    site: Site,
    cells: Cells,
    fleet: Fleet,
    stores: Stores,
) -> None:
    scenarios, steps = site.net_load.shape
    genes = x.reshape(len(x), scenarios, steps, x.shape[1] // (scenarios * steps))
    low, high = np.zeros(cells.end), np.zeros(cells.end)
    prepared, broken = np.empty(steps), np.empty(steps)
    for i in range(len(x)):
        objectives[i, 0], objectives[i, 1], violation[i] = site.renewables_cost, 0.0, 0.0
        for s in range(scenarios):
            day, t = plans[i % len(plans), s], 0
            prepared.fill(0.0)
            while t < steps:
                short, broken[t] = _plan_step(
                    genes[i, s, t],
                    prepared[t] > 0,
                    day,
                    s,
                    t,
                    low,
                    high,
                    site,
                    cells,
                    fleet,
                    stores,
                )
                back = step_to_prepare(prepared, t) if short else -1
                t = t + 1 if back < 0 else back
            violation[i] += total(broken, 0, steps)
            _add_scores(day, objectives[i], 1 / scenarios, site, cells, fleet)


@inner
def _plan_step(
    genes: harness.Array,
    prepare: bool,
    day: harness.Array,
    s: int,
    t: int,
    low: harness.Array,
    high: harness.Array,
    site: Site,
    cells: Cells,
    fleet: Fleet,
    stores: Stores,
) -> tuple[bool, float]:
    """Whether the step is short of power, and its violation."""
    n, row, load = fleet.size, day[t], site.net_load[s, t]
    first, last = stores.first, stores.first + stores.size
    for k in range(stores.size):
        plan_storage(stores, k, 0.0 if prepare else genes[2 * n + k], day, t, low, high)
    violation = _plan_consumers(genes[2 * n + stores.size :], row, t, low, high, site, cells)

    relief = total(high, first, last) + total(high, cells.reductions, cells.grid)
    least, most = load - site.grid_limit - relief, load + site.grid_limit - total(low, first, last)
    reserve = site.generation_reserve[s, t]
    wanted = np.inf if prepare else least
    spare = plan_generators(fleet, genes, day, t, low, high, wanted, most, reserve)
    if prepare and spare > 0:
        spare = spread(row, low, high, 0, n, spare)

    chosen = total(row, 0, n) + total(row, first, last) + total(row, cells.reductions, cells.grid)
    row[cells.grid] = clip(load - chosen, -site.grid_limit, site.grid_limit)
    need = load - chosen - row[cells.grid]
    allowed = min(need, max(spare, 0.0))
    need += spread(row, low, high, 0, n, allowed) - allowed
    need = spread(row, low, high, first, last, need)
    need = spread(row, low, high, cells.reductions, cells.unserved, need)
    need = spread(row, low, high, cells.unserved, cells.grid, need)

    for g in range(n):
        cell = cells.generator_reserves + g
        high[cell] = max(row[n + g] * fleet.table[g, MAX] - row[g], 0.0)
        row[cell] = share_of(genes[n + g]) * high[cell]
    violation += _hold(row, low, high, cells.generator_reserves, cells.end, reserve)
    return need > NOISE, violation + breach(abs(need)) + settle_stores(stores, day, t)


@inner
def _plan_consumers(
    genes: harness.Array,
    row: harness.Array,
    t: int,
    low: harness.Array,
    high: harness.Array,
    site: Site,
    cells: Cells,
) -> float:
    """Their reserves, their reductions from what is left, and the unserved load."""
    count, reserves = len(site.flexible), cells.consumer_reserves
    for c in range(count):
        high[reserves + c] = site.flexible[c, t]
        row[reserves + c] = share_of(genes[count + c]) * site.flexible[c, t]
    violation = _hold(row, low, high, reserves, reserves + count, site.demand_reserve[t])
    for c in range(count):
        cell = cells.reductions + c
        high[cell] = site.bidding * (site.flexible[c, t] - row[reserves + c])
        row[cell] = min(share_of(genes[c]) * site.flexible[c, t], high[cell])
    high[cells.unserved] = site.max_unserved[t]
    row[cells.unserved] = share_of(genes[2 * count]) * site.max_unserved[t]
    return violation


@inner
def _hold(
    row: harness.Array, low: harness.Array, high: harness.Array, start: int, stop: int, need: float
) -> float:
    return breach(spread(row, low, high, start, stop, need - total(row, start, stop)))


@inner
def _add_scores(
    day: harness.Array,
    objectives: harness.Array,
    probability: float,
    site: Site,
    cells: Cells,
    fleet: Fleet,
) -> None:
    cost = emission = 0.0
    for t in range(len(day)):
        cost += site.price[t] * day[t, cells.grid]
        for cell in range(cells.end):
            cost += site.rates[0, cell] * day[t, cell]
            emission += site.rates[1, cell] * day[t, cell]
    objectives[0] += probability * (site.step_hours * cost + fleet_cost(fleet, day))
    objectives[1] += probability * site.step_hours * emission

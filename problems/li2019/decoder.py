"""The decoder of `li2019`: a gene for every column, in each step.

Generators start until the storage and the shedding can be as their genes say. A shortage then cuts
the spill, raises the generators, and last sheds more. A surplus lowers the generators, sheds less,
charges the storage, and last is spilt. Reserve that falls short is topped up.

If a step still fails, earlier ones are redone: to store energy for it, or to use up energy that it
would have had to get rid of.
"""

from typing import NamedTuple

import numpy as np

import harness

from ..parts.balance import NOISE, breach, spread, step_to_prepare, total
from ..parts.compiled import compiled, inner
from ..parts.corridor import (
    CHARGING,
    DISCHARGING,
    POWER,
    Stores,
    carried_energy,
    plan_storage,
    settle_stores,
)
from ..parts.fleet import MAX, Fleet, fleet_cost, plan_generators
from ..parts.genes import clip, share_of
from .backing import Backing, most_power_keeping, raised_to_back, reserve_left

# The columns of `Site.steps`.
LOAD, RENEWABLES, RESERVE, MAX_SHED, DISCHARGE_PRICE, CHARGE_PRICE = range(6)
# How a step is planned: by its genes, or so as to leave the storage full, or empty.
AS_IS, FILL, DRAIN = 0.0, 1.0, -1.0


class Cells(NamedTuple):
    """Places in a row of the plan. The generators' reserves are followed by the storage's."""

    reserves: int
    shed: int
    spill: int
    end: int


class Site(NamedTuple):
    """`reserve_prices` has the order of the reserves' cells; `emissions`, a value a generator."""

    steps: harness.Array
    reserve_prices: harness.Array
    emissions: harness.Array
    min_energy: float
    dissatisfaction: float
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
    steps = len(site.steps)
    genes = x.reshape(len(x), steps, x.shape[1] // steps)
    low, high = np.zeros(cells.end), np.zeros(cells.end)
    modes, broken = np.empty(steps), np.empty(steps)
    for i in range(len(x)):
        day, t = plans[i % len(plans)], 0
        modes.fill(AS_IS)
        while t < steps:
            remedy, broken[t] = _plan_step(
                genes[i, t], modes[t], day, t, low, high, site, cells, fleet, stores
            )
            back = -1 if remedy == AS_IS else step_to_prepare(modes, t)
            if back < 0:
                t += 1
            else:
                modes[back], t = remedy, back
        violation[i] = total(broken, 0, steps)
        _score(day, objectives[i], site, cells, fleet, stores.first)


@inner
def _plan_step(
    genes: harness.Array,
    mode: float,
    day: harness.Array,
    t: int,
    low: harness.Array,
    high: harness.Array,
    site: Site,
    cells: Cells,
    fleet: Fleet,
    stores: Stores,
) -> tuple[float, float]:
    """The mode in which earlier steps could mend this one, and its violation."""
    n, row, now, store = fleet.size, day[t], site.steps[t], stores.first
    net_load, reserve, limits = now[LOAD] - now[RENEWABLES], now[RESERVE], stores.table[t, 0]
    lasting = (carried_energy(stores, 0, day, t) - site.min_energy) / limits[DISCHARGING]
    backing = Backing(limits[POWER], lasting, limits[CHARGING] / limits[DISCHARGING])
    storing, shedding, spilling = genes[2 * n + 1], genes[2 * n + 2], genes[2 * n + 3]
    if mode != AS_IS:
        storing, shedding, spilling = (0.0, 1.0, 0.0) if mode == FILL else (1.0, 0.0, 1.0)
    plan_storage(stores, 0, storing, day, t, low, high)
    shed, spill = now[MAX_SHED] * share_of(shedding), now[RENEWABLES] * share_of(spilling)

    least = np.inf if mode == FILL else net_load - shed - row[store]
    rest = max(reserve - reserve_left(backing, row[store]), 0.0)
    plan_generators(fleet, genes, day, t, low, high, least, now[LOAD] - low[store], rest)
    usable = -reserve
    for g in range(n):
        usable += row[n + g] * fleet.table[g, MAX]

    # The storage gives the power and the reserve that the running generators cannot.
    power = max(row[store], net_load - shed - total(high, 0, n))
    power = raised_to_back(backing, power, net_load - shed - usable)
    power = min(power, most_power_keeping(backing, total(low, 0, n) - usable))
    power = clip(power, low[store], high[store])

    output = total(row, 0, n)
    ceiling = min(total(high, 0, n), usable + reserve_left(backing, power))
    wanted = net_load - shed - power
    target = ceiling if mode == FILL else clip(output, wanted, wanted + spill)
    target = min(target, ceiling, now[LOAD] - power)
    need = wanted + spill - target + spread(row, low, high, 0, n, target - output)
    spill, need = _moved(spill, 0.0, spill, -need)
    shed, need = _moved(shed, 0.0, now[MAX_SHED], -need)
    row[store], need = _moved(power, low[store], power, need)
    row[cells.spill], excess = _moved(spill, 0.0, now[RENEWABLES], -need)
    row[cells.shed] = shed

    high[cells.reserves + n] = reserve_left(backing, row[store])
    lacking = _hold_reserve(genes[n:], row, low, high, reserve, cells, fleet)
    violation = breach(abs(excess)) + breach(lacking) + settle_stores(stores, day, t)
    if max(abs(excess), lacking) <= NOISE:
        return AS_IS, violation
    # A forced discharge can leave no load for the generators that would hold the reserve.
    glut = excess > NOISE or (excess >= -NOISE and low[store] > 0)
    return (DRAIN if glut else FILL), violation


@inner
def _moved(value: float, low: float, high: float, change: float) -> tuple[float, float]:
    """The value changed as far as its limits allow, and the rest of the change."""
    result = clip(value + change, low, high)
    return result, change - (result - value)


@inner
def _hold_reserve(
    genes: harness.Array,
    row: harness.Array,
    low: harness.Array,
    high: harness.Array,
    required: float,
    cells: Cells,
    fleet: Fleet,
) -> float:
    """Each source holds its gene's share of its room, or more; returns what is still lacking."""
    n, first = fleet.size, cells.reserves
    for g in range(n):
        high[first + g] = max(row[n + g] * fleet.table[g, MAX] - row[g], 0.0)
    for source in range(n + 1):
        row[first + source] = share_of(genes[source]) * high[first + source]
        required -= row[first + source]
    return spread(row, low, high, first, cells.shed, max(required, 0.0))


@inner
def _score(
    day: harness.Array,
    objectives: harness.Array,
    site: Site,
    cells: Cells,
    fleet: Fleet,
    store: int,
) -> None:
    rate = emission = shed = 0.0
    for t in range(len(day)):
        rate += site.steps[t, DISCHARGE_PRICE] * max(day[t, store], 0.0)
        rate += site.steps[t, CHARGE_PRICE] * min(day[t, store], 0.0)
        for source in range(fleet.size + 1):
            rate += site.reserve_prices[source] * day[t, cells.reserves + source]
        for g in range(fleet.size):
            emission += site.emissions[g] * day[t, g]
        shed += day[t, cells.shed]
    objectives[0] = site.step_hours * rate + fleet_cost(fleet, day)
    objectives[1] = site.step_hours * emission
    objectives[2] = 100 - site.dissatisfaction * shed

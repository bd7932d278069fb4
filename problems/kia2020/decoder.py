"""The decoder of `kia2020`.

Each step has a gene for each unit's power, the wind, the storage and each unit's heat. After all
steps come one for each shiftable load's start, and one for the radius. The grid closes the
balance. An overloaded link moves the sources beyond it; if that is not enough, a copy of the genes
is overruled, to switch a unit or to have the ramps begin earlier, and those steps are redone.
"""

from typing import NamedTuple

import numpy as np

import harness

from ..parts.balance import NOISE, breach, step_to_prepare, total
from ..parts.compiled import compiled, inner
from ..parts.corridor import Stores, plan_storage, settle_stores
from ..parts.genes import OFF, share_of
from .chp import Units, plan_heat, plan_units
from .flows import BEGIN, LOADS, Links, flow, overload, relieve

# The columns of `Site.profile`. WIND is the forecast, in MW.
LOAD, WIND, PRICE = range(3)


class Cells(NamedTuple):
    """Where each group starts in a row of the plan. The units' powers come first."""

    wind: int
    storage: int
    draws: int
    load: int
    grid: int
    radius: int
    heats: int
    boilers: int
    states: int
    end: int


class Site(NamedTuple):
    """`draws` holds each shiftable load's power, and `starts` counts the steps open to it."""

    profile: harness.Array
    draws: harness.Array
    first_start: int
    starts: int
    duration: int
    max_radius: float
    load_slope: float
    wind_slope: float
    rated_wind: float
    chp_price: float
    boiler_price: float
    wind_cost: float
    discharge_cost: float
    step_hours: float


@compiled
def decode(
    x: harness.Array,
    plans: harness.Array,
    objectives: harness.Array,
    violation: harness.Array,
    site: Site,
    cells: Cells,
    units: Units,
    links: Links,
    stores: Stores,
) -> None:
    steps, n = len(site.profile), units.size
    width = 2 * n + 2
    low, high, free = np.empty(cells.end), np.empty(cells.end), np.empty(n)
    wishes = np.empty((steps, n + 2))
    prepared, switches, broken = np.empty(steps), np.empty(steps), np.empty(steps)
    for i in range(len(x)):
        point, day = x[i], plans[i % len(plans)]
        radius = share_of(point[-1]) * site.max_radius
        _plan_loads(point[steps * width :], radius, day, site, cells)
        for t in range(steps):
            prepared[t] = switches[t] = 0.0
            for k in range(n + 2):
                wishes[t, k] = point[t * width + k]
        t = 0
        while t < steps:
            genes, row = wishes[t], day[t]
            broken[t] = plan_units(units, genes, day, t, low, high, free)
            wind = site.profile[t, WIND] * (1 + site.wind_slope * radius)
            low[cells.wind], high[cells.wind] = 0.0, min(wind, site.rated_wind)
            row[cells.wind] = share_of(genes[cells.wind]) * high[cells.wind]
            plan_storage(stores, 0, genes[cells.storage], day, t, low, high)

            link = relieve(links, row, low, high) if overload(links, row) else -1
            if link >= 0:
                broken[t] += overload(links, row)
            row[cells.grid] = flow(links, len(links.limits) - 1, row)
            lacking = plan_heat(units, point[t * width + n + 2 :], row, t, low, high)
            broken[t] += breach(abs(lacking)) + settle_stores(stores, day, t)
            if link >= 0 or (units.transfer and abs(lacking) > NOISE):
                t = _overrule(wishes, row, t, link, lacking, free, prepared, switches, units, links)
            else:
                t += 1
        violation[i], objectives[i, 0] = total(broken, 0, steps), _cost(day, site, cells)
        if objectives.shape[1] > 1:
            objectives[i, 1] = radius


@inner
def _plan_loads(
    genes: harness.Array, radius: float, day: harness.Array, site: Site, cells: Cells
) -> None:
    for t in range(len(day)):
        day[t, cells.radius] = radius
        day[t, cells.load] = site.profile[t, LOAD] * (1 + site.load_slope * radius)
    for k in range(len(site.draws)):
        start = site.first_start + min(int(genes[k] * site.starts), site.starts - 1)
        for t in range(len(day)):
            day[t, cells.draws + k] = site.draws[k] * (start <= t < start + site.duration)


@inner
def _overrule(
    wishes: harness.Array,
    row: harness.Array,
    t: int,
    link: int,
    lacking: float,
    free: harness.Array,
    prepared: harness.Array,
    switches: harness.Array,
    units: Units,
    links: Links,
) -> int:
    """Change the wishes that keep a link, or else the heat, from balancing; returns the next step.

    A feasible schedule never comes here, so its genes stand.
    """
    n = units.size
    if link < 0 and lacking > 0:
        back = step_to_prepare(prepared, t + 1)
        if back < 0:
            return t + 1
        for step in range(back, t + 1):
            for k in range(n):
                wishes[step, k] = units.hot_gene
        return back

    # Too much heat calls for fewer units anywhere, as too much export does.
    excess = flow(links, link, row) if link >= 0 else -1.0
    link = link if link >= 0 else len(links.limits) - 1
    first, last = links.spans[link, BEGIN], links.spans[link, LOADS]
    chosen, nearest, wanted = -1, np.inf, False
    for term in range(first, last):
        k, more = int(links.cells[term]), links.factors[term] * excess < 0
        if k < n and free[k] and row[units.heats + 2 * n + k] != more:
            distance = abs(wishes[t, k] - OFF) if 0 < wishes[t, k] < 1 else 1.0
            if distance < nearest:
                chosen, nearest, wanted = k, distance, more
    if chosen >= 0 and switches[t] < 2 * n:
        wishes[t, chosen] = wanted
        switches[t] += 1
        return t

    back = step_to_prepare(prepared, t)
    if back < 0:
        return t + 1
    for term in range(first, last):
        k, more = int(links.cells[term]), links.factors[term] * excess < 0
        for step in range(back, t):
            # The storage, whose gene is the last, prepares by doing the opposite.
            wishes[step, k] = more != (k == n + 1)
    return back


@inner
def _cost(day: harness.Array, site: Site, cells: Cells) -> float:
    cost = 0.0
    for t in range(len(day)):
        rate = site.profile[t, PRICE] * day[t, cells.grid]
        rate += site.discharge_cost * max(day[t, cells.storage], 0.0)
        rate += site.wind_cost * day[t, cells.wind]
        for k in range(cells.wind):
            made = day[t, k] + day[t, cells.heats + k]
            rate += site.chp_price * made + site.boiler_price * day[t, cells.boilers + k]
        cost += rate
    return site.step_hours * cost

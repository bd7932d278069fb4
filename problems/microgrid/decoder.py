"""The decoder of `microgrid`.

Each step has a gene for each generator, each storage, each renewable's curtailment if it may be
curtailed, and the shedding of load if there may be any. The grid closes the balance. What it cannot
take first undoes curtailment or shedding, then moves the generators, then the storages, and last
sheds load or curtails.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import harness

from ..parts.balance import NOISE, breach, spread, step_to_prepare, total
from ..parts.compiled import compiled, inner
from ..parts.corridor import Stores, plan_storage, settle_stores
from ..parts.fleet import Fleet, fleet_cost, plan_generators
from ..parts.genes import clip, share_of

# The columns of `Site.steps`.
LOAD, RESERVE, SHEDDABLE, BUY, SELL, GRID_EMISSION = range(6)
# The columns of `Site.rates`: the cost of a kWh given out and of one taken in, and its emission.
GIVING, TAKING, EMISSION = range(3)
# The last cells of a row of the plan.
UNSERVED, GRID, VIOLATION = range(-3, 0)


class Site(NamedTuple):
    """All but the generators and storages. An absent part has limits of 0.

    Attributes:
        available: Each renewable's power, a row a step. Their cells end at `UNSERVED`.
        curtailable: For each renewable.
        rates: A row for each cell of the plan.
    """

    steps: harness.Array
    available: harness.Array
    curtailable: NDArray[np.bool_]
    sheds: bool
    import_limit: float
    export_limit: float
    rates: harness.Array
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
    steps, cells = plans.shape[1:]
    low, high, prepared = np.empty(cells), np.empty(cells), np.empty(steps)
    point, width = np.empty(x.shape[1]), x.shape[1] // steps
    for i in range(len(x)):
        day, t = plans[i % len(plans)], 0
        for place in range(len(point)):
            point[place] = x[i, place]
        prepared[:] = 0.0
        while t < steps:
            short = _plan_step(point[t * width :], day, t, low, high, site, fleet, stores)
            earlier = step_to_prepare(prepared, t) if abs(short) > NOISE else -1
            if earlier < 0:
                t += 1
            else:
                _prepare(point[earlier * width :], short > 0, site, fleet, stores)
                t = earlier
        violation[i] = _score(day, objectives[i], site, fleet)


@inner
def _prepare(
    genes: harness.Array, for_shortage: bool, site: Site, fleet: Fleet, stores: Stores
) -> None:
    """Overrule a step's genes, to save energy for a later shortage or make room for a surplus."""
    genes_used = fleet.size + stores.size
    for curtailable in site.curtailable:
        genes_used += curtailable
    for place in range(genes_used):
        genes[place] = (place < fleet.size) == for_shortage


@inner
def _plan_step(
    genes: harness.Array,
    day: harness.Array,
    t: int,
    low: harness.Array,
    high: harness.Array,
    site: Site,
    fleet: Fleet,
    stores: Stores,
) -> float:
    """Fill row t; returns the power that is lacking, which is negative for a surplus."""
    row, n, load = day[t], fleet.size, site.steps[t, LOAD]
    shed = len(row) + UNSERVED
    stored, green = (stores.first, stores.first + stores.size), (shed - len(site.curtailable), shed)
    for k in range(stores.size):
        plan_storage(stores, k, genes[n + k], day, t, low, high)
    _plan_waste(genes[n + stores.size :], row, t, low, high, site)
    # Shedding counts only as far as its gene asks, so that units start before more is shed.
    least = load - site.import_limit - row[shed] - total(high, *stored) - total(high, *green)
    most = load + site.export_limit - total(low, *stored) - total(low, *green)
    spare = plan_generators(fleet, genes, day, t, low, high, least, most, site.steps[t, RESERVE])

    need = load - total(row, 0, n) - total(row, *stored) - total(row, *green) - row[shed]
    row[GRID] = clip(need, -site.export_limit, site.import_limit)
    need -= row[GRID]
    undone, last = (green, (shed, shed + 1)) if need > 0 else ((shed, shed + 1), green)
    need = spread(row, low, high, undone[0], undone[1], need)
    allowed = min(need, max(spare, 0.0))
    need += spread(row, low, high, 0, n, allowed) - allowed
    need = spread(row, low, high, stored[0], stored[1], need)
    need = spread(row, low, high, last[0], last[1], need)
    row[VIOLATION] = breach(abs(need)) + breach(-spare) + settle_stores(stores, day, t)
    return -spare if -spare > NOISE else need


@inner
def _plan_waste(
    genes: harness.Array,
    row: harness.Array,
    t: int,
    low: harness.Array,
    high: harness.Array,
    site: Site,
) -> None:
    """Set the renewables and the unserved load, with their windows."""
    first, gene = len(row) + UNSERVED - len(site.curtailable), 0
    for r in range(len(site.curtailable)):
        row[first + r] = low[first + r] = high[first + r] = site.available[t, r]
        if site.curtailable[r]:
            low[first + r] = 0.0
            row[first + r] *= 1 - share_of(genes[gene])
            gene += 1
    low[UNSERVED], high[UNSERVED] = 0.0, site.steps[t, SHEDDABLE]
    row[UNSERVED] = high[UNSERVED] * share_of(genes[gene]) if site.sheds else 0.0


@inner
def _score(day: harness.Array, objectives: harness.Array, site: Site, fleet: Fleet) -> float:
    """Set the objectives; returns the violation."""
    cost = grams = violation = 0.0
    for t in range(len(day)):
        bought, sold = max(day[t, GRID], 0.0), max(-day[t, GRID], 0.0)
        cost += site.steps[t, BUY] * bought - site.steps[t, SELL] * sold
        grams += site.steps[t, GRID_EMISSION] * bought
        for cell in range(len(site.rates)):
            given, taken = max(day[t, cell], 0.0), max(-day[t, cell], 0.0)
            cost += site.rates[cell, GIVING] * given + site.rates[cell, TAKING] * taken
            grams += site.rates[cell, EMISSION] * given
        violation += day[t, VIOLATION]
    objectives[0] = fleet_cost(fleet, day) + site.step_hours * cost
    objectives[1] = site.step_hours * grams / 1000
    return violation

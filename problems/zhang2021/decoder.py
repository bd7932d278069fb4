"""The decoder of `zhang2021`: a gene for each renewable and one for the battery, in each step.

The diesel closes the balance. What its limits and ramp leave moves the renewables, and then the
battery. If that is not enough, the steps before are redone so that the diesel ramps in time.
"""

from math import exp
from typing import NamedTuple

import numpy as np

import harness

from ..parts.balance import LOOKBACK, NOISE, breach, spread, total
from ..parts.compiled import compiled, inner
from ..parts.corridor import Stores, plan_storage, settle_stores
from ..parts.genes import clip
from .day import IDLE
from .genes import storage_share, used_share

# The cells of a row of the plan. The genes of a step are those of PV to STORAGE, in that order.
# LEAST and MOST are the diesel's limits, as later steps have narrowed them.
PV, WIND, WAVE, STORAGE, ENERGY, DIESEL, LEAST, MOST, RETRIES, WIDTH = range(10)
GENES = STORAGE + 1
# Ramping earlier also moves the stored energy, and so may overshoot: each retry may move less.
MAX_RETRIES, DAMPING = 8, 0.6


class Island(NamedTuple):
    """`available` has a row a step. `rates` is for a kWh of each renewable.

    `reach` is the most power that the battery can take or give for a whole step.
    """

    load: harness.Array
    available: harness.Array
    rates: harness.Array
    reach: float
    step_hours: float


class Engine(NamedTuple):
    """`ramp` is for one step. `linear` is fuel, upkeep and capital together."""

    low: float
    high: float
    ramp: float
    quadratic: float
    linear: float
    fixed: float
    emission: float


class Ageing(NamedTuple):
    upkeep: float
    capacity: float
    replacement: float
    cycle_life: tuple[float, ...]


@compiled
def decode(
    x: harness.Array,
    plans: harness.Array,
    objectives: harness.Array,
    violation: harness.Array,
    island: Island,
    engine: Engine,
    ageing: Ageing,
    stores: Stores,
) -> None:
    low, high = np.zeros(plans.shape[-1]), np.zeros(plans.shape[-1])
    missed = np.empty(plans.shape[1])
    for i in range(len(x)):
        day = plans[i % len(plans)]
        for t in range(len(day)):
            day[t, LEAST], day[t, MOST], day[t, RETRIES] = engine.low, engine.high, 0.0
        t = 0
        while t < len(day):
            short = _plan_step(x[i, t * GENES :], day, t, low, high, island, engine, stores)
            missed[t] = breach(abs(short)) + settle_stores(stores, day, t)
            if t and abs(short) > NOISE and day[t, RETRIES] < MAX_RETRIES:
                day[t, RETRIES] += 1
                t = _ramp_earlier(day, t, short, engine)
            else:
                t += 1
        violation[i] = total(missed, 0, len(day))
        _score(day, objectives[i], island, engine, ageing)


@inner
def _plan_step(
    genes: harness.Array,
    day: harness.Array,
    t: int,
    low: harness.Array,
    high: harness.Array,
    island: Island,
    engine: Engine,
    stores: Stores,
) -> float:
    """Returns the shortage that is left, which is negative for a surplus."""
    row, least, most = day[t], engine.low, engine.high
    if t:
        least = max(least, day[t - 1, DIESEL] - engine.ramp)
        most = min(most, day[t - 1, DIESEL] + engine.ramp)
    plan_storage(stores, 0, 0.5, day, t, low, high)  # for its window
    row[STORAGE] = clip(storage_share(genes[STORAGE]) * island.reach, low[STORAGE], high[STORAGE])
    need = island.load[t] - row[STORAGE]
    for source in range(STORAGE):
        high[source] = island.available[t, source]
        row[source] = used_share(genes[source]) * high[source]
        need -= row[source]
    row[DIESEL] = clip(clip(need, row[LEAST], row[MOST]), least, most)
    rest = spread(row, low, high, PV, STORAGE, need - row[DIESEL])
    rest = spread(row, low, high, STORAGE, STORAGE + 1, rest)
    # This step's balance comes before what later steps would like.
    needed = row[DIESEL] + rest
    row[DIESEL] = clip(needed, least, most)
    return needed - row[DIESEL]


@inner
def _ramp_earlier(day: harness.Array, t: int, short: float, engine: Engine) -> int:
    """Narrow the diesel's earlier limits until it can reach what step t needs.

    Returns the first step to redo. A feasible schedule lacks nothing, so it never comes to this.
    """
    stride, first = (engine.high - engine.low) * DAMPING ** day[t, RETRIES], t
    target = clip(day[t, DIESEL] + clip(short, -stride, stride), engine.low, engine.high)
    for step in range(t - 1, max(t - 1 - LOOKBACK, -1), -1):
        row, reach = day[step], (t - step) * engine.ramp
        if abs(row[DIESEL] - target) > reach:
            first = step
        row[LEAST] = clip(row[LEAST], target - reach, target + reach)
        row[MOST] = clip(row[MOST], target - reach, target + reach)
        if reach >= engine.high - engine.low:
            break
    return first


@inner
def _score(
    day: harness.Array, objectives: harness.Array, island: Island, engine: Engine, ageing: Ageing
) -> None:
    cost = generated = moved = wear = 0.0
    counted = False  # going backwards, the first discharge after a charge is a cycle's end
    for t in range(len(day) - 1, -1, -1):
        diesel, storage = day[t, DIESEL], day[t, STORAGE]
        cost += (engine.quadratic * diesel + engine.linear) * diesel + engine.fixed
        for source in range(STORAGE):
            cost += island.rates[source] * day[t, source]
        generated += diesel
        moved += abs(storage)
        if storage < -IDLE:
            counted = False
        elif storage > IDLE and not counted:
            a, depth = ageing.cycle_life, clip(1 - day[t, ENERGY] / ageing.capacity, 0.0, 1.0)
            life = a[0] + a[1] * exp(-a[2] * depth) + a[3] * exp(-a[4] * depth)
            wear += ageing.replacement / life
            counted = True
    objectives[0] = island.step_hours * cost
    objectives[1] = island.step_hours * ageing.upkeep * moved + wear
    objectives[2] = island.step_hours * engine.emission * generated

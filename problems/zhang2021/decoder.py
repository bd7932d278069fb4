"""The decoder of `zhang2021`: a gene for each renewable and one for the battery, in each step.

The diesel closes the balance. What its limits and ramp leave moves the renewables, and then the
battery. If a step still cannot be balanced, the steps before it are redone to prepare for it.
"""

from math import exp
from typing import NamedTuple

import numpy as np

import harness

from ..parts.balance import NOISE, breach, spread, step_to_prepare, total
from ..parts.compiled import compiled, inner
from ..parts.corridor import Stores, plan_storage, settle_stores
from ..parts.genes import clip, share_of
from .day import IDLE

# The cells of a row of the plan. The genes of a step are those of PV to STORAGE, in that order.
PV, WIND, WAVE, STORAGE, ENERGY, DIESEL = range(6)
GENES = STORAGE + 1


class Island(NamedTuple):
    """`available` has a row a step. `rates` is for a kWh of each renewable."""

    load: harness.Array
    available: harness.Array
    rates: harness.Array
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
    prepared, missed = np.empty(plans.shape[1]), np.empty(plans.shape[1])
    for i in range(len(x)):
        day = plans[i % len(plans)]
        for t in range(len(day)):
            prepared[t] = 0.0
        t = 0
        while t < len(day):
            short = _plan_step(
                x[i, t * GENES :], day, t, prepared[t], low, high, island, engine, stores
            )
            missed[t] = breach(abs(short)) + settle_stores(stores, day, t)
            back = step_to_prepare(prepared, t) if abs(short) > NOISE else -1
            if back < 0:
                t += 1
            else:
                prepared[back], t = short, back
        violation[i] = total(missed, 0, len(day))
        _score(day, objectives[i], island, engine, ageing)


@inner
def _plan_step(
    genes: harness.Array,
    day: harness.Array,
    t: int,
    ahead: float,
    low: harness.Array,
    high: harness.Array,
    island: Island,
    engine: Engine,
    stores: Stores,
) -> float:
    """Returns the shortage. `ahead` is one to prepare for. Either is negative for a surplus."""
    row = day[t]
    low[DIESEL], high[DIESEL] = engine.low, engine.high
    if t:
        low[DIESEL] = max(engine.low, day[t - 1, DIESEL] - engine.ramp)
        high[DIESEL] = min(engine.high, day[t - 1, DIESEL] + engine.ramp)
    plan_storage(stores, 0, genes[STORAGE], day, t, low, high)
    need = island.load[t]
    for source in range(STORAGE):
        high[source] = island.available[t, source]
        row[source] = share_of(genes[source]) * high[source]
        need -= row[source]

    if ahead > 0:
        row[DIESEL], row[STORAGE] = high[DIESEL], low[STORAGE]
    elif ahead < 0:
        row[DIESEL], row[STORAGE] = low[DIESEL], high[STORAGE]
    else:
        row[DIESEL] = clip(need - row[STORAGE], low[DIESEL], high[DIESEL])
    need = need - row[STORAGE] - row[DIESEL]
    for start, stop in ((PV, STORAGE), (DIESEL, DIESEL + 1), (STORAGE, STORAGE + 1)):
        need = spread(row, low, high, start, stop, need)
    return need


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

"""What is settled before optimising: the demand, its incentive, and a fuzzy storage's power."""

from dataclasses import dataclass

import numpy as np

import harness

from ..parts.storage import Reservoir
from .case import Murty2020Case
from .fuzzy import fuzzy_power


@dataclass(frozen=True, eq=False)
class Day:
    """`storage_power` is None where the optimiser chooses it."""

    demand: harness.Array
    net_demand: harness.Array
    incentive: float
    store: Reservoir
    storage_power: harness.Array | None


def settle_day(case: Murty2020Case) -> Day:
    profile, response, hours = case.profile, case.demand_response, case.step_hours
    signal = {
        "none": np.zeros(len(profile)),
        "rtp": profile.price / response.flat_price - 1,
        "dlc": profile.peak * response.incentive / response.flat_price,
    }[response.program]
    others = hours * (signal.sum() - signal)
    change = response.self_elasticity * signal + response.cross_elasticity * others
    demand = profile.load * (1 + response.participation * change)
    relieved = hours * float(profile.peak @ np.maximum(profile.load - demand, 0))

    net_demand = demand - profile.pv - profile.wind
    store = case.storage.reservoir(len(profile), hours, end_least=case.storage.initial_energy)
    fuzzy = case.storage.scheduler == "fuzzy"
    return Day(
        demand=demand,
        net_demand=net_demand,
        incentive=response.incentive * relieved if response.program == "dlc" else 0.0,
        store=store,
        storage_power=fuzzy_power(case, store, net_demand) if fuzzy else None,
    )

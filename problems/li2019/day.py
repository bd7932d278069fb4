"""What is settled before optimising: the expected powers, and the reserve to hold."""

from dataclasses import dataclass

import numpy as np

import harness

from ..parts.storage import Reservoir
from .case import Li2019Case
from .sequences import mean_level, quantile_level, sequences_at


@dataclass(frozen=True, eq=False)
class Day:
    """`load` and `renewables` are the means of their sequences.

    Attributes:
        reserve: The least that meets the chance constraint.
        dissatisfaction: The percentage points lost for each kW that is shed in one step.
    """

    load: harness.Array
    renewables: harness.Array
    reserve: harness.Array
    max_shed: harness.Array
    dissatisfaction: float
    store: Reservoir


def settle_day(case: Li2019Case) -> Day:
    steps, first = len(case.profile), case.storage.initial_energy
    levels = np.array([_levels_at(case, step) for step in range(steps)])
    load, renewables, covered = case.reserve.power_step * levels.T
    return Day(
        load=load,
        renewables=renewables,
        reserve=np.maximum(covered - (load - renewables), 0),
        max_shed=case.load.max_shed * load,
        dissatisfaction=100 / float(load.sum()) if load.any() else 0.0,
        store=case.storage.reservoir(steps, case.step_hours, end_least=first, end_most=first),
    )


def _levels_at(case: Li2019Case, step: int) -> tuple[float, float, float]:
    powers = sequences_at(case, step)
    covered = quantile_level(powers.net_load(), case.reserve.confidence)
    return mean_level(powers.load), mean_level(powers.renewables()), covered

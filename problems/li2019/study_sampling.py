"""The Monte-Carlo check of the chance constraint. It draws each power, and convolves nothing."""

from collections.abc import Callable

import numpy as np
import pandas as pd

import harness

from .case import Li2019Case
from .day import settle_day
from .sequences import beta_shapes, sequences_at

Sampler = Callable[[Li2019Case, int, int, np.random.Generator], harness.Array]

# By chance alone, a step falls this many standard errors short once in 30,000 times.
STANDARD_ERRORS = 4
# A schedule that holds exactly what is required may miss it by the solver's tolerance, in kW.
_TOLERANCE = 1e-6


def from_sequences(
    case: Li2019Case, step: int, draws: int, rng: np.random.Generator
) -> harness.Array:
    """Net loads from the three powers' sequences."""
    load, wind, pv = (rng.choice(len(p), draws, p=p) for p in sequences_at(case, step))
    return case.reserve.power_step * (load - wind - pv)


def from_distributions(
    case: Li2019Case, step: int, draws: int, rng: np.random.Generator
) -> harness.Array:
    """Net loads from the normal load, the Weibull wind speed and the Beta PV power themselves."""
    profile, wind, pv = case.profile, case.wind, case.pv
    load = profile.load[step] * np.maximum(rng.normal(1, case.load.relative_std, draws), 0)
    speed = profile.wind_scale[step] * rng.weibull(wind.weibull_shape, draws)
    solar = profile.pv[step]
    if solar and pv.relative_std**2:
        solar = pv.rated * rng.beta(*beta_shapes(solar / pv.rated, pv.relative_std), draws)
    return np.asarray(load - wind.rated * wind.share(speed) - solar)


def held_reserve(case: Li2019Case, schedule: pd.DataFrame) -> harness.Array:
    """The reserve of all sources together, in each step."""
    columns = [f"{name}_reserve" for name in (*case.generator, "storage")]
    return schedule[columns].sum(axis=1).to_numpy(dtype=float)


def coverage(
    case: Li2019Case, reserve: harness.Array, sampler: Sampler, draws: int
) -> harness.Array:
    """For each step, the share of draws in which the reserve covers the rise of the net load."""
    day, rng = settle_day(case), np.random.default_rng(0)
    limits = day.load - day.renewables + reserve + _TOLERANCE
    return np.array(
        [np.mean(sampler(case, step, draws, rng) <= limit) for step, limit in enumerate(limits)]
    )


def sampling_error(confidence: float, draws: int) -> float:
    """How far below the confidence a coverage may fall by chance."""
    return STANDARD_ERRORS * float(np.sqrt(confidence * (1 - confidence) / draws))

"""Sequence operations (eq. 24–27).

A sequence holds the probability of each power 0, q, 2q, …, where q is the case's `power_step`.
"""

from collections.abc import Callable
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, ndtr

import harness

from .case import LOAD_DEVIATIONS, Li2019Case, Pv, Wind

# A sum of probabilities may miss the confidence by this much, through rounding alone.
_ROUNDING = 1e-12


class Sequences(NamedTuple):
    """The three independent powers of one step."""

    load: harness.Array
    wind: harness.Array
    pv: harness.Array

    def renewables(self) -> harness.Array:
        return np.convolve(self.wind, self.pv)

    def net_load(self) -> harness.Array:
        """Load less renewables, where a surplus counts as 0."""
        renewables = self.renewables()
        signed, zero = np.convolve(self.load, renewables[::-1]), len(renewables) - 1
        return np.append(signed[: zero + 1].sum(), signed[zero + 1 :])


def sequences_at(case: Li2019Case, step: int) -> Sequences:
    profile, q = case.profile, case.reserve.power_step
    return Sequences(
        _load(profile.load[step], case.load.relative_std, q),
        _wind(profile.wind_scale[step], case.wind, q),
        _pv(profile.pv[step], case.pv, q),
    )


def mean_level(sequence: harness.Array) -> float:
    return float(sequence @ np.arange(len(sequence)))


def quantile_level(sequence: harness.Array, probability: float) -> int:
    """The lowest level whose cumulative probability reaches `probability`."""
    return int(np.searchsorted(sequence.cumsum()[:-1], probability - _ROUNDING))


def _load(mean: float, relative_std: float, q: float) -> harness.Array:
    deviation = relative_std * mean
    if not deviation:
        return _certain(mean, q)
    return _levels(lambda p: ndtr((p - mean) / deviation), mean + LOAD_DEVIATIONS * deviation, q)


def _wind(scale: float, wind: Wind, q: float) -> harness.Array:
    if not scale or not wind.rated:
        return _certain(0, q)

    def faster_than(speed: harness.Array | float) -> harness.Array:
        with np.errstate(over="ignore"):
            return np.exp(-np.power(speed / scale, wind.weibull_shape))

    def at_most(power: harness.Array) -> harness.Array:
        speed = wind.cut_in + (wind.rated_speed - wind.cut_in) * power / wind.rated
        more = faster_than(speed) - faster_than(wind.cut_out)
        return 1 - np.where(power < wind.rated, more, 0)

    return _levels(at_most, wind.rated, q)


def _pv(mean: float, pv: Pv, q: float) -> harness.Array:
    if not mean or not (pv.relative_std**2):
        return _certain(mean, q)
    a, b = beta_shapes(mean / pv.rated, pv.relative_std)
    return _levels(lambda p: betainc(a, b, np.minimum(p / pv.rated, 1)), pv.rated, q)


def beta_shapes(mean: float, relative_std: float) -> tuple[float, float]:
    """The parameters of the Beta distribution with this mean and relative standard deviation.

    >>> beta_shapes(0.5, 0.5)
    (1.5, 1.5)
    """
    a = (1 - mean) / relative_std**2 - mean
    return a, a * (1 - mean) / mean


def _certain(power: float, q: float) -> harness.Array:
    return _levels(lambda p: np.where(power <= p, 1.0, 0.0), power, q)


def _levels(cdf: Callable[[harness.Array], harness.Array], top: float, q: float) -> harness.Array:
    """Each level takes the probability within q/2 of it; the first and the last, the tails too."""
    edges = (np.arange(ceil(top / q)) + 0.5) * q
    return np.diff(np.maximum.accumulate(cdf(edges)), prepend=0, append=1)

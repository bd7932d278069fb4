"""One algorithm's values of one metric, summarised over seeds without dropping a run."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from .contests import Entry
from .metrics import Measure

STATISTICS = ("median", "iqr", "best", "mean", "worst", "std")


@dataclass(frozen=True, eq=False)
class Sample:
    measure: Measure
    entry: Entry

    @property
    def sign(self) -> int:
        return -1 if self.measure.maximise else 1

    @cached_property
    def values(self) -> Array:
        """A value for each run, or NaN."""
        return self.measure.values(self.entry)

    @cached_property
    def _plain_losses(self) -> Array:
        counts = np.isfinite(self.values) & (self.entry.ok | (not self.measure.sampled))
        return np.where(counts, _rounded(self.sign * self.values), np.inf)

    @cached_property
    def losses(self) -> Array:
        """For tests: lower is better, and a run that failed is behind all that did not."""
        if not self.measure.tie_break:
            return self._plain_losses
        floor = self.sign * self.measure.floor
        behind = np.nan_to_num(self.entry.runs[self.measure.tie_break].to_numpy(dtype=float))
        return np.where(self._plain_losses == floor, floor + _rounded(behind), self._plain_losses)

    @cached_property
    def merit(self) -> tuple[float, float]:
        """For ranks: the median, and then the share that failed or the median tie-break."""
        median = float(quantile(self._plain_losses, 0.5))
        if math.isinf(median):
            return median, float(np.isinf(self.losses).mean())
        return median, float(quantile(self.losses, 0.5)) if self.at_floor else 0.0

    @property
    def at_floor(self) -> bool:
        """Most runs have a result, yet their median scores no more than a failure."""
        return bool(quantile(self._plain_losses, 0.5) == self.sign * self.measure.floor)

    @cached_property
    def summary(self) -> dict[str, float]:
        """Each statistic; NaN where it would need the value of a run that has none."""
        ordered = np.where(np.isfinite(self.values), self.sign * self.values, np.inf)
        best, low, median, high, worst = (float(quantile(ordered, n / 4)) for n in range(5))
        several, whole = len(ordered) > 1, math.isfinite(worst)
        found = {
            "median": self.sign * median,
            "iqr": high - low if several else math.nan,
            "best": self.sign * best,
            "mean": self.sign * float(ordered.mean()),
            "worst": self.sign * worst,
            "std": float(ordered.std(ddof=1)) if several and whole else math.nan,
        }
        return {name: value if math.isfinite(value) else math.nan for name, value in found.items()}


def _rounded(values: Array) -> Array:
    """To nine digits, so that the rounding errors of one optimum tie."""
    mantissa, exponent = np.frexp(values)
    return np.ldexp(mantissa.round(9), exponent)


def quantile(losses: Array, share: float) -> Array:
    """The usual quantile along the first axis, but inf where NumPy would subtract inf from inf.

    >>> [float(quantile(np.array([1, 3, np.inf]), share)) for share in (0.25, 0.5, 0.75)]
    [2.0, 3.0, inf]
    """
    ordered = np.sort(losses, axis=0)
    below, part = divmod(share * (len(ordered) - 1), 1)
    low = ordered[int(below)]
    return (1 - part) * low + part * ordered[int(below) + 1] if part else low

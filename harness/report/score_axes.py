"""An axis for hypervolumes or gaps."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from .digits import with_unit
from .standings import Standing
from .style import INK, log_scale

LEAST_GAP = 0.01  # in %, where a logarithmic axis ends


def score_label(standing: Standing) -> str:
    measure = standing.measure
    direction = "higher" if measure.maximise else "lower"
    return f"{with_unit(measure.title, measure.shown_unit)}, {direction} is better"


def score_axis(
    axes: Any, axis: Literal["x", "y"], standing: Standing, values: Array, others: ArrayLike = ()
) -> float:
    """Scale an axis for these scores, and return the least that it can show.

    It takes in the bound and `others` too, where that leaves the scores a good part of it.
    """
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    floor = max(low, LEAST_GAP)
    if standing.measure.percent and low > -LEAST_GAP and high > 20 * floor:
        axes.set(**{f"{axis}lim": (floor / 1.3, high * 1.3)})
        log_scale(axes, axis)
        return LEAST_GAP
    bound, reach = float(standing.measure.maximise), (high - low) or np.inf
    shown = [x for x in np.r_[low, high, bound, others] if low - reach <= x <= high + reach]
    margin = 0.03 * (np.ptp(shown) or 1)
    axes.set(**{f"{axis}lim": (min(shown) - margin, max(shown) + margin)})
    (axes.axvline if axis == "x" else axes.axhline)(bound, color=INK, linewidth=0.7, ls=":")
    return -np.inf

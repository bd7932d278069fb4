"""Straight lines that never exceed a falling curve, and stay close to it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

import harness

Curve = Callable[[harness.Array], harness.Array]

LINES = 16
SAMPLES = 2**14
# A segment is halved while its lines miss the curve by this share of the curve's highest value.
TOLERANCE = 0.01
HALVINGS = 5


@dataclass(frozen=True, eq=False)
class Segment:
    """From `low` to `high`, the curve is at least each `intercept + slope·x`."""

    low: float
    high: float
    intercepts: harness.Array
    slopes: harness.Array

    def floor(self, x: harness.Array) -> harness.Array:
        return np.max(self.intercepts + self.slopes * x[:, None], axis=1)


def segments_under(curve: Curve, low: float, high: float) -> list[Segment]:
    """Segments that cover the range in order. The curve must not rise, and may bend either way."""
    allowed = TOLERANCE * float(curve(np.array(low)))

    def cover(start: float, stop: float, halvings: int) -> list[Segment]:
        segment, x = _convex_envelope(curve, start, stop), np.linspace(start, stop, 8 * LINES + 1)
        if not halvings or np.max(curve(x) - segment.floor(x)) <= allowed:
            return [segment]
        middle = (start + stop) / 2
        return cover(start, middle, halvings - 1) + cover(middle, stop, halvings - 1)

    return cover(low, high, HALVINGS)


def _convex_envelope(curve: Curve, low: float, high: float) -> Segment:
    knots, width = np.linspace(low, high, LINES + 1, retstep=True)
    # Pooling the chords' slopes until they only rise gives the slopes of the convex envelope.
    slopes = np.unique(isotonic_regression(np.diff(curve(knots)) / (width or 1)).x)
    # Curve and line both fall, so a line that is at each sample below the curve's value at the
    # next is below the curve between the samples too.
    x = np.linspace(low, high, SAMPLES)
    intercepts = np.min(curve(x[1:]) - slopes[:, None] * x[:-1], axis=1)
    return Segment(low, high, intercepts, slopes)

"""A wind turbine's power curve."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import NonNegativeFloat, model_validator

import harness


class WindSpeeds(harness.Section):
    """A turbine gives nothing below `cut_in` and above `cut_out`, and all from `rated_speed`."""

    cut_in: NonNegativeFloat
    rated_speed: NonNegativeFloat
    cut_out: NonNegativeFloat

    @model_validator(mode="after")
    def _check_speeds(self) -> Self:
        self.require_order("cut_in", "rated_speed", "cut_out")
        if self.cut_in == self.rated_speed:
            raise ValueError("rated_speed must be above cut_in")
        return self


class PowerCurve(WindSpeeds):
    """Linear up to the rated speed."""

    def share(self, speed: ArrayLike) -> harness.Array:
        """The share of the rated power at each wind speed."""
        speeds = [self.cut_in, self.rated_speed, self.cut_out]
        return np.interp(np.asarray(speed, dtype=float), speeds, [0, 1, 1], left=0, right=0)

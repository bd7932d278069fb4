"""The case file of `li2019`."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

import harness

from ..parts.emission import Pollutants
from ..parts.generator import Generator
from ..parts.renewables import PowerCurve
from ..parts.storage import Share, Storage

# The load's sequence reaches this many standard deviations above its mean.
LOAD_DEVIATIONS = 6
# A convolution takes time in the square of a sequence's length.
MAX_LEVELS = 10_000


class Profile(harness.Columns):
    load: Annotated[harness.Array, harness.column(ge=0)]
    wind_scale: Annotated[harness.Array, harness.column(ge=0)]
    pv: Annotated[harness.Array, harness.column(ge=0)]
    discharge_price: Annotated[harness.Array, harness.column()]
    charge_price: Annotated[harness.Array, harness.column()]


class Unit(Generator):
    reserve_price: NonNegativeFloat = 0
    emission: Pollutants = Field(default_factory=dict)


class Battery(Storage):
    reserve_price: NonNegativeFloat = 0


class Wind(PowerCurve):
    rated: NonNegativeFloat
    weibull_shape: PositiveFloat


class Pv(harness.Section):
    rated: NonNegativeFloat
    relative_std: NonNegativeFloat


class Load(harness.Section):
    relative_std: NonNegativeFloat
    max_shed: Share


class Reserve(harness.Section):
    """`power_step` is the distance between the levels of a sequence."""

    confidence: Annotated[float, Field(gt=0, lt=1)]
    power_step: PositiveFloat


class Li2019Case(harness.Case):
    profile: Profile
    generator: dict[str, Unit] = Field(default_factory=dict)
    storage: Battery
    wind: Wind
    pv: Pv
    load: Load
    reserve: Reserve

    @model_validator(mode="after")
    def _check_pv(self) -> Self:
        # A variable in [0, 1] with mean m has a variance below m·(1 − m), unless it is 0 or 1.
        mean, spread = self.profile.pv, self.pv.relative_std
        limit = self.pv.rated / (1 + spread**2)
        for step in np.flatnonzero((mean > limit) | ((mean == limit) & (mean * spread > 0))):
            raise ValueError(
                f"'profile.pv' is {mean[step]:g} in step {step + 1}, but 'pv.rated' and "
                f"'pv.relative_std' allow only a mean below {limit:g}"
            )
        return self

    @model_validator(mode="after")
    def _check_levels(self) -> Self:
        peak = self.profile.load.max() * (1 + LOAD_DEVIATIONS * self.load.relative_std)
        top = max(peak, self.wind.rated, self.pv.rated)
        if top > MAX_LEVELS * self.reserve.power_step:
            raise ValueError(
                f"'reserve.power_step' ({self.reserve.power_step:g}) cuts {top:g} kW into more "
                f"than {MAX_LEVELS:,} levels; make it larger"
            )
        return self

"""The case file of the standalone year."""

from typing import Annotated, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

import harness

from ..parts.renewables import WindSpeeds
from ..parts.storage import Efficiency, Share

HOURS_A_YEAR = 8760


class Profile(harness.Columns):
    """Load in kW, irradiance on the panels in W/m², air temperature in °C, wind speed in m/s."""

    load: Annotated[harness.Array, harness.column(ge=0)]
    irradiance: Annotated[harness.Array, harness.column(ge=0)]
    temperature: Annotated[harness.Array, harness.column(ge=-90, le=70)]
    wind_speed: Annotated[harness.Array, harness.column(ge=0)]


class Year(harness.Section):
    """The totals to which a seeded year is shaped."""

    seed: Annotated[int, Field(ge=0, lt=2**32)]
    load_kwh: PositiveFloat
    peak_kw: PositiveFloat
    irradiation_kwh_per_m2: NonNegativeFloat
    mean_temperature: Annotated[float, Field(ge=-60, le=45)]
    mean_wind_speed: NonNegativeFloat

    @model_validator(mode="after")
    def _check_peak(self) -> Self:
        if self.peak_kw < (mean := self.load_kwh / HOURS_A_YEAR):
            raise ValueError(f"peak_kw ({self.peak_kw:g}) is below the mean load ({mean:g} kW)")
        return self


class Part(harness.Section):
    """Something to size. Its costs are for one unit of size."""

    max_size: NonNegativeFloat
    capital: NonNegativeFloat


class Ageing(Part):
    """A part that the years wear out."""

    upkeep_per_year: NonNegativeFloat = 0
    life_years: PositiveFloat


class Pv(Ageing):
    derating: Efficiency
    temperature_coefficient: float
    noct: float
    efficiency: Efficiency


class Wind(WindSpeeds, Ageing):
    efficiency: Efficiency


class Generator(Part):
    upkeep_per_hour: NonNegativeFloat
    life_hours: PositiveFloat
    fuel_per_kwh: NonNegativeFloat
    min_share: Share = 0
    emission: dict[str, NonNegativeFloat]

    @model_validator(mode="after")
    def _check_emission(self) -> Self:
        if "co2" not in self.emission:
            raise ValueError("emission needs a factor named co2, which is an objective")
        return self


class Battery(Ageing):
    """Its size is a number of strings; `capacity`, `power` and the throughput are for one."""

    max_size: NonNegativeInt
    lifetime_throughput: PositiveFloat
    capacity: PositiveFloat
    power: PositiveFloat
    min_share: Share
    max_share: Share
    charge_efficiency: Efficiency
    discharge_efficiency: Efficiency

    @model_validator(mode="after")
    def _check_shares(self) -> Self:
        self.require_order("min_share", "max_share")
        return self


class Converter(Ageing):
    efficiency: Efficiency
    inductive_load: NonNegativeFloat = 0
    other_load: NonNegativeFloat = 0

    @property
    def least_size(self) -> float:
        """The rating that starts the loads which depend on it (eq. 13)."""
        return 3 * self.inductive_load + self.other_load

    @model_validator(mode="after")
    def _check_rating(self) -> Self:
        if self.least_size > self.max_size:
            raise ValueError(f"its loads need {self.least_size:g} kW, which is above max_size")
        return self


class SizingCase(harness.Case):
    project_years: PositiveFloat
    real_interest_rate: Annotated[float, Field(gt=-1, lt=1)]
    grid_only_co2: NonNegativeFloat
    year: Year | None = None
    profile: Profile | None = None
    pv: Pv
    wind: Wind
    generator: dict[str, Generator] = Field(default_factory=dict)
    battery: Battery
    converter: Converter

    @property
    def parts(self) -> dict[str, Part]:
        """All that has a size, in the order of the variables."""
        last = {"battery": self.battery, "converter": self.converter}
        return {"pv": self.pv, "wind": self.wind, **self.generator, **last}

    @model_validator(mode="after")
    def _check_year_and_names(self) -> Self:
        if self.profile is None and self.year is None:
            raise ValueError("give a file as `profile`, or a table [year] for a seeded one")
        if self.profile is None and self.step_hours != 1:
            raise ValueError("the seeded year is hourly, so step_hours must be 1 without `profile`")
        if self.profile is not None and not self.profile.load.any():
            raise ValueError("the profile's load is 0 in every step")
        taken = {"pv", "wind", "battery", "converter", "step", "load", "stored", "spill", "unmet"}
        for name in taken & set(self.generator):
            raise ValueError(f"a generator cannot be named '{name}'")
        return self

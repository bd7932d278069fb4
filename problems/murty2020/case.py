"""The case file of `murty2020`."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

import harness

from ..parts.emission import Pollutants, require_penalties
from ..parts.generator import Generator
from ..parts.storage import Share, Storage

Action = Literal["HC", "MC", "LC", "ZR", "LD", "MD", "HD"]
ByPrice = tuple[Action, Action, Action]
ByNetLoad = tuple[ByPrice, ByPrice, ByPrice]


class Profile(harness.Columns):
    load: Annotated[harness.Array, harness.column(ge=0)]
    pv: Annotated[harness.Array, harness.column(ge=0)]
    wind: Annotated[harness.Array, harness.column(ge=0)]
    price: Annotated[harness.Array, harness.column()]
    peak: Annotated[harness.Array, harness.column(ge=0, le=1)]


class Feeder(harness.Section):
    """A source at the end of a line, which loses `loss`·p²."""

    emission: Pollutants = Field(default_factory=dict)
    loss: NonNegativeFloat = 0

    def check_loss(self, power: float) -> None:
        if 2 * self.loss * power >= 1:
            raise ValueError(
                f"loss must be below {0.5 / power:g}, or more power would deliver less"
            )


class Unit(Generator, Feeder):
    @model_validator(mode="after")
    def _check_loss(self) -> Self:
        self.check_loss(self.max)
        return self


class Grid(Feeder):
    limit: NonNegativeFloat

    @model_validator(mode="after")
    def _check_loss(self) -> Self:
        self.check_loss(self.limit)
        return self


class Battery(Storage):
    """`capacity` is the nameplate, which only has to hold `max_energy`."""

    capacity: NonNegativeFloat | None = None
    scheduler: Literal["optimised", "fuzzy"] = "optimised"

    @model_validator(mode="after")
    def _check_capacity(self) -> Self:
        if self.capacity is not None:
            self.require_order("max_energy", "capacity")
        return self


class FuzzyRules(harness.Section):
    """For each level of stored energy, the action by net load (L, M, H) and then by price."""

    very_low: ByNetLoad
    low: ByNetLoad
    medium: ByNetLoad
    high: ByNetLoad


class DemandResponse(harness.Section):
    program: Literal["none", "rtp", "dlc"] = "none"
    participation: Share
    self_elasticity: float
    cross_elasticity: float
    flat_price: PositiveFloat
    incentive: NonNegativeFloat


class Murty2020Case(harness.Case):
    profile: Profile
    generator: dict[str, Unit] = Field(default_factory=dict)
    grid: Grid
    storage: Battery
    penalty: Pollutants
    demand_response: DemandResponse
    fuzzy_rules: FuzzyRules | None = None

    @model_validator(mode="after")
    def _check_across_tables(self) -> Self:
        for name, unit in self.generator.items():
            require_penalties(f"generator.{name}", unit.emission, self.penalty)
        require_penalties("grid", self.grid.emission, self.penalty)
        if self.storage.scheduler == "fuzzy" and self.fuzzy_rules is None:
            raise ValueError("the fuzzy scheduler needs a table 'fuzzy_rules', as in murty2020")
        return self

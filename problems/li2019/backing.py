"""The storage's reserve in the decoder, as a function of its signed power, and two inverses."""

from typing import NamedTuple

from ..parts.balance import NOISE
from ..parts.compiled import inner


class Backing(NamedTuple):
    """What the storage's reserve depends on in one step.

    Attributes:
        lasting: The power that its energy could give for the whole step, if it were idle.
        round_trip: The share of a charge that comes out again.
    """

    power: float
    lasting: float
    round_trip: float


@inner
def reserve_left(backing: Backing, power: float) -> float:
    """The most reserve at this power. It falls as the power rises."""
    by_energy = backing.lasting - max(power, backing.round_trip * power)
    return max(min(backing.power - max(power, 0.0), by_energy), 0.0)


@inner
def most_power_keeping(backing: Backing, reserve: float) -> float:
    """The highest power at which this much reserve is left."""
    spare = backing.lasting - reserve
    return min(backing.power - reserve, spare, spare / backing.round_trip)


@inner
def raised_to_back(backing: Backing, power: float, amount: float) -> float:
    """The least power, from `power` up, at which power and reserve together come nearest `amount`.

    Only charging less helps: a discharge takes from the reserve all that it gives.
    """
    amount = min(amount, backing.power, backing.lasting)
    if power + reserve_left(backing, power) >= amount - NOISE:
        return power
    loss = 1 - backing.round_trip
    by_energy = (amount - backing.lasting) / loss if loss > 0 else power
    return max(amount - backing.power, by_energy)

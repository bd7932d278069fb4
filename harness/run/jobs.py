"""What is sent to a worker, and in which order."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ..parameters import AlgorithmSpec


@dataclass(frozen=True)
class Pairing:
    """A problem with an algorithm and a budget: all of a run but its seed.

    Attributes:
        problem: Its spec and reference, pickled apart: a case's class may come from a plugin
            file, which the worker has to import first.
    """

    problem_version: str
    algorithm_version: str
    problem: bytes = field(compare=False, repr=False)
    algorithm: AlgorithmSpec = field(compare=False)
    budget: int


@dataclass(frozen=True)
class Job:
    pairing: Pairing
    seed: int


@dataclass(frozen=True)
class Limits:
    """What one run may take. Without `gigabytes`, it gets its share of the machine."""

    seconds: float
    gigabytes: float | None


def longest_first(
    seeds: Mapping[Pairing, Sequence[int]], seconds: Mapping[Pairing, float]
) -> Iterator[Job]:
    """One seed of each pairing, exact ones first; then the rest, the slowest pairing first.

    The caller fills `seconds` as runs end. A matrix that ends on short runs idles no worker.
    """
    for pairing in sorted(seeds, key=lambda pairing: not pairing.algorithm.exact):
        yield from (Job(pairing, seed) for seed in seeds[pairing][:1])
    for pairing in sorted(seeds, key=lambda pairing: -seconds.get(pairing, math.inf)):
        yield from (Job(pairing, seed) for seed in seeds[pairing][1:])

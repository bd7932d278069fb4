"""What is sent to a worker, and in which order."""

import io
import math
import pickle
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..cases.schema import Section
from ..entries import resolve
from ..loading import LoadedProblem
from ..parameters import AlgorithmSpec


@dataclass(frozen=True)
class Pairing:
    """A problem with an algorithm and a budget: all of a run but its seed.

    Attributes:
        problem: As `pack_problem` gives it.
        decoder: The same for all problems that share their compiled code.
    """

    problem_version: str
    algorithm_version: str
    problem: bytes = field(compare=False, repr=False)
    decoder: str = field(compare=False)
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


class _Pickler(pickle.Pickler):
    """Names a class without checking it, for a plugin file may have been imported anew since."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, type) and issubclass(value, Section):
            return resolve, (f"{value.__module__}:{value.__qualname__}",)
        return NotImplemented


def pack_problem(problem: LoadedProblem) -> bytes:
    """Its spec and reference, pickled apart: a worker must import its plugin files to read it."""
    _Pickler(file := io.BytesIO()).dump((problem.spec, problem.reference))
    return file.getvalue()


def longest_first(
    seeds: Mapping[Pairing, Sequence[int]], seconds: Mapping[Pairing, float]
) -> Iterator[Job]:
    """One seed of each pairing, exact ones first; then the rest, the slowest pairing first.

    The caller fills `seconds` as runs end. A matrix that ends on short runs idles no worker.
    """
    order = sorted(filter(seeds.get, seeds), key=lambda pairing: not pairing.algorithm.exact)
    # Each decoder's first run leads, so that workers compile different ones side by side.
    leaders = set({pairing.decoder: pairing for pairing in reversed(order)}.values())
    for pairing in sorted(order, key=lambda pairing: pairing not in leaders):
        yield Job(pairing, seeds[pairing][0])
    for pairing in sorted(seeds, key=lambda pairing: -seconds.get(pairing, math.inf)):
        yield from (Job(pairing, seed) for seed in seeds[pairing][1:])

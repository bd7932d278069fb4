"""The sizing problem: a design is one size for each part, and is judged by a simulated year."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np

import harness

from ..parts.genes import FULL, LEAST, gene_of
from .case import HOURS_A_YEAR, SizingCase
from .economics import Books
from .simulation import FLOWS, Site, Totals, simulate
from .year import pv_yield, seeded_year, wind_yield

NO_FLOWS = np.empty((0, 0))


class Murty2020Sizing(harness.Instance):
    """Its schedule is one row: a column for each part's size."""

    case_type = SizingCase
    shape = (1,)

    def __init__(self, case: SizingCase) -> None:
        self.case = case
        self.objectives = (
            harness.Objective("net_present_cost", case.currency),
            harness.Objective("co2", "kg/year"),
        )
        self.columns = tuple(case.parts)
        self.n_var = len(self.columns)
        self.books = Books(case)
        self.site = _site(case)
        self._to_a_year = HOURS_A_YEAR / (case.step_hours * len(self.site.load))
        self._least = np.r_[np.zeros(self.n_var - 1), case.converter.least_size]
        self._range = np.array([part.max_size for part in case.parts.values()]) - self._least
        self._co2 = np.array([unit.emission["co2"] / 1000 for unit in case.generator.values()])

    def evaluate(self, x: harness.Array) -> tuple[harness.Array, harness.Array]:
        return self.judge(self._designs(x))

    def decode(self, x: harness.Array) -> harness.Schedule:
        return dict(zip(self.columns, self._designs(x).T[:, :, None], strict=True))

    def encode(self, schedules: harness.Schedule) -> harness.Array:
        designs = np.hstack([schedules[name] for name in self.columns])
        return gene_of(designs - self._least, self._range)

    def judge(self, designs: harness.Array) -> tuple[harness.Array, harness.Array]:
        """The objectives of each row of sizes, and the kWh that it leaves unmet in a year."""
        year = self.year(designs)
        cost = sum(self.books.costs(designs, year).values(), np.zeros(1)).sum(axis=1)
        return np.column_stack([cost, year.energy @ self._co2]), year.unmet

    def year(self, designs: harness.Array) -> Totals:
        """Each design's totals, scaled from the profile's length to 8,760 hours."""
        totals = simulate(self.site, np.ascontiguousarray(designs, dtype=float), NO_FLOWS)
        return Totals(*(total * self._to_a_year for total in totals))

    def flows(self, design: harness.Array) -> Mapping[str, harness.Array]:
        """One design's year, step by step: the load, each of `FLOWS`, and each generator."""
        names = [*FLOWS, *self.case.generator]
        flows = np.zeros((len(self.site.load), len(names)))
        simulate(self.site, np.array([design], dtype=float), flows)
        return {"load": self.site.load, **dict(zip(names, flows.T, strict=True))}

    @property
    def best_known_file(self) -> Path:
        """Where the best known designs lie. Its name holds the digest of the case's data."""
        data = self.case.model_dump(exclude={"title", "source", "provenance"})
        digest = hashlib.sha256(json.dumps(data).encode()).hexdigest()[:16]
        return Path(__file__).parent / "references" / f"{digest}.csv"

    def known_designs(self) -> harness.Array | None:
        if not self.best_known_file.is_file():
            return None
        return np.loadtxt(self.best_known_file, delimiter=",", skiprows=1, ndmin=2)

    def known_front(self) -> harness.Array | None:
        if (designs := self.known_designs()) is None:
            return None
        objectives, unmet = self.judge(designs)
        return objectives[unmet == 0].round(2)  # so that every machine has the same reference

    def _designs(self, x: harness.Array) -> harness.Array:
        designs = self._least + self._range * np.clip((x - LEAST) / (FULL - LEAST), 0, 1)
        designs[:, -2] = designs[:, -2].round()  # whole strings
        return designs


def _site(case: SizingCase) -> Site:
    profile, battery = case.profile, case.battery
    if profile is None:
        assert case.year is not None
        profile = seeded_year(case.year)
    return Site(
        step_hours=case.step_hours,
        load=profile.load,
        pv_yield=pv_yield(case.pv, profile),
        wind_yield=wind_yield(case.wind, profile),
        min_share=np.array([unit.min_share for unit in case.generator.values()], dtype=float),
        converter_efficiency=case.converter.efficiency,
        power=battery.power,
        min_energy=battery.capacity * battery.min_share,
        max_energy=battery.capacity * battery.max_share,
        charge_efficiency=battery.charge_efficiency,
        discharge_efficiency=battery.discharge_efficiency,
    )

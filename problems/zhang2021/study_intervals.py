"""Each objective's interval over the front, as weather or load departs from its forecast."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import harness

from .study_front import NOISE

NAMES = ["cost", "battery", "emission"]
LOW, HIGH = ([f"{name} {end}" for name in NAMES] for end in ("from", "to"))
COLUMNS = [column for ends in zip(LOW, HIGH, strict=True) for column in ends]


@dataclass
class Intervals:
    """Solves each day once, so that the two parts share the forecast."""

    lab: harness.Lab
    _solved: dict[str, harness.Array] = field(default_factory=dict)

    def compare(self, cause: str, paper: Mapping[int, list[float]]) -> Comparison:
        rows = {
            change: self._of(f":{cause}{change:+}" if change else "")
            for change in self.lab.track(paper, "Exact fronts")
        }
        ours, theirs = (pd.DataFrame(given, index=COLUMNS).T for given in (rows, paper))
        return Comparison(self.lab, cause, ours, theirs)

    def _of(self, variant: str) -> harness.Array:
        if variant not in self._solved:
            problem = self.lab.load(variant)
            points = self.lab.effort(quick=4, usual=9, full=100)
            try:
                front = harness.solve(problem, points=points, time_limit=30 * points).points
            except harness.InfeasibleError:
                front = np.full((1, len(NAMES)), np.nan)
            self._solved[variant] = np.column_stack([front.min(axis=0), front.max(axis=0)]).ravel()
        return self._solved[variant]


@dataclass(frozen=True, eq=False)
class Comparison:
    """Our intervals and the paper's, a row for each deviation. NaN marks a day with no schedule."""

    lab: harness.Lab
    cause: str
    ours: pd.DataFrame
    paper: pd.DataFrame

    def report(self, source: str) -> None:
        lab, cause, frames = self.lab, self.cause, {"ours": self.ours, "paper": self.paper}
        if self.ours.isna().any(axis=None):
            lab.text("A dash marks a day that has no schedule.")
        ends = {name: frame.rename(_percent) for name, frame in frames.items()}
        lab.table(cause, f"Intervals over the exact front ({source})", self._side_by_side(ends))
        pairs = {name: _both_ends(frame) for name, frame in frames.items()}
        lab.table(
            f"{cause}-pairs", "Both ends of each deviation together", self._side_by_side(pairs)
        )

        caption = "Our intervals: each bar spans an objective's values on the front"
        with lab.figure(caption, 1, len(NAMES)) as panels:
            for axes, objective, low, high in zip(
                panels, lab.load().objectives, LOW, HIGH, strict=True
            ):
                size = self.ours[high] - self.ours[low]
                axes.bar(self.ours.index, size, 6, self.ours[low], edgecolor="C0", linewidth=0.8)
                axes.use_sticky_edges = False
                axes.set(xlabel=f"{cause} (%)", ylabel=f"{objective.name} ({objective.unit})")

    def judge_trend(self, conclusion: str, names: list[str], *, rising: bool) -> None:
        """Whether these objectives' upper ends move one way, and never back, from row to row."""
        upper = dict(zip(HIGH, NAMES, strict=True))
        ours, paper = (
            f.drop(index=0).rename(columns=upper)[names] for f in (self.ours, self.paper)
        )
        steps = np.diff(ours, axis=0) * (1 if rising else -1)
        margin = NOISE * np.abs(ours.to_numpy()).max(axis=0)
        holds = (steps >= -margin).all() and (steps.sum(axis=0) > margin).all()
        self._judge(conclusion, holds, ours, paper, _course)

    def judge_widths(self, conclusion: str, names: list[str], wider: Mapping[int, int]) -> None:
        """Whether the intervals at each key of `wider` are wider than those at its value."""
        ours, paper = (_widths(frame.drop(index=0))[names] for frame in (self.ours, self.paper))
        holds = all((ours.loc[wide] > ours.loc[narrow]).all() for wide, narrow in wider.items())
        self._judge(conclusion, holds, ours, paper, lambda widths: f"widths of {_course(widths)}")

    def judge_overlap(self, conclusion: str, change: int) -> None:
        """Whether the intervals of cost at the two ends of a deviation share a value."""
        ours, paper = (f.loc[[-change, change], COLUMNS[:2]] for f in (self.ours, self.paper))
        self._judge(conclusion, ours[LOW[0]].max() <= ours[HIGH[0]].min(), ours, paper, _spans)

    def _judge(
        self,
        conclusion: str,
        holds: object,
        ours: pd.DataFrame,
        paper: pd.DataFrame,
        phrase: Callable[[pd.DataFrame], str],
    ) -> None:
        if ours.isna().any(axis=None):
            self.lab.finding(conclusion, None, paper=phrase(paper), ours="a day has no schedule")
        else:
            self.lab.finding(conclusion, holds, paper=phrase(paper), ours=phrase(ours))

    def _side_by_side(self, frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        table = pd.concat(frames, names=["figures", self.cause]).swaplevel()
        return table.loc[list(frames["ours"].index)]


def _both_ends(ends: pd.DataFrame) -> pd.DataFrame:
    pairs = ends.drop(index=0).groupby(lambda change: f"±{abs(change)}%")
    return pairs[LOW].min(skipna=False).join(pairs[HIGH].max(skipna=False))[COLUMNS]


def _widths(ends: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(ends[HIGH].to_numpy() - ends[LOW].to_numpy(), ends.index, NAMES)


def _percent(change: int) -> str:
    return f"{change:+}%" if change else "forecast"


def _course(figures: pd.DataFrame) -> str:
    rows = (f"{name} {' → '.join(f'{x:,.0f}' for x in row)}" for name, row in figures.items())
    return f"{'; '.join(rows)} ({figures.index[0]:+}% to {figures.index[-1]:+}%)"


def _spans(ends: pd.DataFrame) -> str:
    return " and ".join(f"{low:,.0f} to {high:,.0f}" for low, high in ends.to_numpy())

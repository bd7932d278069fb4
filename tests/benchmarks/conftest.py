"""Ratios measured side by side, and one table of them at the end. A miss fails nothing."""

from dataclasses import dataclass

import pytest
from rich.console import Console
from rich.table import Table

RATIOS = pytest.StashKey[list]()


@dataclass(frozen=True)
class Ratio:
    what: str
    ours: float
    baseline: float
    unit: str
    faster: float | None
    at_most: float | None

    @property
    def value(self):
        return self.ours / self.baseline if self.faster is None else self.baseline / self.ours

    def cells(self):
        if self.faster is not None:
            target, met = f"at least {self.faster:g}x", self.value >= self.faster
        elif self.at_most is not None:
            target, met = f"at most {self.at_most:g}x", self.value <= self.at_most
        else:
            target, met = "", None
        sides = (f"{side:.4g} {self.unit}".strip() for side in (self.ours, self.baseline))
        verdict = {True: "met", False: "MISSED", None: ""}[met]
        return self.what, *sides, f"{self.value:.3f}x", target, verdict


class Comparison:
    """Give one target: `faster` for baseline/ours, or `at_most` for ours/baseline."""

    def __init__(self, request):
        self._request = request

    def __call__(self, what, ours, baseline, *, faster=None, at_most=None, rounds=3, warm_up=True):
        """Time two functions of no arguments in turn, and compare each one's best round.

        pytest-benchmark times one function a test, so call this once in each.
        """
        benchmark, baseline_seconds = self._request.getfixturevalue("benchmark"), []
        clock = benchmark._timer  # so that --benchmark-timer holds for both sides

        def time_baseline():
            began = clock()
            baseline()
            baseline_seconds.append(clock() - began)

        if warm_up:
            ours()
            baseline()
        benchmark.pedantic(ours, setup=time_baseline, rounds=rounds)
        if benchmark.disabled:
            return None
        best = benchmark.stats.stats.min, min(baseline_seconds)
        benchmark.extra_info["baseline_min"] = best[1]
        return self.record(what, *best, unit="s", faster=faster, at_most=at_most)

    def record(self, what, ours, baseline, *, unit="", faster=None, at_most=None):
        """Add a ratio of two figures that the test measured itself."""
        ratio = Ratio(what, float(ours), float(baseline), unit, faster, at_most)
        self._request.config.stash.setdefault(RATIOS, []).append(ratio)
        return ratio.value


def pytest_addoption(parser):
    parser.addoption("--memory", action="store_true", help="also run a million evaluations of each")


@pytest.fixture
def compare(request):
    return Comparison(request)


def pytest_terminal_summary(terminalreporter, config):
    if not (ratios := config.stash.get(RATIOS, [])):
        return
    table = Table("What", "Ours", "Baseline", "Ratio", "Target", "", box=None)
    for ratio in ratios:
        table.add_row(*ratio.cells())
    console = Console(width=160, markup=False, color_system=None)
    with console.capture() as capture:
        console.print(table)
    terminalreporter.section("ratios")
    terminalreporter.write(capture.get())

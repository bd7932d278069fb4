"""A standing as one column of a table."""

import math
from collections.abc import Callable

from .digits import MISSING, Writer
from .grid import Cell
from .samples import Sample
from .standings import Standing

SIGNS = {"better": "+", "worse": "−", "similar": "≈"}
SPREADS = {"median": "iqr", "mean": "std"}
UNSUPPORTED = "n/a"


def writer_of(standing: Standing, statistic: str = "median") -> Writer:
    """Writes values in the table's unit, with the digits that suit this statistic."""
    scale = standing.measure.scale
    values = [scale * sample.summary[statistic] for sample in standing.samples.values()]
    write = standing.measure.writer(values)
    return lambda value: write(scale * value)


def column_cells(standing: Standing, statistic: str, *, full: bool) -> Callable[[str], Cell]:
    """The cell of any algorithm. A `full` one has its spread, its test and its failures too."""
    write = writer_of(standing, "median" if statistic in SPREADS.values() else statistic)
    best = _best(standing, statistic, write)

    def cell(name: str) -> Cell:
        if name not in standing.samples:
            return Cell(UNSUPPORTED if name in standing.contest.unsupported else "")
        sample = standing.samples[name]
        text = write(sample.summary[statistic])
        if not full:
            return Cell(text, best=name in best)
        failed = sample.entry.failures.total()
        mark = (sign_of(standing, name) + f" †{failed}" * bool(failed)).strip()
        if word := _instead(sample, statistic):
            return Cell(word, mark=mark)
        spread = ""
        if statistic in SPREADS and sample.measure.sampled and len(sample.values) > 1:
            spread = write(sample.summary[SPREADS[statistic]])
        return Cell(text, spread, mark, name in best)

    return cell


def sign_of(standing: Standing, name: str) -> str:
    comparison = standing.comparisons.get(name)
    return SIGNS.get(comparison.verdict, "") if comparison else ""


def _instead(sample: Sample, statistic: str) -> str:
    """The word that says why there is no number, or why it would mislead."""
    failures = sample.entry.failures
    only_floors = math.isfinite(sample.measure.floor) and not sample.entry.ok.any()
    if math.isfinite(sample.summary[statistic]) and not only_floors:
        return ""
    if sample.measure.name == "evaluations_to_target" and sample.entry.ok.any():
        return MISSING if sample.entry.exact else "missed"
    return failures.most_common(1)[0][0] if failures else MISSING


def _best(standing: Standing, statistic: str, write: Writer) -> set[str]:
    """The rivals that show the best value, unless all do or it is no better than a failure."""
    samples = {name: standing.samples[name] for name in standing.contest.rivals}
    values = {
        name: sample.summary[statistic]
        for name, sample in samples.items()
        if math.isfinite(sample.merit[0]) and math.isfinite(sample.summary[statistic])
    }
    if not values or not standing.measure.sampled:
        return set()
    highest = standing.measure.maximise and statistic not in SPREADS.values()
    top = (max if highest else min)(values.values())
    if highest and top == standing.measure.floor:
        return set()
    best = {name for name, value in values.items() if write(value) == write(top)}
    return best if len(best) < len(samples) else set()

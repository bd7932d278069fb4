"""Comparison tables."""

from collections.abc import Iterator

from ..run.results import Results
from .digits import counted
from .grid import Block, Heading
from .layouts import default_metrics, problem_grid, ranking_grids
from .notes import footer
from .standings import Race, races_of
from .text import printable, render_text


def render_comparison(results: Results, *, format: str = "text") -> str:
    """The default comparison of each problem, as medians over seeds."""
    return printable(render_text(_blocks(races_of(results))))


def _blocks(races: list[Race]) -> Iterator[Block]:
    for race in races:
        if len(races) > 1:
            yield Heading(counted(race.budget, "evaluation"))
        yield from (problem_grid(race, contest) for contest in race.contests)
        yield from ranking_grids(race)
        yield footer(race, ["score"], (m for c in race.contests for m in default_metrics(c)))

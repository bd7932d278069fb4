"""The report: one HTML file that works offline."""

import re
from collections.abc import Callable, Iterator
from itertools import count
from os import PathLike
from pathlib import Path

from ..progress import progress
from ..run.results import Folders
from .blocks import PageBlock, Picture, render_page
from .digits import counted
from .files import write_file
from .grid import Heading
from .opening import opening
from .problem_figures import Looks
from .sections import Illustration, Section, overview_section, problem_section
from .selection import Names, read_selection
from .standings import Race, races_of
from .style import figure_bytes, looks_of

FILE_NAME = "report.html"


def write_report(
    folders: Folders,
    *,
    output: str | PathLike[str] | None = None,
    figures: str | PathLike[str] | None = None,
    baseline: str | None = None,
    problems: Names = (),
    algorithms: Names = (),
    budget: int | None = None,
) -> Path:
    """Write the report on one result folder or several, and return its path.

    It goes to `output`, else to `report.html` in the first folder, or in the current one if there
    is only `published`. With `figures`, that folder gets each figure as PDF and SVG.
    """
    results = read_selection(folders, problems, algorithms, budget)
    races = races_of(results, baseline)
    names = results.runs.sort_values("exact", kind="stable")["algorithm"].unique()
    looks, gallery = looks_of(names), _Gallery(None if figures is None else Path(figures))
    blocks: list[PageBlock] = []
    with progress("Report", sum(len(race.contests) + 1 for race in races)) as advance:
        for race in races:
            at = f" at {counted(race.budget, 'evaluation')}" * (len(races) > 1)
            for block in _blocks(race, looks, advance):
                if isinstance(block, Illustration):
                    blocks.append(gallery.add(block, f"-{race.budget}" * bool(at)))
                else:
                    blocks.append(Heading(block.text + at) if isinstance(block, Heading) else block)
    path = _home(folders) / FILE_NAME if output is None else Path(output)
    write_file(path, render_page("Comparison of algorithms", blocks))
    return path


def _blocks(race: Race, looks: Looks, advance: Callable[[], None]) -> Section:
    yield Heading("Result")
    yield from opening(race)
    for contest in race.contests:
        yield Heading(contest.label)
        yield from problem_section(race, contest, looks)
        advance()
    yield Heading("Across problems" if len(race.contests) > 1 else "Effect and cost")
    yield from overview_section(race, looks)
    advance()


class _Gallery:
    """Draws figures for the page, and saves them too if it has a folder."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._stems: set[str] = set()

    def add(self, illustration: Illustration, suffix: str) -> Picture:
        svg = figure_bytes(illustration.figure, "svg")
        if self._folder is not None:
            stem = next(s for s in _stems(illustration.name + suffix) if s not in self._stems)
            self._stems.add(stem)
            write_file(self._folder / f"{stem}.svg", svg)
            write_file(self._folder / f"{stem}.pdf", figure_bytes(illustration.figure, "pdf"))
        return Picture(svg, illustration.caption)


def _stems(name: str) -> Iterator[str]:
    """Names for a file that any system, and `\\includegraphics`, will take."""
    stem = re.sub(r"[^a-z0-9]+", "-", name.lower())[-120:].strip("-")
    yield stem
    yield from (f"{stem}-{number}" for number in count(2))


def _home(folders: Folders) -> Path:
    paths = map(Path, [folders] if isinstance(folders, str | PathLike) else folders)
    first = next((path for path in paths if path.exists()), Path())
    return first if first.is_dir() else first.parent

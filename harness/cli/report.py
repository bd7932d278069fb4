"""`harness report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from .options import FoldersArgument
from .table import AlgorithmsOption, BaselineOption, BudgetOption, ProblemsOption


def command(
    folders: FoldersArgument,
    figures: Annotated[
        Path | None, Option(metavar="DIR", help="Also write each figure there, as PDF and SVG.")
    ] = None,
    baseline: BaselineOption = None,
    problems: ProblemsOption = None,
    algorithms: AlgorithmsOption = None,
    budget: BudgetOption = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Default: DIR/report.html.")
    ] = None,
) -> None:
    """Write tables and figures as one HTML file that works offline, and print its path."""
    from ..report.page import write_report

    path = write_report(
        folders,
        output=output,
        figures=figures,
        baseline=baseline,
        problems=problems or (),
        algorithms=algorithms or (),
        budget=budget,
    )
    print(path)

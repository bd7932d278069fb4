"""`harness runs`."""

import sys
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from ..errors import InputError
from .options import FoldersArgument


def command(
    folders: FoldersArgument,
    form: Annotated[
        Literal["csv", "json"] | None, Option("--format", help="Default: csv, or text for --run.")
    ] = None,
    run: Annotated[
        str | None,
        Option("--run", metavar="RUN", help="All about one run, with its traceback and prints."),
    ] = None,
    superseded: Annotated[
        bool, Option("--superseded", help="Also the runs of earlier versions of a case or plugin.")
    ] = False,
    publish: Annotated[
        Path | None, Option(metavar="FOLDER", help="Write the runs there, as small text files.")
    ] = None,
) -> None:
    """List the runs of a folder, one a row."""
    if publish and (run or superseded or form):
        raise InputError("--publish takes no other option.")
    from ..run.listing import account_text, write_runs
    from ..run.published import export_results
    from ..run.results import describe_run, load_results

    if run is not None:
        print(account_text(describe_run(folders, run), as_json=form == "json"))
        return
    results = load_results(folders, superseded=superseded)
    for warning in results.warnings:
        print(warning, file=sys.stderr)
    if publish:
        export_results(results, publish)
        print(f"Published {len(results.runs):,} runs in {publish}.", file=sys.stderr)
    else:
        write_runs(results.runs, sys.stdout, as_json=form == "json")

"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ProblemArgument = Annotated[
    str, typer.Argument(metavar="PROBLEM", help="CASE[:VARIANT]...[@GOAL]; see `harness list`.")
]
FoldersArgument = Annotated[
    list[Path], typer.Argument(metavar="DIR...", help="Result folders, or `published`.")
]
PluginOption = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Load a plugin from a file. Repeatable."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]

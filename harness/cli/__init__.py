"""The `harness` command. Each subcommand is a thin layer over one Python function."""

import os
import sys

import typer

from ..errors import HarnessError, InputError

app = typer.Typer(
    name="harness",
    help="Race optimisation algorithms on microgrid dispatch problems, against a proven bound.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

# While the commands land one by one.
for _name in [
    "run",
    "runs",
    "table",
    "report",
    "schedule",
    "solve",
    "check",
    "study",
    "list",
    "show",
    "export",
    "new",
    "reference",
]:
    try:
        _module = __import__(f"harness.cli.{_name}", fromlist=["command"])
    except ModuleNotFoundError:
        continue
    app.command(_name)(_module.command)


@app.callback()
def _options() -> None:
    pass


def main() -> None:
    """Run a command, and turn what is the user's to mend into one sentence and an exit code."""
    try:
        app()
    except HarnessError as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)

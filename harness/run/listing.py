"""Runs as CSV, JSON and text."""

import json
from collections.abc import Mapping
from textwrap import indent
from typing import Any, TextIO

import pandas as pd

from ..cases.schedules import spreadsheet_text


def write_runs(runs: pd.DataFrame, target: TextIO, *, as_json: bool) -> None:
    """Write the runs with all their digits. What is missing is an empty cell, or null."""
    if as_json:
        rows = runs.astype(object).where(runs.notna(), None).to_dict("records")
        target.write("[" + ",\n ".join(json.dumps(row) for row in rows) + "]\n")
    else:
        texts = runs.select_dtypes("str").map(spreadsheet_text, na_action="ignore")
        runs.assign(**texts).to_csv(target, index=False, lineterminator="\n")


def account_text(account: Mapping[str, Any], *, as_json: bool) -> str:
    """What `describe_run` gives, a fact a line, and long texts as blocks."""
    if as_json:
        return json.dumps(account, indent=2)
    lines = []
    for name, value in account.items():
        if isinstance(value, Mapping):
            value = ", ".join(f"{key} {item}" for key, item in value.items())
        if name in ("traceback", "printed") and value:
            lines.append(f"\n{name}:\n{indent(value.rstrip(), '  ')}")
        elif value != "":
            lines.append(f"{name}: {value}")
    return "\n".join(lines)

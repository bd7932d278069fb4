"""Runs and tables as CSV, JSON and text."""

import json
from collections.abc import Mapping
from textwrap import indent
from typing import Any, TextIO

import pandas as pd

from ..cases.schedules import spreadsheet_text


def frame_csv(frame: pd.DataFrame) -> str:
    """With every digit, and with no text that a spreadsheet would run."""
    texts = frame.select_dtypes("str").map(spreadsheet_text, na_action="ignore")
    return frame.assign(**texts).to_csv(index=False, lineterminator="\n")


def json_rows(frame: pd.DataFrame) -> list[str]:
    """An object for each row, with every digit, and null where a value is missing."""
    rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    return [json.dumps(row) for row in rows]


def write_runs(runs: pd.DataFrame, target: TextIO, *, as_json: bool) -> None:
    target.write("[" + ",\n ".join(json_rows(runs)) + "]\n" if as_json else frame_csv(runs))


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

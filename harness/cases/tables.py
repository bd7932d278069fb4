"""Columns of numbers from a table file."""

import csv
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import InputError, unknown
from .text import read_text


def read_columns(
    path: Path, required: Sequence[str], *, optional: Sequence[str] = ()
) -> dict[str, Array]:
    header, *rows = csv.reader(read_text(path).splitlines())
    places = {name.strip().lstrip("'").casefold(): place for place, name in enumerate(header)}
    for name in required:
        if name.casefold() not in places:
            raise unknown("column", name, header, f"in {path}")
    try:
        return {
            name: np.array([float(row[places[name.casefold()]]) for row in rows if row])
            for name in (*required, *optional)
            if name.casefold() in places
        }
    except (ValueError, IndexError) as error:
        raise InputError(f"{path} cannot be read: {error}.") from None

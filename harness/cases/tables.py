"""Columns of numbers from a table file, as people really have them."""

from collections.abc import Sequence
from pathlib import Path

from ..arrays import Array
from .cells import Rows, Table, read_table
from .sequence import check_sequence
from .stamps import read_stamps
from .timeline import build_timeline


def read_columns(
    path: Path, required: Sequence[str], *, optional: Sequence[str] = ()
) -> dict[str, Array]:
    """The named columns of a CSV file or workbook, one value a row.

    Optional columns that the file lacks are left out, and other columns are ignored.

    Raises:
        InputError: If a value is missing or in doubt, or if steps or time stamps have a gap.
    """
    table = read_table(path, required)
    places = {name: at for name in (*required, *optional) if (at := table.find(name)) is not None}
    rows = _rows_in_order(table, list(places.values()))
    return {name: table.complete(place, rows) for name, place in places.items()}


def _rows_in_order(table: Table, columns: list[int]) -> Rows:
    counted = table.find("step") is not None or table.find("scenario") is not None
    stamps = None if counted or not columns else read_stamps(table)
    if stamps is None:
        check_sequence(table, columns)
        return slice(None)
    timeline = build_timeline(table, stamps, columns[0])
    return timeline.rows[timeline.window(timeline.instants[0], timeline.end)]

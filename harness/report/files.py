"""Writes the files of tables and reports."""

from pathlib import Path

from ..errors import InputError


def write_file(path: Path, content: str | bytes) -> None:
    """Write text as UTF-8, and make the folder if need be."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error

"""What everything that a plugin registers has in common."""

import inspect
import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from .errors import InputError, one_line


def resolve(target: Any) -> Any:
    """The object itself, or the one that a "module:name" string stands for.

    Registering by string keeps a plugin's libraries unimported until it is used.
    """
    if not isinstance(target, str):
        return target
    try:
        return pkgutil.resolve_name(target)
    except Exception as error:
        cause = one_line(error)
        raise InputError(f"A plugin's code, {target}, cannot be imported: {cause}.") from error


def first_line(target: Any) -> str:
    """The first line of a function's docstring, if it can be had without importing."""
    if not (inspect.isfunction(target) or inspect.isclass(target)):
        return ""
    return (inspect.getdoc(target) or "").partition("\n")[0]


def check_name(name: str, reserved: str) -> None:
    """Refuse a name that could not be typed back as part of a label."""
    if not isinstance(name, str) or not name or name != name.strip() or not name.isprintable():
        raise InputError(f"{name!r} is not a name; use printable text with no space around it.")
    if clash := next((mark for mark in reserved if mark in name), None):
        raise InputError(f"The name '{name}' must not contain '{clash}'.")


@dataclass(frozen=True)
class Family:
    """Many algorithms or problems named `NAME/MEMBER`, such as a whole library's.

    `members` returns them under their full names, and is called only when one is asked for.
    """

    name: str
    members: Callable[[], Sequence[Any]] | str
    _: KW_ONLY
    summary: str = ""

    def __post_init__(self) -> None:
        check_name(self.name, "/[]:@")


@dataclass(frozen=True)
class Study:
    """A paper's experiments: a function of a `harness.Lab`, run on `case` unless told otherwise.

    `other_cases` are further cases that it loads by name; `--case` replaces each by formulation.
    """

    name: str
    function: Callable[..., object] | str
    _: KW_ONLY
    case: str
    other_cases: Sequence[str] = ()
    summary: str = ""

    def __post_init__(self) -> None:
        check_name(self.name, "")

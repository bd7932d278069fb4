"""A library's class as an algorithm, whose parameters are its constructor's plain settings."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ..settings import Population

_KEYWORD = inspect.Parameter.KEYWORD_ONLY


def plain_settings(kind: type, *hidden: str) -> dict[str, Any]:
    """The constructor's arguments whose defaults are numbers, switches or words."""
    arguments = inspect.signature(kind).parameters.values()
    plain = (a for a in arguments if isinstance(a.default, int | float | str))
    return {a.name: a.default for a in plain if a.name not in hidden}


def with_parameters(
    run: Callable[..., None], kind: type, defaults: Mapping[str, Any]
) -> Callable[..., None]:
    """`run(kind, task, **defaults)` as a function of a task, with a signature to check against."""
    function = partial(run, kind, **defaults)
    parameters = [inspect.Parameter("task", inspect.Parameter.POSITIONAL_ONLY)]
    for name, default in defaults.items():
        limits: Any = inspect.Parameter.empty
        if name == "population":
            limits = Population if default else Population | None
        parameters.append(inspect.Parameter(name, _KEYWORD, default=default, annotation=limits))
    function.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return function

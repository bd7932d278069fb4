"""Problems, as a plugin registers them: a plain function, or a formulation with its cases."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .entries import check_name

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .arrays import Array
    from .instance import Instance


@dataclass(frozen=True)
class Objective:
    """One thing to minimise or maximise, in its own unit."""

    name: str
    unit: str = ""
    _: KW_ONLY
    maximise: bool = False

    def __post_init__(self) -> None:
        check_name(self.name, ":@")


@dataclass(frozen=True)
class Problem:
    """A NumPy function with bounds. Its schedule is the column `x`, one variable a step.

    Attributes:
        function: From a batch of points, one a row, to their objectives, one a column.
        bounds: `(lower, upper)` for each variable.
        constraints: From a batch to values that must be at most 0, one a column.
        model: Returns a Pyomo model with a variable `x` and a component named for each
            objective. It makes the scores certified and lets exact algorithms run.
        auxiliary: For each other variable of the model, its values from a batch of points.
        front: Returns the known front, to score against where there is no model.
    """

    name: str
    function: Callable[[Array], ArrayLike]
    bounds: ArrayLike
    _: KW_ONLY
    objectives: Sequence[Objective | str] = ("value",)
    constraints: Callable[[Array], ArrayLike] | None = None
    model: Callable[[], Any] | None = None
    auxiliary: Mapping[str, Callable[[Array], ArrayLike]] = field(default_factory=dict)
    front: Callable[[], ArrayLike] | None = None
    summary: str = ""

    def __post_init__(self) -> None:
        check_name(self.name, ":@")


@dataclass(frozen=True)
class Formulation:
    """Equations that take their data from a case file, which names them by `formulation`.

    Attributes:
        instance: The `Instance` subclass, or "module:name" to import it only when it is used.
        cases: The shipped cases: each one's name and `case.toml`.
        defaults: The problems that belong to the default matrix.
    """

    name: str
    instance: type[Instance] | str
    _: KW_ONLY
    cases: Mapping[str, Path] = field(default_factory=dict)
    defaults: Sequence[str] = ()
    summary: str = ""

    def __post_init__(self) -> None:
        for name in (self.name, *self.cases):
            check_name(name, ":@")

"""An algorithm, as a plugin registers it."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

from .entries import check_name


@dataclass(frozen=True)
class Algorithm:
    """A named function of a `Task`, whose keyword-only arguments are its parameters.

    Attributes:
        function: The function, or "module:name" to import it only when it runs.
        multi_objective: It searches a front itself, through `task.evaluate`. Otherwise the
            harness runs it once for each of a few weight vectors.
        exact: It works on the model and hands schedules in. It runs once, whatever the seeds.
        repeatable: The same seed gives the same run.
        summary: One line for `harness list`; by default the first of the docstring.
    """

    name: str
    function: Callable[..., object] | str
    _: KW_ONLY
    multi_objective: bool = False
    exact: bool = False
    repeatable: bool = True
    summary: str = ""

    def __post_init__(self) -> None:
        check_name(self.name, "[]")
        if not (callable(self.function) or isinstance(self.function, str)):
            raise TypeError(f"the algorithm '{self.name}' needs a function of a task")

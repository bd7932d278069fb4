"""What one run found."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ..arrays import Array, Schedule
from ..problem import Objective

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Run:
    """One finished run, with the schedule of every point of its front.

    Attributes:
        status: `ok`, or `infeasible` if no feasible point was found.
        parameters: The algorithm's parameters, defaults included.
        evaluations: Points evaluated, or for an exact algorithm, schedules handed in.
        clipped: Points that were sent from outside the unit box.
        invalid: Points that held NaN, or whose objectives were not finite.
        seconds: Time of the search, without imports, compiling, the archive and the audit.
        problem_seconds: The part of `seconds` spent in the decoder.
        scores: `hypervolume`, `igd_plus`, `value` and `gap`; NaN where one does not apply.
        points: The front, in the objectives' own direction. For one goal, the best point.
        checkpoints: The numbers of evaluations at which the run was scored.
        curve: The score at each checkpoint: hypervolume on a front, else the gap.
        history: Every scored point: its checkpoint, then its objectives, all minimised.
    """

    status: str
    parameters: Mapping[str, Any]
    evaluations: int
    feasible_share: float
    clipped: int
    invalid: int
    seconds: float
    problem_seconds: float
    scores: Mapping[str, float]
    objectives: tuple[Objective, ...]
    points: Array = field(repr=False)
    checkpoints: Array = field(repr=False)
    curve: Array = field(repr=False)
    history: Array = field(repr=False)
    schedule_at: Callable[[int], Schedule] = field(repr=False)

    @property
    def front(self) -> "pd.DataFrame":
        """`points` as a frame, with a column for each objective."""
        import pandas as pd

        return pd.DataFrame(self.points, columns=[objective.name for objective in self.objectives])

    def schedule(self, point: int) -> "pd.DataFrame":
        """The schedule of one row of `front`."""
        from ..cases.schedules import schedule_frame

        return schedule_frame(self.schedule_at(point))

"""The exact yardstick, as the papers run it in GAMS: here on Pyomo and HiGHS."""

from typing import Annotated

from annotated_types import Ge, Gt, Interval

import harness

Seconds = Annotated[float, Gt(0)]
Points = Annotated[int, Ge(2)]
Gap = Annotated[float, Interval(ge=0, lt=1)]

TIME_LIMIT, POINTS, GAP = 10.0, 100, 1e-3


def milp(
    task: harness.Task, *, time_limit: Seconds = TIME_LIMIT, points: Points = POINTS, gap: Gap = GAP
) -> None:
    """One solve for a single goal; for a front, AUGMECON on a grid of at most `points`."""
    for solution in harness.augmecon(task.solver(time_limit=time_limit, gap=gap), points):
        assert solution.schedule is not None
        task.submit(solution.schedule)

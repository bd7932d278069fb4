"""The weighted sum, which finds only the convex parts of a front, to set beside AUGMECON."""

import harness

from .milp import GAP, POINTS, TIME_LIMIT, Gap, Points, Seconds


def milp_weighted(
    task: harness.Task, *, time_limit: Seconds = TIME_LIMIT, points: Points = POINTS, gap: Gap = GAP
) -> None:
    """One solve for a single goal; for a front, at most `points` evenly spread weight vectors."""
    for solution in harness.weighted_sums(task.solver(time_limit=time_limit, gap=gap), points):
        assert solution.schedule is not None
        task.submit(solution.schedule)

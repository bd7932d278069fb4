"""Teaching-learning-based optimisation: Rao, Savsani and Vakharia (2011), on mealpy."""

from mealpy.human_based.TLO import OriginalTLO

import harness

from .adapters.mealpy import solve
from .settings import Population


def tlbo(task: harness.Task, *, population: Population = 50) -> None:
    """Each learner moves toward the teacher, then toward or away from a classmate."""
    solve(task, OriginalTLO, {"pop_size": population}, epoch_cost=2 * population)

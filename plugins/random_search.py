"""Uniform sampling: the floor that every algorithm must beat."""

import harness

from .settings import Population


def random_search(task: harness.Task, *, population: Population = 100) -> None:
    """Draw points from the whole box, `population` at a time."""
    while task.remaining:
        task.fitness(task.rng.random((population, task.n_var)))

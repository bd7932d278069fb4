"""ZDT and DTLZ, from pymoo: no dispatch, but fronts that are known in closed form."""

from functools import partial
from typing import Any

import numpy as np
from pymoo.problems import get_problem

import harness

# ZDT5 is binary, so it has no place in a box.
ZDT = ("zdt1", "zdt2", "zdt3", "zdt4", "zdt6")
DTLZ = tuple(f"dtlz{number}" for number in range(1, 8))


def members() -> list[harness.Problem]:
    return [_problem(name, get_problem(name)) for name in ZDT + DTLZ]


def _problem(name: str, problem: Any) -> harness.Problem:
    return harness.Problem(
        f"pymoo/{name}",
        partial(_objectives, problem),
        np.column_stack([problem.xl, problem.xu]),
        objectives=[f"f{number + 1}" for number in range(problem.n_obj)],
        front=partial(_front, name, problem),
        summary=f"{name.upper()} with {problem.n_var} variables, against its known front",
    )


def _objectives(problem: Any, x: harness.Array) -> harness.Array:
    return problem.evaluate(x, return_values_of=["F"])


def _front(name: str, problem: Any) -> harness.Array:
    if name in DTLZ[:4]:
        return problem.pareto_front(harness.simplex_lattice(3, 10_000))
    # pymoo would download some of these fronts, so sweep the optimal set instead; the harness
    # drops whatever is dominated. The remaining variables are optimal at 0, or 0.5 in DTLZ5.
    swept = 2 if name == "dtlz7" else 1
    axis = np.linspace(0, 1, 200 if swept == 2 else 10_000)
    grid = np.column_stack([values.ravel() for values in np.meshgrid(*[axis] * swept)])
    x = np.full((len(grid), problem.n_var), 0.5 if name == "dtlz5" else 0.0)
    x[:, :swept] = grid
    return _objectives(problem, x)

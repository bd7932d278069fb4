"""A problem with a model: which of three generators to run for one hour, and how hard.

harness run --matrix -p commitment -a de -a milp -a random --plugin examples/commitment.py
"""

import numpy as np

import harness

LOAD = 90
MAXIMUM = np.array([100, 60, 50])
SQUARE = np.array([0.002, 0.004, 0.001])
LINEAR = np.array([0.10, 0.05, 0.20])
FIXED = np.array([12, 3, 1])


def running(x):
    return x > 0


def cost(x):
    return x**2 @ SQUARE + x @ LINEAR + running(x) @ FIXED


def model():
    import pyomo.environ as pyo

    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3))
    m.on = pyo.Var(range(3), domain=pyo.Binary)
    m.capacity = pyo.Constraint(range(3), rule=lambda m, i: m.x[i] <= MAXIMUM[i] * m.on[i])
    m.supply = pyo.Constraint(expr=sum(m.x.values()) >= LOAD)
    m.cost = pyo.Objective(
        expr=sum(SQUARE[i] * m.x[i] ** 2 + LINEAR[i] * m.x[i] + FIXED[i] * m.on[i] for i in m.x)
    )
    return m


@harness.hookimpl
def harness_problems():
    return [
        harness.Problem(
            "commitment",
            cost,
            [(0, most) for most in MAXIMUM],
            objectives=[harness.Objective("cost", "$")],
            constraints=lambda x: LOAD - x.sum(axis=1),
            model=model,
            auxiliary={"on": running},  # how the audit finds the model's other variables
            summary="Commit three generators for one hour",
        )
    ]

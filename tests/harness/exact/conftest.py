import numpy as np
import pyomo.environ as pyo
import pytest

import harness


@pytest.fixture
def choice(load_function):
    """A MILP whose only schedules have these objectives."""

    def make(*points):
        table = np.array(points, dtype=float)

        def model():
            m = pyo.ConcreteModel()
            m.x = pyo.Var(range(len(table)), domain=pyo.Binary)
            m.one = pyo.Constraint(expr=sum(m.x.values()) == 1)
            m.a, m.b = (pyo.Expression(expr=sum(c[i] * m.x[i] for i in m.x)) for c in table.T)
            return m

        problem = harness.Problem(
            f"choice{points}",
            lambda x: x @ table,
            [(0, 1)] * len(table),
            objectives=["a", "b"],
            constraints=lambda x: np.column_stack([abs(x.sum(axis=1) - 1), x * (1 - x)]),
            model=model,
        )
        return load_function(problem)

    return make


@pytest.fixture
def parabolas(load_function):
    """x² against (x − 1)², whose front is √a + √b = 1. `error` falsifies the function's a."""

    def model():
        m = pyo.ConcreteModel()
        m.x = pyo.Var([0])
        m.a, m.b = pyo.Expression(expr=m.x[0] ** 2), pyo.Expression(expr=(m.x[0] - 1) ** 2)
        return m

    def make(goal="", error=0.0):
        def function(x):
            return np.hstack([x**2 + error, (x - 1) ** 2])

        problem = harness.Problem(
            "parabolas", function, [(-1, 2)], objectives=["a", "b"], model=model
        )
        return load_function(problem, goal)

    return make


@pytest.fixture
def site():
    """`murty2020` without losses, grid or storage: one generator and a load."""

    def make(load, goal="", **changes):
        nothing = [0] * len(load)
        profile = dict.fromkeys(("pv", "wind", "price", "peak"), nothing) | {"load": load}
        idle = {"min": 0, "max": 0, "cost": {"fixed": 0}}
        base = {
            "profile": profile,
            "generator.diesel": {"max": 50, "loss": 0},
            "generator.microturbine": idle,
            "generator.fuel_cell": idle,
            "grid": {"limit": 0, "loss": 0},
            "storage.power": 0,
        }
        return harness.load(f"murty2020@{goal}", changes=base | changes)

    return make

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harness

VARIANTS = ["", ":rtp", ":dlc", ":fuzzy", ":islanded"]


@pytest.mark.parametrize(
    ("variant", "objective", "expected"),
    [
        ("", "cost", 272.905),
        ("", "emission", 73.552),
        ("", "loss", 28.138),
        (":rtp", "cost", 271.396),
        (":fuzzy", "cost", 279.237),
    ],
)
def test_optima(optimum, variant, objective, expected):
    found = optimum(harness.load(f"murty2020{variant}"), objective)
    assert found == pytest.approx(expected, rel=5e-4)


def test_global_criterion():
    assert harness.solve("murty2020@global").value == pytest.approx(0.4238, rel=5e-4)


@pytest.mark.parametrize("variant", VARIANTS)
def test_random_points_are_feasible(audited_share, variant):
    assert audited_share(harness.load(f"murty2020{variant}")) >= 0.95


def test_fuzzy_scheduler():
    instance = harness.load("murty2020:fuzzy").instance
    storage = instance.decode(np.full((1, instance.n_var), 0.5))["storage"][0]
    assert storage[:5] == pytest.approx([-24.562, -4.896, -10.806, -5.129, 6.106], abs=1e-3)


@pytest.mark.parametrize(
    ("program", "demand", "incentive"),
    [
        # σ = (−0.2, 0.6): 100·(1 + 0.2·(0.04 + 0.003)) and 200·(1 + 0.2·(−0.12 − 0.001))
        ("rtp", [100.86, 195.16], 0),
        # σ = (0, 0.16): 100·(1 + 0.2·0.0008) and 200·(1 − 0.2·0.032); 0.02 $ × 1.28 kW × 0.5 h
        ("dlc", [100.016, 198.72], 0.0128),
    ],
)
def test_demand_response_by_hand(program, demand, incentive):
    profile = {
        "load": [100, 200],
        "price": [0.1, 0.2],
        "peak": [0, 1],
        "pv": [0, 0],
        "wind": [0, 0],
    }
    changes = {"profile": profile, "step_hours": 0.5}
    day = harness.load(f"murty2020:{program}", changes=changes).instance.day
    assert day.demand == pytest.approx(demand)
    assert day.incentive == pytest.approx(incentive)


@settings(max_examples=12)
@given(
    variant=st.sampled_from(VARIANTS),
    rows=st.lists(st.integers(0, 23), min_size=1, max_size=8),
    step_hours=st.sampled_from([0.25, 0.5, 1, 2]),
    limit=st.floats(0, 120),
    leak=st.sampled_from([0, 0.02]),
    extra=st.fixed_dictionaries(
        {
            "min": st.sampled_from([0, 5, 20]),
            "max": st.floats(20, 80),
            "loss": st.sampled_from([0, 0.001]),
            "ramp": st.sampled_from([None, 15, 60]),
            "min_up": st.integers(1, 3),
            "min_down": st.integers(1, 3),
            "stop_cost": st.sampled_from([0, 1]),
            "initially_on": st.booleans(),
        }
    ),
)
def test_decoder_and_model_agree_on_other_cases(
    audited_share, optimum, profile_rows, variant, rows, step_hours, limit, leak, extra
):
    changes = {
        "profile": profile_rows("murty2020", rows),
        "step_hours": step_hours,
        "grid.limit": limit,
        "storage.self_discharge": leak,
        "generator.extra": extra | {"cost": {"linear": 0.05, "fixed": 0.2}},
    }
    problem = harness.load(f"murty2020{variant}", changes=changes)
    share, cost = audited_share(problem, points=50), optimum(problem, "cost")
    assert cost is not None or share == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"generator.diesel.min": 70}, r"in 'generator.diesel', min \(70\) is above max \(60\)"),
        ({"storage.charge_efficiency": 1.1}, "'storage.charge_efficiency' cannot be 1.1"),
        ({"grid.limt": 5}, "unknown key 'grid.limt'; did you mean 'limit'"),
        ({"generator.diesel.loss": 0.1}, "loss must be below 0.00833"),
        ({"grid.emission.soot": 1}, "'grid.emission.soot' has no 'penalty.soot'"),
    ],
)
def test_bad_cases_name_the_file_and_the_key(changes, message):
    with pytest.raises(harness.InputError, match=rf"case\.toml: .*{message}"):
        harness.load("murty2020", changes=changes)


def test_a_generator_cannot_take_another_columns_name():
    with pytest.raises(harness.InputError, match="two columns named 'grid'"):
        harness.load("murty2020", changes={"generator.Grid": {"min": 1, "max": 2}})

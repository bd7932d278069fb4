import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness

SHARES = st.lists(st.sampled_from([0, 1]) | st.floats(0.3, 0.9), min_size=7, max_size=7)


@pytest.fixture(scope="module")
def sizing():
    return harness.load("murty2020-sizing").instance


def on_profile(load, irradiance, wind_speed, **changes):
    columns = {"load": load, "irradiance": irradiance, "wind_speed": wind_speed}
    profile = columns | {"temperature": [25] * len(load)}
    return harness.load("murty2020-sizing", changes={"profile": profile, **changes}).instance


def test_five_hours_by_hand():
    lossless = {
        "pv": {"derating": 1, "temperature_coefficient": 0},
        "wind.efficiency": 1,
        "generator.diesel.min_share": 0.5,
        "generator.microturbine.min_share": 0.5,
        "converter.efficiency": 0.8,
        "battery": {"min_share": 0, "max_share": 1, "charge_efficiency": 0.5},
        "battery.discharge_efficiency": 1,
    }
    sizing = on_profile([16, 50, 16, 10, 100], [0, 0, 1000, 0, 0], [0, 0, 0, 12, 0], **lossless)
    design = np.array([[50.0, 20, 30, 40, 0, 10, 100]])  # a battery of 40 kWh and 20 kW
    flows = {name: flow.tolist() for name, flow in sizing.flows(design[0]).items()}
    # 1: the battery alone. 2: 34 kW are lacking, and the two minima, 35, spare it 1/0.8.
    # 3: PV charges it at full power. 4: wind charges it. 5: 100 − 70 − 15.25·0.8 is unmet.
    assert flows["battery"] == pytest.approx([20, 18.75, -20, -8, 15.25])
    assert flows["stored"] == pytest.approx([20, 1.25, 11.25, 15.25, 0])
    assert flows["microturbine"] == pytest.approx([0, 15, 0, 0, 30])
    assert flows["diesel"] == pytest.approx([0, 20, 0, 0, 40])
    assert flows["spill"] == pytest.approx([0, 0, 10, 0, 0])
    objectives, unmet = sizing.judge(design)
    assert unmet[0] == pytest.approx(17.8 * 8760 / 5)
    assert objectives[0, 1] == pytest.approx((45 * 0.670 + 60 * 0.697) * 8760 / 5)


def obeys_the_rules(sizing, design):
    """Check a year's flows against the equations, without simulating anything."""
    case, flow, slack = sizing.case, sizing.flows(design), 1e-7
    battery, passed, step = case.battery, case.converter.efficiency, case.step_hours
    sizes, strings, rating = design[2:5, None], design[5], design[6]
    output = np.array([flow[name] for name in case.generator])
    converted, discharge, stored = flow["converter"], flow["battery"], flow["stored"]

    ac_spill = flow["wind"] + output.sum(axis=0) + converted + flow["unmet"] - flow["load"]
    dc_spill = flow["pv"] + discharge - np.maximum(converted / passed, converted * passed)
    assert min(ac_spill.min(), dc_spill.min()) > -slack
    assert np.allclose(ac_spill + dc_spill, flow["spill"])
    assert np.abs(converted).max() <= rating + slack

    low, high = strings * battery.capacity * np.array([battery.min_share, battery.max_share])
    before, power = np.r_[high, stored[:-1]], strings * battery.power
    drawn = np.maximum(
        discharge / battery.discharge_efficiency, discharge * battery.charge_efficiency
    )
    assert np.allclose(stored, before - step * drawn)
    assert low - slack <= stored.min() <= stored.max() <= high + slack
    assert np.abs(discharge).max() <= power + slack
    assert ((stored > high - slack) | (discharge < slack - power))[
        flow["spill"] > slack + ac_spill
    ].all()

    # A generator runs just where all that comes before it cannot serve the load.
    reserve = np.minimum(power, (before - low) * battery.discharge_efficiency / step)
    deficit = flow["load"] - flow["wind"] - np.minimum(rating, passed * (flow["pv"] + reserve))
    lacking = deficit - (sizes.cumsum(axis=0) - sizes)
    clear = np.abs(lacking) > slack
    assert ((output > 0) == (lacking > 0) & (sizes > 0))[clear].all()
    least = 0.333 * sizes * (output > 0)
    assert ((least - slack <= output) & (output <= sizes + slack)).all()
    assert np.allclose(output.sum(axis=0), np.clip(deficit, least.sum(axis=0), sizes.sum()))
    assert np.allclose(flow["unmet"], np.maximum(deficit - sizes.sum(), 0))

    year, scale = sizing.year(design[None]), 8760 / len(stored)
    assert year.energy[0] == pytest.approx(scale * output.sum(axis=1))
    assert year.hours[0] == pytest.approx(scale * (output > 0).sum(axis=1))
    assert year.throughput[0] == pytest.approx(scale * drawn[drawn > 0].sum(), abs=1e-6)
    assert year.unmet[0] == pytest.approx(scale * flow["unmet"].sum())


def design_at(sizing, x):
    return np.hstack(list(sizing.decode(np.array([x], dtype=float)).values()))[0]


@given(SHARES)
def test_every_hour_of_a_year_obeys_the_rules(sizing, x):
    obeys_the_rules(sizing, design_at(sizing, x))
    assert np.isfinite(sizing.evaluate(np.array([x], dtype=float))[0]).all()


@pytest.mark.parametrize("step_hours", [0.25, 3])
def test_so_do_other_steps(step_hours):
    random = np.random.default_rng(1)
    series = (random.uniform(0, top, 200).tolist() for top in (200, 700, 14))
    sizing = on_profile(*series, step_hours=step_hours)
    for x in random.uniform(0.2, 1, (10, 7)):
        obeys_the_rules(sizing, design_at(sizing, x))

import numpy as np
import pandas as pd
import pytest

import harness
from harness_problems.murty2020_sizing.case import Profile
from harness_problems.murty2020_sizing.year import pv_yield, seeded_year, wind_yield

NAME = "murty2020-sizing"


@pytest.fixture(scope="module")
def problem():
    return harness.load(NAME)


def test_the_seeded_year_meets_its_totals_and_has_days_and_seasons(problem):
    year = seeded_year(problem.case.year)
    assert (len(year), year.load.sum(), year.load.max()) == pytest.approx((8760, 1_459_899, 195))
    weather = year.irradiance.sum() / 1000, year.temperature.mean(), year.wind_speed.mean()
    assert weather == pytest.approx((1700, 25, 4))
    days = year.irradiance.reshape(365, 24)
    assert not days[:, [0, 1, 2, 22, 23]].any()
    assert days[150:200].sum() > 1.3 * days[:50].sum()
    assert year.load.sum() * problem.case.grid_only_co2 / 1000 == pytest.approx(922_950, abs=5)


def test_pv_and_wind_by_hand(problem):
    weather = Profile(
        load=[0] * 5,
        irradiance=[800, 0, 0, 0, 0],
        temperature=[30] * 5,
        wind_speed=[2, 6, 12, 25, 26],
    )
    # The cell is at 30 + 27·(1 − 0.13/0.9) = 53.1 °C.
    assert pv_yield(problem.case.pv, weather)[:2] == pytest.approx([0.64 * (1 - 0.005 * 28.1), 0])
    assert wind_yield(problem.case.wind, weather) == pytest.approx([0, 0.95 / 9, 0.95, 0.95, 0])


def test_a_users_file_replaces_the_seeded_year(problem, tmp_path):
    pd.DataFrame(dict(seeded_year(problem.case.year))).to_csv(tmp_path / "year.csv", index=False)
    changes = {"profile": str(tmp_path / "year.csv"), "year.seed": 1}
    x = np.random.default_rng(1).random((5, 7))
    expected, _ = problem.instance.evaluate(x)
    assert harness.load(NAME, changes=changes).instance.evaluate(x)[0] == pytest.approx(expected)
    reseeded = harness.load(NAME, changes={"year.seed": 1})
    assert reseeded.instance.evaluate(x)[0] != pytest.approx(expected)


def test_sizes_reach_both_limits_and_encode_back():
    loads = {"converter": {"inductive_load": 20, "other_load": 5}}
    sizing = harness.load(NAME, changes=loads).instance
    x = np.vstack([np.full(7, 0.1), np.full(7, 0.95), np.random.default_rng(1).random((20, 7))])
    sizes = sizing.decode(x)
    designs = np.hstack(list(sizes.values()))
    assert designs[:2].tolist() == [[0] * 6 + [65], [800, 400, 200, 200, 200, 600, 300]]
    assert not (sizes["battery"] % 1).any()
    assert sizing.evaluate(sizing.encode(sizes))[0] == pytest.approx(sizing.evaluate(x)[0])


def test_the_shipped_front_is_feasible_uncertified_and_only_for_its_own_data(problem):
    designs, reference = problem.instance.known_designs(), problem.reference
    assert (reference.basis, reference.certified) == ("known", False)
    assert len(reference.front) == len(designs) > 100
    assert harness.load(NAME, changes={"pv.capital": 1000}).instance.known_front() is None
    run = harness.optimise(problem, "random", budget=300)
    assert 0 < run.scores["hypervolume"] < 1
    assert list(run.schedule(0)) == ["step", *problem.instance.columns]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"year": None}, "give a file as `profile`"),
        ({"step_hours": 0.5}, "seeded year is hourly"),
        ({"year.peak_kw": 100}, "below the mean load"),
        ({"year.peak_kw": 900}, "cannot peak at 900"),
        ({"wind.cut_in": 12}, "above cut_in"),
        ({"converter.inductive_load": 101}, "need 303 kW"),
        ({"generator.diesel.emission": 5}, "generator.diesel.emission"),
    ],
)
def test_a_bad_case_is_refused(changes, message):
    with pytest.raises(harness.InputError, match=message):
        harness.load(NAME, changes=changes)

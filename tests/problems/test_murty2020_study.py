from pathlib import Path

import pandas as pd
import pytest

import harness
import harness_problems

SHIPPED = Path(harness_problems.__file__).parent


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """The whole study on another site: four steps, other generators, no variants and no rules."""
    folder = tmp_path_factory.mktemp("site")
    day = (SHIPPED / "murty2020/case.toml").read_text().partition("# For each level")[0]
    day = day.replace("step_hours = 1", "step_hours = 6").replace("diesel", "engine")
    (folder / "day.toml").write_text(day)
    pd.read_csv(SHIPPED / "murty2020/profile.csv")[2::6].drop(columns="step").to_csv(
        folder / "profile.csv", index=False
    )
    year = (SHIPPED / "murty2020_sizing/case.toml").read_text().replace("diesel", "engine")
    (folder / "year.toml").write_text(f'profile = "year.csv"\nstep_hours = 12\n{year}')
    (folder / "year.csv").write_text(
        "load,irradiance,temperature,wind_speed\n100,0,15,8\n150,600,25,3\n"
    )
    cases = [folder / "day.toml", folder / "year.toml"]
    return harness.run_study("murty2020", out=folder / "out", quick=True, case=cases, jobs=1)


def verdict(result, words):
    (found,) = result.findings["verdict"][result.findings["conclusion"].str.contains(words)]
    return found


def test_table_3_has_every_algorithm_and_none_beats_the_milp(result):
    table, points = result.tables["algorithms"], result.tables["compromises"]
    assert len(table) == 9
    assert table["criterion"].min() == pytest.approx(table.loc["milp", "criterion"], rel=1e-3)
    assert table["evaluations to converge"].drop("milp").between(1, 200).all()
    # Eq. 40 by hand, from each row's own objectives and the optima of another part.
    objectives = result.tables["algorithm-objectives"][["cost", "emission", "loss"]]
    optima = points.to_numpy()[:3].diagonal()
    by_hand = (objectives / optima - 1).sum(axis=1)
    assert by_hand.tolist() == pytest.approx(table["criterion"].tolist(), abs=1e-3)
    best_two = set(table["criterion"].drop("milp").nsmallest(2).index)
    assert (verdict(result, "PSO and TLBO") == "holds") == (best_two == {"pso", "tlbo"})
    assert verdict(result, "MILP is quicker") == "cannot be tested"


def test_demand_response_and_fuzzy_storage_change_the_day(result):
    days = result.tables["demand-response"]
    assert days["least cost"].nunique() == 3
    lower = (days.loc["rtp"] < days.loc["none"])[["cost ($)", "emission ($)", "loss (kWh)"]].all()
    assert (verdict(result, "Real-time pricing") == "holds") == lower
    least = result.tables["storage"]["least cost"]
    assert days.loc["none", "least cost"] == least["optimised"] < least["fuzzy"]


def test_an_island_that_cannot_be_served_is_explained_and_stops_nothing(result):
    assert result.tables["islanded"]["least cost"].isna().tolist() == [False, True]
    assert "has no schedule" in result.page.read_text(encoding="utf-8")


def test_the_sizing_uses_the_users_year_and_its_breakdown_adds_up(result):
    totals, costs = result.tables["design-totals"].drop("paper"), result.tables["design-costs"]
    assert "engine" in result.tables["designs"]
    assert not totals["unmet (kWh)"].any()
    summed = costs.sum(axis=1).groupby("design").sum()
    assert summed[totals.index].tolist() == pytest.approx(
        totals["net present cost"].tolist(), abs=20
    )
    assert summed["paper"] == pytest.approx(4_429_333, abs=20)
    co2 = result.tables["design-emissions"]["co2"]
    assert co2["grid alone"] == pytest.approx(125 * 8760 * 0.6322)
    assert (verdict(result, "less CO₂") == "holds") == (co2["cheapest"] < co2["grid alone"])
    assert verdict(result, "paper's sizes") == "cannot be tested"

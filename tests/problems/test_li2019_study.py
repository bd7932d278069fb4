from pathlib import Path

import numpy as np
import pytest

import harness
from harness_problems import li2019
from harness_problems.li2019 import study_reserve
from harness_problems.li2019.study_stages import Stages

COVERS = "The reserve covers the stated confidence in every step"


@pytest.fixture
def short_case(tmp_path):
    """Two half-hour steps, with generators of other names."""
    text = (Path(li2019.__file__).parent / "case.toml").read_text(encoding="utf-8")
    text = text.replace("generator.mt", "generator.gas").replace("hours = 1", "hours = 0.5")
    (tmp_path / "case.toml").write_text(text, encoding="utf-8")
    (tmp_path / "profile.csv").write_text(
        "load,wind_scale,pv,discharge_price,charge_price\n70,8,0,0.2,0.1\n120,6,40,0.5,0.4\n"
    )
    return tmp_path / "case.toml"


def verdicts(result):
    return result.findings.set_index("conclusion")["verdict"]


def test_study_runs_on_other_data(short_case, tmp_path):
    out = tmp_path / "study"
    result = harness.run_study("li2019", out=out, quick=True, case=short_case)
    assert len(verdicts(result)) == 9
    assert verdicts(result)[[COVERS, "More confidence costs more"]].tolist() == ["holds"] * 2

    compromises = result.tables["compromises"]
    assert len(compromises) == 9
    preferences = compromises.loc["paper", "best of the three in"]
    assert preferences.tolist() == ["cost", "emission", "satisfaction"]
    for front, file in (("θ-DEA", "theta-dea"), ("exact", "exact")):
        checked = harness.check(str(short_case), out / f"schedule-{file}-2.csv")
        assert checked.feasible
        shown = compromises.loc[front, 2].tolist()[:3]
        assert list(checked.objectives.values()) == pytest.approx(shown, abs=0.006)

    sources = result.tables["sources"]
    held = sources["storage (kWh)"] + sources["generators (kWh)"]
    assert (held >= sources["required (kWh)"] - 0.011).all()


def test_the_verdict_on_coverage_turns_when_the_reserve_is_cut(short_case, tmp_path, monkeypatch):
    held = study_reserve.held_reserve
    monkeypatch.setattr(study_reserve, "held_reserve", lambda *given: 0.7 * held(*given))
    result = harness.run_study("li2019", out=tmp_path, quick=True, case=short_case, only="coverage")
    assert verdicts(result)[COVERS] == "does not hold"


def test_a_confidence_that_cannot_be_met_has_no_cost(short_case, tmp_path):
    (tmp_path / "profile.csv").write_text(
        "load,wind_scale,pv,discharge_price,charge_price\n135,0,0,0.2,0.1\n"
    )
    short_case.write_text(short_case.read_text().replace("power = 40", "power = 20"))
    result = harness.run_study("li2019", out=tmp_path, case=short_case, only="confidence")
    assert result.tables["confidence"]["least cost ($)"].isna().tolist() == [False] * 3 + [True]


def test_compromises_are_numbered_by_rising_satisfaction():
    stages = Stages(harness.load("li2019"), budget=1)
    front = np.array([[450, 890, 99], [390, 810, 96], [410, 790, 98]])
    assert [stages.decide(front[:count]) for count in (3, 1, 0)] == [[1, 2, 0], [0], []]

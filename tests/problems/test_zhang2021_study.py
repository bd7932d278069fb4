import shutil
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest

import harness
from harness_problems.zhang2021 import study
from harness_problems.zhang2021.study_intervals import COLUMNS, Comparison


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    """Two steps, of which the second cannot take a fifth more load."""
    folder = tmp_path_factory.mktemp("case")
    profile = "load,irradiance,temperature,wind_speed\n300,700,28,7\n440,0,25,8\n"
    (folder / "profile.csv").write_text(profile)
    return shutil.copy(files("harness_problems.zhang2021") / "case.toml", folder)


@pytest.fixture(scope="module")
def result(case, tmp_path_factory):
    out = tmp_path_factory.mktemp("study")
    return harness.run_study("zhang2021", out=out, quick=True, case=case, jobs=1)


def test_each_scheme_has_the_least_of_its_objective(result):
    schemes = result.tables["schemes"].xs("exact", level="front")
    assert schemes.min().tolist() == [schemes.loc[f"least {name}", name] for name in schemes]


def test_the_choice_passes_a_check_at_its_objectives(result, case):
    checked = harness.check(case, result.tables["choice"])
    assert checked.feasible
    choice = result.tables["schemes"].loc["grey target", "exact"]
    assert checked.objectives == pytest.approx(choice.to_dict(), rel=5e-3)


def test_a_pair_spans_both_its_ends(result):
    ends, pairs = result.tables["weather"], result.tables["weather-pairs"]
    assert pairs.loc["±10%", "paper"].tolist() == [2211.6, 2560.66, 103.86, 245.51, 817.95, 1064.76]
    assert pairs.loc[("±30%", "ours"), "cost from"] == ends.loc[("+30%", "ours"), "cost from"]
    assert pairs.loc[("±30%", "ours"), "cost to"] == ends.loc[("-30%", "ours"), "cost to"]


def test_a_day_without_a_schedule_decides_nothing(result):
    assert result.tables["load"].loc["+20%", "ours"].isna().all()
    assert result.tables["load-pairs"].loc["±20%", "ours"].isna().all()
    verdicts = result.findings.set_index("conclusion")["verdict"]
    assert verdicts["More load raises the highest cost and emission"] == "cannot be tested"
    assert verdicts["More sun and wind lower the highest cost and emission"] == "holds"


class Verdicts(list):
    """Stands in for the lab, and keeps only what holds."""

    def text(self, text):
        pass

    def finding(self, conclusion, holds, **figures):
        self.append(bool(holds))


@pytest.mark.parametrize(
    ("part", "table", "as_printed", "mirrored"),
    [
        (study.weather, study.PAPER_WEATHER, [1, 1, 1, 1], [0, 0, 0, 1]),
        # Table 6 departs from its text: the battery's highest cost is 271 at -20% and 276 at -10%.
        (study.load, study.PAPER_LOAD, [1, 0, 1], [0, 0, 1]),
    ],
)
def test_verdicts_on_the_papers_own_tables(monkeypatch, part, table, as_printed, mirrored):
    monkeypatch.setattr(Comparison, "report", lambda *_: None)
    paper = pd.DataFrame(table, index=COLUMNS).T
    for ours, expected in [(paper, as_printed), (paper.rename(np.negative).sort_index(), mirrored)]:
        verdicts = Verdicts()
        part(Comparison(verdicts, "", ours, paper))
        assert verdicts == expected

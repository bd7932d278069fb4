import json
from pathlib import Path

import pandas as pd
import pytest

import harness
import harness_problems


def test_a_solved_schedule_passes_check_and_an_edited_one_does_not(command):
    solved = json.loads(command("solve", "murty2020@cost", "--schedule", "a.csv", "--json").stdout)
    assert solved["status"] == "optimal"
    assert solved["bound"] <= solved["value"] == pytest.approx(272.905, rel=5e-4)
    passed = command("check", "murty2020", "a.csv", "--json")
    assert passed.returncode == 0
    assert json.loads(passed.stdout)["objectives"] == pytest.approx(solved["objectives"])

    schedule = pd.read_csv("a.csv")
    schedule.loc[2, "diesel"] = 61
    schedule.to_csv("b.csv", index=False, sep=";", decimal=",")
    failed = command("check", "murty2020", "b.csv", "--json")
    assert failed.returncode == 1
    violation = {"constraint": "diesel maximum", "step": 3, "amount": 1, "side": "over"}
    assert violation in json.loads(failed.stdout)["violations"]
    assert "diesel maximum" in command("check", "murty2020", "b.csv").stdout


def test_a_front_is_printed_and_its_pick_is_written(command):
    flags = "--points", 3, "--gap", 1e-3, "--pick", "emission", "--schedule", "plan.csv"
    points = json.loads(command("solve", "sedighizadeh2020", *flags, "--json").stdout)["points"]
    assert [list(point) for point in points] == [["cost", "emission"]] * 3
    assert harness.check("sedighizadeh2020", "plan.csv").objectives == pytest.approx(points[-1])


def test_the_summary_gives_the_energy_of_each_source(command):
    lines = [line.split() for line in command("solve", "murty2020@cost").stdout.splitlines()]
    assert ["pv", "502.00", "0.00", "68.00"] in lines


@pytest.mark.parametrize("arguments", [("solve",), ("run", "--matrix", "-a", "random", "-p")])
def test_an_infeasible_case_exits_with_its_step(command, arguments):
    shipped = Path(harness_problems.__file__).parent / "murty2020/case.toml"
    Path("case.toml").write_bytes(shipped.read_bytes())
    Path("profile.csv").write_text("load,pv,wind,price,peak\n100,0,0,1,0\n900,0,0,1,0\n")
    done = command(*arguments, "case.toml@cost")
    assert (done.returncode, done.stdout) == (1, "")
    assert "step 2 cannot be served" in done.stderr


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("murty2020:rtp", ["96 variables", "loss (kWh, minimised)", "islanded", "reconstructed"]),
        ("sedighizadeh2020:stochastic", ["16 scenarios", "cited", "profile (price)"]),
        ("milp", ["exact", "time_limit="]),
        ("pymoo/zdt1", ["30 variables", "uncertified"]),
        ("pymoo/NSGA3", ["multi-objective"]),
        ("pymoo", ["pymoo/dtlz2", "pymoo/NSGA3"]),
    ],
)
def test_show(command, name, words):
    shown = " ".join(command("show", name).stdout.split())
    assert [word for word in words if word not in shown] == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("show", "murty"), "did you mean 'murty2020'"),
        (("solve", "pymoo/zdt1"), "no exact model"),
        (("solve", "murty2020", "--pick", "fuzy"), "did you mean 'fuzzy'"),
        (("solve", "murty2020", "--schedule", "no/plan.csv"), "Cannot write"),
        (("solve", "none.toml"), "none.toml"),
        (("check", "murty2020", "none.csv"), "none.csv"),
        (("reference", "murty2020@global"), "ships its reference"),
        (("new", "algoritm", "x"), "did you mean 'algorithm'"),
        (("new", "algorithm", "de"), "exists already"),
        (("new", "problem", "a b"), "cannot name a plugin"),
    ],
)
def test_bad_input_gets_one_sentence_and_exit_2(command, arguments, cause):
    done = command(*arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr


def test_the_catalogue_and_descriptions_are_frames():
    assert "theta-dea" in harness.catalogue().query("kind == 'algorithm'")["name"].tolist()
    assert harness.describe("murty2020").set_index("field")["value"]["goal"] == "front"

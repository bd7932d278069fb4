"""The fronts of cost and emission: by two methods, and with three batteries."""

from typing import Any

import numpy as np
import pandas as pd

import harness

from .case import Sedighizadeh2020Case

NOISE = 1e-4  # a smaller share of a value or a range is no difference
GAP = 1e-6  # far below that, or the solver's slack would pass for distinct points
SECONDS = 3600

PAPER_METHODS = {"AUGMECON": [77, 307.23, 815.56], "weighted sum": [15, 312.34, 818.36]}
# Cost and emission, from Tables 8 and 9, and without a limit from Tables 5 and 6.
PAPER_BATTERIES = {
    "empty": [[313.53, 792.09], [931.81, 923.47], [622.81, 857.77]],
    "full": [[367.37, 701.08], [920.43, 835.13], [643.54, 768.09]],
    "unlimited": [[243.36, 1221.12], [988.34, 713.34], [307.23, 815.56]],
}
POINTS = ["least cost", "least emission", "compromise"]


def battery_changes(case: Sedighizadeh2020Case) -> dict[str, dict[str, Any]]:
    """The unlimited battery can charge or discharge at full power all day."""
    battery = case.storage
    reach = battery.power * case.step_hours * len(case.profile) / battery.discharge_efficiency
    return {
        "empty": {"storage.initial_energy": battery.min_energy},
        "full": {"storage.initial_energy": battery.max_energy},
        "unlimited": {
            "storage": {"min_energy": 0, "initial_energy": reach, "max_energy": 2 * reach}
        },
    }


def distinct(points: harness.Array) -> harness.Array:
    """The points without those that repeat an earlier one, to a share of each objective's range.

    >>> distinct(np.array([[0, 10], [5, 5], [5.0001, 5], [10, 0]])).tolist()
    [[0.0, 10.0], [5.0, 5.0], [10.0, 0.0]]
    """
    tolerance = NOISE * np.ptp(points, axis=0) + GAP * np.abs(points).max(axis=0)
    same = (np.abs(points[:, None] - points) <= tolerance).all(axis=2)
    return points[~np.tril(same, -1).any(axis=1)]


def methods(lab: harness.Lab) -> None:
    problem = lab.load("", battery_changes(lab.load().case)["unlimited"])
    solves = _solves(lab)
    exact = harness.solve(problem, points=solves, gap=GAP, time_limit=SECONDS)
    sums = harness.weighted_sums(problem.solver(gap=GAP), solves)
    weighted = [next(sums, None) for _ in lab.track(range(solves), "Weighted sums")]
    fronts = {
        "AUGMECON": distinct(exact.points),
        "weighted sum": distinct(np.array([found.objectives for found in weighted if found])),
    }
    picks = {name: front[harness.pick_fuzzy(front)] for name, front in fronts.items()}

    ends = _beside(problem, exact.points[[0, -1]], PAPER_BATTERIES["unlimited"][:2])
    lab.table(
        "payoff", "The payoff table (Table 5)", ends.set_axis(pd.Index(POINTS[:2], name="point"))
    )
    paper = np.array(list(PAPER_METHODS.values()))
    table = _beside(problem, list(picks.values()), paper[:, 1:])
    table.insert(0, "distinct points", [len(front) for front in fronts.values()])
    table.insert(1, "paper points", paper[:, 0].astype(int))
    caption = f"{solves} solves by each method, and its fuzzy best compromise (Table 6)"
    lab.table("methods", caption, table.set_axis(pd.Index(fronts, name="method")))
    marked = {f"{name}'s compromise": point for name, point in picks.items()}
    lab.front("fronts", "The points that each method finds", problem, fronts, marked=marked)
    schedule = exact.schedule(harness.pick_fuzzy(exact.points))
    lab.schedule("schedule-compromise", "AUGMECON's compromise", problem, schedule)

    counts = [len(front) for front in fronts.values()]
    lab.finding(
        "AUGMECON finds more distinct points than the weighted sum",
        counts[0] > counts[1],
        paper="77 against 15",
        ours=f"{counts[0]} against {counts[1]}",
    )
    ours, theirs = picks.values()
    lab.finding(
        "AUGMECON's compromise is both cheaper and cleaner than the weighted sum's",
        _below(ours, theirs),
        paper="cost 307.2 against 312.3, emission 815.6 against 818.4",
        ours=f"cost {ours[0]:,.1f} against {theirs[0]:,.1f}, "
        f"emission {ours[1]:,.1f} against {theirs[1]:,.1f}; neither of two exact points "
        "can beat the other in both",
    )


def batteries(lab: harness.Lab) -> None:
    problem, fronts = lab.load(), {}
    for name, changes in battery_changes(problem.case).items():
        solved = harness.solve(lab.load("", changes), points=_solves(lab), time_limit=SECONDS)
        fronts[name] = solved.points
    ours = {name: front[[0, -1, harness.pick_fuzzy(front)]] for name, front in fronts.items()}

    lab.text(
        "A battery may end the day at any level, so what it starts with costs only its bid. The "
        "paper's Table 8 has more emission where it minimises emission than where it minimises "
        "cost; its figures stand here as printed."
    )
    table = _beside(problem, np.vstack([*ours.values()]), np.vstack([*PAPER_BATTERIES.values()]))
    rows = pd.MultiIndex.from_product([list(ours), POINTS], names=["battery", "point"])
    lab.table("batteries", "Three batteries (Tables 8 and 9)", table.set_axis(rows))
    marked = {"compromises": [points[2] for points in ours.values()]}
    lab.front("battery-fronts", "The front with each battery", problem, fronts, marked=marked)

    empty, full, unlimited = ours.values()
    lab.finding(
        "The cheapest day starts with an empty battery, not a full one",
        _below(empty[0, 0], full[0, 0]),
        paper="313.5 against 367.4",
        ours=f"{empty[0, 0]:,.1f} against {full[0, 0]:,.1f}",
    )
    lab.finding(
        "A battery that starts full gives a cleaner compromise than an empty one",
        _below(full[2, 1], empty[2, 1]),
        paper="768.1 kg against 857.8",
        ours=f"{full[2, 1]:,.1f} kg against {empty[2, 1]:,.1f}",
    )
    lab.finding(
        "A limit on the battery raises the compromise's cost",
        _below(unlimited[2, 0], min(empty[2, 0], full[2, 0])),
        paper="from 307.2 to 622.8 (empty) and 643.5 (full)",
        ours=f"from {unlimited[2, 0]:,.1f} to {empty[2, 0]:,.1f} and {full[2, 0]:,.1f}",
    )


def _solves(lab: harness.Lab) -> int:
    return lab.effort(quick=5, usual=77, full=77)


def _below(lower: Any, higher: Any) -> bool:
    return bool(np.all(lower < higher - NOISE * np.abs(higher)))


def _beside(problem: harness.LoadedProblem, ours: Any, paper: Any) -> pd.DataFrame:
    """Each objective of some points, and next to it the paper's."""
    columns = {}
    for index, objective in enumerate(problem.objectives):
        columns[f"{objective.name} ({objective.unit})"] = np.asarray(ours)[:, index]
        columns[f"paper {objective.name}"] = np.asarray(paper)[:, index]
    return pd.DataFrame(columns)

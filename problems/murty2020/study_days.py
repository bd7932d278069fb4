"""Exact days: two ways to a compromise, demand response, fuzzy storage, and no grid."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from time import process_time
from typing import Any, TypeVar

import numpy as np
import pandas as pd

import harness

from .day import settle_day

T = TypeVar("T")

OBJECTIVES = ["cost", "emission", "loss"]
PAPER = {
    "none": [280.48, 81.51, 62.88],
    "rtp": [271.19, 79.38, 62.49],
    "dlc": [274.18, 79.80, 60.64],
    "fuzzy": [283.05, 81.93, 64.06],
}
PROGRAMMES = {"rtp": "Real-time pricing", "dlc": "Direct load control"}
SLIGHT = 0.05  # the paper's fuzzy storage loses up to 1.9%, and it names no limit
NOISE = 1e-4  # the solver's gap
TIMING_NOISE = 0.2


@dataclass(frozen=True)
class Outcome:
    """A day at the global criterion's optimum, and its least cost. NaN if it has no schedule."""

    problem: harness.LoadedProblem
    point: harness.Array
    schedule: pd.DataFrame | None = None
    least_cost: float = np.nan
    fault: str = ""


def compromises(lab: harness.Lab) -> None:
    problem, aimed = lab.load(), lab.load("@global")
    aimed.reference  # noqa: B018 (so that `solve` has its scales, and the optima are timed once)
    points = lab.effort(quick=4, usual=16, full=100)
    front, front_seconds = _timed(lambda: harness.solve(problem, points=points, time_limit=3600))
    goals = lab.track([*OBJECTIVES, "global"], "The global criterion")
    (*optima, best), seconds = _timed(lambda: [harness.solve(lab.load(f"@{g}")) for g in goals])
    fuzzy = harness.pick_fuzzy(front.points)
    chosen = {"global criterion": best.points[0], "fuzzy membership": front.points[fuzzy]}
    dense = problem.reference.front if lab.effort(quick=False, usual=True, full=True) else None
    if dense is not None:
        chosen["fuzzy, on the dense front"] = dense[harness.pick_fuzzy(dense)]
    rows = {
        f"least {name}": found.points[0] for name, found in zip(OBJECTIVES, optima, strict=True)
    }
    rows |= chosen | {"paper: global criterion": np.array(PAPER["none"])}
    table = pd.DataFrame(rows, index=_headings(problem)).T.rename_axis("point")
    lab.table("compromises", "Each objective's optimum, and the compromises (eq. 38–40)", table)
    found = {"AUGMECON": front.points}
    lab.front("front", "The front and its compromises", problem, found, exact=dense, marked=chosen)
    lab.schedule("schedule-global", "The global criterion's day", problem, best.schedule())
    lab.schedule("schedule-membership", "The fuzzy rule's day", problem, front.schedule(fuzzy))
    lab.finding(
        "The global criterion is quicker than the fuzzy rule, which needs a front first",
        seconds < front_seconds,
        paper="12 s for the criterion, and no figure for the front",
        ours=f"{seconds:.1f} CPU-seconds for three optima and the criterion, "
        f"{front_seconds:.1f} for a front of {len(front.points)} points",
    )


def demand_response(lab: harness.Lab) -> None:
    changes = {name: {"demand_response.program": name} for name in ("none", *PROGRAMMES)}
    days = _solve(lab, {name: lab.load("", change) for name, change in changes.items()})
    _tabulate(lab, "demand-response", "Demand response (section 7.2)", days, PAPER)
    with lab.figure("Demand under each programme", 1, 2) as (left, right):
        for name, day in days.items():
            load, demand = day.problem.case.profile.load, settle_day(day.problem.case).demand
            left.plot(np.arange(len(load)) + 1, demand, label=name)
            right.plot(np.arange(len(load)) + 1, demand - load)
        left.set(xlabel="step", ylabel="demand (kW)")
        right.set(xlabel="step", ylabel="change in demand (kW)")
    for name, title in PROGRAMMES.items():
        _draw(lab, name, f"The day with {title.lower()}", days[name])
        change = _change(days[name].point, days["none"].point)
        lab.finding(
            f"{title} lowers cost, emission and loss",
            (change < -NOISE).all() if np.isfinite(change).all() else None,
            paper=_in_words(_change(PAPER[name], PAPER["none"])),
            ours=_in_words(change),
        )


def fuzzy_storage(lab: harness.Lab) -> None:
    rules = lab.load().case.fuzzy_rules or harness.load("murty2020").case.fuzzy_rules
    changes: dict[str, dict[str, Any]] = {
        "optimised": {"storage.scheduler": "optimised"},
        "fuzzy": {"storage.scheduler": "fuzzy", "fuzzy_rules": rules.model_dump()},
    }
    days = _solve(lab, {name: lab.load("", change) for name, change in changes.items()})
    paper = {"optimised": PAPER["none"], "fuzzy": PAPER["fuzzy"]}
    _tabulate(lab, "storage", "The storage's scheduler (section 7.3)", days, paper)
    optimised, fuzzy = days.values()
    _draw(lab, "fuzzy", "The day with fuzzy storage", fuzzy)
    change = _change(fuzzy.point, optimised.point)
    solved = np.isfinite(change).all()
    lab.finding(
        f"Fuzzy storage loses little, here under {SLIGHT:.0%}, in each objective",
        (change < SLIGHT).all() if solved else None,
        paper=_in_words(_change(PAPER["fuzzy"], PAPER["none"])),
        ours=_in_words(change),
    )
    quick, slow = (
        _seconds_to_optima(day.problem) if solved else np.nan for day in (fuzzy, optimised)
    )
    sizes = " against ".join(str(day.problem.instance.n_var) for day in (fuzzy, optimised))
    times = f", and {quick:.2f} against {slow:.2f} CPU-seconds for the three exact optima"
    lab.finding(
        "Fuzzy storage makes the day quicker to solve",
        quick < slow if abs(quick - slow) > TIMING_NOISE * slow else None,
        paper="no figure",
        ours=f"{sizes} variables{times if solved else ''}",
    )


def islanded(lab: harness.Lab) -> None:
    # The shipped variant also enlarges a generator, which suits no other site.
    alone = lab.load(":islanded" if "islanded" in lab.variants else "", {"grid.limit": 0})
    days = _solve(lab, {"connected": lab.load(), "islanded": alone})
    capacity = [
        sum(unit.max for unit in day.problem.case.generator.values()) for day in days.values()
    ]
    lab.text(
        f"The paper gives no figures for an islanded day. Ours has {capacity[1]:g} kW of "
        f"generators, where the connected one has {capacity[0]:g} kW."
    )
    _tabulate(lab, "islanded", "With and without the grid", days, {"connected": PAPER["none"]})
    _draw(lab, "islanded", "The islanded day", days["islanded"])


def _timed(work: Callable[[], T]) -> tuple[T, float]:
    began = process_time()
    return work(), process_time() - began


def _seconds_to_optima(problem: harness.LoadedProblem) -> float:
    solver = problem.solver()
    return _timed(lambda: [solver.minimise(axis) for axis in np.eye(solver.n_obj)])[1]


def _solve(lab: harness.Lab, days: Mapping[str, harness.LoadedProblem]) -> dict[str, Outcome]:
    return {name: _outcome(days[name]) for name in lab.track(days, "Solving")}


def _outcome(problem: harness.LoadedProblem) -> Outcome:
    try:
        best = harness.solve(problem.with_goal("global"))
    except harness.InfeasibleError as error:
        return Outcome(problem, np.full(len(OBJECTIVES), np.nan), fault=str(error))
    cheapest = harness.solve(problem.with_goal("cost"))
    return Outcome(problem, best.points[0], best.schedule(), cheapest.value)


def _tabulate(
    lab: harness.Lab,
    name: str,
    caption: str,
    days: Mapping[str, Outcome],
    paper: Mapping[str, list[float]],
) -> None:
    headings, rows = _headings(next(iter(days.values())).problem), {}
    for label, day in days.items():
        printed = paper.get(label, [np.nan] * len(OBJECTIVES))
        row: dict[str, float] = {}
        for index, objective in enumerate(OBJECTIVES):
            row |= {headings[index]: day.point[index], f"paper {objective}": printed[index]}
        rows[label] = row | {"least cost": day.least_cost}
    table = pd.DataFrame(rows).T.rename_axis("day")
    lab.table(name, f"{caption}: the global criterion's optimum, and the least cost", table)
    for label, day in days.items():
        if day.fault:
            lab.text(f"The day '{label}' has no schedule. {day.fault}")


def _draw(lab: harness.Lab, name: str, caption: str, day: Outcome) -> None:
    if day.schedule is not None:
        lab.schedule(f"schedule-{name}", caption, day.problem, day.schedule)


def _headings(problem: harness.LoadedProblem) -> list[str]:
    return [f"{objective.name} ({objective.unit})" for objective in problem.objectives]


def _change(new: Any, old: Any) -> harness.Array:
    return np.subtract(new, old) / np.maximum(np.abs(old), 1e-9)


def _in_words(change: harness.Array) -> str:
    if not np.isfinite(change).all():
        return "one of the two days has no schedule"
    return ", ".join(f"{name} {share:+.2%}" for name, share in zip(OBJECTIVES, change, strict=True))

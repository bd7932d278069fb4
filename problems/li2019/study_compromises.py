"""The three best compromises of each front, and their schedules."""

from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import harness

from ..parts.emission import kg_per_kwh
from .case import Unit
from .study_stages import EXACT, SEARCH, Stages

# Table 5.
PAPER = np.array([[389.61, 813.62, 95.9], [406.05, 794.68, 97.6], [448.95, 890.01, 99.1]])
_KEYS = ["front", "compromise"]


def report_compromises(lab: harness.Lab, stages: Stages) -> None:
    problem, case, chosen = stages.problem, stages.problem.case, stages.compromises
    lab.text(
        "Fuzzy c-means splits a front into three clusters, and grey relation projection chooses "
        "one point of each. As in the paper, they are numbered by rising satisfaction."
    )
    points = {(c.front, c.number): c.point for c in chosen}
    points |= {("paper", number): point for number, point in enumerate(PAPER, start=1)}
    frame = stages.frame(points, _KEYS)
    frame["best of the three in"] = [
        ", ".join(compress(stages.names, best))
        for _, three in frame.groupby("front", sort=False)
        for best in _best_in(three.to_numpy() * problem.signs)
    ]
    lab.table("compromises", "The best compromises (the paper's Table 5)", frame)
    marked = {
        f"{front} compromises": [c.point for c in stages.of_front(front)]
        for front in (SEARCH, EXACT)
    }
    caption, fronts = "The compromises on both fronts", {SEARCH: stages.run.points}
    lab.front("choices", caption, problem, fronts, exact=stages.exact_front, marked=marked)
    _judge_preferences(lab, stages)

    sources = [*case.generator, "shed", "spill"]
    totals = {(c.front, c.number): c.schedule[sources].sum() for c in chosen}
    energy = case.step_hours * pd.DataFrame(totals).T.rename_axis(_KEYS)
    lab.table("energy", "The energy of each compromise, in kWh", energy.round(1))
    _judge_generators(lab, stages)
    for c in chosen:
        name = f"schedule-{'theta-dea' if c.front == SEARCH else EXACT}-{c.number}"
        lab.schedule(name, f"The schedule of {c.front} compromise {c.number}", problem, c.schedule)


def _best_in(minimised: harness.Array) -> NDArray[np.bool_]:
    """Whether each point is the best of them in each objective, or ties for it."""
    return np.isclose(minimised, minimised.min(axis=0), rtol=1e-6)


def _judge_preferences(lab: harness.Lab, stages: Stages) -> None:
    # The outcome differs from seed to seed, so one run cannot decide it.
    choices = [run.points[stages.decide(run.points)] * stages.problem.signs for run in stages.runs]
    outcomes = [_best_in(three).any(axis=1).all() for three in choices if len(three) == len(PAPER)]
    lab.finding(
        "Each of the three compromises is the best of them in one objective",
        sum(outcomes) > len(outcomes) / 2 if outcomes else None,
        paper="in its one run",
        ours=f"in {sum(outcomes)} of the {len(outcomes)} runs of θ-DEA with three compromises",
    )


def _judge_generators(lab: harness.Lab, stages: Stages) -> None:
    units = {name: unit for name, unit in stages.problem.case.generator.items() if unit.max}
    run, holds, ours = stages.run, None, "there are too few generators or points"
    if len(units) > 1 and len(run.points) > 1:
        cheapest = min(units, key=lambda name: _cost_at_full_output(units[name]))
        dirtiest = max(units, key=lambda name: kg_per_kwh(units[name].emission))
        # One compromise can be both the cheapest and the cleanest, so take the front's extremes.
        extremes = map(run.schedule, run.points[:, :2].argmin(axis=0))
        cheap, clean = (schedule[list(units)].sum().idxmax() for schedule in extremes)
        holds = cheap == cheapest and clean != dirtiest
        ours = (
            f"{cheap} leads at θ-DEA's cheapest point and {clean} at its cleanest; {cheapest} is "
            f"the cheapest at full output and {dirtiest} the dirtiest"
        )
    lab.finding(
        "The cheapest generator leads where cost comes first, a cleaner one where emission does",
        holds,
        paper="MT3 leads in compromise 1, and MT1 and MT2 in compromise 2",
        ours=ours,
    )


def _cost_at_full_output(unit: Unit) -> float:
    return unit.cost.quadratic * unit.max + unit.cost.linear + unit.cost.fixed / unit.max

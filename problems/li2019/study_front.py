"""The front, its compromises, and the time that they take."""

from time import perf_counter

import numpy as np
import pandas as pd

import harness

from ..parts.emission import kg_per_kwh
from .case import Unit
from .study_stages import EXACT, SEARCH, SEEDS, Stages

# Tables 4 and 5, with a row for the point that favours each objective, and Table 6.
PAPER_EXTREMES = np.array([[370.11, 765.97, 90.5], [379.19, 727.96, 93.1], [452.85, 899.54, 100]])
PAPER_CHOICES = np.array([[389.61, 813.62, 95.9], [406.05, 794.68, 97.6], [448.95, 890.01, 99.1]])
PAPER_SECONDS = {"search": 294.2, "decision": 1.6}
REAL_TIME_SECONDS = 300
# Our reading of "almost complete": this share of the exact front's hypervolume.
ALMOST_COMPLETE = 0.9


def report_front(lab: harness.Lab, stages: Stages) -> None:
    problem, run, reference = stages.problem, stages.run, stages.problem.reference
    exact_share = reference.attained / reference.limit
    shares = [each.scores["hypervolume"] / exact_share for each in stages.runs]
    lab.text(
        f"θ-DEA runs with a population of 100 for {stages.budget:,} evaluations, from {SEEDS} "
        f"seeds; the run with the median hypervolume is shown. The exact front has "
        f"{reference.account()}."
    )
    caption = "The points that θ-DEA found, over the exact front"
    lab.front("front", caption, problem, {SEARCH: run.points}, exact=stages.exact_front)

    found = {EXACT: reference.payoff * problem.signs}
    if len(run.points):
        found = {SEARCH: run.points[(run.points * problem.signs).argmin(axis=0)]} | found
    extremes = {
        (name, front): points[row]
        for row, name in enumerate(stages.names)
        for front, points in (found | {"paper": PAPER_EXTREMES}).items()
    }
    frame = _points_frame(stages, extremes, "best in")
    lab.table("extremes", "The extreme points (the paper's Table 4)", frame)

    median = shares[SEEDS // 2]
    lab.finding(
        "θ-DEA finds almost the whole front",
        median >= ALMOST_COMPLETE,
        paper="judged from a plot, with no exact front",
        ours=f"{median:.0%} of the exact front's hypervolume ({shares[0]:.0%} to {shares[-1]:.0%} "
        f"over {SEEDS} seeds), where we ask for {ALMOST_COMPLETE:.0%}",
    )


def report_compromises(lab: harness.Lab, stages: Stages) -> None:
    problem, case = stages.problem, stages.problem.case
    lab.text(
        "Fuzzy c-means splits a front into three clusters, and grey relation projection chooses "
        "one point of each. A choice is named for the objective that it favours."
    )
    points: dict[tuple[str, str], harness.Array] = {}
    for name, printed in zip(stages.names, PAPER_CHOICES, strict=True):
        points |= {(name, c.front): c.point for c in stages.compromises if c.favours == name}
        points[name, "paper"] = printed
    frame = _points_frame(stages, points, "favours")
    lab.table("compromises", "The best compromises (the paper's Table 5)", frame)
    marked = {
        f"favours {name}": [c.point for c in stages.compromises if c.favours == name]
        for name in stages.names
    }
    caption, fronts = "The compromises on both fronts", {SEARCH: stages.run.points}
    lab.front("choices", caption, problem, fronts, exact=stages.exact_front, marked=marked)
    _judge_preferences(lab, stages)

    sources = [*case.generator, "shed", "spill"]
    energy = pd.DataFrame(
        {(c.front, c.favours): c.schedule[sources].sum() for c in stages.compromises}
    ).T.rename_axis(["front", "favours"])
    lab.table("energy", "The energy of each compromise, in kWh", case.step_hours * energy)
    for front, label in ((SEARCH, "theta-dea"), (EXACT, EXACT)):
        for name, chosen in stages.of_front(front).items():
            caption = f"The {front} compromise that favours {name}"
            lab.schedule(f"schedule-{label}-{name}", caption, problem, chosen.schedule)
    _judge_generators(lab, stages)


def report_time(lab: harness.Lab, stages: Stages) -> None:
    run, began = stages.run, perf_counter()
    stages.decide(run.points)
    ours = {"search": run.seconds, "decision": perf_counter() - began}
    frame = pd.DataFrame({"ours": ours, "paper": PAPER_SECONDS}).rename_axis("stage")
    lab.table("time", "Seconds for one run, on different machines (the paper's Table 6)", frame)
    total = frame.sum()
    lab.finding(
        f"Both stages together take under {REAL_TIME_SECONDS} s",
        total["ours"] < REAL_TIME_SECONDS,
        paper=f"{total['paper']:.1f} s",
        ours=f"{total['ours']:.2g} s",
    )


def _judge_preferences(lab: harness.Lab, stages: Stages) -> None:
    chosen = stages.of_front(SEARCH)
    holds, ours = None, "θ-DEA's front has fewer than three points"
    if len(chosen) == len(stages.names):
        points = np.array([c.point for c in chosen.values()]) * stages.problem.signs
        leaders = len(set(points.argmin(axis=0)))
        holds = leaders == len(chosen)
        ours = f"{leaders} of θ-DEA's three are best in some objective"
    lab.finding(
        "Each of the three compromises is the best of them in one objective",
        holds,
        paper="all three are",
        ours=ours,
    )


def _judge_generators(lab: harness.Lab, stages: Stages) -> None:
    units = {name: unit for name, unit in stages.problem.case.generator.items() if unit.max}
    chosen = stages.of_front(SEARCH)
    holds, ours = None, "there are too few generators or compromises"
    if len(units) > 1 and {"cost", "emission"} <= set(chosen):
        cheapest = min(units, key=lambda name: _cost_at_full_output(units[name]))
        dirtiest = max(units, key=lambda name: kg_per_kwh(units[name].emission))
        cheap, clean = (chosen[name].schedule[list(units)].sum() for name in ("cost", "emission"))
        cheap, clean = (energy / max(energy.sum(), 1e-9) for energy in (cheap, clean))
        holds = cheap.idxmax() == cheapest and clean.idxmax() != dirtiest
        ours = (
            f"for cost {cheap.idxmax()} leads with {cheap.max():.0%} of the generation, and for "
            f"emission {clean.idxmax()} with {clean.max():.0%}; {cheapest} is the cheapest and "
            f"{dirtiest} the dirtiest"
        )
    lab.finding(
        "The cheapest generator leads when cost is favoured, and a cleaner one when emission is",
        holds,
        paper="MT3 leads for cost, and MT1 and MT2 for emission",
        ours=ours,
    )


def _cost_at_full_output(unit: Unit) -> float:
    return unit.cost.quadratic * unit.max + unit.cost.linear + unit.cost.fixed / unit.max


def _points_frame(
    stages: Stages, points: dict[tuple[str, str], harness.Array], key: str
) -> pd.DataFrame:
    columns = [f"{objective.name} ({objective.unit})" for objective in stages.problem.objectives]
    index = pd.MultiIndex.from_tuples(points, names=[key, "front"])
    return pd.DataFrame(list(points.values()), index=index, columns=columns).round(2)

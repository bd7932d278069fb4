"""The front, its extreme points, and the time that both stages take."""

from time import perf_counter

import numpy as np
import pandas as pd

import harness

from .study_stages import EXACT, SEARCH, SEEDS, Stages

# Table 4, with a row for the best point in each objective, and Table 6.
PAPER_EXTREMES = np.array([[370.11, 765.97, 90.5], [379.19, 727.96, 93.1], [452.85, 899.54, 100]])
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
    frame = stages.frame(extremes, ["best in", "front"])
    lab.table("extremes", "The extreme points (the paper's Table 4)", frame)

    median = shares[SEEDS // 2]
    lab.finding(
        "θ-DEA finds almost the whole front",
        median >= ALMOST_COMPLETE,
        paper="judged from a plot, with no exact front",
        ours=f"{median:.0%} of the exact front's hypervolume ({shares[0]:.0%} to {shares[-1]:.0%} "
        f"over {SEEDS} seeds), where we ask for {ALMOST_COMPLETE:.0%}",
    )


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

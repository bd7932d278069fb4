"""The Monte-Carlo check: a day within the radius costs between the two targets."""

from math import gamma

import numpy as np
import pandas as pd

import harness

from .study_days import ALL_DAY, SECONDS_A_SOLVE, STRATEGIES, Days

RADIUS = 0.2
# The control: targets of too small a radius, which the same draws should escape.
CUT_RADIUS = 0.02
# Reconstructed, since the paper names the two distributions but not their parameters.
WEIBULL_SHAPE, LOAD_SIGMA = 12, 0.08
SEED, GAP = 1, 1e-3


def draw_factors(count: int) -> pd.DataFrame:
    """One factor on the day's wind and one on its load, each with a mean of 1."""
    wind, load = np.random.default_rng(SEED).spawn(2)
    return pd.DataFrame(
        {
            "wind": wind.weibull(WEIBULL_SHAPE, count) / gamma(1 + 1 / WEIBULL_SHAPE),
            "load": load.normal(1, LOAD_SIGMA, count),
        }
    )


def check_by_sampling(lab: harness.Lab, days: Days) -> None:
    days.expected(ALL_DAY)  # says why, if the forecast itself cannot be served
    factors = draw_factors(lab.effort(quick=5, usual=60, full=2500))
    within = ((factors - 1).abs() <= RADIUS).all(axis=1)
    draws = factors[within].reset_index(drop=True)
    draws[["bound", "cost"]] = [
        _bracket(_realised(days, wind, load)) for wind, load in lab.track(draws.to_numpy(), "Draws")
    ]
    problems = {strategy: days.uncertain(ALL_DAY, strategy) for strategy in STRATEGIES}
    rows = {}
    for name, radius in lab.track({"ours": RADIUS, "control": CUT_RADIUS}.items(), "Targets"):
        least, _ = _bracket(problems["opportunity"], radius)
        _, most = _bracket(problems["robust"], radius)
        outside = (draws["cost"] < least) | (draws["bound"] > most)
        rows[name] = radius, least, most, len(factors), len(draws), int(outside.sum())
    rows["paper"] = RADIUS, 10386, 15822, 2500, 2352, 0
    columns = ["radius", "opportune target", "robust target", "draws", "solved", "outside"]
    frame = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("check")

    lab.text(
        f"Each draw scales the wind of scenario 3 by a Weibull factor (shape {WEIBULL_SHAPE}) and "
        f"its load by a normal one (σ = {LOAD_SIGMA}), both of mean 1. The shape and σ are "
        f"reconstructed. Each draw within a radius of {RADIUS} is solved afresh, to {GAP:.1%}, and "
        "counts as outside if its cost is proven to pass a target. The control holds the same "
        f"draws to the targets of a radius of {CUT_RADIUS}, which they should escape."
    )
    caption = f"The draws against the cost targets ({days.case.currency})"
    lab.table("monte-carlo", caption, frame.replace(np.inf, np.nan))
    _, least, most, _, _, escaped = rows["ours"]
    _draw(lab, days, factors, within, draws["cost"], (least, most))
    served = np.isfinite([least, most]).all()
    between = f"lie between {days.money(least)} and {days.money(most)}"
    lab.finding(
        "Every day within the radius costs between the two targets",
        escaped == 0 if served else None,
        paper="all of 2,352 lie between 10,386 $ and 15,822 $",
        ours=f"{len(draws) - escaped} of {len(draws)} {between}"
        if served
        else f"a radius of {RADIUS} cannot be served",
    )


def _realised(days: Days, wind: float, load: float) -> harness.LoadedProblem:
    profile = days.case.profile
    scaled = {"wind": (wind * profile.wind).tolist(), "load": (load * profile.load).tolist()}
    return days.load(ALL_DAY, {"profile": profile.model_dump() | scaled})


def _bracket(problem: harness.LoadedProblem, radius: float | None = None) -> tuple[float, float]:
    """The proven bound on the least cost, and the cost found; both infinite if there is none."""
    solver = problem.solver(gap=GAP, time_limit=SECONDS_A_SOLVE)
    if radius is None:
        found = solver.minimise([1])
    else:
        found = solver.minimise([1, 0], [np.inf, problem.signs[1] * radius])
    if found.status == "timeout":
        raise harness.HarnessError(f"No schedule for {problem.label} was found in time.")
    return found.bound, found.value


def _draw(
    lab: harness.Lab,
    days: Days,
    factors: pd.DataFrame,
    within: pd.Series,
    costs: pd.Series,
    targets: tuple[float, float],
) -> None:
    caption = "The draws, and the costs of those within the radius (the paper's Fig. 19 and 20)"
    with lab.figure(caption, 1, 2) as (cloud, histogram):
        sides = 1 + RADIUS * np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]])
        cloud.fill(*sides, facecolor="0.94", edgecolor="0.6", label=f"radius {RADIUS}")
        cloud.plot("load", "wind", "o", data=factors[within], markersize=3, label="solved")
        cloud.plot("load", "wind", "x", data=factors[~within], markersize=4, label="left out")
        cloud.set(xlabel="factor on the load", ylabel="factor on the wind")
        histogram.hist(costs[np.isfinite(costs)], bins="auto", rwidth=0.9)
        for target in filter(np.isfinite, targets):
            histogram.axvline(target, color="0.2", linestyle="--", label="cost targets")
        histogram.set(xlabel=f"cost ({days.case.currency})", ylabel="draws")
        histogram.locator_params(nbins=5, integer=True)

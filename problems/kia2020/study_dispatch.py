"""The study at the forecast: the three scenarios, heat transfer and the operating zone."""

import numpy as np
import pandas as pd

import harness

from .study_days import ALL_DAY, GAP, SCENARIOS, WIND, Day, Days, cheapest, draw_totals
from .zone import POWER, Zone

# Less than this, in MW or MWh, is no difference.
SLIGHT = 1e-3
# The paper counts four of its hours as the peak.
PEAK_SHARE = 1 / 6


def compare_scenarios(lab: harness.Lab, days: Days) -> None:
    solved = {name: days.expected(name) for name in lab.track(SCENARIOS, "Scenarios")}
    served = {name: day for name, day in solved.items() if day.schedule is not None}
    frame = pd.DataFrame(
        {
            "cost": {name: day.cost for name, day in solved.items()},
            "paper's cost": dict(zip(SCENARIOS, (14637, 13822, 13559), strict=True)),
            "units on": {name: _running(day).sum(axis=1).mean() for name, day in served.items()},
            "paper's units": dict(zip(SCENARIOS, (10, 9, 9), strict=True)),
            "boiler heat": {name: day.energies()["boiler heat"] for name, day in served.items()},
        }
    ).rename_axis("scenario")
    lab.text(
        "In scenario 3, the shiftable loads may run at any time of the day. The conclusions on "
        "prices are judged on that scenario."
    )
    caption = f"Cost ({days.case.currency}), mean number of CHP units on, and boiler heat (MWh)"
    lab.table("scenarios", caption, frame.round(1))
    with lab.figure("The optimum of each scenario (the paper's Fig. 6 to 9)", 2, 2) as panels:
        draw_totals(panels, served, ["import", "CHP power", "CHP heat", "boiler heat"])
    last = solved[ALL_DAY]
    assert last.schedule is not None
    lab.schedule("scenario3", "The schedule of scenario 3", last.problem, last.schedule)

    _judge_wind(lab, days, frame)
    _judge_shifting(lab, days)
    _judge_prices(lab, last)


def _judge_wind(lab: harness.Lab, days: Days, frame: pd.DataFrame) -> None:
    """Scenarios 2 and 3, each against scenario 1."""
    comparable = days.case.wind.rated > 0 and frame["cost"].notna().all()
    claims = {
        "cost": ("Wind lowers the cost", -1, "13,822 $ and 13,559 $ against 14,637 $", "{:,.0f}"),
        "units on": ("With wind, fewer CHP units run", -1, "9 and 9 against 10", "{:.1f}"),
        "boiler heat": ("With wind, the boilers make more heat", 1, "its Fig. 9", "{:.1f} MWh"),
    }
    for name, (conclusion, side, paper, style) in claims.items():
        calm, *windy = frame[name]
        unit = f" {days.case.currency}" if name == "cost" else ""
        first, second, third = (style.format(value) + unit for value in frame[name])
        lab.finding(
            conclusion,
            all(side * (value - calm) > 1e-4 * abs(calm) for value in windy)
            if comparable
            else None,
            paper=paper,
            ours=f"{second} and {third} against {first}" if comparable else "nothing to compare",
        )


def _judge_shifting(lab: harness.Lab, days: Days) -> None:
    narrow, wide, loads = days.expected(WIND), days.expected(ALL_DAY), days.case.shiftable.named
    assert wide.schedule is not None
    starts = [str(np.argmax(wide.schedule[name] > 0) + 1) for name in loads]
    saving = narrow.cost - wide.cost
    lab.finding(
        "Loads that may run all day lower the cost",
        saving > 1e-4 * abs(narrow.cost) if loads else None,
        paper="by 263 $, starting in hour 5",
        ours=f"by {days.money(saving)}, starting in steps {', '.join(starts)}"
        if loads
        else "no load can shift",
    )


def _judge_prices(lab: harness.Lab, day: Day) -> None:
    trade = "The microgrid imports when power is cheap, and exports when it is dear"
    swap = "At peak prices, CHP units give up heat for power, and the boilers make more"
    papers = {trade: "it exports in hours 12 to 23", swap: "in hours 14 to 16, and 21"}
    totals, dear, price = day.totals(), _dear(day), day.problem.case.profile.price
    if not dear.any():
        for conclusion, paper in papers.items():
            lab.finding(conclusion, None, paper=paper, ours="the price is flat")
        return
    low, high = totals["import"][~dear].mean(), totals["import"][dear].mean()
    lab.finding(
        trade,
        low > 0 > high,
        paper=papers[trade],
        ours=f"it imports {low:.1f} MW on average up to the mean price, and {high:.1f} MW above it",
    )
    peak = dear & (price >= np.quantile(price, 1 - PEAK_SHARE))
    rise = totals[peak].mean() - totals[~peak].mean()
    lab.finding(
        swap,
        min(rise["CHP power"], rise["boiler heat"]) > SLIGHT,
        paper=papers[swap],
        ours=f"against the other steps, the {peak.sum()} dearest have {rise['CHP power']:+.1f} MW "
        f"of CHP power and {rise['boiler heat']:+.1f} MW of boiler heat",
    )


def transfer_heat(lab: harness.Lab, days: Days) -> None:
    ways = {"without": False, "with": True}
    solved = {
        name: days.expected(ALL_DAY)
        if transfer == days.case.heat_transfer
        else cheapest(days.load(ALL_DAY, {"heat_transfer": transfer}), GAP)
        for name, transfer in lab.track(ways.items(), "Heat transfer")
    }
    printed = {"boiler heat": (40.37, 36.8), "CHP heat": (150.7, 154.27), "CHP power": (587.4,) * 2}
    frame = pd.DataFrame(index=pd.Index(ways, name="heat transfer"))
    for name, figures in printed.items():
        frame[name] = [day.energies()[name] for day in solved.values()]
        frame[f"paper's {name}"] = figures
    frame["cost"] = [day.cost for day in solved.values()]
    caption = f"Energy (MWh) and cost ({days.case.currency}) in scenario 3 (the paper's Table 1)"
    lab.table("heat", caption, frame)
    before, after = frame["boiler heat"]
    lab.finding(
        "Heat transfer moves heat from the boilers to the CHP units",
        after < before - SLIGHT if before > SLIGHT else None,
        paper="boiler heat goes from 40.4 to 36.8 MWh",
        ours=f"from {before:.1f} to {after:.1f} MWh",
    )


def draw_zone(lab: harness.Lab, days: Days) -> None:
    day, zone = days.expected(ALL_DAY), Zone(days.case.chp.zone)
    heat, power, running = day.sites("chp{}_heat"), day.sites("chp{}"), _running(day)
    dear = _dear(day)[:, None]
    groups = {"cheap steps": running & ~dear, "dear steps": running & dear}
    across, up = (zone.corners - zone.corners.mean(axis=0)).T
    outline = zone.corners[np.argsort(np.arctan2(up, across))]
    with lab.figure("Every running CHP unit in scenario 3 (the paper's Fig. 10)") as axes:
        axes.fill(*outline.T, facecolor="0.94", edgecolor="0.6", label="operating zone")
        for (name, chosen), marker in zip(groups.items(), "o^", strict=True):
            axes.plot(heat[chosen], power[chosen], marker, markersize=4, alpha=0.6, label=name)
        axes.set(xlabel="heat (MW)", ylabel="power (MW)")

    limits = zone.power_range(heat, heat)
    shares = [
        np.mean(np.abs(power - limit)[chosen] < SLIGHT) if chosen.any() else np.nan
        for limit, chosen in zip(limits, groups.values(), strict=True)
    ]
    testable = np.isfinite(shares).all() and zone.most[POWER] > zone.least[POWER]
    lab.finding(
        "Units mostly sit on the zone's lower edge when power is cheap, and its upper when dear",
        min(shares) > 0.5 if testable else None,
        paper="on D–C while importing, and on A–B while exporting",
        ours=f"{shares[0]:.0%} of the points in cheap steps, and {shares[1]:.0%} in dear ones"
        if testable
        else "no cheap and dear points to compare",
    )


def _running(day: Day) -> np.ndarray:
    return day.sites("chp{}") > SLIGHT


def _dear(day: Day) -> np.ndarray:
    """The steps whose price is above the day's mean."""
    price = day.problem.case.profile.price
    return price > price.mean() + 1e-9

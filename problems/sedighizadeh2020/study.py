"""The experiments of Sedighizadeh, Alavi and Mohammadpour (2020), section 4."""

from pathlib import Path

import numpy as np
import pandas as pd

import harness

from .day import LEVELS, settle_day
from .study_fronts import NOISE, batteries, battery_changes, methods

# Table 4: cost, generation, demand and exchange with the grid.
PAPER = {
    "gr": [437.24, 1263.2, 1695, 302.76],
    "asmp": [510.37, 1191.3, 1695, 403.43],
    "gr-bidding": [241.25, 1188.3, 1459.4, 138.54],
    "asmp-bidding": [267.33, 1281.7, 1336.3, 44.5],
}


def study(lab: harness.Lab) -> None:
    lab.text(
        "The paper heads its costs €, though its prices are in €ct; they stand here as printed."
    )
    if lab.part("programmes", "Reserve programmes and demand bidding"):
        programmes(lab)
    if lab.part("methods", "AUGMECON against the weighted sum"):
        methods(lab)
    if lab.part("battery", "The battery's first charge"):
        batteries(lab)
    if lab.part("scenarios", "The worst case beside all scenarios"):
        scenarios(lab)
    if lab.part("audit", "An audit of the paper's schedule"):
        audit(lab)


def programmes(lab: harness.Lab) -> None:
    case = lab.load().case
    unlimited, rows, days, faults = battery_changes(case)["unlimited"], {}, {}, {}
    for name in lab.track(PAPER, "Solving"):
        problem = lab.load(f":{name}@cost", unlimited)
        try:
            cheapest = harness.solve(problem)
        except harness.InfeasibleError as error:
            rows[name], faults[name] = [np.nan] * 4, error
            continue
        day = cheapest.schedule()
        days[name], energy = (problem, day), day.groupby("step").mean() * case.step_hours
        reduced = energy[[f"{consumer}_reduction" for consumer in case.consumer]].sum().sum()
        demand = case.step_hours * case.profile.load.sum() - reduced
        generated = energy[list(case.generator)].sum().sum()
        rows[name] = [cheapest.value, generated, demand, energy["grid"].sum()]

    lab.text(
        "With gr the generators hold reserve, and with asmp the consumers do; with bidding, "
        "consumers may also sell reductions. The battery has no practical limit, as in section "
        "4.1. Energies are in kWh, and we read the paper's exchange with the grid as a net import."
    )
    names = ["cost", "generation", "demand", "net import"]
    ours, paper = (pd.DataFrame(figures, index=names).T for figures in (rows, PAPER))
    table = ours.join(paper.add_prefix("paper ")).rename_axis("programme")
    columns = [column for name in names for column in (name, f"paper {name}")]
    lab.table("programmes", "The cheapest day of each programme (Table 4)", table[columns])
    for name, fault in faults.items():
        lab.text(f"The programme {name} has no schedule. {fault}")
    for name in ("gr", "gr-bidding"):
        if name in days:
            lab.schedule(f"schedule-{name}", f"The cheapest day with {name}", *days[name])

    for measure, wording in (("cost", "cost"), ("net import", "the net import")):
        before, after = ours[measure].to_numpy().reshape(2, 2)
        lab.finding(
            f"Demand bidding lowers {wording} under both reserve programmes",
            None if ours[measure].isna().any() else (after < before - NOISE * abs(before)).all(),
            paper=_before_and_after(paper[measure]),
            ours=_before_and_after(ours[measure]),
        )


def _before_and_after(values: pd.Series) -> str:
    if values.isna().any():
        return "not every programme has a schedule"
    return " and ".join(
        f"{values[name]:,.1f} to {values[f'{name}-bidding']:,.1f} with {name}"
        for name in ("gr", "asmp")
    )


def scenarios(lab: harness.Lab) -> None:
    """Every decision belongs to its scenario, so each can be solved as a worst case of its own."""
    every = lab.load("", {"scenarios": "all"})
    case, rows = every.case, []
    day, profile = settle_day(case), case.profile.model_dump()
    for pv, wind in lab.track(list(zip(day.pv, day.wind, strict=True)), "Scenarios"):
        alone = profile | {"pv_worst": pv.tolist(), "wind_worst": wind.tolist()}
        problem = lab.load("", {"scenarios": "worst", "profile": alone})
        rows.append([case.step_hours * (pv + wind).sum(), *_optima(problem)])
    columns = ["renewables (kWh)", f"least cost ({case.currency})", "least emission (kg)"]
    table = pd.DataFrame(
        rows, columns=columns, index=pd.RangeIndex(1, len(rows) + 1, name="scenario")
    )
    renewables, cost = table[columns[0]], table[columns[1]]
    together = {
        "worst case": table.loc[1],
        "mean of all, one by one": table.mean(),
        "all in one model": pd.Series([renewables.mean(), *_optima(every)], columns),
    }
    table.insert(0, "wind level", np.repeat(LEVELS, len(LEVELS)).round(2))
    table.insert(1, "PV level", np.tile(LEVELS, len(LEVELS)).round(2))

    lab.text("The paper solves only scenario 1, which has the least renewable power.")
    lab.table(
        "worst-and-all", "The worst case and the mean", pd.DataFrame(together).T.rename_axis("day")
    )
    lab.table("scenarios", "Each scenario alone", table)
    with lab.figure("Each scenario's least cost") as axes:
        axes.plot(renewables[1:], cost[1:], "o", label="other scenarios")
        axes.plot(renewables[1], cost[1], "s", label="worst case")
        axes.axhline(cost.mean(), color="grey", linestyle="--", label="mean")
        axes.set(xlabel=columns[0], ylabel=columns[1])
    dearer = int((cost > cost[1] + NOISE * abs(cost[1])).sum())
    lab.finding(
        "The scenario with the least renewable power is the worst for cost",
        not dearer,
        paper="it assumes so, and gives no figure",
        ours=f"it costs {cost[1]:,.1f}, and the mean is {cost.mean():,.1f}; {dearer} of the other "
        f"{len(cost) - 1} cost more, and the highest cost is {cost.max():,.1f}",
    )


def _optima(problem: harness.LoadedProblem) -> list[float]:
    return [harness.solve(problem.with_goal(o.name)).value for o in problem.objectives]


def audit(lab: harness.Lab) -> None:
    """The paper's schedule belongs to its own system, so this part ignores the user's case."""
    no_reserve = {"programs": {"generation_reserve": False, "demand_reserve": 0}}
    problem = harness.load("sedighizadeh2020:unlimited", changes=no_reserve)
    printed = pd.read_csv(Path(__file__).with_name("study_table7.csv"))
    schedule = printed.reindex(columns=["step", *problem.instance.columns], fill_value=0.0)
    broken = harness.check(problem, schedule).violations

    lab.text(
        "Table 7 is the paper's compromise for the worst case; we give import a positive sign. It "
        "prints no reserves, so none is required here. It is checked against the shipped case, "
        "whose ramps and numbers of cars are our own."
    )
    lab.schedule("schedule-table7", "The paper's Table 7", problem, schedule)
    summary = broken.groupby("constraint")["amount"].agg(steps="count", largest="max").round(3)
    lab.table("audit", "The constraints that Table 7 breaks, and by how much at most", summary)
    exchange, limit = schedule["grid"].abs(), problem.case.grid.limit
    lab.finding(
        "The paper's schedule keeps within its grid connection",
        exchange.max() <= limit,
        paper=f"Table 2 limits the exchange to {limit:g} kW",
        ours=f"Table 7 breaks that in {(exchange > limit).sum()} steps, "
        f"and reaches {exchange.max():g} kW",
    )

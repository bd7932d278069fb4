"""The schedules of the two strategies, beside the one at the forecast."""

import pandas as pd

import harness

from .study_days import ALL_DAY, GAP, STRATEGIES, Days, best_radius, draw_totals

# How far from the expected cost the paper sets the two targets.
DEVIATION = 0.3


def compare_strategies(lab: harness.Lab, days: Days) -> None:
    expected = days.expected(ALL_DAY)
    targets = {name: days.target(ALL_DAY, side * DEVIATION) for name, side in STRATEGIES.items()}
    solved = {"expected": expected} | {
        name: best_radius(days.uncertain(ALL_DAY, name), target, expected.cost)
        for name, target in lab.track(targets.items(), "Strategies")
    }
    served = {name: day for name, day in solved.items() if day.schedule is not None}
    frame = pd.DataFrame(
        {
            "target": {"expected": expected.cost} | targets,
            "paper's target": {"expected": 13559, "robust": 17627, "opportunity": 9491},
            "radius": {name: day.radius for name, day in solved.items()},
        }
    ).join(pd.DataFrame({name: day.energies() for name, day in served.items()}).T)
    caption = f"Scenario 3 at targets {DEVIATION:.0%} from the expected cost; energies in MWh"
    lab.table("strategies", caption, frame.rename_axis("strategy"))
    with lab.figure("What each strategy runs (the paper's Fig. 16 to 18)", 2, 2) as panels:
        draw_totals(panels, served, ["wind", "CHP power", "CHP heat", "boiler heat"])
    for name in STRATEGIES:
        if (schedule := solved[name].schedule) is not None:
            lab.schedule(
                name, f"The schedule of the {name} strategy", solved[name].problem, schedule
            )

    claims = {
        "The robust schedule takes more power from the CHP units": ("CHP power", 1, "Fig. 17"),
        "The robust schedule takes less from the wind": ("wind", -1, "Fig. 16"),
        "The robust schedule takes less heat from the CHP units": ("CHP heat", -1, "Fig. 18"),
    }
    for conclusion, (name, side, figure) in claims.items():
        robust, opportune = frame[name][list(STRATEGIES)]
        testable = robust + opportune > 0
        lab.finding(
            f"{conclusion} than the opportune one",
            side * (robust - opportune) > GAP * opportune if testable else None,
            paper=f"drawn in its {figure}",
            ours=f"{robust:.1f} MWh against {opportune:.1f}" if testable else "nothing to compare",
        )

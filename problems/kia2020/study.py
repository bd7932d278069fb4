"""The experiments of Kia et al. (2020), each solved exactly."""

import harness

from .study_days import Days
from .study_dispatch import compare_scenarios, draw_zone, transfer_heat
from .study_draws import check_by_sampling
from .study_radius import trace_radii
from .study_strategies import compare_strategies


def study(lab: harness.Lab) -> None:
    days = Days(lab)
    if lab.part("scenarios", "Wind and shiftable loads"):
        compare_scenarios(lab, days)
    if lab.part("heat", "Heat transfer and the operating zone"):
        transfer_heat(lab, days)
        draw_zone(lab, days)
    if lab.part("radius", "The radius for a cost target"):
        trace_radii(lab, days)
    if lab.part("strategies", "Robust and opportune schedules"):
        compare_strategies(lab, days)
    if lab.part("monte-carlo", "The Monte-Carlo check"):
        check_by_sampling(lab, days)

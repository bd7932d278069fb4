"""The equations of `zhang2021`."""

from __future__ import annotations

import harness

from ..parts.generator import add_ramp
from .battery import add_battery
from .case import Zhang2021Case
from .day import Day


def build_model(case: Zhang2021Case, day: Day) -> harness.Model:
    model, unit = harness.Model(day.load.shape, case.step_hours), case.diesel
    diesel = model.decision("diesel", unit.min, unit.max)
    add_ramp(model, "diesel", diesel, unit.ramp)
    renewables = {name: model.decision(name, 0, most) for name, most in day.available.items()}
    battery = add_battery(model, case.storage, day.store)
    power = {"diesel": diesel} | renewables
    model.balance(power | {"storage": battery.power}, day.load)

    fuel = unit.cost.quadratic * diesel**2 + unit.cost.linear * diesel + unit.cost.fixed
    running = sum(rate * power[name] for name, rate in day.rates.items())
    model.objective("cost", model.integral(fuel + running))
    model.objective("battery", battery.cost)
    model.objective("emission", day.emission * model.integral(diesel))
    return model

"""The equations of `li2019`."""

from __future__ import annotations

from typing import Any

import harness

from ..parts.emission import kg_per_kwh
from ..parts.generator import add_generator, add_reserve
from ..parts.storage import StorageTerms, add_storage
from .case import Li2019Case
from .day import Day


def build_model(case: Li2019Case, day: Day) -> harness.Model:
    profile, units = case.profile, case.generator
    model = harness.Model(day.load.shape, case.step_hours)
    terms = {name: add_generator(model, name, unit) for name, unit in units.items()}
    held = {name: add_reserve(model, name, unit, terms[name]) for name, unit in units.items()}
    storage = add_storage(model, "storage", day.store)
    stored = _add_storage_reserve(model, case, storage)
    shed = model.decision("shed", 0, day.max_shed)
    spill = model.decision("spill", 0, day.renewables)

    supply = {name: unit.power for name, unit in terms.items()}
    supply |= {"storage": storage.power, "wind and PV": day.renewables - spill, "shed": shed}
    model.balance(supply, day.load)
    model.serve("spinning reserve", sum(held.values()) + stored, day.reserve)

    rate = profile.discharge_price * storage.discharge - profile.charge_price * storage.charge
    rate = rate + case.storage.reserve_price * stored
    rate = rate + sum(unit.reserve_price * held[name] for name, unit in units.items())
    model.objective("cost", sum(unit.cost for unit in terms.values()) + model.integral(rate))
    emitted = sum(kg_per_kwh(unit.emission) * terms[name].power for name, unit in units.items())
    model.objective("emission", model.integral(emitted))
    model.objective("satisfaction", 100 - day.dissatisfaction * model.total(shed))
    return model


def _add_storage_reserve(model: harness.Model, case: Li2019Case, storage: StorageTerms) -> Any:
    """What it could give for a whole step, from the power and the energy that the step leaves."""
    battery = case.storage
    reserve = model.decision("storage_reserve", 0, battery.power)
    usable = battery.discharge_efficiency * (storage.energy - battery.min_energy)
    model.at_most("storage power for reserve", reserve + storage.discharge, battery.power)
    model.at_most("storage energy for reserve", reserve, usable / case.step_hours)
    return reserve

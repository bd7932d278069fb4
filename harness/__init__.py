"""A fair race for microgrid dispatch: equal budgets, audited schedules, proven bounds.

These names and `harness.testing` are the public API. Each loads on first use, so that listing
plugins imports none of the numerical libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import testing as testing
    from .algorithm import Algorithm as Algorithm
    from .arrays import Array as Array
    from .arrays import Schedule as Schedule
    from .cases.schema import Case as Case
    from .cases.schema import Columns as Columns
    from .cases.schema import Section as Section
    from .cases.schema import column as column
    from .cases.series import Series as Series
    from .cases.series import SeriesCase as SeriesCase
    from .entries import Family as Family
    from .entries import Study as Study
    from .errors import AuditError as AuditError
    from .errors import HarnessError as HarnessError
    from .errors import InfeasibleError as InfeasibleError
    from .errors import InputError as InputError
    from .exact.check import check as check
    from .exact.export import export as export
    from .exact.fronts import augmecon as augmecon
    from .exact.fronts import payoff_table as payoff_table
    from .exact.fronts import weighted_sums as weighted_sums
    from .exact.model import Model as Model
    from .exact.solve import solve as solve
    from .hooks import hookimpl as hookimpl
    from .instance import Instance as Instance
    from .inventory import catalogue as catalogue
    from .inventory import describe as describe
    from .loading import LoadedProblem as LoadedProblem
    from .loading import load as load
    from .problem import Formulation as Formulation
    from .problem import Objective as Objective
    from .problem import Problem as Problem
    from .report.page import write_report as write_report
    from .report.tables import table as table
    from .run.results import read_runs as read_runs
    from .run.results import read_schedule as read_schedule
    from .run.runner import run_matrix as run_matrix
    from .run.single import optimise as optimise
    from .score.lattice import simplex_lattice as simplex_lattice
    from .score.pickers import fcm_grp_choices as fcm_grp_choices
    from .score.pickers import pick_fcm_grp as pick_fcm_grp
    from .score.pickers import pick_fuzzy as pick_fuzzy
    from .score.pickers import pick_global as pick_global
    from .score.pickers import pick_grey_target as pick_grey_target
    from .studies.lab import Lab as Lab
    from .studies.running import run_study as run_study
    from .task import Task as Task

_EXPORTS = {
    "algorithm": "Algorithm",
    "arrays": "Array Schedule",
    "cases.schema": "Case Columns Section column",
    "cases.series": "Series SeriesCase",
    "inventory": "catalogue describe",
    "entries": "Family Study",
    "errors": "AuditError HarnessError InfeasibleError InputError",
    "exact.check": "check",
    "exact.export": "export",
    "exact.fronts": "augmecon payoff_table weighted_sums",
    "exact.model": "Model",
    "exact.solve": "solve",
    "hooks": "hookimpl",
    "instance": "Instance",
    "loading": "LoadedProblem load",
    "problem": "Formulation Objective Problem",
    "report.page": "write_report",
    "report.tables": "table",
    "run.results": "read_runs read_schedule",
    "run.runner": "run_matrix",
    "run.single": "optimise",
    "score.lattice": "simplex_lattice",
    "score.pickers": "fcm_grp_choices pick_fcm_grp pick_fuzzy pick_global pick_grey_target",
    "studies.lab": "Lab",
    "studies.running": "run_study",
    "task": "Task",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}

if not TYPE_CHECKING:  # so that a type checker still catches a misspelt name
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name == "testing":
            return import_module(".testing", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module 'harness' has no attribute '{name}'")
        globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__

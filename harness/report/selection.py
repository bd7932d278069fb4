"""The part of some result folders that a user asks for."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

from ..errors import InputError, unknown
from ..run.results import Folders, Results, load_results
from .contests import require_runs
from .digits import listed

Names: TypeAlias = str | Sequence[str]


def as_list(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def read_selection(
    folders: Folders, problems: Names = (), algorithms: Names = (), budget: int | None = None
) -> Results:
    """Read the folders, and keep these problems and algorithms (by default all) at this budget."""
    results = load_results(folders)
    require_runs(results)
    budgets = sorted(results.runs["budget"].unique().tolist())
    if budget is not None and budget not in budgets:
        raise InputError(f"No run has the budget {budget}; there are {listed(map(str, budgets))}.")
    known = [*results.runs["algorithm"].unique(), *(name for _, name, _ in results.unsupported)]
    results = results.select(as_list(problems) or None, budget)
    if names := as_list(algorithms):
        for name in names:
            if name not in known:
                raise unknown("algorithm", name, known, "in these results")
        runs = results.runs[results.runs["algorithm"].isin(names)]
        unsupported = [entry for entry in results.unsupported if entry[1] in names]
        results = replace(results, runs=runs, unsupported=unsupported)
    if results.runs.empty and not results.unsupported:
        raise InputError("No run has that problem, algorithm and budget together.")
    return results

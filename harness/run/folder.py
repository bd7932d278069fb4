"""One result folder, as readers see it, whether it holds a store or published files."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Array
from .records import COUNTS, MEASURES, ProblemInfo, best_columns

LEADING = (
    *("run", "problem", "algorithm", "seed", "status", "evaluations", "feasible_share"),
    *("seconds", "hypervolume", "igd_plus", "value", "gap"),
)
TRAILING = (
    *("budget", "problem_seconds", "algorithm_seconds", "clipped", "invalid", "message", "exact"),
    *("repeatable", "problem_key", "algorithm_version", "case_digest", "parameters", "machine"),
    "superseded",
)
_TYPES = {
    **dict.fromkeys((*LEADING, *TRAILING), "str"),
    **dict.fromkeys((*MEASURES, "algorithm_seconds"), "float64"),
    **dict.fromkeys(COUNTS, "Int64"),
    **dict.fromkeys(("seed", "budget"), "int64"),
    **dict.fromkeys(("exact", "repeatable", "superseded"), "bool"),
}


@dataclass(eq=False)
class Folder:
    """What one folder holds.

    Attributes:
        algorithms: The label of each algorithm's version, the versions last asked for first.
        unsupported: A problem's key, an algorithm's version, and why they make no run.
        superseded: How many runs of older versions `runs` leaves out.
    """

    problems: list[ProblemInfo]
    algorithms: dict[str, str]
    runs: pd.DataFrame
    unsupported: list[tuple[str, str, str]]
    superseded: int = 0

    def array(self, run: str, name: str) -> Array | None:
        """A run's `front`, `curve` or `history`, if this folder has it."""
        return None


def tidy(runs: pd.DataFrame, problems: list[ProblemInfo]) -> pd.DataFrame:
    """The runs with the columns, order of columns and types that every reader can count on."""
    best = best_columns(problems)
    types = _TYPES | dict.fromkeys(best, np.float64)
    return runs.reindex(columns=[*LEADING, *best, *TRAILING]).astype(types).reset_index(drop=True)

"""Results as three small text files, fit for a repository: scores and curves, but no points."""

from __future__ import annotations

import json
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..arrays import Array
from ..cases.cells import read_table
from ..cases.text import read_text
from ..errors import InputError
from ..fingerprint import digest
from ..score.reference import Reference
from .database import FILE_NAME
from .folder import Folder, tidy
from .listing import frame_csv
from .records import MEASURES, STATUSES, ProblemInfo, best_columns

if TYPE_CHECKING:
    from .results import Results

RUNS_FILE, CURVES_FILE, INFO_FILE = "runs.csv", "curves.csv", "runs.json"
FORMAT = 1
FRONT_POINTS = 50
# The same for all seeds of an algorithm on a problem, so the JSON holds them once.
_SHARED = ("exact", "repeatable", "case_digest", "parameters", "machine")
_PAIR = ("problem_key", "algorithm_version")
_WORDS = ("run", "algorithm", "status", "message", *_PAIR)


@dataclass(frozen=True, eq=False)
class _ThinReference(Reference):
    """A reference with only a sample of its front, which remembers what the whole attained."""

    whole: float = np.nan

    @property
    def attained(self) -> float:
        return self.whole


class PublishedFolder(Folder):
    """A folder that `harness runs --publish` wrote."""

    def __init__(self, folder: Path) -> None:
        try:
            content = json.loads(read_text(folder / INFO_FILE))
            if content["format"] > FORMAT:
                raise InputError(f"{folder} has a newer format than this harness; upgrade it.")
            self._read(folder, content)
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(
                f"The published results in {folder} are damaged ({error}); export them again."
            ) from error

    def array(self, run: str, name: str) -> Array | None:
        return self._curves.get(run) if name == "curve" else None

    def _read(self, folder: Path, content: dict[str, Any]) -> None:
        self.problems = [_read_problem(entry) for entry in content["problems"]]
        self.algorithms = content["algorithms"]
        self.unsupported = [(key, version, why) for key, version, why in content["unsupported"]]
        shared = pd.DataFrame(content["shared"], columns=[*_PAIR, *_SHARED])
        runs = _read_runs(folder / RUNS_FILE, self.problems, shared)
        runs = runs.merge(shared, on=list(_PAIR), validate="many_to_one")
        labels = {info.key: info.label for info in self.problems}
        runs = runs.assign(problem=runs["problem_key"].map(labels), superseded=False)
        self.runs = runs = tidy(runs, self.problems)
        runs["algorithm_seconds"] = runs["seconds"] - runs["problem_seconds"]
        budgets = dict(zip(runs["run"], runs["budget"], strict=True))
        self._curves = {}
        for line in read_text(folder / CURVES_FILE).split():
            run, *scores = line.split(",")
            if run not in budgets:
                raise ValueError(f"{RUNS_FILE} lacks the run {run[:20]!r} of {CURVES_FILE}")
            checkpoints = content["checkpoints"][str(budgets[run])]
            self._curves[run] = np.array([checkpoints, scores], dtype=float)


def _read_runs(path: Path, problems: list[ProblemInfo], shared: pd.DataFrame) -> pd.DataFrame:
    """The one file that people open in a spreadsheet, and may save in another form."""
    numbers = ("seed", "budget", *MEASURES, *best_columns(problems))
    table = read_table(path, [*_WORDS, *numbers])
    columns: dict[str, Any] = {}
    for name in (*_WORDS, *numbers):
        place = table.find(name)
        assert place is not None
        cells = columns[name] = table.cells(place)
        if name in numbers:
            filled = np.flatnonzero([bool(cell) or name in ("seed", "budget") for cell in cells])
            columns[name] = np.full(len(cells), np.nan)
            columns[name][filled] = table.complete(place, filled)
            if name == "seed":  # which may have more digits than a float
                parsed = zip(cells, columns[name], strict=True)
                columns[name] = [int(cell if cell.isdecimal() else x) for cell, x in parsed]
    columns["status"] = [status.lower() for status in columns["status"]]
    pairs = set(shared[list(_PAIR)].itertuples(index=False, name=None))
    checked = (columns[name] for name in ("status", *_PAIR))
    for row, (status, *pair) in enumerate(zip(*checked, strict=True)):
        if status not in STATUSES:
            raise table.fault(row, f"'{status}' is no status; use {', '.join(STATUSES)}")
        if tuple(pair) not in pairs:
            raise table.fault(row, f"its {' or '.join(_PAIR)} is not in {INFO_FILE}")
    return pd.DataFrame(columns)


def export_results(results: Results, folder: Path) -> None:
    """Write the files that `load_results` reads back, without fronts, schedules or host names."""
    if (folder / FILE_NAME).exists():
        raise InputError(f"{folder} holds a store, which would hide the export; name another.")
    keys = {key: _published_key(info) for key, info in results.problems.items()}
    runs = results.runs.assign(problem_key=results.runs["problem_key"].map(keys))
    versions = dict(zip(runs["algorithm"], runs["algorithm_version"], strict=True))
    versions |= {label: label for _, label, _ in results.unsupported if label not in versions}
    checkpoints, curves = {}, []
    for run, budget in zip(runs["run"], runs["budget"], strict=True):
        counts, scores = results.curve(run)
        if len(counts):
            checkpoints[budget] = counts.astype(int).tolist()
            curves.append(",".join([run, *(f"{score:.5g}" for score in scores)]) + "\n")
    content = {
        "format": FORMAT,
        "problems": [_problem_entry(info, keys[key]) for key, info in results.problems.items()],
        "algorithms": {version: label for label, version in versions.items()},
        "unsupported": [(keys[key], versions[name], why) for key, name, why in results.unsupported],
        "shared": runs.drop_duplicates(list(_PAIR))[[*_PAIR, *_SHARED]].to_numpy().tolist(),
        "checkpoints": checkpoints,
    }
    rows = runs.drop(columns=[*_SHARED, "algorithm_seconds", "superseded"])
    rows = rows.round({"seconds": 6, "problem_seconds": 6})
    texts = {
        RUNS_FILE: frame_csv(rows),
        CURVES_FILE: "".join(curves),
        INFO_FILE: json.dumps(content, separators=(",", ":")) + "\n",
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            (folder / name).write_text(text, encoding="utf-8", newline="")
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from error


def _published_key(info: ProblemInfo) -> str:
    """Scores against a folder's best points cannot be set beside those of later runs."""
    scored_among_themselves = info.reference.basis in ("folder", "none")
    return digest([info.key, info.reference.digest]) if scored_among_themselves else info.key


def _problem_entry(info: ProblemInfo, key: str) -> dict[str, Any]:
    whole = info.reference
    if whole.goal is None:
        front = whole.front[np.argsort(whole.front[:, 0])]
        front = front[np.linspace(0, len(front) - 1, min(len(front), FRONT_POINTS)).astype(int)]
    else:
        front = whole.front[np.argsort(whole.goal.values(whole.front))[:1]]
    thin = Reference(whole.basis, whole.goal, whole.ideal, whole.nadir, front, whole.limit)
    entry = replace(info, key=key).to_dict()
    return {"info": entry, "reference": thin.to_json(), "attained": repr(float(whole.attained))}


def _read_problem(entry: dict[str, Any]) -> ProblemInfo:
    thin = Reference.from_json(entry["reference"])
    parts = {item.name: getattr(thin, item.name) for item in fields(thin)}
    reference = _ThinReference(**parts, whole=float(entry["attained"]))
    return ProblemInfo.from_dict(entry["info"], reference)

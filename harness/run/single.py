"""One run: one problem, one algorithm, one seed, one budget."""

import random
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from time import perf_counter
from typing import Any

import numpy as np

from ..algorithm import Algorithm
from ..arrays import Array, Schedule
from ..entries import resolve
from ..errors import AuditError, InputError
from ..loading import LoadedProblem, as_loaded
from ..parameters import default_parameters, find_algorithm
from ..registry import PluginFiles
from ..score.ceiling import breaches
from ..score.lattice import simplex_lattice
from ..score.reference import Reference
from ..task import Task
from .archive import best_rows
from .ledger import Ledger, StopRun, checkpoints_for
from .result import Run
from .tally import AUGMENTATION, CLIPPED, FEASIBLE, INVALID, make_view

NO_MODEL = "the problem has no exact model"


def optimise(
    problem: str | LoadedProblem,
    algorithm: str | Algorithm,
    *,
    seed: int = 1,
    budget: int = 20_000,
    parameters: Mapping[str, Any] | None = None,
    plugins: PluginFiles = (),
) -> Run:
    """Make one run in this process, as a matrix would, and keep every schedule of its front.

    Whatever the algorithm raises is raised here.
    """
    if budget < 1 or seed < 0:
        raise InputError("The budget must be at least 1, and the seed at least 0.")
    found, checked = find_algorithm(algorithm, parameters, plugins)
    return run_once(as_loaded(problem, plugins), found, checked, seed, budget)


def run_once(
    problem: LoadedProblem,
    algorithm: Algorithm,
    parameters: Mapping[str, Any],
    seed: int,
    budget: int,
) -> Run:
    """Run an algorithm whose parameters are checked, and score it against `problem.reference`."""
    if algorithm.exact and not problem.has_model:
        raise InputError(f"{algorithm.name} cannot run on {problem.label}: {NO_MODEL}.")
    function = resolve(algorithm.function)
    legs = _legs(problem, algorithm)
    _warm_up(problem, legs[0][0], algorithm.exact)
    ledger = Ledger(problem, problem.reference.goal, budget, algorithm.exact)
    shares = [len(part) for part in _split(range(budget), len(legs))]
    rng = np.random.default_rng(seed)
    with _seeded_globals(rng):
        began = perf_counter()
        for (view, n_obj), share in zip(legs, shares, strict=True):
            if share and not ledger.failure:
                with suppress(StopRun):
                    function(Task(ledger, rng, share, view, n_obj), **parameters)
        seconds = perf_counter() - began - ledger.own_seconds
    with suppress(StopRun):
        ledger.flush(final=True)
    if ledger.failure:
        raise ledger.failure
    used = default_parameters(algorithm) | dict(parameters)
    return _summarise(problem, ledger, used, seconds, budget)


def _split(whole: range, parts: int) -> list[range]:
    return [whole[part::parts] for part in range(parts)]


def _legs(problem: LoadedProblem, algorithm: Algorithm) -> list[tuple[Array, int]]:
    """The view and the number of objectives of each task that the algorithm is given."""
    reference, n_obj = problem.reference, len(problem.objectives)
    if (goal := reference.goal) is not None:
        origin = reference.ideal if goal.offset else np.zeros(n_obj)
        return [(make_view(problem.signs, origin, goal.weights, worst=0, total=1), 1)]

    def tchebycheff(weights: Array) -> Array:
        scaled = np.maximum(weights, AUGMENTATION) / reference.span
        return make_view(problem.signs, reference.ideal, scaled, worst=1, total=AUGMENTATION)

    centre = np.full((1, n_obj), 1 / n_obj)
    if algorithm.multi_objective or algorithm.exact:
        return [(tchebycheff(centre[0]), n_obj)]
    weights = simplex_lattice(2, 5) if n_obj == 2 else np.vstack([np.eye(n_obj), centre])
    return [(tchebycheff(row), 1) for row in weights]


def _warm_up(problem: LoadedProblem, view: Array, exact: bool) -> None:
    """Import and compile before the clock starts, on books that are thrown away."""
    rehearsal = Ledger(problem, None, 2, exact)
    centre = np.full(problem.instance.n_var, 0.5)
    rehearsal.record_one(centre, view)
    rehearsal.record(centre[None], view)
    if exact:
        rehearsal.open_solver(np.inf, 0.0)


@contextmanager
def _seeded_globals(rng: np.random.Generator) -> Iterator[None]:
    """Some libraries draw from the global generators: seed both, and put them back after."""
    python_state, numpy_state = random.getstate(), np.random.get_state()
    python_seed, numpy_seed = rng.spawn(1)[0].integers(2**32, size=2).tolist()
    random.seed(python_seed)
    np.random.seed(numpy_seed)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)


def _summarise(
    problem: LoadedProblem, ledger: Ledger, parameters: dict[str, Any], seconds: float, budget: int
) -> Run:
    reference, archive, submitted = problem.reference, ledger.archive, ledger.submitted
    found = np.vstack([archive.objectives, *(objectives for _, objectives in submitted)])
    keep = best_rows(found, reference.goal)
    keep = keep[np.lexsort(found[keep].T[::-1])]
    _check_against_proof(reference, found[keep])
    handed_in = [np.concatenate([[budget], objectives]) for _, objectives in submitted]
    history, checkpoints = np.vstack([*ledger.history, *handed_in]), checkpoints_for(budget)
    evaluations = ledger.evaluations + ledger.submissions

    def schedule_at(point: int) -> Schedule:
        row, members = keep[point], len(archive.objectives)
        if row >= members:
            return submitted[row - members][0]
        batch = problem.instance.decode(archive.x(np.array([row])))
        return {column: values[0] for column, values in batch.items()}

    return Run(
        status="ok" if len(keep) else "infeasible",
        parameters=parameters,
        evaluations=evaluations,
        feasible_share=(int(ledger.counts[FEASIBLE]) + len(submitted)) / max(evaluations, 1),
        clipped=int(ledger.counts[CLIPPED]),
        invalid=int(ledger.counts[INVALID]),
        seconds=seconds,
        problem_seconds=ledger.problem_seconds,
        scores=reference.scores(found[keep]),
        objectives=problem.objectives,
        points=found[keep] * problem.signs,
        checkpoints=checkpoints,
        curve=reference.curve(history, checkpoints),
        history=history,
        schedule_at=schedule_at,
    )


def _check_against_proof(reference: Reference, points: Array) -> None:
    if reference.certified and (beyond := breaches(reference.fences, points)).any():
        raise AuditError(
            f"The point {points[beyond][0].tolist()} beats a proven bound, so the model, the "
            "decoder or the reference is wrong."
        )

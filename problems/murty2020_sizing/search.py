"""Makes the best known front: `python -m harness_problems.murty2020_sizing.search`."""

import moocore
import numpy as np

import harness

from .instance import Murty2020Sizing

ALGORITHMS = ("nsga2", "theta-dea")
SEEDS = (1, 2)
BUDGET = 60_000
KEPT = 400


def search(problem: harness.LoadedProblem) -> harness.Array:
    """The non-dominated designs of long runs and of the front known so far, cheapest first."""
    sizing = problem.instance
    assert isinstance(sizing, Murty2020Sizing)
    found = [] if (known := sizing.known_designs()) is None else [known]
    for algorithm in ALGORITHMS:
        for seed in SEEDS:
            run = harness.optimise(problem, algorithm, seed=seed, budget=BUDGET)
            schedules = map(run.schedule_at, range(len(run.points)))
            found.append(np.array([np.hstack(list(sizes.values())) for sizes in schedules]))
    # Up to the next watt, since a design on the front has no power to spare.
    designs = np.ceil(np.round(np.vstack(found) * 1000, 6)) / 1000
    objectives, unmet = sizing.judge(designs)
    designs, objectives = designs[unmet == 0], objectives[unmet == 0]
    rows = np.flatnonzero(moocore.is_nondominated(objectives))
    rows = rows[objectives[rows, 0].argsort()]
    while len(rows) > KEPT:  # drop the inner point that adds least to the hypervolume
        steps = np.abs(np.diff(objectives[rows], axis=0))
        rows = np.delete(rows, 1 + (steps[1:, 0] * steps[:-1, 1]).argmin())
    return designs[rows]


def main() -> None:
    problem = harness.load("murty2020-sizing")
    sizing, designs = problem.instance, search(problem)
    assert isinstance(sizing, Murty2020Sizing)
    file = sizing.best_known_file
    file.parent.mkdir(exist_ok=True)
    np.savetxt(file, designs, "%.10g", ",", header=",".join(sizing.columns), comments="")
    print(f"Wrote {len(designs)} designs to {file}.")


if __name__ == "__main__":
    main()

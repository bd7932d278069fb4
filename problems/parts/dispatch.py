"""What the dispatch formulations' instances have in common."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import harness


class Dispatch(harness.Instance):
    """Runs a compiled decoder, which writes each schedule into a *plan*.

    A plan has a row for each step, of `width` cells: the schedule's columns, and whatever else the
    decoder carries from step to step. The decoder is called as

        decoder(x, plans, objectives, violation, *data)

    and fills `plans[i % len(plans)]` for point i, so that one plan serves a whole batch when only
    the objectives are wanted. It must write each cell before it reads it.
    """

    def __init__(
        self,
        decoder: Callable[..., None],
        data: Sequence[Any],
        *,
        objectives: Sequence[harness.Objective],
        n_var: int,
        shape: tuple[int, ...],
        width: int,
        cells: Sequence[tuple[str, int]],
    ) -> None:
        self.objectives, self.n_var, self.shape = tuple(objectives), n_var, shape
        self.columns = _distinct([name for name, _ in cells])
        self.decoder, self.data = decoder, tuple(data)
        self._cells = dict(cells)
        self._scratch = np.zeros((1, *shape, width))

    def evaluate(self, x: harness.Array) -> tuple[harness.Array, harness.Array]:
        objectives, violation = np.empty((len(x), len(self.objectives))), np.empty(len(x))
        self.decoder(x, self._scratch, objectives, violation, *self.data)
        return objectives, violation

    def decode(self, x: harness.Array) -> harness.Schedule:
        plans = np.zeros((len(x), *self._scratch.shape[1:]))
        objectives, violation = np.empty((len(x), len(self.objectives))), np.empty(len(x))
        self.decoder(x, plans, objectives, violation, *self.data)
        return {name: plans[..., cell] for name, cell in self._cells.items()}


def by_step(genes: Sequence[harness.Array]) -> harness.Array:
    """Points from one batch of genes for each source, with each step's genes side by side."""
    return np.stack(genes, axis=-1).reshape(len(genes[0]), -1)


def _distinct(columns: list[str]) -> tuple[str, ...]:
    # Schedules are read without regard to letter case.
    seen = {"step", "scenario"}
    for column in columns:
        if column.casefold() in seen:
            raise harness.InputError(
                f"The schedule would have two columns named '{column}'; rename that part."
            )
        seen.add(column.casefold())
    return tuple(columns)

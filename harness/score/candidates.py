"""Anyone's front, checked and put in the one form that the pickers work on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Array
from ..errors import InputError

ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Candidates:
    """The distinct points of a front, minimised and sorted, and the rows that they came from."""

    minimised: Array
    rows: NDArray[np.intp]
    signs: Array

    @classmethod
    def of(cls, front: ArrayLike, maximise: Sequence[bool] | None) -> Self:
        values = finite_numbers(front, "A front")
        if values.ndim != 2 or not values.size:
            raise InputError("A front needs at least one point: a row, with a column an objective.")
        count = values.shape[1]
        flags = np.zeros(count, bool) if maximise is None else np.asarray(maximise)
        if flags.shape != (count,) or not np.isin(flags, (0, 1)).all():
            raise InputError(f"maximise needs True or False for each of the {count} objectives.")
        signs = np.where(flags, -1.0, 1.0)
        minimised = values * signs
        order = np.lexsort(minimised.T[::-1])
        rows = order[np.r_[True, np.diff(minimised[order], axis=0).any(axis=1)]]
        return cls(minimised[rows], rows, signs)

    @cached_property
    def varies(self) -> NDArray[np.bool_]:
        """Which objectives differ between the points by more than rounding."""
        size = np.abs(self.minimised).max(axis=0)
        return np.ptp(self.minimised, axis=0) > ROUNDING * np.maximum(size, 1e-3)

    @cached_property
    def scaled(self) -> Array:
        """The objectives that vary, each from 0 at its best to 1 at its worst."""
        varying = self.minimised[:, self.varies]
        return (varying - varying.min(axis=0)) / np.ptp(varying, axis=0)

    def least(self, scores: Array) -> int:
        """The row of the least score. Rounding decides no tie."""
        return int(self.rows[np.isclose(scores, scores.min(), rtol=1e-12, atol=0).argmax()])


def finite_numbers(given: ArrayLike, subject: str) -> Array:
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{subject} must hold only numbers, in rows of one length.") from error
    if not np.isfinite(values).all():
        raise InputError(f"{subject} must hold only finite numbers, and no NaN.")
    return values

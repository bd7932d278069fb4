"""From a coordinate of the unit box, a gene, to a share of some range, and back.

Nothing, idle and full output each own a stretch of the interval, so a search can land on them.
"""

import numpy as np
from numpy.typing import ArrayLike

import harness

from .compiled import inner

# Below OFF a generator is off. An amount is nothing up to LEAST, and full from FULL.
OFF, LEAST, FULL = 0.25, 0.3, 0.9
# A signed power is idle within IDLE of the middle, and full from SIGNED_FULL away.
IDLE, SIGNED_FULL = 0.05, 0.45


@inner
def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inner
def share_of(gene: float) -> float:
    """A share from 0 to 1."""
    return clip((gene - LEAST) * (1 / (FULL - LEAST)), 0.0, 1.0)


@inner
def signed_share_of(gene: float) -> float:
    """A share from −1 to 1."""
    size = clip((abs(gene - 0.5) - IDLE) * (1 / (SIGNED_FULL - IDLE)), 0.0, 1.0)
    return size if gene > 0.5 else -size


def gene_of(amount: ArrayLike, whole: ArrayLike) -> harness.Array:
    """The inverse of `share_of(gene) * whole`."""
    return LEAST + (FULL - LEAST) * np.clip(_ratio(amount, whole), 0, 1)


def signed_gene_of(amount: ArrayLike, whole: ArrayLike) -> harness.Array:
    """The inverse of `signed_share_of(gene) * whole`."""
    share = np.clip(_ratio(amount, whole), -1, 1)
    return 0.5 + IDLE * np.sign(share) + (SIGNED_FULL - IDLE) * share


def _ratio(amount: ArrayLike, whole: ArrayLike) -> harness.Array:
    return np.asarray(amount) / np.where(np.asarray(whole) > 0, whole, np.inf)

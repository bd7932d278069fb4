"""The genes of `zhang2021`, whose powers follow a square.

The front is so narrow that a few kW of curtailment, or of needless charging, miss it. A square
gives the finest steps to small amounts of both, and still reaches every schedule.
"""

import numpy as np

import harness

from ..parts.compiled import inner
from ..parts.genes import clip, signed_gene_of, signed_share_of

# A renewable gives nothing up to NONE, and all that is available from ALL.
NONE, ALL = 0.05, 0.6


@inner
def used_share(gene: float) -> float:
    """The share of a renewable's available power that is used."""
    root = clip((ALL - gene) * (1 / (ALL - NONE)), 0.0, 1.0)
    return 1 - root * root


@inner
def storage_share(gene: float) -> float:
    """A share from −1, for charging, to 1."""
    root = signed_share_of(gene)
    return root * abs(root)


def renewable_gene(used: harness.Array, available: harness.Array) -> harness.Array:
    """The inverse of `used_share(gene) * available`."""
    curtailed = (available - used) / np.where(available > 0, available, np.inf)
    return ALL - (ALL - NONE) * np.sqrt(np.clip(curtailed, 0, 1))


def storage_gene(power: harness.Array, reach: float) -> harness.Array:
    """The inverse of `storage_share(gene) * reach`."""
    return signed_gene_of(np.sign(power) * np.sqrt(np.abs(power)), np.sqrt(reach))

"""What is installed, and what each of those things is."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from .entries import first_line
from .problem import Formulation
from .registry import PluginFiles, Registry, discover

if TYPE_CHECKING:
    import pandas as pd


def catalogue(*, plugins: PluginFiles = ()) -> pd.DataFrame:
    """The `kind`, `name` and `summary` of every problem, algorithm and study."""
    import pandas as pd

    return pd.DataFrame(listing(discover(plugins)), columns=["kind", "name", "summary"])


def describe(name: str, *, plugins: PluginFiles = ()) -> pd.DataFrame:
    """What there is to know of a problem, algorithm, family or study: a `field` and its `value`."""
    import pandas as pd

    from .facts import facts

    return pd.DataFrame(facts(discover(plugins), name), columns=["field", "value"])


def listing(registry: Registry) -> Iterator[tuple[str, str, str]]:
    """The rows of the catalogue, made without importing any library."""
    for shelf in (registry.problems, registry.algorithms, registry.studies):
        for name, entry in shelf.named.items():
            yield shelf.kind, name, summary(entry.item)
        for name, entry in shelf.families.items():
            yield shelf.kind, f"{name}/NAME", entry.item.summary


def summary(item: Any) -> str:
    code = item.instance if isinstance(item, Formulation) else item.function
    return item.summary or first_line(code)

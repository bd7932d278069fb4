"""Which of a case's values are published, derived, cited or reconstructed."""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any

from .schema import Case

KINDS = ("published", "derived", "cited", "reconstructed")


def classify(case: Case, variants: Mapping[str, Any] | None = None) -> dict[str, list[str]]:
    """The case's keys, and any variants, by kind. Empty if the case does not say.

    The first kind with a matching pattern wins; a key that none matches is published.
    """
    if case.provenance is None:
        return {}
    data = case.model_dump(exclude=set(Case.model_fields), exclude_unset=True, by_alias=True)
    groups: dict[str, list[str]] = {kind: [] for kind in KINDS}
    for key in [*_keys(data), *(f"variant.{name}" for name in variants or {})]:
        listed = (kind for kind in KINDS if _matches(key, getattr(case.provenance, kind)))
        groups[next(listed, "published")].append(key)
    return {kind: keys for kind, keys in groups.items() if keys}


def _matches(key: str, patterns: list[str]) -> bool:
    return any(fnmatchcase(key, p) or fnmatchcase(key, f"{p}.*") for p in patterns)


def _keys(table: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in table.items():
        if isinstance(value, Mapping):
            yield from _keys(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}"

"""Pairs that are known from elsewhere. They never affect the fit."""

from dataclasses import dataclass


@dataclass(frozen=True)
class KnownPairs:
    """Under the names that their file has."""

    first: tuple[str, ...]
    second: tuple[str, ...]

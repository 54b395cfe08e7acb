"""Phrases that notes and error messages share."""

from collections.abc import Iterable


def count(number: int, noun: str, plural: str | None = None) -> str:
    """``count(1200, "edge")`` is "1,200 edges"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(names: Iterable[object], most: int = 8, longest: int = 80) -> str:
    """The first few names, and how many more there are."""
    texts = [str(name) for name in names]
    shown = ", ".join(text if len(text) <= longest else text[: longest - 1] + "…" for text in texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"

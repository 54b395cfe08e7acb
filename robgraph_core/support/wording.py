"""Phrases that notes and error messages share."""

from collections.abc import Iterable


def count(number: int, noun: str, plural: str | None = None) -> str:
    """``count(1200, "edge")`` is "1,200 edges"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def were(number: int, noun: str) -> str:
    """``were(1, "sample")`` is "1 sample was"."""
    return f"{count(number, noun)} {'was' if number == 1 else 'were'}"


def in_a_row(names: Iterable[object]) -> str:
    """As in "a, b and c"."""
    texts = [str(name) for name in names]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def listing(names: Iterable[object], most: int = 8, longest: int = 80) -> str:
    """The first few names, and how many more there are."""
    texts = [str(name) for name in names]
    shown = ", ".join(text if len(text) <= longest else text[: longest - 1] + "…" for text in texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def small_value(name: str, value: float) -> str:
    """As in "q = 0.031". One that underflowed is not 0. viewer/wording.js does the same."""
    return f"{name} < 1e-30" if value < 1e-30 else f"{name} = {value:.2g}"


def full_name(name: str, label: str) -> str:
    """A variable's symbol, with its identifier if that is another."""
    return name if label == name else f"{label} ({name})"

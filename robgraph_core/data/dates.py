"""Dates among the names of samples."""

from collections.abc import Iterable

import pandas as pd

from . import vocabulary as vocab

_FORMS = (
    "ISO8601",
    "%m/%d/%Y",
    "%d/%m/%Y",
    "%d.%m.%Y",
    "%d-%m-%Y",
    "%Y.%m.%d",
    "%Y/%m/%d",
    "%b %d, %Y",
    "%d %b %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%m/%d/%y",
    "%d/%m/%y",
    "%d.%m.%y",
    "%Y%m",
    "%Y年%m月%d日",
    "%m/%d/%Y %H:%M",
    "%d/%m/%Y %H:%M",
    "%d.%m.%Y %H:%M",
)


def parse_dates(labels: pd.Index) -> pd.DatetimeIndex | None:
    """None unless all are dates."""
    if isinstance(labels, pd.DatetimeIndex):
        return labels
    texts = labels.astype(str)
    if len(texts) < 2 or vocab.share(vocab.DATE, texts[:20].tolist()) < 1:
        return None
    forms = [form for form in _FORMS if not pd.to_datetime(texts[:20], format=form, errors="coerce", utc=True).hasnans]
    readings = [pd.to_datetime(texts, format=form, errors="coerce", utc=True) for form in forms]
    return likeliest_reading(dates for dates in readings if not dates.hasnans)


def likeliest_reading(readings: Iterable[pd.DatetimeIndex]) -> pd.DatetimeIndex | None:
    """Day first or month first: the reading that puts the dates in order, and closest together."""
    return min(readings, key=lambda dates: (not in_order(dates), dates.max() - dates.min()), default=None)


def in_order(dates: pd.DatetimeIndex) -> bool:
    return bool(dates.is_monotonic_increasing or dates.is_monotonic_decreasing)

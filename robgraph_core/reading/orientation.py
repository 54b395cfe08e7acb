"""Decide whether the variables are a table's rows or its columns: by labels first, by shape last."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..support.arrays import row_medians, row_sds
from ..support.types import Floats
from ..tables import vocabulary as vocab


class Orientation(NamedTuple):
    variables: str
    """ "rows" or "columns"."""
    reason: str
    guessed: bool = False


def find_orientation(
    corner: str,
    row_names: Sequence[str] | None,
    column_names: Sequence[str] | None,
    side_headings: Sequence[str],
    values: Floats,
) -> Orientation:
    """``side_headings`` name the columns that hold no measurements."""
    clues = _label_clues(vocab.words(corner), row_names or [], column_names or [], side_headings)
    if row_names is None:
        clues.append((-3.5, "the rows have no names"))
    elif all(name.isdigit() and int(name) - place in (0, 1) for place, name in enumerate(row_names[:50])):
        clues.append((-1.5, "the rows are merely numbered"))
    elif column_names is None:
        clues.append((1.0, "only the rows have names"))
    total = sum(weight for weight, _ in clues)
    if total:
        reason = max(clues, key=lambda clue: clue[0] * total)[1]
        return Orientation("rows" if total > 0 else "columns", reason, abs(total) < 1.5)
    by_row, by_column = _scale_spread(values), _scale_spread(values.T)
    if max(by_row, by_column) > max(0.5, 3 * min(by_row, by_column)):
        place = "rows" if by_row > by_column else "columns"
        return Orientation(place, f"the {place} differ in size as different quantities do", True)
    if row_names and _are_symbols(row_names) and len(values) >= max(60, 2 * values.shape[1]):
        return Orientation("rows", "there are many rows, named like genes", True)
    if len(values) >= max(1000, 5 * values.shape[1]):
        return Orientation("rows", "the table is as long and narrow as a list of genes", True)
    return Orientation("columns", "nothing in the file says otherwise", True)


def _label_clues(
    corner: str, rows: Sequence[str], columns: Sequence[str], side_headings: Sequence[str]
) -> list[tuple[float, str]]:
    """Positive weights speak for variables in rows."""
    clues = []
    for sign, axis, names, others in ((1, "row", rows, columns), (-1, "column", columns, rows)):
        if vocab.share(vocab.DATE, names) > 0.8:
            clues.append((-6.0 * sign, f"the {axis} names are dates"))
        if vocab.share(vocab.VARIABLE_NAME, names) > 0.6:
            clues.append((3.0 * sign, f"the {axis} names look like genes or other features"))
        elif vocab.share(vocab.SAMPLE_NAME, names) > 0.6:
            clues.append((-3.0 * sign, f"the {axis} names look like samples"))
        elif vocab.share(vocab.KNOWN_GENE, names) > max(0.1, 1.5 / max(len(names), 1)):
            clues.append((2.4 * sign, f"the {axis} names include well-known genes"))
        elif vocab.share(vocab.UNIT, names) > 0.3:
            clues.append((2.0 * sign, f"the {axis} names have units"))
        elif _are_symbols(names) and others and not _are_symbols(others) and (sign < 0 or _is_series(others)):
            clues.append((2.0 * sign, f"the {axis} names look like gene symbols or tickers"))
    if any(vocab.COUNTER_SUMMARY.fullmatch(name) for name in (*rows[:5], *rows[-6:])):
        clues.append((8.0, "this is a table of HTSeq or STAR counts"))
    if vocab.VARIABLE_HEADING.fullmatch(corner):
        clues.append((2.6, f"the first heading is “{corner}”"))
    elif vocab.SAMPLE_HEADING.fullmatch(corner):
        clues.append((-2.6, f"the first heading is “{corner}”"))
    sides = [vocab.words(name) for name in side_headings]
    headings = sides + [vocab.words(name) for name in columns[:12]]
    described = sum(bool(vocab.VARIABLE_ANNOTATION.fullmatch(name)) for name in headings)
    if described > 1 or any(vocab.VARIABLE_HEADING.fullmatch(name) for name in sides if name != corner):
        clues.append((3.2, "further columns describe each row as a gene or feature"))
    if any(vocab.SAMPLE_LABEL.fullmatch(vocab.words(name)) for name in rows[:2]):
        clues.append((4.0, "a row gives each column's class"))
    elif any(vocab.SAMPLE_LABEL.fullmatch(name) for name in sides):
        clues.append((-1.5, "a column gives each row's class"))
    return clues


def _is_series(names: Sequence[str]) -> bool:
    """Numbered names on a few stems, as samples have. R's X1 and V1 may be anything."""
    stems = {vocab.mask(name) for name in names}
    return 2 * len(stems) <= len(names) and not {stem.lower() for stem in stems} <= {"x#", "v#"}


def _are_symbols(names: Sequence[str]) -> bool:
    sample = names[:: len(names) // 300 + 1]
    return vocab.share(vocab.SYMBOL, sample) > 0.6 and 2 * len({vocab.mask(name) for name in sample}) > len(sample)


def _scale_spread(values: Floats) -> float:
    """How much the typical size of the numbers differs from row to row, on the log scale."""
    if (values[:200] < 0).mean() > 0.3:  # Centred data has lost its sizes.
        return 0.0
    sample = np.abs(values[:: len(values) // 200 + 1, :: values.shape[1] // 200 + 1])
    logs = np.log(np.where((sample > 0) & np.isfinite(sample), sample, np.nan))
    return float(np.nan_to_num(row_sds(row_medians(logs)[None])[0]))

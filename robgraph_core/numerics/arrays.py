"""Work on a table's rows, which may have missing cells.

NumPy's own summaries warn about a row with no value, and a warning can only be silenced for the whole process.
These give NaN for such a row.
"""

import functools
from collections.abc import Callable, Sequence
from typing import TypeVar, cast

import numpy as np

from ..support.threads import by_rows
from ..support.types import Bools, Floats, Ints

_STRIP, _CACHED = 64, 60_000  # columns, cells

Function = TypeVar("Function", bound=Callable[..., np.ndarray])


def is_whole(values: Floats) -> bool:
    return bool(((values == np.round(values)) | np.isnan(values)).all())


def rowwise(function: Function) -> Function:
    """For NumPy code that treats each row of a table alone. It gets a few rows at a time, so that its temporary arrays
    stay in the cache and all cores have work. Any further arguments have a row for each of the table's."""

    @functools.wraps(function)
    def in_parts(table: np.ndarray, *beside: np.ndarray) -> np.ndarray:
        if table.size <= _CACHED:
            return function(table, *beside)
        parts, rows = dict[int, np.ndarray](), _CACHED // table.shape[1] + 1

        def work(some: slice) -> None:
            first, last, _ = some.indices(len(table))
            for start in range(first, last, rows):
                parts[start] = function(*(one[start : min(start + rows, last)] for one in (table, *beside)))

        by_rows(work, len(table), table.size)
        return np.concatenate([parts[start] for start in sorted(parts)])

    return cast(Function, in_parts)


def in_rows(values: Floats) -> Floats:
    """A copy in C order. NumPy would transpose a large table cell by cell, and miss the cache at each."""
    if values.strides[0] >= values.strides[1]:
        return np.array(values, order="C")
    copy = np.empty(values.shape, values.dtype)

    def work(some: slice) -> None:
        for start in range(0, values.shape[1], _STRIP):
            copy[some, start : start + _STRIP] = values[some, start : start + _STRIP]

    by_rows(work, len(values), values.size)
    return copy


def columns_by_size(sizes: np.ndarray, cells: np.ndarray, gaps: Bools) -> Ints:
    """Their order. Columns of one size go by their cells and not by their places, so only those that are the same
    throughout can change places."""
    order = np.argsort(sizes)
    same = np.diff(sizes[order]) == 0
    tied = np.r_[same, False] | np.r_[False, same]

    def by_cells(i: int) -> tuple[float, bytes, bytes, bytes]:
        """Sorted first, where the order of the rows plays no part either."""
        return sizes[i], np.sort(cells[:, i]).tobytes(), cells[:, i].tobytes(), gaps[:, i].tobytes()

    order[tied] = sorted(order[tied], key=by_cells)
    return order


def rows_by_pattern(values: Floats) -> Ints:
    """Their order, by how far their large cells fall in the columns where the other rows have theirs. The places of
    rows and columns play no part.

    Thousands of rows lie closer together than single precision can tell, so ``values`` must not be the result of a
    fit or a sum in it.
    """
    return np.argsort(np.einsum("ji,i->j", values, values.sum(axis=0)), kind="stable")


def rows_by_deviations(values: Floats) -> Ints:
    """`rows_by_pattern` for variables as they were given, with NaN in their gaps. Units and signs play no part."""
    gaps = np.isnan(values)
    spreads = np.where(gaps, 0.0, values).astype(float, copy=False)
    spreads -= (spreads.sum(axis=1) / (~gaps).sum(axis=1))[:, None]
    spreads[gaps] = 0
    np.abs(spreads, out=spreads)
    spreads /= spreads.sum(axis=1, keepdims=True)
    return rows_by_pattern(spreads)


def row_quantiles(values: Floats, shares: Sequence[float]) -> Floats:
    """Shape (len(shares), rows), interpolated as by `numpy.quantile`."""
    if not values.shape[1]:
        return np.full((len(shares), len(values)), np.nan)
    ordered, rows = in_rows(values), np.arange(len(values))
    by_rows(lambda part: ordered[part].sort(axis=1), len(values), values.size)
    places = np.outer(shares, np.maximum(np.count_nonzero(~np.isnan(ordered), axis=1) - 1, 0))
    low, high = ordered[rows, np.floor(places).astype(int)], ordered[rows, np.ceil(places).astype(int)]
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(low == high, low, low + (high - low) * (places % 1))


def row_medians(values: Floats) -> Floats:
    return row_quantiles(values, [0.5])[0]


def median(values: Floats) -> float:
    return float(row_medians(values.reshape(1, -1))[0])


def row_means(values: Floats) -> Floats:
    with np.errstate(invalid="ignore", over="ignore"):
        return np.nansum(values, axis=1) / np.count_nonzero(~np.isnan(values), axis=1)


def row_sds(values: Floats) -> Floats:
    with np.errstate(invalid="ignore", over="ignore"):
        return np.sqrt(row_means((values - row_means(values)[:, None]) ** 2))

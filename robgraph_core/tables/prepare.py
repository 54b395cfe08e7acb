"""Prepare a table for analysis: choose samples, transform, choose variables."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ..covariance.margins import mads
from ..errors import InputError
from ..notes import Kind, Note
from ..registry import TRANSFORMS
from ..support.types import Bools, Floats
from ..support.wording import count, listing
from .dates import parse_dates
from .grouping import match_groups
from .preparation import Preparation
from .table import Table


def prepare_table(
    table: Table,
    transform: str = "none",
    *,
    zeros_missing: bool = False,
    include: Iterable[str] = (),
    exclude: Iterable[str] = (),
    include_samples: Iterable[str] = (),
    exclude_samples: Iterable[str] = (),
    groups: pd.Series | None = None,
    keep_groups: Iterable[str] = (),
    max_missing: float = 1.0,
    top: int | None = None,
) -> Table:
    """A new table, whose notes go on to tell what was done.

    The steps, in order: zeros become missing; the transform, a key of `TRANSFORMS`; samples and
    variables are chosen by name, and variables by ``groups``; variables with more than
    ``max_missing`` of their cells missing go; the ``top`` with the largest MAD stay.
    """
    preparation = Preparation(
        transform=transform,
        zeros_missing=zeros_missing,
        include=tuple(include),
        exclude=tuple(exclude),
        include_samples=tuple(include_samples),
        exclude_samples=tuple(exclude_samples),
        keep_groups=tuple(keep_groups),
        max_missing=max_missing,
        top=top,
    )
    return prepare(table, preparation, {} if groups is None else match_groups(table, groups).groups)


def prepare(table: Table, how: Preparation, groups: Mapping[str, str]) -> Table:
    if how == Preparation():
        return table
    data, notes = table.data, list(table.notes)
    wanted = _chosen(data.index, how.include_samples, how.exclude_samples, "sample", notes)
    kept = _chosen(data.columns, how.include, how.exclude, "variable", notes)
    if how.keep_groups:
        _require_known(how.keep_groups, set(groups.values()), "group")
        kept &= np.array([groups.get(name) in how.keep_groups for name in table.names])
        notes.append(
            Note(
                f"Kept only the groups {listing(how.keep_groups)}: {count(int(kept.sum()), 'variable')}.",
                Kind.PREPARATION,
            )
        )
    # A sample's depth counts all its genes, whichever are kept.
    depths = data.sum(axis=1) if how.transform == "log-cpm" else None
    data = data.loc[:, kept]
    if not wanted.all():  # Blanked first, so that no return spans a sample that is left out.
        data = data.where(np.broadcast_to(wanted[:, None], data.shape))
    if how.zeros_missing:
        notes.append(Note(f"{count(int((data == 0).to_numpy().sum()), 'zero')} became missing.", Kind.PREPARATION))
        data = data.mask(data == 0)
    data = _transformed(data, how.transform, depths, notes)
    if not wanted.all():
        data = data[data.index.isin(table.data.index[wanted])]
    if how.max_missing < 1:
        sparse = (data.isna().mean() > how.max_missing).to_numpy()
        if sparse.any():
            notes.append(
                Note(
                    f"Dropped {count(int(sparse.sum()), 'variable')} with over {how.max_missing:.0%} of cells missing: "
                    f"{listing(data.columns[sparse])}.",
                    Kind.PREPARATION,
                )
            )
        data = data.loc[:, ~sparse]
    if not data.size:
        raise InputError("The preparation leaves no data. Exclude less, or allow more missing cells.")
    if how.top is not None and how.top < data.shape[1]:
        notes.append(
            Note(
                f"Kept the {how.top:,} of {data.shape[1]:,} variables with the largest robust spread (MAD).",
                Kind.PREPARATION,
            )
        )
        data = data.iloc[:, _most_spread(data.to_numpy(), how.top)]
    return Table(data, notes, table.annotations.reindex(data.columns), table.reading, table.samples.reindex(data.index))


def _require_known(names: Iterable[str], known: set[str], noun: str) -> None:
    if unknown := [name for name in names if name not in known]:
        raise InputError(
            f"There is no {noun} named {listing(unknown)}. The names are like: {listing(sorted(known), 4)}."
        )


def _chosen(names: pd.Index, include: tuple[str, ...], exclude: tuple[str, ...], noun: str, notes: list[Note]) -> Bools:
    chosen = np.ones(len(names), bool)
    if include or exclude:
        _require_known(include + exclude, set(names), noun)
        chosen = (names.isin(include) if include else chosen) & ~names.isin(exclude)
        notes.append(
            Note(f"Left out {count(int((~chosen).sum()), noun)}: {listing(names[~chosen])}.", Kind.PREPARATION)
        )
    return chosen


def _transformed(data: pd.DataFrame, transform: str, depths: pd.Series | None, notes: list[Note]) -> pd.DataFrame:
    if transform == "none":
        return data
    label, values = TRANSFORMS[transform].label, data.to_numpy()
    impossible = {"log2": values <= -1, "log-cpm": values < 0, "differences": np.zeros(1, bool)}.get(
        transform, values <= 0
    )
    if impossible.any():
        i, j = np.argwhere(impossible)[0]
        mend = (
            "Treat zeros as missing"
            if values[i, j] == 0
            else "The data may be transformed already: exclude the variable"
        )
        raise InputError(
            f"{label} cannot be taken of {values[i, j]:g}, which {data.columns[j]} has in sample {data.index[i]}. "
            f"{mend}, or choose another transform."
        )
    notes.append(Note(f"Transformed: {label}.", Kind.PREPARATION))
    if transform in ("log-returns", "differences"):
        if (dates := parse_dates(data.index)) is not None and dates.is_monotonic_decreasing:
            data = data.iloc[::-1]
            notes.append(Note("The dates ran backwards, and were put in time order.", Kind.PREPARATION))
        return (np.log(data) if transform == "log-returns" else data).diff().iloc[1:]
    if depths is not None:
        data = data.div(depths.where(depths > 0) / 1e6, axis=0)
    return np.log2(data if transform == "log2-plain" else data + 1)


def _most_spread(values: Floats, top: int) -> np.ndarray:
    """In their original order. Where MADs tie, as at 0, the range decides."""
    ordered = np.sort(np.ascontiguousarray(values.T), axis=1)
    ranges = np.fmax.reduce(ordered, axis=1) - ordered[:, 0]
    return np.sort(np.lexsort((-np.nan_to_num(ranges), -np.nan_to_num(mads(ordered))))[:top])

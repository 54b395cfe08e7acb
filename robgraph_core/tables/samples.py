"""Sample sheets: what is known about each sample."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import pandas as pd

from ..errors import InputError
from ..notes import Kind, Note, Severity, as_note
from ..support.arrays import is_whole
from ..support.types import Ints
from ..support.wording import count, listing
from . import vocabulary as vocab
from .matching import are_unnamed, places_in
from .table import Table

_FEW_TO_A_LEVEL = 4
_FEW_CODES, _MOST_CODES, _TO_A_CODE = 12, 60, 10


@dataclass(frozen=True)
class Matched:
    sheet: pd.DataFrame
    """A row for each of the table's samples, in its order."""
    notes: tuple[Note, ...]


def match_sheet(names: pd.Index, sheet: pd.DataFrame) -> Matched:
    """By name, in any order. The names are the sheet's index or, if more match, one of its columns."""
    if not isinstance(sheet, pd.DataFrame) or sheet.columns.has_duplicates:
        raise InputError("The sample sheet must be a DataFrame with distinct columns, as read_samples gives.")
    wanted = [str(name) for name in names]
    heading, labels, places = _name_column(wanted, sheet)
    notes = [as_note(note) for note in sheet.attrs.get("notes", ())]
    sheet, unnamed = sheet.copy(deep=False), are_unnamed(wanted)
    sheet.attrs = {}
    if unnamed and len(sheet) == len(wanted) and (places < 0).any():
        message = (
            "The data's samples have no names, so they were matched to the sample sheet by their order. Check "
            "that it is the same."
        )
        return Matched(
            sheet.rename(columns=str).set_axis(names), (*notes, Note(message, Kind.SAMPLES, Severity.CAUTION))
        )
    if not (places >= 0).any():
        raise InputError(
            f"No name in the sample sheet ({listing(sheet.index, 3)}) matches a sample ({listing(wanted, 3)}). "
            "Check that it has a column of the samples' names, and whether the data's rows and columns need swapping."
        )
    used = {labels[place] for place in places[places >= 0]}
    if repeated := [name for name, times in Counter(labels).items() if times > 1 and name in used]:
        raise InputError(f"The sample sheet has several rows for {listing(repeated)}. Keep one for each sample.")
    if heading is not None:
        notes.append(Note(f"Samples were matched through the sheet's column “{heading}”.", Kind.SAMPLES))
        sheet = sheet.drop(columns=heading).reset_index(drop=isinstance(sheet.index, pd.RangeIndex))
    if inexact := [name for name, place in zip(wanted, places, strict=True) if place >= 0 and labels[place] != name]:
        notes.append(
            Note(f"Matched despite case, punctuation, a suffix or their length: {listing(inexact)}.", Kind.SAMPLES)
        )
    if missed := [name for name, place in zip(wanted, places, strict=True) if place < 0]:
        message = f"{count(len(missed), 'sample')} not in the sample sheet: {listing(missed)}."
        notes.append(Note(message, Kind.SAMPLES, Severity.WARNING))
    if unused := [labels[place] for place in np.setdiff1d(np.arange(len(labels)), places)]:
        notes.append(
            Note(
                f"{count(len(unused), 'name')} in the sample sheet but not in the data: {listing(unused)}.",
                Kind.SAMPLES,
            )
        )
    return Matched(sheet.rename(columns=str).reset_index(drop=True).reindex(places).set_axis(names), tuple(notes))


def _name_column(wanted: list[str], sheet: pd.DataFrame) -> tuple[str | None, list[str], Ints]:
    """The column that names most of the samples, or None for the index; its names; and each sample's row."""
    best: tuple[str | None, list[str], Ints] = (None, [], np.empty(0, np.int64))
    for heading, key in chain([(None, sheet.index)], sheet.items()):
        if heading is None or (key.dtype.kind != "f" and key.is_unique):
            labels = [str(name) for name in key.tolist()]
            places = places_in(labels, wanted, by_patient=True)
            if heading is None or (places >= 0).sum() > (best[2] >= 0).sum():
                best = heading, labels, places
            if 2 * (best[2] >= 0).sum() > min(len(wanted), len(sheet)) and not are_unnamed(best[1]):
                break
    return best


def with_sheet(table: Table, sheet: pd.DataFrame) -> Table:
    """The sheet's columns join those that the data file gave, and replace any of the same name."""
    matched = match_sheet(table.data.index, sheet)
    own = table.samples.reindex(table.data.index).drop(columns=matched.sheet.columns, errors="ignore")
    return replace(table, samples=pd.concat([own, matched.sheet], axis=1), notes=[*table.notes, *matched.notes])


def retyped(sheet: pd.DataFrame, as_category: Iterable[str], as_number: Iterable[str]) -> pd.DataFrame:
    """With those columns' types overridden. `is_categorical` never doubts a category, or pandas's own Float64."""
    changed = {name: level_names(sheet_column(sheet, name)).astype("category") for name in as_category}
    for name in as_number:
        texts = level_names(sheet_column(sheet, name))
        numbers = pd.to_numeric(texts, errors="coerce").astype(float)
        if (stray := texts[texts.notna() & ~np.isfinite(numbers)]).size:
            cells = [f"“{text}” for {sample}" for sample, text in stray.items()]
            raise InputError(
                f"“{name}” cannot be taken as numbers: it has {listing(cells, 3)}. Correct or empty those."
            )
        changed[name] = numbers.astype("Float64")
    return sheet.assign(**changed) if changed else sheet


def sheet_column(sheet: pd.DataFrame, name: str) -> pd.Series:
    if name not in sheet:
        offered = (
            f"Choose from: {listing(sheet.columns, 20)}." if sheet.shape[1] else "Give a sample sheet (--samples)."
        )
        raise InputError(f"There is no column {name!r} about the samples. {offered}")
    return sheet[name]


def level_names(column: pd.Series) -> pd.Series:
    """Each sample's value as text, with 2.0 as 2; NaN where it has none."""
    codes, levels = pd.factorize(column)
    texts = [f"{one:.15g}" if isinstance(one, float) else str(one) for one in levels.tolist()]
    return pd.Series(np.array([*texts, np.nan], object)[codes], column.index, object, column.name)


def is_categorical(column: pd.Series) -> bool:
    """Whole numbers are codes if the heading says so; or if it names no quantity, and a few of them recur, or they
    count from 0 or 1 and each recurs often, as clusters do."""
    if column.dtype.kind not in "iuf" or column.dtype == "Float64":
        return column.dtype != "Float64"
    values = column.to_numpy(float, na_value=np.nan)
    values, heading = values[~np.isnan(values)], vocab.words(str(column.name))
    if not is_whole(values) or vocab.COVARIATE.fullmatch(heading):
        return False
    levels = np.unique(values)
    if sounds_like_labels(str(column.name)) or vocab.DESIGN_CODE.fullmatch(heading):
        return len(levels) <= len(values) / 2
    counted = len(levels) and levels[0] in (0, 1) and levels[-1] - levels[0] == len(levels) - 1
    return len(levels) <= max(min(_FEW_CODES, len(values) / 3), counted * min(_MOST_CODES, len(values) / _TO_A_CODE))


def sounds_like_labels(name: str) -> bool:
    return any(words.fullmatch(vocab.words(name)) for words in (vocab.SAMPLE_LABEL, vocab.IDENTIFIER, vocab.PEDIGREE))


def pairing_columns(sheet: pd.DataFrame, by: str | None) -> list[str]:
    """Those whose levels are mostly a few samples from different conditions, as subjects before and after are.

    Adjusting for levels of m samples takes 2/m off every difference between the conditions' covariances.
    """
    found = []
    for name, column in sheet.items() if by in sheet else ():
        if name != by and is_categorical(column):
            levels = sheet[by].groupby(column, observed=True).agg(["size", "nunique"])
            if 2 * levels["size"][(levels["size"] <= _FEW_TO_A_LEVEL) & (levels["nunique"] > 1)].sum() > len(sheet):
                found.append(str(name))
    return found


def chosen_by(sheet: pd.DataFrame, conditions: Iterable[str]) -> np.ndarray:
    """Each is COLUMN=VALUE. A sample needs one of the values named for every column that is named."""
    wanted: dict[str, list[str]] = {}
    for condition in conditions:
        if "=" not in condition:
            raise InputError(f"Choose samples by COLUMN=VALUE, such as tissue=liver, and not by {condition!r}.")
        name = next((name for name in sheet if condition.startswith(f"{name}=")), condition.partition("=")[0])
        wanted.setdefault(name, []).append(condition[len(name) + 1 :])
    chosen = np.ones(len(sheet), bool)
    for name, values in wanted.items():
        levels = level_names(sheet_column(sheet, name))
        if unknown := [value for value in values if value not in set(levels)]:
            raise InputError(
                f"No sample has {name} = {listing(unknown)}. Choose from: {listing(levels.dropna().unique(), 20)}."
            )
        chosen &= levels.isin(values).to_numpy()
    return chosen

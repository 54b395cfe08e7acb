"""What makes edges seem to differ when they do not: unequal measurement, and few subjects with many samples each."""

import numpy as np
import pandas as pd

from ...data.layers import layers_of
from ...data.preparation import Preparation
from ...data.samples import is_categorical
from ...data.table import Table
from ...diagnostics.confounding import explained_shares
from ...notes import Fix, Kind, Note, Severity
from ...numerics.arrays import is_whole, row_quantiles
from ...preprocessing.thinning import depths
from ...support.types import Floats
from ...support.wording import count, listing
from .design import ConditionDesign

_MORE_TIED, _MANY_TIED = 0.2, 0.15  # of a variable's cells; and of the variables
_DEEPER, _NOISY_COUNT, _FEWEST_COUNTED, _FEW_LEVELS = 1.4, 100, 10, 12
_MANY_A_SUBJECT, _SUBJECTS_SHOW, _BEYOND_CHANCE = 3, 0.005, 1e-3


def unequal_notes(table: Table, design: ConditionDesign) -> list[Note]:
    """``table`` is prepared; what it was made from is looked at too."""
    source, how = table.source, table.preparation
    notes = []
    for layer, part in layers_of(source).items():
        raw, own = part.data.reindex(table.data.index), how.of_layer(layer)
        thinned = own.transform == "equal-depth"
        kept = (table.data if thinned else raw).filter(table.data.columns.intersection(raw.columns)).to_numpy(float)
        if note := (not thinned and _depth_note(raw.to_numpy(float), kept, design)) or _floor_note(kept, design):
            fix = note.fix and Fix(note.fix.label, how.for_one(layer, note.fix.preparation))
            notes.append(note.of_layer(layer).but(fix=fix))
    return notes + _subject_notes(table, how, design)


def _depth_note(raw: Floats, kept: Floats, design: ConditionDesign) -> Note | None:
    counted = raw.shape[1] >= _FEWEST_COUNTED and kept.size and is_whole(raw) and not (raw < 0).any()
    if not counted or np.nanmax(raw) <= _FEW_LEVELS or np.nanmedian(kept) > _NOISY_COUNT:
        return None
    sizes = depths(raw)
    typical = np.array([np.median(sizes[rows]) for rows in design.rows])
    if not typical.max() > _DEEPER * typical.min() > 0:
        return None
    message = (
        f"“{design.levels[typical.argmin()]}” has {typical.min() / typical.max():.0%} of the reads of "
        f"“{design.levels[typical.argmax()]}”. With less sequencing depth, counts are noisier and every link looks "
        "weaker. Equalising it discards the reads in excess."
    )
    return Note(
        message,
        Kind.SCALE,
        Severity.GRAVE,
        Fix("Equalise the depth", {"transform": "equal-depth"}),
        topic="unequal-depth",
    )


def _floor_note(values: Floats, design: ConditionDesign) -> Note | None:
    if not values.size:
        return None
    ends = row_quantiles(values[design.samples].T, [0, 1])
    counts = np.array([np.maximum((~np.isnan(values[rows])).sum(axis=0), 1) for rows in design.rows])
    piled = (
        np.array([np.max([(values[rows] == end).sum(axis=0) for end in ends], axis=0) for rows in design.rows]) / counts
    )
    by_chance = 3 * np.sqrt(2 * piled.mean(axis=0) * (1 - piled.mean(axis=0)) / counts.min(axis=0))
    unequal = np.ptp(piled, axis=0) > np.maximum(_MORE_TIED, by_chance)
    if unequal.mean() < _MANY_TIED:
        return None
    worst = design.levels[np.bincount(piled[:, unequal].argmax(axis=0)).argmax()]
    message = (
        f"In {count(int(unequal.sum()), 'variable')}, far more values lie at the floor or the ceiling of the scale in "
        f"one condition, mostly “{worst}”. Links look weaker there, whether or not they are."
    )
    return Note(message, Kind.SCALE, Severity.GRAVE, topic="unequal-floor")


def _subject_notes(table: Table, how: Preparation, design: ConditionDesign) -> list[Note]:
    """Columns whose levels each lie within one condition, and differ from each other there."""
    data, sheet = table.data.iloc[design.samples], table.samples.reindex(table.data.index).iloc[design.samples]
    codes = pd.Series(design.codes, data.index)
    nested = [
        str(name)
        for name, column in sheet.items()
        if name not in (*how.adjust, *how.given)
        and is_categorical(column)
        and len(design.levels) < column.nunique() <= len(column) / _MANY_A_SUBJECT
        and codes.groupby(column, observed=True).nunique().max() == 1
    ]
    if not nested:
        return []
    shares = explained_shares(Table(data - data.groupby(codes).transform("median"), samples=sheet), nested)
    shares = shares[(shares.share > _SUBJECTS_SHOW) & (shares.p_value < _BEYOND_CHANCE)].share
    if shares.empty:
        return []
    column = sheet[name := shares.idxmax()]
    message = (
        f"The samples come from only {column.nunique():,} of “{name}” ({listing(column.dropna().unique(), 3)}), "
        "each in "
        "one condition. What differs between those passes for a difference between the conditions. Adjust for "
        "it to compare links within them, or take each one's mean (--average)."
    )
    return [
        Note(
            message,
            Kind.CONFOUNDING,
            Severity.GRAVE,
            Fix("Adjust for it", {"adjust": (*how.adjust, name)}),
            topic="few-subjects",
        )
    ]

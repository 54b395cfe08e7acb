"""The conditions and the subjects in a sample sheet."""

import re
from dataclasses import replace

import pandas as pd

from ..comparison.conditions.design import FEWEST_SAMPLES
from ..data import vocabulary
from ..data.design import study_design
from ..data.roles import ColumnRole
from ..data.samples import is_categorical, level_names, pairing_columns, sheet_column, varies_within
from ..data.table import Table
from ..errors import InputError
from ..preprocessing.clusters import CLUSTERS
from ..preprocessing.prepare import prepare
from ..support.cache import Remember, within
from ..support.limits import MAX_CONDITIONS
from ..support.wording import listing
from .comparisons import AUTO, UNPAIRED, Conditions

_OF_INTEREST = re.compile(r".*(condition|treat|group|arm|tissue|type|status|diagnos|disease|class|visit|time|dose).*")
_MOST_OPENED = 6
_MOST_ITEMS = 300


def labels_of(conditions: Conditions, table: Table) -> pd.Series:
    """Each sample's condition, or NaN if it is in none. Unless levels are named, small ones are left out."""
    column = level_names(sheet_column(table.samples, conditions.by)).reindex(table.data.index)
    present = column.dropna().unique().tolist()
    # The sheet's 10.0 is the level "10", and may be asked for either way.
    named = [level if level in present else level.removesuffix(".0") for level in map(str, conditions.levels)]
    if unknown := [level for level in named if level not in present]:
        raise InputError(f"No sample has {conditions.by} = {listing(unknown)}. Choose from: {listing(present, 20)}.")
    levels = list(dict.fromkeys(named)) or (large if len(large := large_levels(column)) > 1 else present)
    return column.where(column.isin(levels)).astype(pd.CategoricalDtype(levels))


def subjects_of(conditions: Conditions, table: Table) -> str | None:
    """The column of subjects that have several samples."""
    if conditions.pairs not in (AUTO, UNPAIRED):
        return str(sheet_column(table.samples, conditions.pairs).name)
    return study_design(table).subjects_for(labels_of(conditions, table)) if conditions.pairs == AUTO else None


def large_levels(column: pd.Series) -> list[str]:
    sizes = level_names(column).value_counts(sort=False)
    return list(sizes.index[sizes >= FEWEST_SAMPLES])


def possible_conditions(table: Table) -> dict[str, list[str]]:
    """The columns that could be compared, with their levels."""
    return {
        str(name): level_names(column).dropna().unique().tolist()
        for name, column in table.samples.items()
        if (is_categorical(column) or _has_few_values(column)) and 2 <= column.nunique() <= len(column) / 2
    }


def variables_like_conditions(table: Table) -> list[str]:
    """Those of a survey's few that could hold the conditions themselves."""
    if len(table.names) > _MOST_ITEMS:
        return []
    return [str(name) for name, column in table.data.items() if _has_few_values(column)]


def _has_few_values(column: pd.Series) -> bool:
    """As a dose or a day has: a number to the models, but each value is a condition too."""
    return column.nunique() <= MAX_CONDITIONS and len(large_levels(column)) >= 2


def conditions_in(table: Table, name: str) -> Conditions:
    """All levels of that column that are large enough or, failing two, the two largest."""
    column = level_names(table.samples[name])
    largest = column.value_counts().index[: max(min(len(large_levels(column)), MAX_CONDITIONS), 2)]
    return Conditions(name, tuple(level for level in column.dropna().unique() if level in largest))


def likely_conditions(table: Table, adjusted: tuple[str, ...]) -> Conditions | None:
    """Those that a sample sheet was probably made for."""
    names = [
        name
        for name in possible_conditions(table)
        if 2 <= len(large_levels(table.samples[name])) <= _MOST_OPENED
        and name not in adjusted
        and study_design(table).roles[name] is ColumnRole.CONDITION
        and name != CLUSTERS
    ]
    names.sort(key=lambda name: not is_categorical(table.samples[name]))
    names.sort(key=lambda name: not _OF_INTEREST.fullmatch(vocabulary.words(name)))
    return conditions_in(table, names[0]) if names else None


def with_enough_samples(prepared: Table, conditions: Conditions, remember: Remember) -> Table:
    """If averaging left too few to compare, the subjects' own samples, which the permutations keep together."""
    source, steps = prepared.source, prepared.preparation
    if not steps.average or steps.average not in source.samples or conditions.by not in prepared.samples:
        return prepared
    if labels_of(conditions, prepared).value_counts().min() >= FEWEST_SAMPLES:
        return prepared
    return prepare(source, replace(steps, average=None), remember=within(remember, "not averaged"))


def with_levels_apart(prepared: Table, by: str, remember: Remember) -> Table:
    """The table in which the levels of that column are set against each other. It is conditioned as the network's is,
    except that samples of different levels are neither averaged nor conditioned on their pairs."""
    whole, steps = prepared.before_conditioning, prepared.conditioning
    if by not in whole.samples:
        return prepared
    blending = steps.average and varies_within(whole.samples[by], whole.samples[steps.average])
    given = tuple(name for name in steps.given if name not in pairing_columns(whole.samples, by))
    kept = replace(steps, given=given, average=None if blending else steps.average)
    return prepared if kept == steps else prepare(whole, kept, remember=within(remember, "levels apart"))

"""What one file is beside a table, from its content and from whose names it matches."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ...data import vocabulary as vocab
from ...data.identifiers import is_symbol_heading, key_column
from ...data.matching import are_unnamed, places_in
from ...data.samples import match_sheet
from ...data.spellings import differing_kinds
from ...data.table import Table
from ...data.variable_names import matcher_of
from ...errors import InputError
from ...numerics.arrays import row_sds
from ...reading.group_layouts import count_variables, groups_in_cells
from ...reading.groups import read_group_file
from ...support.checks import MIN_SAMPLES
from .files import Given, Role
from .pairs import joins_variables, lists_pairs

SHEET_NAME = re.compile(r"(?i)sample|meta(?!bol|gen|phlan)|design|pheno|clinical|trait|covariat|coldata")
MOST_TRAITS = 60  # numeric columns. A table with more is taken for measurements.
_MIXED_UNITS = 30.0  # times, between the SDs of a table's widest and narrowest quarter of variables
_ALL_BUT_A_FEW = 0.8
_FEWEST_MATCHES = 2
_MOST_CELLS_OF_A_SHEET = 50_000  # A larger table is not read a second time, to see whether a column names the samples.
_MOST_COLUMNS = 30


def is_substantial(table: Table) -> bool:
    """Whether it is more than a sheet or a list of variables with a few numbers in it."""
    texts = max(table.samples.shape[1], table.annotations.shape[1])
    return min(table.data.shape) >= MIN_SAMPLES + min(texts, 2)


def named_role(one: Given, table: Table) -> Role | None:
    """What a file says of itself, by its name or its first heading."""
    if one.chosen:
        return one.role
    if one.opened.lists_sets:
        return Role.GROUPS
    with suppress(InputError):
        texts = one.opened.texts([])
        heading = vocab.words(key_column(texts, [*table.names, *map(str, table.data.index)])[0])
        if vocab.VARIABLE_HEADING.fullmatch(heading):
            return _about_variables(one, table, texts)
        if vocab.SAMPLE_HEADING.fullmatch(heading):
            return Role.SAMPLES
    return Role.SAMPLES if SHEET_NAME.search(one.name) else None


def names_matched(one: Given, table: Table) -> int:
    """How many of the table's samples or variables it names, in the role that it has."""
    if one.role in (Role.SAMPLES, Role.LAYER):
        return _samples_named(one, table)[0]
    with suppress(InputError):
        if one.role is Role.KNOWN and (form := one.opened.pair_form_beside(table)):
            return count_variables((name for pair in form.sample for name in pair), matcher_of(table))
        if one.role is Role.GROUPS:
            return count_variables(read_group_file(one.opened.file, names=table).groups.index, matcher_of(table))
        if one.role is Role.IDENTIFIERS:
            return key_column(one.opened.texts(table.names), table.names)[1]
    return 0


def names_the_samples(one: Given, table: Table) -> bool:
    """Whether it is about them beyond doubt: not by the order of its rows, or by a few names that many studies use."""
    named, listed = _samples_named(one, table)
    return 2 * named >= max(min(len(table.data), listed), 2 * _FEWEST_MATCHES + 1)


def _samples_named(one: Given, table: Table) -> tuple[int, int]:
    """How many of the table's it names, and how many it lists. 1, 2, 3… are names only under the same heading."""
    samples, lists = table.data.index, list[pd.Index]()
    if one.role is Role.LAYER and (layer := one.opened.table_if_any(one.options)):
        lists = [layer.data.index]
    else:
        with suppress(InputError):
            sheet = one.opened.sheet(samples)
            lists = [sheet.index, *(pd.Index(column) for _, column in sheet.iloc[:, :_MOST_COLUMNS].items())]
    ours = list(map(str, samples))
    lists = [
        names
        for place, names in enumerate(lists)
        if not place or (names.is_unique and names.dtype.kind != "f")
        if not (are_unnamed(ours) or are_unnamed(list(map(str, names)))) or (names.name and names.name == samples.name)
    ]
    counts = ((int((places_in(list(map(str, names)), ours, True) >= 0).sum()), len(names)) for names in lists)
    return max(counts, default=(0, 0))


def placed_beside(one: Given, table: Table, fresh: bool) -> Given:
    """With its role beside ``table``, if it has one. Groups that match nothing are taken only if ``fresh``, or if
    an identifier map would fix that. So are pairs."""
    if one.opened.lists_sets:
        return _as_groups(one, table, fresh, None)
    form = one.opened.pair_form_beside(table)
    if form and lists_pairs(form, table, fresh) and (form.declared or not names_the_samples(one, table)):
        return replace(one, role=Role.KNOWN)
    own = None if one.opened.is_saved else one.opened.table_if_any(one.options)
    samples = [str(name) for name in table.data.index]
    if own and is_substantial(own):
        for way, turned in ((own, False), (Table(own.data.T), True)):
            if _shared(samples, [str(name) for name in way.data.index]) and not _same_names(table, way):
                role, rival = as_sheet(one, way)
                if role is Role.LAYER and turned and own.reading:
                    other_way = "rows" if own.reading.variables == "columns" else "columns"
                    one = replace(one, options=replace(one.options, variables=other_way))
                return replace(one, role=role, rival=rival)
        if _same_names(table, own):
            return one
        # A sheet of subjects and their visits can be read as a long table too, under other names.
        if (len(own.names) > MOST_TRAITS or not own.samples.shape[1]) and not (
            own.data.size <= _MOST_CELLS_OF_A_SHEET and names_the_samples(one, table)
        ):
            return one
    with suppress(InputError):
        matched = match_sheet(table.data.index, one.opened.sheet(table.data.index)).sheet
        by_name = not are_unnamed(samples) or not own or not is_substantial(own)
        if by_name and matched.notna().any(axis=1).sum() >= _FEWEST_MATCHES:
            unsure = table.reading and table.reading.guessed and named_role(one, table) is not Role.SAMPLES
            return replace(one, role=Role.SAMPLES, rival=Role.GROUPS if unsure else None)
    if own and is_substantial(own):
        return one
    with suppress(InputError):
        texts = one.opened.texts(table.names)
        if key_column(texts, table.names)[1] >= _FEWEST_MATCHES:
            role = _about_variables(one, table, texts)
            joining = role is Role.GROUPS and form and joins_variables(form, table)
            return replace(one, role=role, rival=Role.KNOWN if joining else None)
    return _as_groups(one, table, fresh, own)


def _as_groups(one: Given, table: Table, fresh: bool, own: Table | None) -> Given:
    with suppress(InputError):
        found = read_group_file(one.opened.file, names=table)
        listed = found.groups.index.tolist()
        headed = not found.used or vocab.GROUP_HEADING.fullmatch(vocab.words(found.used[1]))
        fixable = headed and differing_kinds(table.names, listed) and named_role(one, table) is not Role.SAMPLES
        if matcher_of(table).meant(listed) or (not own and (fixable or (fresh and not found.used))):
            return replace(one, role=Role.GROUPS)
    return one


def _shared(ours: Sequence[str], theirs: Sequence[str]) -> bool:
    """Whether half of the shorter list is in the other. Mere numbers of rows show nothing."""
    if are_unnamed(ours) or are_unnamed(theirs):
        return False
    return 2 * int((places_in(ours, theirs) >= 0).sum()) >= max(min(len(ours), len(theirs)), 2 * _FEWEST_MATCHES)


def _same_names(table: Table, other: Table) -> bool:
    """TP53_mut is about TP53, and is not that variable again."""
    shared = matcher_of(table).meant(other.names)
    return 2 * len(shared) >= max(min(len(table.names), len(other.names)), 4) and not are_unnamed(other.names)


def as_sheet(one: Given, table: Table) -> tuple[Role, Role | None]:
    """Whether numbers on the same samples describe them or are a layer; and the other role, if that is not plain."""
    p, named = len(table.names), bool(SHEET_NAME.search(one.name))
    if 3 * table.samples.shape[1] >= p or (named and p <= MOST_TRAITS):
        return Role.SAMPLES, None
    if p > MOST_TRAITS:
        return (Role.SAMPLES, Role.LAYER) if named else (Role.LAYER, None)
    narrow, wide = np.quantile(np.nan_to_num(row_sds(table.data.to_numpy().T)), [0.25, 0.75])
    traits = (
        table.samples.shape[1]
        or wide > _MIXED_UNITS * narrow
        or vocab.share(vocab.COVARIATE, [*map(vocab.words, table.names)])
    )
    return (Role.SAMPLES, Role.LAYER) if traits else (Role.LAYER, Role.SAMPLES)


def _about_variables(one: Given, table: Table, texts: pd.DataFrame) -> Role:
    """Groups if some column sorts the variables into a few, unless only a column of symbols has a telling heading."""
    key = key_column(texts, table.names)[0]
    if all(_renames(column, table) for heading, column in texts.items() if heading != key):
        return Role.IDENTIFIERS
    with suppress(InputError):
        used = read_group_file(one.opened.file, names=table).used
        headed = not used or vocab.GROUP_HEADING.fullmatch(vocab.words(used[1]))
        if headed or not any(is_symbol_heading(heading) for heading in texts if used and heading != used[0]):
            return Role.GROUPS
    return Role.IDENTIFIERS


def _renames(column: pd.Series, table: Table) -> bool:
    """Whether it has another name for nearly every row, and is neither groups nor a list of their members."""
    names = column[column != ""]
    listed = names.isin(table.names).mean() > 0.5 or vocab.GROUP_HEADING.fullmatch(vocab.words(str(column.name)))
    return names.nunique() > _ALL_BUT_A_FEW * len(names) and not listed and not groups_in_cells(names.tolist())

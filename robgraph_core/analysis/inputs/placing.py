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
from ...data.spellings import differing_kinds, loose
from ...data.table import Table
from ...errors import InputError
from ...numerics.arrays import row_sds
from ...reading.groups import read_group_file
from ...support.checks import MIN_SAMPLES
from .files import Given, Role
from .pairs import joins_variables, lists_pairs

SHEET_NAME = re.compile(r"(?i)sample|meta(?!bol|gen|phlan)|design|pheno|clinical|trait|covariat|coldata")
MOST_TRAITS = 60  # numeric columns. A table with more is taken for measurements.
_MIXED_UNITS = 30.0  # times, between the SDs of a table's widest and narrowest quarter of variables
_ALL_BUT_A_FEW = 0.8
_FEWEST_MATCHES = 2


def is_substantial(table: Table) -> bool:
    """Whether it is more than a sheet or a list of variables with a few numbers in it."""
    texts = max(table.samples.shape[1], table.annotations.shape[1])
    return min(table.data.shape) >= MIN_SAMPLES + min(texts, 2)


def named_role(one: Given, table: Table) -> Role | None:
    """What a file says of itself, by its name or its first heading."""
    if one.chosen:
        return one.role
    if ".gm" in one.name.lower():
        return Role.GROUPS
    with suppress(InputError):
        texts = one.opened.texts([])
        heading = vocab.words(key_column(texts, [*table.names, *map(str, table.data.index)])[0])
        if vocab.VARIABLE_HEADING.fullmatch(heading):
            return _about_variables(one, table, texts)
        if vocab.SAMPLE_HEADING.fullmatch(heading):
            return Role.SAMPLES
    return Role.SAMPLES if SHEET_NAME.search(one.name) else None


def matches_by_name(one: Given, table: Table) -> bool:
    if one.role is Role.KNOWN:
        return False
    if one.role is Role.SAMPLES:
        return not are_unnamed([str(name) for name in table.data.index])
    with suppress(InputError):
        listed = read_group_file(one.opened.file, names=table.names).groups.index
        return not {loose(name) for name in table.names}.isdisjoint(map(loose, listed))
    return one.role is Role.IDENTIFIERS


def placed_beside(one: Given, table: Table, fresh: bool) -> Given:
    """With its role beside ``table``, if it has one. Groups that match nothing are taken only if ``fresh``, or if
    an identifier map would fix that. So are pairs."""
    if (form := one.opened.pair_form) and lists_pairs(form, table, fresh):
        return replace(one, role=Role.KNOWN)
    own = None if one.opened.is_saved or ".gm" in one.name.lower() else one.opened.table_if_any(one.options)
    samples = [str(name) for name in table.data.index]
    if own and is_substantial(own):
        for way, turned in ((own, False), (Table(own.data.T), True)):
            if _shared(samples, [str(name) for name in way.data.index]) and not _same_names(table, way):
                role, rival = as_sheet(one, way)
                if role is Role.LAYER and turned and own.reading:
                    other_way = "rows" if own.reading.variables == "columns" else "columns"
                    one = replace(one, options=replace(one.options, variables=other_way))
                return replace(one, role=role, rival=rival)
        if len(own.names) > MOST_TRAITS or not own.samples.shape[1] or _same_names(table, own):
            return one
    with suppress(InputError):
        matched = match_sheet(table.data.index, one.opened.sheet(table.data.index)).sheet
        by_name = not are_unnamed(samples) or not own or not is_substantial(own)
        if by_name and matched.notna().any(axis=1).sum() >= _FEWEST_MATCHES and ".gm" not in one.name.lower():
            unsure = table.reading and table.reading.guessed and named_role(one, table) is not Role.SAMPLES
            return replace(one, role=Role.SAMPLES, rival=Role.GROUPS if unsure else None)
    if own and is_substantial(own):
        return one
    with suppress(InputError):
        texts = one.opened.texts(table.names)
        if ".gm" not in one.name.lower() and key_column(texts, table.names)[1] >= _FEWEST_MATCHES:
            role = _about_variables(one, table, texts)
            joining = role is Role.GROUPS and form and joins_variables(form, table)
            return replace(one, role=role, rival=Role.KNOWN if joining else None)
    with suppress(InputError):
        found = read_group_file(one.opened.file, names=table.names)
        listed, known = found.groups.index.tolist(), _aliases(table)
        headed = not found.used or vocab.GROUP_HEADING.fullmatch(vocab.words(found.used[1]))
        fixable = headed and differing_kinds(table.names, listed) and named_role(one, table) is not Role.SAMPLES
        if not known.isdisjoint(map(loose, listed)) or (not own and (fixable or (fresh and not found.used))):
            return replace(one, role=Role.GROUPS)
    return one


def _aliases(table: Table) -> set[str]:
    columns = (table.annotations[heading].tolist() for heading in table.annotations.columns[:30])
    return {loose(str(text).split(";")[0]) for texts in (table.names, *columns) for text in texts if text} - {""}


def _shared(ours: Sequence[str], theirs: Sequence[str]) -> bool:
    """Whether half of the shorter list is in the other. Mere numbers of rows show nothing."""
    if are_unnamed(ours) or are_unnamed(theirs):
        return False
    return 2 * int((places_in(ours, theirs) >= 0).sum()) >= max(min(len(ours), len(theirs)), 2 * _FEWEST_MATCHES)


def _same_names(table: Table, other: Table) -> bool:
    """TP53_mut is about TP53, and is not that variable again."""
    shared = {loose(name) for name in table.names} & {loose(name) for name in other.names}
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
        used = read_group_file(one.opened.file, names=table.names).used
        headed = not used or vocab.GROUP_HEADING.fullmatch(vocab.words(used[1]))
        if headed or not any(is_symbol_heading(heading) for heading in texts if used and heading != used[0]):
            return Role.GROUPS
    return Role.IDENTIFIERS


def _renames(column: pd.Series, table: Table) -> bool:
    """Whether it has another name for nearly every row, and is neither groups nor a list of their members."""
    names = column[column != ""]
    listed = names.isin(table.names).mean() > 0.5 or vocab.GROUP_HEADING.fullmatch(vocab.words(str(column.name)))
    return names.nunique() > _ALL_BUT_A_FEW * len(names) and not listed

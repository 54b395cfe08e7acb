"""Give each file its role, from its content and from whose names it matches."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..reading.groups import read_group_file
from ..reading.unpack import File
from ..support.arrays import row_sds
from ..support.checks import MIN_SAMPLES
from ..support.wording import count, listing
from ..tables import vocabulary as vocab
from ..tables.alignment import IN_ORDER
from ..tables.grouping import differing_kinds, loose
from ..tables.identifiers import is_symbol_heading, key_column
from ..tables.matching import are_unnamed, places_in
from ..tables.samples import match_sheet
from ..tables.table import Table
from .files import Given, Opened, Role
from .pair_roles import joins_variables, lists_pairs
from .same_variables import has_same_variables
from .versions import is_version_of

_SHEET_NAME = re.compile(r"(?i)sample|meta(?!bol|gen|phlan)|design|pheno|clinical|trait|covariat|coldata")
_MOST_TRAITS = 60  # numeric columns. A table with more is taken for measurements.
_MIXED_UNITS = 30.0  # times, between the SDs of a table's widest and narrowest quarter of variables
_ALL_BUT_A_FEW = 0.8
_FEWEST_MATCHES = 2
_SOME_TRAITS = 0.3  # of the headings are such as age or weight
KEPT = " It is kept, in case other data follows."


@dataclass(frozen=True)
class Sorted:
    files: tuple[Given, ...]
    said: tuple[str, ...] = ()
    """What was dropped or could not be used."""
    refused: str = ""
    """Why a new file is of no use in any role."""


def sort_out(held: Sequence[Given], new: Sequence[Given], showing: Table | None, may_lead: bool = True) -> Sorted:
    """Find the roles of the ``new`` files, beside those already ``held``. ``showing`` is the table that is analysed
    now, or that the saved analysis among the new files holds. A role that was chosen stays."""
    held, new = _with_corrected_copies(held, new)
    kept = [one for one in held if all(one.opened is not other.opened for other in new)]
    new, said, refused = _bundled(new), list[str](), ""
    before = next((one for one in held if one.leads), None)
    lead = _lead(new, before if before in kept else None, showing) if may_lead else before
    files = [one for one in (*kept, *new) if not lead or one.opened is not lead.opened]
    table = lead.opened.table(lead.options) if lead and lead.role is Role.DATA else showing
    replaced = bool(lead) and (not before or lead is not before)
    if lead and table and table.reading and table.reading.guessed and lead.role is Role.DATA:
        lead = replace(lead, options=replace(lead.options, variables=_orientation(table, files)))
        table = lead.opened.table(lead.options)
    found = [lead] if lead else []
    others = [one for one in files if lead and table and _has_other_samples(one, table) and one is not before]
    for one in files:
        fresh = any(one.opened is other.opened for other in new)
        if table and ((replaced and not fresh) or (not one.chosen and (fresh or not one.role))):
            placed = _placed(replace(one, role=None, rival=None), table, fresh)
            placed = placed if placed.role else _about_a_layer(placed, files, table)
            same = one is before and placed.role is not Role.SAMPLES
            if replaced and not fresh and (same or (not placed.role and (before or one.role))):
                continue
            one = one if one.chosen and not one.leads else placed
        if not one.role and not one.chosen and any(one.opened is other.opened for other in others):
            one = replace(one, rival=Role.COHORT)
        elif not one.role and not one.chosen and table and (role := _as_their_sheet(one, others, table)):
            one = replace(one, role=role)
        elif (
            fresh and not one.role and any(_fits_as_a_sheet(one, other.table_like(table)) for other in others if table)
        ):
            pass  # It waits with the table that it is about.
        elif fresh and not one.role:
            if refusal := _unequal_rows(one, table) or ("" if _lists_facts(one) else _refusal(one)):
                said, refused = (
                    [*said, f"{one.name}: {refusal}"],
                    refusal if len(new) == 1 else f"{one.name}: {refusal}",
                )
                continue
            said.append(f"{one.name} is not used. {_why_unused(one, table)}{KEPT}")
        found.append(one)
    for role, words in ((Role.GROUPS, "file of groups"), (Role.COHORT, "second cohort")):
        for earlier in [one for one in found if one.role is role][:-1]:
            found[found.index(earlier)] = replace(earlier, role=None, chosen=True)
            said.append(f"One {words} is used at a time, so {earlier.name} was set aside.")
    return Sorted(tuple(found), tuple(said), refused)


def _with_corrected_copies(held: Sequence[Given], new: Sequence[Given]) -> tuple[list[Given], list[Given]]:
    """A corrected copy takes its original's place and role. Of the data or a layer, it may have another name."""
    files, others = list(held), []
    for one in new:
        alike = (
            old
            for old in held
            if not one.role and old in files and not old.opened.is_saved
            if one.name == old.name or one.opened.digest == old.opened.digest or old.role in (Role.DATA, Role.LAYER)
            if is_version_of(one, old) and (one.name == old.name or not _has_other_samples(one, _table_of(old)))
        )
        if (old := next(alike, None)) and old.role in (Role.DATA, Role.LAYER):
            same_way = one.name == old.name or one.opened.digest == old.opened.digest
            files[files.index(old)] = replace(old, opened=one.opened, options=old.options if same_way else one.options)
            continue
        if old:
            files.remove(old)
        others.append(replace(old, opened=one.opened) if old and old.chosen and old.role else one)
    return files, others


def _about_a_layer(one: Given, files: Sequence[Given], table: Table) -> Given:
    """Groups, identifiers or pairs may be those of another layer than the first."""
    for other in files:
        layer = other if other.role else _placed(other, table, False)
        if layer.role is Role.LAYER and other.opened is not one.opened:
            placed = _placed(one, _table_of(layer), False)
            if placed.role in (Role.GROUPS, Role.IDENTIFIERS, Role.KNOWN):
                return placed
    return one


def _table_of(one: Given) -> Table:
    return one.opened.table_if_any(one.options) or Table(pd.DataFrame())


def _why_unused(one: Given, table: Table | None) -> str:
    """With names from both sides."""
    if not table:
        return "There is no table of measurements for it to be about."
    try:
        match_sheet(table.data.index, one.opened.sheet(table.data.index))
    except InputError as error:
        with suppress(InputError):
            if (places_in(list(map(str, table.data.index)), one.opened.texts([]).iloc[:, 0].tolist()) >= 0).any():
                return str(error)
    own = ""
    with suppress(InputError):
        own = f" ({listing(one.opened.texts([]).iloc[:, 0], 3, 25)})"
    return (
        f"What it lists{own} matches neither the samples ({listing(table.data.index, 3, 25)}) nor the variables "
        f"({listing(table.names, 3, 25)}) of the data."
    )


def _has_other_samples(one: Given, table: Table) -> bool:
    """Of the same variables. A table with the same samples too is a corrected copy."""
    if one.role in (Role.MORE_SAMPLES, Role.COHORT):
        return True
    own = None if one.role or one.opened.is_saved or ".gm" in one.name.lower() else one.opened.table_if_any(one.options)
    if not own or not _is_substantial(own) or not has_same_variables(table, own := one.table_like(table)):
        return False
    ours, theirs = (list(map(str, part.data.index)) for part in (table, own))
    return are_unnamed(ours) or set(ours) != set(theirs)


def _fits_as_a_sheet(one: Given, table: Table) -> bool:
    return _placed(one, table, False).role is Role.SAMPLES


def _as_their_sheet(one: Given, others: Sequence[Given], table: Table) -> Role | None:
    """If it is about the samples of a second cohort, or of a table that is stacked."""
    roles = {Role.COHORT: Role.COHORT_SAMPLES, Role.MORE_SAMPLES: Role.SAMPLES}
    fitting = (other.role for other in others if other.role and _fits_as_a_sheet(one, other.table_like(table)))
    return next((roles[role] for role in fitting), None)


def _bundled(new: Sequence[Given]) -> list[Given]:
    """Files that are no table alone may be one together: 10x's three, or one for each sample or security."""
    parts = [one for one in new if not one.role and not one.opened.is_saved and _is_part(one)]
    if len(parts) >= MIN_SAMPLES:
        members = tuple(sorted((one.opened.file for one in parts), key=lambda file: file.name))
        whole = Given(Opened(File(f"{count(len(members), 'file')}.zip", b"", members)))
        table = whole.opened.table_if_any(whole.options)
        if (
            table
            and _is_substantial(table)
            and (len(parts) in table.data.shape or any(".mtx" in one.name for one in parts))
        ):
            return [whole, *(one for one in new if one not in parts)]
    return list(new)


def _is_part(one: Given) -> bool:
    if re.search(r"matrix\.mtx|(features|genes|barcodes)\.tsv", one.name):
        return True
    table = one.opened.table_if_any(one.options)
    priced = table and any(vocab.words(name) in ("close", "adj close") for name in table.names)
    return (
        bool(priced or not (table and _is_substantial(table)))
        and not (_SHEET_NAME.search(one.name) and not re.search(r"\d", one.name))
        and ".gm" not in one.name
        and not (one.opened.pair_form and one.opened.pair_form.is_network)
    )


def _lead(new: Sequence[Given], before: Given | None, showing: Table | None) -> Given | None:
    """The file that the others are fitted to. New measurements take over unless they add to the old."""
    for one in new:
        if one.leads or one.opened.is_saved:
            return replace(one, role=Role.SAVED if one.opened.is_saved else Role.DATA)
    tables = [(one, table) for one in new if not one.role and (table := one.opened.table_if_any(one.options))]
    tables = [(one, table) for one, table in tables if max(table.data.shape) >= MIN_SAMPLES]
    beside = [*(table for _, table in tables), *filter(None, [showing])]
    tables = [(one, table) for one, table in tables if not _are_scored_pairs(one, table, beside)]
    if showing:
        # An example gives way to any table that is not about it.
        adding = (Role.LAYER, Role.SAMPLES, Role.GROUPS, Role.IDENTIFIERS)[0 if before else 1 :]
        others = [(one, table) for one, table in tables if _placed(one, showing, False).role not in adding]
        if before and before.role is Role.DATA and not before.chosen and _as_sheet(before, showing)[0] is Role.SAMPLES:
            others = [(one, table) for one, table in tables if _merit(one, table) > _merit(before, showing)] or others
        tables = [(one, table) for one, table in others if not (before and _has_other_samples(one, showing))]
        if before and not _looks_like_a_sheet(before, showing):
            tables = [(one, table) for one, table in tables if not _looks_like_a_sheet(one, table)]
    if not tables:
        return before
    return replace(max(tables, key=lambda pair: _merit(*pair))[0], role=Role.DATA)


def _looks_like_a_sheet(one: Given, table: Table) -> bool:
    """A few facts about samples never take the place of someone's measurements unasked."""
    traits = vocab.share(vocab.COVARIATE, [*map(vocab.words, table.names[:_MOST_TRAITS])]) > _SOME_TRAITS
    return not _is_substantial(table) or traits or _as_sheet(one, table) == (Role.SAMPLES, None)


def _are_scored_pairs(one: Given, own: Table, beside: Sequence[Table]) -> bool:
    """Their scores can be read as a table, but are no measurements."""
    form = one.opened.pair_form
    return bool(form and (form.is_network or any(joins_variables(form, table) for table in beside if table is not own)))


def _merit(one: Given, table: Table) -> tuple[bool, bool, int, str]:
    sheet = _SHEET_NAME.search(one.name) and len(table.names) <= _MOST_TRAITS
    return _is_substantial(table), not sheet, table.data.size, one.name


def _is_substantial(table: Table) -> bool:
    """Whether it is more than a sheet or a list of variables with a few numbers in it."""
    texts = max(table.samples.shape[1], table.annotations.shape[1])
    return min(table.data.shape) >= MIN_SAMPLES + min(texts, 2)


def _orientation(table: Table, others: Sequence[Given]) -> str:
    """Where the variables are, if the data did not say and another file shows it; otherwise "auto"."""
    assert table.reading
    here = table.reading.variables
    turned = Table(table.data.T)
    for one in others:
        for way, variables in ((table, here), (turned, "rows" if here == "columns" else "columns")):
            placed = _placed(replace(one, role=None), way, False)
            if placed.role is Role.KNOWN and (form := one.opened.pair_form) and joins_variables(form, way):
                return variables
            if placed.role is Role.LAYER or (
                placed.role and _named_role(one, way) is placed.role and _fits(placed, way)
            ):
                return variables
    return "auto"


def _named_role(one: Given, table: Table) -> Role | None:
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
    return Role.SAMPLES if _SHEET_NAME.search(one.name) else None


def _fits(one: Given, table: Table) -> bool:
    if one.role is Role.KNOWN:
        return False
    if one.role is Role.SAMPLES:
        return not are_unnamed([str(name) for name in table.data.index])
    with suppress(InputError):
        listed = read_group_file(one.opened.file, names=table.names).groups.index
        return not {loose(name) for name in table.names}.isdisjoint(map(loose, listed))
    return one.role is Role.IDENTIFIERS


def _placed(one: Given, table: Table, fresh: bool) -> Given:
    """With its role beside ``table``, if it has one. Groups that match nothing are taken only if ``fresh``, or if
    an identifier map would fix that. So are pairs."""
    if (form := one.opened.pair_form) and lists_pairs(form, table, fresh):
        return replace(one, role=Role.KNOWN)
    own = None if one.opened.is_saved or ".gm" in one.name.lower() else one.opened.table_if_any(one.options)
    samples = [str(name) for name in table.data.index]
    if own and _is_substantial(own):
        for way, turned in ((own, False), (Table(own.data.T), True)):
            if _shared(samples, [str(name) for name in way.data.index]) and not _same_names(table, way):
                role, rival = _as_sheet(one, way)
                if role is Role.LAYER and turned and own.reading:
                    other_way = "rows" if own.reading.variables == "columns" else "columns"
                    one = replace(one, options=replace(one.options, variables=other_way))
                return replace(one, role=role, rival=rival)
        if len(own.names) > _MOST_TRAITS or not own.samples.shape[1] or _same_names(table, own):
            return one
    with suppress(InputError):
        matched = match_sheet(table.data.index, one.opened.sheet(table.data.index)).sheet
        by_name = not are_unnamed(samples) or not own or not _is_substantial(own)
        if by_name and matched.notna().any(axis=1).sum() >= _FEWEST_MATCHES and ".gm" not in one.name.lower():
            unsure = table.reading and table.reading.guessed and _named_role(one, table) is not Role.SAMPLES
            return replace(one, role=Role.SAMPLES, rival=Role.GROUPS if unsure else None)
    if own and _is_substantial(own):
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
        fixable = headed and differing_kinds(table.names, listed) and _named_role(one, table) is not Role.SAMPLES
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


def _as_sheet(one: Given, table: Table) -> tuple[Role, Role | None]:
    """Whether numbers on the same samples describe them or are a layer; and the other role, if that is not plain."""
    p, named = len(table.names), bool(_SHEET_NAME.search(one.name))
    if 3 * table.samples.shape[1] >= p or (named and p <= _MOST_TRAITS):
        return Role.SAMPLES, None
    if p > _MOST_TRAITS:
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


def _unequal_rows(one: Given, table: Table | None) -> str:
    """Why a sheet without names cannot be matched by its order."""
    with suppress(InputError):
        if table and (rows := one.opened.sheet(table.data.index).index).name == IN_ORDER:
            return (
                f"It has one column, with {count(len(rows), 'row')} for {count(len(table.data), 'sample')}. If it is "
                "a sample sheet, add a column of the samples' names."
            )
    return ""


def _lists_facts(one: Given) -> bool:
    """Whether it has names, and beside them a few columns of which some are such as age or weight."""
    with suppress(InputError):
        headings = [vocab.words(str(heading)) for heading in one.opened.texts([]).columns[1:]]
        return 0 < len(headings) <= _MOST_TRAITS and any(map(vocab.COVARIATE.fullmatch, headings))
    return False


def _refusal(one: Given) -> str:
    """Why it is no table of measurements, unless it is some other table that later data may fit."""
    with suppress(InputError):
        if (
            not one.opened.texts([])
            .iloc[:, 1:]
            .map(lambda text: bool(re.fullmatch(r"[-+\d.eE]*", text)))
            .all(axis=None)
        ):
            return ""
    try:
        n, p = one.opened.table(one.options).data.shape
    except InputError as error:
        return str(error)
    return f"The table is only {n} × {p}. At least {MIN_SAMPLES} samples are needed." if max(n, p) < MIN_SAMPLES else ""

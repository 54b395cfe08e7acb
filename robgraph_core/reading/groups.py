"""Read which variable belongs to which group, from a table or a GMT file."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ..data import vocabulary as vocab
from ..data.spellings import loose
from ..errors import InputError
from ..notes import Kind, Note
from ..support.limits import require_sets, require_side_table
from ..support.wording import count, listing
from .containers import list_sheets
from .containers.sheet import Matrix
from .group_layouts import is_heading, wide_pairs
from .options import ReadOptions
from .unpack import File, Source, load

_WEIGHT = re.compile(r",\s*-?\d+(\.\d*)?(e-?\d+)?$")  # Enrichr writes TP53,1.0
_MAP_FROM, _MAP_SHARE = 20, 0.8  # With this many variables, and nearly as many groups, a file only renames them.
_UNLIKELY = 0.02
_NO_GROUP = {"", "NA", "N/A", "#N/A", "NaN", "nan", "null", "NULL"}


@dataclass(frozen=True)
class GroupFile:
    groups: pd.Series
    notes: list[Note]
    columns: tuple[str, ...] = ()
    """The headings of a table, two of which were used. Empty for a file of sets."""
    used: tuple[str, str] | None = None
    sets: dict[str, list[str]] | None = None
    """The members of every group, if any variable is in several."""


def read_groups(
    source: Source,
    *,
    variable_column: str | None = None,
    group_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Read a Series that maps each variable to its group. ``attrs["notes"]`` says what was decided.

    The file is a table, whose two columns are found unless named, or a GMT file. A variable that is
    in several groups gets the first one in the file.

    Parameters
    ----------
    source : path or binary file
    variable_column, group_column : str, optional
        Their headings.
    sheet : str, optional
        A sheet of a workbook, or a member of an archive.
    encoding : str, optional

    Returns
    -------
    Series

    Examples
    --------
    >>> import robgraph_core as rg
    >>> import io
    >>> file = io.BytesIO(b'''gene,pathway
    ... TP53,repair
    ... BRCA1,repair
    ... MYC,growth''')
    >>> rg.read_groups(file)["MYC"]
    'growth'
    """
    found = read_group_file(load(source), variable_column, group_column, sheet=sheet, encoding=encoding)
    found.groups.attrs["notes"] = found.notes
    return found.groups


def read_group_file(
    file: File,
    variable_column: str | None = None,
    group_column: str | None = None,
    names: Sequence[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
) -> GroupFile:
    """``names``, the variables of the data, help to find the column that lists them."""
    notes: list[Note] = []
    gmt = ".gmt" in file.name.lower()
    options = ReadOptions(separator="tab" if gmt else None, encoding=encoding)
    limit = require_sets if gmt else require_side_table
    sheets = {one.name: one for one in list_sheets(file, options, limit)}
    if sheet is not None and sheet not in sheets:
        raise InputError(f"The group file has no sheet named {sheet!r}. Choose from: {listing(sheets)}.")
    if sheet is None:
        sheet = next((name for name in sheets if vocab.GROUP_HEADING.fullmatch(vocab.words(name))), next(iter(sheets)))
    if len(sheets) > 1:
        notes.append(Note(f"Groups were read from “{sheet}”.", Kind.GROUPS))
    cells = sheets[sheet].open(notes)
    if isinstance(cells, Matrix):
        raise InputError("This file holds measurements, not groups. Give it as the data.")
    limit(cells.n_rows, len(cells.texts))
    rows = [row for row in map(cells.row, range(cells.n_rows)) if any(row)]
    if gmt or (cells.separator == "\t" and _are_sets(rows)):
        return _collect([(_WEIGHT.sub("", member), row[0]) for row in rows for member in row[2:]], notes)
    if variable_column is None and group_column is None and (pairs := wide_pairs(rows, file.name, notes)):
        return _collect(pairs, notes)
    headings, body = _split_table(rows, names, notes)
    columns = dict(zip(headings, map(list, zip(*body, strict=True)), strict=True))
    for wanted in (variable_column, group_column):
        if wanted is not None and wanted not in columns:
            raise InputError(f"The group file has no column {wanted!r}. Choose from: {listing(columns, 20)}.")
    variable = variable_column or _variable_column({k: v for k, v in columns.items() if k != group_column}, names)
    group = group_column or _group_column({k: v for k, v in columns.items() if k != variable})
    if len(columns) > 2:
        notes.append(Note(f"Variables come from the column “{variable}”, and groups from “{group}”.", Kind.GROUPS))
    found = _collect(list(zip(columns[variable], columns[group], strict=True)), notes)
    if (
        group_column is None
        and len(found.groups) >= _MAP_FROM
        and found.groups.nunique() > _MAP_SHARE * len(found.groups)
    ):
        raise InputError(
            f"Nearly every name in “{variable}” has a “{group}” of its own, so this file maps identifiers and gives "
            "no groups. Choose a file with a column of pathways or sectors, or name its group column."
        )
    return replace(found, columns=tuple(columns), used=(variable, group))


def _are_sets(rows: list[list[str]]) -> bool:
    """GMT under another name: a set a line, with an address second or with lines of many lengths."""
    if not rows or min(map(len, rows)) < 3:
        return False
    return all(row[1].startswith("http") or row[1].lower() in ("na", "") for row in rows) or (
        2 * len(set(map(len, rows))) > len(rows) > 1 and len(set(map(len, rows))) > 1
    )


def _split_table(rows: list[list[str]], names: Sequence[str], notes: list[Note]) -> tuple[list[str], list[list[str]]]:
    def is_comment(row: list[str]) -> bool:
        return row[0].startswith("#") and not (len(row) > 1 and is_heading(row[0].lstrip("# ")))

    table = [row for row in rows if sum(map(bool, row)) > 1 and not is_comment(row)]
    if not table:
        raise InputError("The group file needs two columns, the variable and its group, or the GMT format.")
    width = Counter(map(len, table[1:] or table)).most_common(1)[0][0]
    top = next((i for i, row in enumerate(table[:10]) if sum(map(is_heading, row)) > 1), 0)
    if skipped := [row for row in rows if sum(map(bool, row)) < 2 or is_comment(row)] + table[:top]:
        lines = listing((" ".join(filter(None, row))[:40] for row in skipped), 5)
        notes.append(
            Note(
                f"{count(len(skipped), 'line')} without both a variable and a group were set aside: {lines}.",
                Kind.GROUPS,
            )
        )
    first, *body = table[top:]
    if not body and all(map(is_heading, first)):
        raise InputError("The group file has headings, but no row with both a variable and its group. Fill them in.")
    if len(first) == width - 1:  # R writes no heading above the row names.
        first = ["", *first]
    if long := next((row for row in body if any(row[max(width, len(first)) :])), None):
        raise InputError(
            f"In the group file, the row of {long[0]} has {len(long)} cells where {width} are expected. "
            "Put quotes round names that contain the separator."
        )
    width = max(width, len(first))
    first, *body = ((row + [""] * width)[:width] for row in (first, *body))
    if body and _are_headings(first, body, names):
        if not any(map(is_heading, first)):
            notes.append(Note(f"The first row ({listing(first)}) was taken as headings.", Kind.GROUPS))
        return [cell if cell and first.count(cell) == 1 else f"column {j + 1}" for j, cell in enumerate(first)], body
    return [f"column {j + 1}" for j in range(width)], [first, *body]


def _are_headings(first: list[str], body: list[list[str]], names: Sequence[str]) -> bool:
    """Whatever their words, headings are no variable, do not come again, and are unlike what stands below them."""
    columns = [Counter(column) for column in zip(*body, strict=True)]
    if any(cell and cell in column for cell, column in zip(first, columns, strict=True)):
        return False
    if any(map(is_heading, first)) or not first[0]:
        return True
    known = {loose(name) for name in names}
    if known.intersection(map(loose, first)):
        return False
    chance = 1.0  # that a row like the others would be so unlike them
    for cell, column in zip(first, columns, strict=True):
        if 2 * len(column) <= len(body):  # Groups: how often is one new?
            chance *= max(sum(times == 1 for times in column.values()), 0.1) / len(body)
        elif re.search(r"\d", cell) and vocab.mask(cell) in map(vocab.mask, column):
            return False
        elif known and known.issuperset(map(loose, column)):
            return True
        else:
            chance *= (sum(_spelling(other) == _spelling(cell) for other in column) + 0.5) / (len(column) + 0.5)
    return chance < _UNLIKELY or (len(body) > 1 and any(min(column.values()) > 1 for column in columns))


def _spelling(name: str) -> tuple[bool, ...]:
    return name.isupper(), name.islower(), not any(map(str.isalpha, name)), "_" in name


def _variable_column(columns: dict[str, list[str]], names: Sequence[str]) -> str:
    known = {loose(name) for name in names}

    levels = {heading: set(cells) for heading, cells in columns.items() if not _are_measurements(cells)}
    most = max(map(len, levels.values()), default=0)

    def merit(heading: str) -> tuple[int, bool, bool, bool]:
        values = levels.get(heading, set())
        matches = len(known.intersection(map(loose, values))) if known else 0
        headed = bool(vocab.VARIABLE_HEADING.fullmatch(vocab.words(heading)))
        distinct = 2 * len(values) > len(columns[heading]) and not all(value.isdigit() for value in values)
        # "Taxon" may head the variables, but not beside a column with more names.
        return matches, headed and len(values) == most, headed and 2 * len(values) > most, distinct

    return max(columns, key=merit)


def _group_column(columns: dict[str, list[str]]) -> str:
    def merit(heading: str) -> tuple[bool, bool, bool, int]:
        levels = len(set(columns[heading]) - _NO_GROUP)
        return (
            not _are_measurements(columns[heading]),
            bool(vocab.GROUP_HEADING.fullmatch(vocab.words(heading))) and levels > 0,
            levels > 1,
            -levels,
        )

    return max(columns, key=merit)


def _are_measurements(cells: Sequence[str]) -> bool:
    return sum(vocab.mask(cell) in ("#.#", "-#.#") for cell in cells[:200]) > len(cells[:200]) / 2


def _collect(pairs: list[tuple[str, str]], notes: list[Note]) -> GroupFile:
    groups: dict[str, str] = {}
    spellings: dict[str, str] = {}
    sets: dict[str, list[str]] = {}
    several, respelled = {}, {}
    for variable, written in pairs:
        if variable and written not in _NO_GROUP:
            group = spellings.setdefault(" ".join(written.casefold().split()), written)
            if group != written:
                respelled[written] = group
            sets.setdefault(group, []).append(variable)
            if groups.setdefault(variable, group) != group:
                several[variable] = True
    if not groups:
        raise InputError("The group file assigns no variable to a group. Check its columns.")
    if len(groups) > 10 and _are_measurements(list(groups.values())):
        raise InputError("This file holds measurements, not groups. Give it as the data, or choose its group column.")
    if respelled:
        notes.append(Note(f"Groups that differ only in case or spaces were merged: {listing(respelled)}.", Kind.GROUPS))
    if several:
        notes.append(
            Note(
                f"{count(len(several), 'name')} in several groups got the first in the file: {listing(several)}. "
                "That holds where a table has room for one group; pictures and enrichment use them all.",
                Kind.GROUPS,
            )
        )
    return GroupFile(
        pd.Series(groups, name="group", dtype="str").rename_axis("variable"), notes, sets=sets if several else None
    )

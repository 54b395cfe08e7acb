"""Read a table of measurements from the files that people really have."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..notes import Kind, Note
from ..support import limits
from ..support.wording import count, listing
from ..tables import vocabulary as vocab
from ..tables.table import Table
from . import formats, reshape
from .assemble import assemble
from .containers import Sheet, sheets_in
from .numbers import read_numbers
from .options import ReadOptions
from .structure import find_frame
from .unpack import File, Source, load, unpack


def read_table(
    source: Source,
    variables: str = "auto",
    *,
    sheet: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    label_column: int | None = None,
    keep: Iterable[str] = (),
    missing_codes: Iterable[float] | None = None,
) -> Table:
    """Read delimited text, a workbook, Parquet or R data, packed or not.

    Whatever is not given is worked out from the file and told in the table's ``notes``.

    Parameters
    ----------
    source : path or binary file
    variables : {"auto", "rows", "columns"}
    sheet : str
        A sheet, archive member, R object, one of several tables, or a family of columns.
    separator, decimal, encoding : str
    header : int
        The row of headings, from 1; 0 if there is none.
    label_column : int
        The column of row names, from 1; 0 if there is none.
    keep : names
        Numeric rows or columns to read as measurements although they look like labels.
    missing_codes : numbers
        Values that mean "missing". An empty list keeps even −999 as a number.
    """
    options = ReadOptions(
        variables=variables,
        sheet=sheet,
        separator=separator,
        decimal=decimal,
        encoding=encoding,
        header=header,
        label_column=label_column,
        keep=(keep,) if isinstance(keep, str) else tuple(keep),
        missing_codes=None if missing_codes is None else tuple(missing_codes),
    )
    return read_file(load(source), options)


def read_file(file: File, options: ReadOptions) -> Table:
    try:
        return _read(file, options)
    except MemoryError:
        raise InputError("There is not enough memory to read the file. Keep fewer rows or columns in it.") from None


def list_sheets(file: File, options: ReadOptions) -> list[Sheet]:
    members = unpack(file)
    sheets = [
        replace(sheet, name=f"{member.name}: {sheet.name}") if members[1:] and sheet.name != member.name else sheet
        for member in members
        for sheet in sheets_in(member, options)
    ]
    if not sheets:
        raise InputError("The workbook is empty. Choose the file that holds the table.")
    return sheets


def _read(file: File, options: ReadOptions) -> Table:
    sheets = list_sheets(file, options)
    names = [sheet.name for sheet in sheets]
    largest = max(sheets, key=lambda sheet: sheet.size)
    chosen = sheets[names.index(options.sheet)] if options.sheet in names else largest
    table = _read_sheet(chosen, options)
    assert table.reading
    offered = [*(names if sheets[1:] else []), *table.reading.sheets]
    if options.sheet is not None and options.sheet not in (*names, *offered):
        choices = f"Choose from: {listing(offered, 30)}." if offered else "It has just one, so name none."
        raise InputError(f"The file has no sheet or part named {options.sheet!r}. {choices}")
    single = reshape.single_series(table)
    if single and options.sheet is None and (joined := _join(sheets, single[1], options)):
        return _finish(joined)
    if single and single[1] == "sample":
        raise InputError(
            "The file holds just one sample or one variable, and a network needs several of each. If there is "
            "one file for each sample, put them all in one zip archive. If it lists groups, give it as the groups. "
            "Otherwise check the separator."
        )
    if single:
        table.notes.append(
            Note("These are the prices of one security. For a network, zip one such file for each.", Kind.LAYOUT)
        )
    if sheets[1:]:
        others = [name for name in names if name != chosen.name]
        table.notes.append(
            Note(
                f"Read “{chosen.name}”. The file also holds {listing(others)}; any can be chosen as the sheet.",
                Kind.NAMES,
            )
        )
    reading = replace(table.reading, sheets=tuple(offered), sheet=table.reading.sheet or chosen.name)
    return _finish(replace(table, reading=reading))


def _read_sheet(sheet: Sheet, options: ReadOptions) -> Table:
    notes: list[Note] = []
    grid = read_numbers(sheet.open(notes), options.decimal, notes)
    if not grid.kinds.any():
        raise InputError("The file is empty. Choose the file that holds the table.")
    frame = formats.declared_frame(grid, notes) if options.header is None else None
    if frame is None:
        frame = find_frame(grid, options.header, options.sheet, notes)
        formats.narrow(grid, frame, options.sheet, notes)
    table = reshape.pivot_long(grid, frame, options, notes) or assemble(grid, frame, options, notes)
    assert table.reading
    return replace(table, reading=replace(table.reading, sheets=tuple(frame.parts), sheet=frame.part))


def _join(sheets: list[Sheet], kind: str, options: ReadOptions) -> Table | None:
    series, skipped, notes = {}, [], []
    for sheet in sheets if sheets[1:] else []:
        try:
            table = _read_sheet(sheet, replace(options, variables="auto"))
        except InputError:
            skipped.append(sheet.name)
            continue
        if (single := reshape.single_series(table)) and single[1] == kind:
            series[sheet.name] = single[0]
            notes += [
                note.prefixed(f"{sheet.name}: ")
                for note in table.notes
                if len(series) == 1 or note.kind is Kind.MISSING
            ]
        else:
            skipped.append(sheet.name)
    if len(series) < 2:
        return None
    joined = reshape.join_files(series, kind, options.variables)
    joined.notes.extend(
        notes + ([Note(f"Files of another kind were left out: {listing(skipped)}.", Kind.SET_ASIDE)] if skipped else [])
    )
    return joined


def _finish(table: Table) -> Table:
    """The checks that every table gets, whatever it was read from."""
    data, notes = table.data, table.notes
    if data.shape[1] > limits.MAX_VARIABLES_READ:
        raise InputError(
            f"The table has {data.shape[1]:,} variables; the limit is {limits.MAX_VARIABLES_READ:,}. Keep fewer in "
            "the file or, if these are samples, swap rows and columns."
        )
    if not data.size or np.isnan(data.to_numpy()).all():
        raise InputError("Nothing is left once labels and missing cells are set aside. Check the header row.")
    _refuse_correlations(data)
    _note_excel_dates(table.names, notes)
    names = _distinct(table.names, "variable", notes)
    samples = _distinct([str(name) for name in data.index.tolist()], "sample", notes)
    annotations = table.annotations.set_axis(names) if table.annotations.shape[1] else pd.DataFrame(index=names)
    return Table(pd.DataFrame(data.to_numpy(), samples, names, copy=False), notes, annotations, table.reading)


def _refuse_correlations(data: pd.DataFrame) -> None:
    values = data.to_numpy()
    if values.shape[0] != values.shape[1] or len(values) < 3:
        return
    mirrored = np.isclose(values, values.T, rtol=1e-4, atol=1e-12) | np.isnan(values) | np.isnan(values.T)
    same_names = list(data.index) == list(data.columns)
    if mirrored.all() and (same_names or np.allclose(values.diagonal(), 1) or not np.isnan(values).any()):
        raise InputError(
            "This is a correlation, covariance or distance matrix: it is square and symmetric. Corrupt cells "
            "can be resisted only in the measurements themselves, so give the table it was computed from."
        )


def _note_excel_dates(names: list[str], notes: list[Note]) -> None:
    dated = [name for name in names if vocab.DATE.fullmatch(name) and not name.isdigit()]
    serials = [name for name in names if len(name) == 5 and name.isdigit() and "36000" < name < "48000"]
    if vocab.share(vocab.SYMBOL, names) > 0.5:
        dated += serials
    if dated and 2 * len(dated) <= len(names):
        notes.append(
            Note(
                f"{count(len(dated), 'name')} look like genes that Excel turned into dates: {listing(dated)}. "
                "They were kept as they are, since 1-Mar may be MARCH1 or MARC1. "
                "Restore them in the file for groups to match.",
                Kind.NAMES,
            )
        )


def _distinct(names: list[str], noun: str, notes: list[Note]) -> list[str]:
    repeated = [name for name, number in Counter(names).items() if number > 1]
    if not repeated:
        return names
    notes.append(Note(f"Repeated {noun} names were all kept, and numbered from (2): {listing(repeated)}.", Kind.NAMES))
    taken, distinct = set(names), []
    copies: Counter[str] = Counter()
    for name in names:
        copies[name] += 1
        while copies[name] > 1 and f"{name} ({copies[name]})" in taken:
            copies[name] += 1
        distinct.append(name if copies[name] == 1 else f"{name} ({copies[name]})")
    return distinct

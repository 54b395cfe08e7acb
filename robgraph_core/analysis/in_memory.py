"""Tables that a program holds, made to stand in for files, so that they get their roles in the same way."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from ..errors import InputError
from ..reading.options import ReadOptions
from ..reading.unpack import File, load
from ..support.checks import as_pandas
from ..support.wording import listing
from ..tables.inputs import as_table
from ..tables.table import Reading, Table
from .files import Opened

_MOST_COLUMNS_OF_TEXT = 60  # A wider table is never taken for groups or an identifier map.


@dataclass(eq=False)
class InMemory(Opened):
    """Its ``file`` has its name and, if it could be about the variables, its cells as CSV."""

    held: Any = None

    in_memory = True

    @property
    def stem(self) -> str:
        return self.file.name

    @cached_property
    def digest(self) -> str:
        return str(id(self))

    def table(self, options: ReadOptions) -> Table:
        if options.variables == "rows":
            return Table(self._as_given.data.T, reading=Reading("rows"))
        return self._as_given

    @cached_property
    def _as_given(self) -> Table:
        table = as_table(self.held)
        if (names := pd.Index(table.names)).has_duplicates:
            repeated = listing(names[names.duplicated()].unique())
            raise InputError(f"Variable names are repeated: {repeated}. Give each its own name.")
        return replace(with_text_labels(table), reading=Reading("columns"))

    def sheet(self, samples: pd.Index) -> pd.DataFrame:
        if not isinstance(frame := as_pandas(self.held), pd.DataFrame):
            raise InputError("A sample sheet must be a file or a DataFrame, with a row for each sample.")
        return frame


def opened(source: Any, name: str) -> Opened:
    """A path, a binary file or any table. ``name`` is for one that has none."""
    if isinstance(source, str | os.PathLike) or (hasattr(source, "read") and not isinstance(source, pd.DataFrame)):
        return Opened(load(source))
    if isinstance(source, Mapping) and all(map(pd.api.types.is_list_like, source.values())):
        rows = [(member, group) for group, members in source.items() for member in members]
        source = pd.DataFrame(rows, columns=["variable", "group"])
    elif isinstance(source, Mapping | pd.Series):
        column = pd.Series(source)
        source = column.to_frame("group" if column.name is None else column.name)
    content = b""
    if isinstance(source, pd.DataFrame) and source.shape[1] <= _MOST_COLUMNS_OF_TEXT:
        named_rows = not isinstance(source.index, pd.RangeIndex) or source.shape[1] == 1
        content = source.to_csv(index=named_rows, index_label=source.index.name or "name").encode()
    return InMemory(File(str(name), content), held=source)


def with_text_labels(table: Table) -> Table:
    """As a file would give them. Samples whose labels repeat are numbered."""
    samples, variables = table.data.axes
    if all(axis.inferred_type == "string" for axis in (samples, variables)) and samples.is_unique:
        return table
    rows = pd.Index([str(name) for name in samples])
    rows = rows if rows.is_unique else pd.Index([str(number) for number in range(len(rows))])
    return table._relabelled(rows, pd.Index(table.names))

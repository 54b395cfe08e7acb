"""Tables that a program holds, made to stand in for files, so that they get their roles in the same way."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from ...data import vocabulary as vocab
from ...data.inputs import as_table
from ...data.table import Reading, Table
from ...errors import InputError
from ...reading.options import ReadOptions
from ...reading.unpack import File, load
from ...support.checks import as_pandas, is_anndata
from ...support.wording import listing
from .files import Opened, Role

_MOST_COLUMNS_OF_TEXT = 60  # A wider table is never taken for groups or an identifier map.
_ABOUT_SAMPLES = ("condition", "batch", "treatment", "sex", "age", "subject", "patient")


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
        table = as_table(_with_labels_as_index(self.held))
        if (names := pd.Index(table.names)).has_duplicates:
            repeated = listing(names[names.duplicated()].unique())
            raise InputError(f"Variable names are repeated: {repeated}. Give each its own name.")
        # A result is worked out as it is asked for, by when the caller may have changed their own.
        return replace(with_text_labels(replace(table, data=table.data.copy())), reading=Reading("columns"))

    @property
    def looks_like_a_sheet(self) -> bool:
        """Whether its headings are those of facts about samples."""
        if not isinstance(self.held, pd.DataFrame):
            return False
        headings = [vocab.words(str(name)) for name in (*self.held.index.names, *self.held.columns)]
        return any(vocab.SAMPLE_HEADING.fullmatch(one) or one in _ABOUT_SAMPLES for one in headings)

    def sheet(self, samples: pd.Index) -> pd.DataFrame:
        if not isinstance(frame := as_pandas(self.held), pd.DataFrame):
            raise InputError("A sample sheet must be a file or a DataFrame, with a row for each sample.")
        return frame


def opened(source: Any, name: str, role: Role | None = None) -> Opened:
    """A path, a binary file or any table. ``name`` is for one that has none, and ``role`` is its own if known."""
    if isinstance(source, str | os.PathLike) or (hasattr(source, "read") and not isinstance(source, pd.DataFrame)):
        return Opened(load(source))
    if role is Role.KNOWN or _is_graph(source):
        source = _as_pairs(source)
    elif isinstance(source, Mapping | pd.Series):
        source = _as_frame(source, role)
    elif not isinstance(source, Table) and not is_anndata(source):
        source = as_pandas(source)
    content = b""
    if isinstance(source, pd.DataFrame) and source.shape[1] <= _MOST_COLUMNS_OF_TEXT:
        named_rows = not isinstance(source.index, pd.RangeIndex) or source.shape[1] == 1
        labels = [level or "name" for level in source.index.names]
        content = source.to_csv(index=named_rows, index_label=labels).encode()
    return InMemory(File(str(name), content), held=source)


def _is_graph(source: Any) -> bool:
    return type(source) is not pd.DataFrame and all(hasattr(source, name) for name in ("nodes", "edges", "adj"))


def _as_pairs(source: Any) -> pd.DataFrame:
    """From a NetworkX graph, whose lone nodes are paired with themselves; a dict of partners; pairs; or a table."""
    if _is_graph(source):
        source = [*source.edges(), *((node, node) for node, degree in source.degree if not degree)]
    elif isinstance(source, Mapping) and set(source) != {"source", "target"}:
        partners = {name: some if pd.api.types.is_list_like(some) else [some] for name, some in source.items()}
        source = [(name, partner) for name, some in partners.items() for partner in some]
    frame = pd.DataFrame(source) if isinstance(source, Mapping) else as_pandas(source)
    if isinstance(frame, pd.DataFrame):
        frame = frame.reset_index(drop=frame.index.inferred_type in ("integer", "empty"))
        return frame.rename(columns={0: "source", 1: "target"}) if frame.columns[:2].tolist() == [0, 1] else frame
    pairs = list(source) if pd.api.types.is_list_like(source) else [source]
    if not pairs or not all(pd.api.types.is_list_like(pair) and len(pair) > 1 for pair in pairs):
        raise InputError("known= takes a file, a DataFrame, a NetworkX graph, or pairs such as [('TP53', 'MDM2')].")
    return pd.DataFrame([list(pair)[:2] for pair in pairs], columns=["source", "target"])


def known_inputs(given: Any) -> list[Any]:
    """A list holds either pairs, or several files or tables of them."""
    if isinstance(given, list) and given:
        files = all(isinstance(one, str | os.PathLike | pd.DataFrame) or _is_graph(one) for one in given)
        return given if files else [given]
    return [] if given is None else [given]


def _as_frame(source: Mapping[Any, Any] | pd.Series, role: Role | None) -> pd.DataFrame:
    """One value for each name; or lists, which are sets if they hold names, and otherwise columns."""
    if isinstance(source, pd.Series) or not all(map(pd.api.types.is_list_like, source.values())):
        column = pd.Series(source)
        return column.to_frame("group" if column.name is None else column.name)
    if any(isinstance(part, pd.DataFrame) for part in source.values()):
        raise InputError("To analyse a dict of tables as layers, pass it through join_tables first.")
    if role is Role.GROUPS or (not role and all(isinstance(one, str) for part in source.values() for one in part)):
        rows = [(member, group) for group, members in source.items() for member in members]
        return pd.DataFrame(rows, columns=["variable", "group"])
    try:
        return pd.DataFrame(source)
    except (TypeError, ValueError) as error:
        raise InputError(f"A dict of columns needs a value for each sample in each: {error}.") from None


def _with_labels_as_index(held: Any) -> Any:
    """`pandas.read_csv` and Polars leave the rows' names in the first column. Its heading may say they are genes."""
    if not isinstance(held, pd.DataFrame) or not isinstance(held.index, pd.RangeIndex) or held.shape[1] < 2:
        return held
    labels = pd.Index(held.iloc[:, 0])
    if labels.inferred_type != "string" or labels.has_duplicates:
        return held
    frame = held.iloc[:, 1:].set_axis(labels)
    numeric = all(map(pd.api.types.is_numeric_dtype, frame.dtypes))
    return frame.T if numeric and vocab.VARIABLE_HEADING.fullmatch(vocab.words(str(labels.name))) else frame


def with_text_labels(table: Table) -> Table:
    """As a file would give them. Samples whose labels repeat are numbered."""
    samples, variables = table.data.axes
    if all(axis.inferred_type == "string" for axis in (samples, variables)) and samples.is_unique:
        return table
    rows = pd.Index([str(name) for name in samples])
    rows = rows if rows.is_unique else pd.Index([str(number) for number in range(len(rows))])
    return table._relabelled(rows, pd.Index(table.names))

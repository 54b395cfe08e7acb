"""Where a table lies in a grid of cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..notes import Kind, Note, Severity
from ..support.types import Ints


class Orientation(NamedTuple):
    variables: str
    """Either "rows" or "columns"."""
    reason: str
    guessed: bool = False


@dataclass(frozen=True)
class Layout:
    """The general rules find the first few fields. A recognised format can say more."""

    names: tuple[str, ...]
    """A heading for each column of the grid; empty where there is none."""
    body: Ints
    header: int | None = None
    label_rows: tuple[int, ...] = ()
    """Rows that describe the columns."""
    label_column: int | None = None
    value_columns: Ints | None = None
    orientation: Orientation | None = None
    column_facts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """More about each column of the grid, where the format does not give it as a plain row."""
    missing_codes: tuple[float, ...] = ()
    parts: tuple[str, ...] = ()
    part: str | None = None
    notes: tuple[Note, ...] = ()

    def noting(
        self, text: str, kind: Kind = Kind.LAYOUT, severity: Severity = Severity.REMARK, topic: str = ""
    ) -> "Layout":
        return replace(self, notes=(*self.notes, Note(text, kind, severity, topic=topic)))

    def with_family(self, families: Mapping[str, Mapping[int, str]], part: str | None) -> "Layout":
        """Read one family of columns: ``part``, or else the first. Each maps its columns to their short names."""
        chosen = part if part in families else next(iter(families))
        assert chosen is not None
        names = tuple(families[chosen].get(j, name) for j, name in enumerate(self.names))
        return replace(
            self, names=names, value_columns=np.array(sorted(families[chosen])), parts=tuple(families), part=chosen
        )

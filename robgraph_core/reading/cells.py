"""A file's cells as text, row by row. Every kind of file is brought to this form."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..support.types import Ints

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\u200b\ufeff\x00-\x08\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Cells:
    texts: pa.StringArray
    starts: Ints
    """Row r is ``texts[starts[r]:starts[r + 1]]``. Rows may differ in length."""
    separator: str = ""
    """Empty unless the cells come from delimited text."""
    has_header: bool = False
    """Whether the format itself says that the first row holds names."""
    variables_in: str | None = None
    """Where the format itself keeps its variables."""
    descriptions: Mapping[str, str] = field(default_factory=dict)
    """By heading, what SPSS and Stata say a column means."""
    value_labels: Mapping[str, Mapping[float, str]] = field(default_factory=dict)
    """By heading, what SPSS, Stata and R's haven say a column's numbers mean."""
    categories: Mapping[int, pd.Categorical] = field(default_factory=dict)
    """The columns that the file declares to be categories, with a value for each row of the cells."""
    labelling: frozenset[int] = frozenset()
    """Those of them that are no measurements, even where their cells are numbers."""

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[str]], has_header: bool = False) -> "Cells":
        texts: list[str] = []
        starts = [0]
        for row in rows:
            texts += row
            starts.append(len(texts))
        return cls(pa.array(texts, pa.string()), np.array(starts), has_header=has_header)

    @property
    def n_rows(self) -> int:
        return len(self.starts) - 1

    def row(self, row: int) -> list[str]:
        return [tidy(text) for text in self.texts[self.starts[row] : self.starts[row + 1]].to_pylist()]

    def column(self, column: int, rows: Ints) -> list[str]:
        places = self.starts[rows] + column
        picked = self.texts.take(pa.array(places, mask=places >= self.starts[rows + 1]))
        return [tidy(text) if text else "" for text in picked.to_pylist()]

    def facts(self, column: int, rows: Ints) -> pd.Categorical | list[str]:
        """A column as its declared categories, or else as text."""
        return self.categories[column][rows] if column in self.categories else self.column(column, rows)


def tidy_all(texts: pa.StringArray) -> pa.StringArray:
    """As `tidy`, which only the few cells beyond ASCII need."""
    unusual = pc.invert(pc.ascii_is_printable(texts))
    if pc.any(unusual).as_py():
        odd = texts.filter(unusual).dictionary_encode()
        tidied = pa.array([tidy(text) for text in odd.dictionary.to_pylist()], pa.string())
        texts = pc.replace_with_mask(texts, unusual, tidied.take(odd.indices))
    return pc.ascii_trim_whitespace(texts)


def tidy(text: str) -> str:
    """Trim a name, and make names that look the same be the same."""
    if text.isascii() and text.isprintable():
        return text.strip()
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def cell_name(row: int, column: int) -> str:
    return f"row {row + 1}, column {column + 1}"

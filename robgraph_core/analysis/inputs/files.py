"""The files that someone gave, each with its role, and what has been read from it."""

import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from pathlib import PurePath

import pandas as pd

from ...data.table import Table
from ...data.variable_names import matcher_of
from ...errors import InputError
from ...networks.known import KnownPairs
from ...reading.gene_sets import are_sets_of_numbers
from ...reading.options import ReadOptions
from ...reading.pairs import PairFile, PairForm, read_pair_file
from ...reading.read import read_file
from ...reading.samples import read_sample_file
from ...reading.texts import read_texts
from ...reading.unpack import File
from .same_variables import same_way_round

SAVED_SUFFIX, SAVED_MANIFEST = ".robgraph", "analysis.json"
_PACKED = (".gz", ".bz2", ".xz", ".zip", ".tar")


class Role(StrEnum):
    """In the order in which they are put together."""

    SAVED = "saved analysis"
    DATA = "data"
    MORE_SAMPLES = "more samples"
    LAYER = "another layer"
    COHORT = "second cohort"
    SAMPLES = "sample sheet"
    COHORT_SAMPLES = "second cohort's sheet"
    IDENTIFIERS = "identifier map"
    GROUPS = "groups"
    KNOWN = "known pairs"


@dataclass(eq=False)
class Opened:
    """A file that remembers how it was last read, since it is put together with the others again at each change."""

    file: File
    _table: tuple[ReadOptions, Table | str] | None = None
    _sheet: tuple[list[str], pd.DataFrame] | None = None
    _pairs: dict[tuple[int, int] | None, KnownPairs] = field(default_factory=dict)

    in_memory = False

    @property
    def is_saved(self) -> bool:
        return self.file.name.lower().endswith(SAVED_SUFFIX) or self.file.content[30:43] == SAVED_MANIFEST.encode()

    @cached_property
    def lists_sets(self) -> bool:
        """Whether it is a GMT or GMX file, which is never a table, though its members may be numbers."""
        return bool(re.search(r"(?i)\.gm[tx]\b", self.file.name)) or are_sets_of_numbers(self.file.content)

    @property
    def stem(self) -> str:
        path = PurePath(self.file.name)
        while path.suffix.lower() in _PACKED and PurePath(path.stem).suffix:
            path = PurePath(path.stem)
        return path.stem or "data"

    @cached_property
    def digest(self) -> str:
        found = hashlib.sha256(self.file.content)
        for member in self.file.members:
            found.update(member.name.encode() + member.content)
        return found.hexdigest()

    def table(self, options: ReadOptions) -> Table:
        if self.lists_sets:
            raise InputError("This file lists sets of variables, not measurements. Give it beside the data, as groups.")
        if not self._table or self._table[0] != options:
            try:
                self._table = options, read_file(self.file, options)
            except InputError as error:
                self._table = options, str(error)
        if isinstance(found := self._table[1], str):
            raise InputError(found)
        return found

    def table_if_any(self, options: ReadOptions) -> Table | None:
        with suppress(InputError):
            return self.table(options)
        return None

    def sheet(self, samples: pd.Index) -> pd.DataFrame:
        names = [str(name) for name in samples]
        if not self._sheet or self._sheet[0] != names:
            self._sheet = names, read_sample_file(self.file, names=names)
        return self._sheet[1]

    def texts(self, variables: list[str]) -> pd.DataFrame:
        return read_texts(self.file, frozenset(variables))

    @cached_property
    def pairs(self) -> KnownPairs:
        return KnownPairs.of(read_pair_file(self.file).pairs())

    def pairs_among(self, table: Table) -> KnownPairs:
        """From the two columns that name most of its variables."""
        if not self._pair_file or (found := self._pair_file.joining(matcher_of(table))) is self._pair_file:
            return self.pairs
        if found.ends not in self._pairs:
            self._pairs[found.ends] = KnownPairs.of(replace(read_pair_file(self.file), ends=found.ends).pairs())
        return self._pairs[found.ends]

    @cached_property
    def pair_form(self) -> PairForm | None:
        """None if it cannot be a list of pairs."""
        return self._pair_file.form() if self._pair_file else None

    def pair_form_beside(self, table: Table) -> PairForm | None:
        return self._pair_file.joining(matcher_of(table)).form() if self._pair_file else None

    @cached_property
    def _pair_file(self) -> PairFile | None:
        if self.is_saved or self.file.members or self.lists_sets:
            return None
        with suppress(InputError):
            return read_pair_file(self.file).thinned()
        return None


@dataclass(frozen=True)
class Given:
    opened: Opened
    role: Role | None = None
    """None if it fits nothing so far."""
    rival: Role | None = None
    """Another role that it may well have, until someone says which."""
    chosen: bool = False
    """Whether someone named its role."""
    options: ReadOptions = field(default_factory=ReadOptions)
    columns: tuple[str | None, str | None] = (None, None)
    """Of a group file: those of the variables and of the groups, if named."""

    @property
    def name(self) -> str:
        return self.opened.file.name

    def table_like(self, first: Table) -> Table:
        """Read the way round that gives it the first's variables."""
        table = self.opened.table(self.options)
        if same_way_round(first, table) or not table.reading:
            return table
        way = "rows" if table.reading.variables == "columns" else "columns"
        return self.opened.table(replace(self.options, variables=way))

    @property
    def undecided(self) -> bool:
        """Whether it has the data's variables and other samples, and waits to be told what it is."""
        return self.role is None and self.rival is Role.COHORT

    @property
    def leads(self) -> bool:
        return self.role in (Role.DATA, Role.SAVED)

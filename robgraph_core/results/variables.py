"""What is known of a table's variables whichever edges are drawn: their labels, sets, modules and traits."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from ..fitting import Remember
from ..networks.gene_sets import GeneSets, gene_sets
from ..networks.modules import Module, named_modules
from ..networks.partition import Partition, find_modules
from ..networks.traits import Relations, relations_of
from ..tables.grouping import Matching
from ..tables.identifiers import symbols_of
from ..tables.table import LAYER, Table

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Variables:
    table: Table
    """Prepared."""
    matching: Matching
    remember: Remember
    within_conditions: Partition | None = None
    """The modules of a comparison, in place of those of the whole table."""

    def _kept(self, name: str, compute: Callable[[], Value]) -> Value:
        if self.within_conditions:
            return compute()
        value: Value = self.remember((name, self.table.story, self.matching.digest), compute)
        return value

    @property
    def names(self) -> list[str]:
        return self.table.names

    @cached_property
    def labels(self) -> list[str]:
        """Symbols where there are any, and otherwise names."""
        return self._kept("labels", lambda: symbols_of(self.table))

    @cached_property
    def groups(self) -> list[str | None]:
        return [self.matching.groups.get(name) for name in self.names]

    @cached_property
    def layers(self) -> list[str] | None:
        return self.table.annotations[LAYER].tolist() if self.table.layers[1:] else None

    @cached_property
    def sets(self) -> GeneSets | None:
        return self._kept("sets", lambda: gene_sets(self.names, self.matching.all_sets()))

    @cached_property
    def partition(self) -> Partition:
        return self.within_conditions or self.remember(("modules",), lambda: find_modules(self.table))

    @cached_property
    def enrichment(self) -> pd.DataFrame | None:
        """Each module, by its number, against each set."""
        if not (sets := self.sets):
            return None
        return self._kept("enrichment", lambda: sets.enrichment([np.sort(one) for one in self.partition.members()]))

    @cached_property
    def modules(self) -> tuple[Module, ...]:
        return self._kept("names", lambda: named_modules(self.partition, self.labels, self.sets, self.enrichment))

    @cached_property
    def relations(self) -> Relations:
        return self._kept("traits", lambda: relations_of(self.table, self.partition.scores, self.partition.members()))

    def with_symbols(self, table: pd.DataFrame, *columns: str) -> pd.DataFrame:
        """If any variable has a symbol, a further column of them for each of these columns of names."""
        if self.labels == self.names:
            return table
        symbols = dict(zip(self.names, self.labels, strict=True))
        headings = {"symbol" if column == "variable" else f"{column}_symbol": column for column in columns}
        return table.assign(**{heading: table[column].map(symbols) for heading, column in headings.items()})

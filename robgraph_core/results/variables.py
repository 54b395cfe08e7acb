"""What is known of a table's variables whichever edges are drawn: their labels, sets, modules and traits."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from ..analysis.analysis import Analysis
from ..data.grouping import Matching
from ..data.identifiers import symbols_of
from ..data.table import LAYER, Table
from ..modules.gene_sets import GeneSets, gene_sets
from ..modules.naming import Module, named_modules
from ..modules.partition import Partition, find_modules, settings_for
from ..modules.pathways.genes import Gene
from ..modules.pathways.pathways import Pathways
from ..modules.traits import Relations, relations_of
from ..settings import ModuleSettings
from ..support.cache import Remember, within

Value = TypeVar("Value")
_MOST_TRIED = 300  # of a module's sets


@dataclass(frozen=True, eq=False)
class Variables:
    table: Table
    """Prepared, and before any conditioning."""
    matching: Matching
    remember: Remember
    within_conditions: Partition | None = None
    """The modules of a comparison, in place of those of the whole table."""
    pathways: Pathways | None = None
    module_settings: ModuleSettings = field(default_factory=ModuleSettings)

    @classmethod
    def of(cls, analysis: Analysis, prepared: Table, remember: Remember) -> "Variables":
        table, modules = prepared.before_conditioning, settings_for(prepared, analysis.module_settings)
        remember = remember if table is prepared else within(remember, table.fingerprint)
        return cls(table, analysis.matching, remember, None, analysis.pathways, modules)

    @property
    def key(self) -> tuple[Hashable, ...]:
        """All that they depend on, besides the table's values."""
        return self.table.story, self.matching.digest, self.pathways and self.pathways.digest, self.module_settings

    def _kept(self, name: str, compute: Callable[[], Value]) -> Value:
        if self.within_conditions:
            return compute()
        value: Value = self.remember((name, *self.key), compute)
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
    def own_sets(self) -> GeneSets | None:
        """The user's groups."""
        return self._kept("own sets", lambda: gene_sets(self.names, self.matching.all_sets()))

    @cached_property
    def open_sets(self) -> GeneSets | None:
        return self._kept("open sets", lambda: self.pathways.among(self.names) if self.pathways else None)

    @cached_property
    def sets(self) -> GeneSets | None:
        """Both."""
        own, others = self.own_sets, self.open_sets
        return self._kept("sets", lambda: own.beside(others)) if own and others else own or others

    @cached_property
    def partition(self) -> Partition:
        settings = self.module_settings.for_cutting()
        return self.within_conditions or self.remember(
            ("modules", settings), lambda: find_modules(self.table, settings, self.remember)
        )

    @cached_property
    def enrichment(self) -> pd.DataFrame | None:
        """Each module, by its number, against each set. The user's sets and the open ones, as the column "open" tells
        them apart, are two families of tests."""

        def tested() -> pd.DataFrame:
            members, families = self.partition.members(), {False: self.own_sets, True: self.open_sets}
            tables = [sets.enrichment(members).assign(open=kind) for kind, sets in families.items() if sets]
            table = pd.concat([one for one in tables if len(one)] or tables[:1]).drop_duplicates(["module", "set"])
            return table.sort_values("p_value", kind="stable", ignore_index=True)

        return self._kept("enrichment", tested) if self.sets else None

    def best_terms(self, module: int, most: int) -> pd.DataFrame:
        """Its rows of `enrichment`, without near copies. The set that names it stands for its own copies."""
        if self.enrichment is None or not self.sets:
            return pd.DataFrame(columns=["set", "overlap", "set_size", "expected", "p_value", "q_value"])
        rows, found = self.enrichment[self.enrichment.module == module], self.modules[module]
        names = [*([] if found.enriched is None else found.enriched.set[:1]), *rows.set[:_MOST_TRIED]]
        return rows[rows.set.isin(self.sets.without_near_copies(names, found.members, most))]

    def genes_in_sets(self, rows: pd.DataFrame) -> list[str]:
        """For rows of `enrichment`, the module's members that are in the set."""
        assert self.sets
        members, places = self.sets.members, pd.Index(self.sets.names).get_indexer(rows.set)
        labels = [np.array(self.labels, object)[one.members] for one in self.modules]
        parts = [members[one.members].tocsc() for one in self.modules]
        return [
            "; ".join(dict.fromkeys(labels[k][np.sort(parts[k].indices[parts[k].indptr[j] : parts[k].indptr[j + 1]])]))
            for k, j in zip(rows.module.tolist(), places.tolist(), strict=True)
        ]

    def gene(self, j: int) -> Gene | None:
        return self.pathways.genes.get(self.names[j]) if self.pathways else None

    @cached_property
    def modules(self) -> tuple[Module, ...]:
        return self._kept(
            "names",
            lambda: named_modules(
                self.relations.by_membership,
                self.partition.stability,
                self.labels,
                self.sets,
                self.enrichment,
                self.module_settings.renamed,
            ),
        )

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

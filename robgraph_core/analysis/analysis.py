"""Data, groups and settings together: what the app holds for a visitor and the command line runs."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ..data.grouping import Matching, annotation_groups, match_groups
from ..data.identifiers import with_identifiers
from ..data.preparation import Preparation
from ..data.samples import with_sheet
from ..data.table import Table
from ..errors import InputError
from ..modules.pathways.pathways import (
    Pathways,
    UnknownSpeciesError,
    find_pathways,
    with_gene_names,
    without_gene_names,
)
from ..modules.pathways.species import BRING_YOUR_OWN, SPECIES
from ..networks.known import KnownPairs
from ..notes import Kind, Note, Severity
from ..plotting.view import View
from ..preprocessing.periods import PERIOD
from ..reading.groups import read_group_file
from ..reading.texts import read_texts
from ..reading.unpack import File
from ..settings import TESTED, ModuleSettings, Settings, one_of
from ..support.wording import in_a_row
from .comparisons import Cohort, Conditions, ReplicationSettings
from .examples import EXAMPLES, load_example
from .left_open import LeftOpen
from .origin import Origin


@dataclass(frozen=True, eq=False)
class Analysis:
    title: str
    table: Table
    """As read, before preparation."""
    origin: Origin
    matching: Matching = field(default_factory=lambda: Matching({}))
    preparation: Preparation = field(default_factory=Preparation)
    settings: Settings = field(default_factory=Settings)
    conditions: Conditions | None = None
    view: View = field(default_factory=View)
    module_settings: ModuleSettings = field(default_factory=ModuleSettings)
    pathways: Pathways | None = None
    known: KnownPairs | None = None
    cohort: Cohort | None = None
    replication: ReplicationSettings = field(default_factory=ReplicationSettings)
    left_open: LeftOpen = field(default_factory=LeftOpen)

    @property
    def own_steps(self) -> Preparation:
        """Those in force that the user chose."""
        return self.preparation.without(self.left_open.taken)

    def with_steps(self, **changes: Any) -> "Analysis":
        """As the user changes them. RobGraph then leaves those options alone."""
        preparation = replace(self.preparation, **changes)
        found = replace(self, preparation=preparation, left_open=self.left_open.after(self.preparation, preparation))
        if self.preparation.split and not preparation.split and PERIOD not in self.table.samples:
            if self.conditions and self.conditions.by == PERIOD:
                found = replace(found, conditions=None)
            if self.replication.by == PERIOD:
                found = replace(found, replication=replace(self.replication, by="", levels=()))
        return found

    def with_settings(self, **changes: Any) -> "Analysis":
        left = replace(self.left_open, graph=False) if "graph" in changes else self.left_open
        return replace(self, settings=self.settings.changed(**changes), left_open=left)

    @property
    def group_notes(self) -> list[Note]:
        return [*self.matching.notes, *(self.pathways.notes if self.pathways else ())]

    def with_pathways(self, species: str | None) -> "Analysis":
        """Named by the open collections of that species, which are downloaded if need be; or, with None, not named.
        With "auto", the evidence decides the species."""
        bare = self.named_by(None)
        return bare.named_by(find_pathways(bare.table, None if species == "auto" else species)) if species else bare

    def named_by(self, pathways: Pathways | None) -> "Analysis":
        """The tables of gene names bring other identifiers, so the groups are matched again."""
        if not (pathways or self.pathways):
            return self
        table = without_gene_names(self.table) if self.pathways else self.table
        table, given = with_gene_names(table, pathways) if pathways else table, self.matching.given
        matching = match_groups(table, *given) if given and not self.origin.groups_edited else self.matching
        return replace(self, table=table, pathways=pathways, matching=matching)

    def with_pathways_asked_for(self, wanted: str | None, species: str | None) -> "Analysis":
        """By a command or a call. Naming a species asks for them too. With neither, it stays as it is."""
        one_of(wanted, (None, "auto", "none"), "value of pathways")
        if wanted == "none":
            return self.with_pathways(None)
        if not species and (not wanted or self.pathways):
            return self
        if species and species not in SPECIES:
            raise InputError(f"RobGraph fetches pathways for {in_a_row(SPECIES)}, not {species!r}. {BRING_YOUR_OWN}")
        try:
            return self.with_pathways(species or "auto")
        except UnknownSpeciesError as error:
            note = Note(str(error), Kind.GROUPS, Severity.WARNING, topic="unknown-species")
        return replace(self, matching=replace(self.matching, notes=(*self.matching.notes, note)))

    def comparing(self, column: str | None) -> "Analysis":
        """If the conditions are a column of the data, it becomes a fact about the samples."""
        how = self.preparation
        if column is None or column in (*self.table.samples, *how.as_category) or column not in self.table.names:
            return self
        amounts = tuple(name for name in how.as_number if name != column)
        return self.with_steps(as_category=(*how.as_category, column), as_number=amounts)

    def without_groups(self) -> "Analysis":
        origin = replace(
            self.origin, groups_file=None, variable_column=None, group_column=None, annotation=None, groups_edited=False
        )
        return replace(
            self, origin=origin, matching=Matching({}), preparation=replace(self.preparation, keep_groups=())
        )

    def with_group_file(self, file: File, variable_column: str | None, group_column: str | None) -> "Analysis":
        found = read_group_file(file, variable_column, group_column, self.table)
        bare, matching = self.without_groups(), match_groups(self.table, found.groups, found.sets, found.notes)
        variable_column, group_column = (
            found.used if found.used and len(found.columns) > 2 else (variable_column, group_column)
        )
        origin = replace(bare.origin, groups_file=file.name, variable_column=variable_column, group_column=group_column)
        if len(found.columns) > 2:  # Its other columns, such as a company's name, can be searched.
            with suppress(InputError):
                texts = read_texts(file, frozenset(self.table.names))
                bare = replace(bare, table=with_identifiers(self.table, texts, labels=False))
        return replace(bare, origin=origin, matching=matching)

    def with_sample_sheet(self, sheet: pd.DataFrame, name: str) -> "Analysis":
        """The columns of an earlier sheet stay unless this one has them too."""
        origin = replace(self.origin, samples_files=(*self.origin.samples_files, name))
        return replace(self, table=with_sheet(self.table, sheet), origin=origin)

    def with_identifiers(self, texts: pd.DataFrame, name: str) -> "Analysis":
        origin = replace(self.origin, identifier_files=(*self.origin.identifier_files, name))
        return replace(self, table=with_identifiers(self.table, texts), origin=origin)

    def with_annotation(self, annotation: str) -> "Analysis":
        bare = self.without_groups()
        return replace(
            bare, origin=replace(bare.origin, annotation=annotation), matching=annotation_groups(self.table, annotation)
        )


def example_analysis(name: str) -> Analysis:
    table, groups = load_example(name)
    example = EXAMPLES[name]
    return Analysis(
        example.label,
        table,
        Origin(example=name),
        Matching(groups.to_dict()),
        Preparation(transform=example.transform),
        Settings(n_edges=example.n_edges) if example.n_edges else Settings(**TESTED),
        left_open=LeftOpen(steps=True),
    )

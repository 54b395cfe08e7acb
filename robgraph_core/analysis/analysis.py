"""Data, groups and settings together: what the app holds for a visitor and the command line runs."""

from dataclasses import dataclass, field, replace

from ..notes import Kind, as_note
from ..reading.groups import read_group_file
from ..reading.samples import read_sample_file
from ..reading.unpack import File
from ..settings import TESTED, Settings
from ..tables.grouping import Matching, annotation_groups, match_groups
from ..tables.preparation import Preparation
from ..tables.samples import with_sheet
from ..tables.table import Table
from .conditions import Conditions
from .examples import EXAMPLES, load_example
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

    def groups_of(self, table: Table) -> list[str | None]:
        return [self.matching.groups.get(name) for name in table.names]

    def without_groups(self) -> "Analysis":
        origin = replace(
            self.origin, groups_file=None, variable_column=None, group_column=None, annotation=None, groups_edited=False
        )
        return replace(
            self, origin=origin, matching=Matching({}), preparation=replace(self.preparation, keep_groups=())
        )

    def with_group_file(self, file: File, variable_column: str | None, group_column: str | None) -> "Analysis":
        found = read_group_file(file, variable_column, group_column, self.table.names)
        bare, matching = self.without_groups(), match_groups(self.table, found.groups, found.sets)
        variable_column, group_column = (
            found.used if found.used and len(found.columns) > 2 else (variable_column, group_column)
        )
        origin = replace(bare.origin, groups_file=file.name, variable_column=variable_column, group_column=group_column)
        return replace(bare, origin=origin, matching=replace(matching, notes=(*found.notes, *matching.notes)))

    def with_sample_file(self, file: File) -> "Analysis":
        """Notes on an earlier sheet go; its columns stay unless this one has them too."""
        notes = [note for note in self.table.notes if as_note(note).kind is not Kind.SAMPLES]
        table = with_sheet(replace(self.table, notes=notes), read_sample_file(file))
        return replace(self, table=table, origin=replace(self.origin, samples_file=file.name))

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
    )

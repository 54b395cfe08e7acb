"""Data, groups and settings together: what the app holds for a visitor and the command line runs."""

from dataclasses import dataclass, field

from .datasets import EXAMPLES, load_example
from .grouping import Matching
from .io.options import ReadOptions
from .prepare import Preparation
from .settings import Settings
from .table import Table


@dataclass(frozen=True, kw_only=True)
class Origin:
    """Where the table and groups came from, so that a report can say how to get them again."""

    example: str | None = None
    file: str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    groups_file: str | None = None
    variable_column: str | None = None
    group_column: str | None = None
    annotation: str | None = None
    groups_edited: bool = False


@dataclass(frozen=True, eq=False)
class Analysis:
    title: str
    table: Table
    """As read, before preparation."""
    origin: Origin
    matching: Matching = field(default_factory=lambda: Matching({}))
    preparation: Preparation = field(default_factory=Preparation)
    settings: Settings = field(default_factory=Settings)

    def groups_of(self, table: Table) -> list[str | None]:
        return [self.matching.groups.get(name) for name in table.names]


def example_analysis(name: str) -> Analysis:
    table, groups = load_example(name)
    example = EXAMPLES[name]
    return Analysis(
        example.label,
        table,
        Origin(example=name),
        Matching(groups.to_dict()),
        Preparation(transform=example.transform),
        Settings(n_edges=example.n_edges),
    )

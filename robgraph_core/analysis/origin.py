"""Where an analysis's table and groups came from, so that a report can say how to get them again."""

from dataclasses import dataclass, field

from ..reading.options import ReadOptions
from ..registry import option


@dataclass(frozen=True, kw_only=True)
class Origin:
    example: str | None = option(
        None, "In place of DATA: simulated, two_conditions, breast_cancer, arabidopsis or sp500.", metavar="NAME"
    )
    file: str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    groups_file: str | None = option(None, "Each variable's group: a table or a GMT file.", "--groups", "FILE")
    variable_column: str | None = option(None, "The group file's column of variables.", metavar="NAME")
    group_column: str | None = option(None, "The group file's column of groups.", metavar="NAME")
    annotation: str | None = option(None, "Take the groups from this annotation in DATA.", metavar="NAME")
    samples_file: str | None = option(None, "A sample sheet: a table with a row for each sample.", "--samples", "FILE")
    groups_edited: bool = False

"""What a user can override when a file is read, and what the reader decided."""

from dataclasses import dataclass

from ..registry import option
from ..settings import one_of, whole_number

SEPARATORS = {"comma": ",", "tab": "\t", "semicolon": ";", "bar": "|", "space": " "}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options of `read_table`. None leaves a choice to the reader."""

    variables: str = option("auto", "Where the variables are.", choices=("auto", "rows", "columns"))
    sheet: str | None = option(None, "The sheet, archive member, R object or family of columns to read.")
    separator: str | None = option(None, "What separates the cells.", choices=SEPARATORS)
    decimal: str | None = option(None, "The decimal mark.", choices=(".", ","))
    encoding: str | None = option(None, "The text encoding, such as cp1252.")
    header: int | None = option(None, "The row of headings, from 1; 0 for none.", metavar="ROW")
    label_column: int | None = option(None, "The column of row names, from 1; 0 for none.", metavar="COLUMN")
    keep: tuple[str, ...] = option((), "Read as measurements what looks like labels.", metavar="NAME")
    missing_codes: tuple[float, ...] | None = option(
        None, "Numbers that mean missing, such as -999,0; or none.", joined=True
    )

    def __post_init__(self) -> None:
        one_of(self.variables, ("auto", "rows", "columns"), "place for the variables")
        if self.separator is not None:
            one_of(self.separator, (*SEPARATORS, *SEPARATORS.values()), "separator")
        if self.decimal is not None:
            one_of(self.decimal, (".", ","), "decimal mark")
        if self.header is not None:
            whole_number(self.header, "The header row", 0)
        if self.label_column is not None:
            whole_number(self.label_column, "The column of row names", 0)

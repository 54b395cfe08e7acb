"""What a user can override when a file is read, and what the reader decided."""

from dataclasses import dataclass

from ..settings import one_of, whole_number

SEPARATORS = {"comma": ",", "tab": "\t", "semicolon": ";", "bar": "|", "space": " "}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options of `read_table`. None leaves a choice to the reader."""

    variables: str = "auto"
    sheet: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: int | None = None
    label_column: int | None = None
    keep: tuple[str, ...] = ()
    missing_codes: tuple[float, ...] | None = None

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


@dataclass(frozen=True)
class Reading:
    """The choices that were made, and the alternatives, for a page that lets the user change them."""

    variables: str
    guessed: bool = False
    """Whether the file gave no clear sign of where the variables are."""
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    numeric_set_aside: tuple[str, ...] = ()

"""Which conditions an analysis compares."""

from dataclasses import dataclass

from ..errors import InputError
from ..registry import option
from ..settings import USUAL_FDR, Settings

AUTO, UNPAIRED = "auto", "none"


@dataclass(frozen=True)
class Conditions:
    by: str = option("", "The column about the samples that holds the conditions.", metavar="COLUMN")
    levels: tuple[str, ...] = option((), "A condition to compare, in order; otherwise all are.", "--level", "LEVEL")
    fdr: float = option(USUAL_FDR, "The false discovery rate.", metavar="Q")
    pairs: str = option(AUTO, "The column of subjects, if those have several samples.", metavar="COLUMN|auto|none")

    def __post_init__(self) -> None:
        Settings(graph="tested", fdr=self.fdr)
        if len(self.levels) == 1 or len(set(self.levels)) < len(self.levels):
            raise InputError("Choose at least two different levels to compare.")

"""Which two conditions an analysis compares."""

from dataclasses import dataclass

import pandas as pd

from ..errors import InputError
from ..settings import USUAL_FDR, Settings
from ..support.wording import listing
from ..tables.samples import level_names, sheet_column
from ..tables.table import Table


@dataclass(frozen=True)
class Conditions:
    by: str
    levels: tuple[str, ...] = ()
    """Two values of that column, or none if it has only two."""
    fdr: float = USUAL_FDR

    def __post_init__(self) -> None:
        Settings(graph="tested", fdr=self.fdr)
        if self.levels and len(set(self.levels)) != 2:
            raise InputError("Choose two different levels to compare.")

    def labels(self, table: Table) -> pd.Series:
        """Each sample's condition, or NaN if it is in neither."""
        column = level_names(sheet_column(table.samples, self.by)).reindex(table.data.index)
        present = column.dropna().unique().tolist()
        if unknown := [level for level in self.levels if level not in present]:
            raise InputError(f"No sample has {self.by} = {listing(unknown)}. Choose from: {listing(present, 20)}.")
        if not self.levels and len(present) != 2:
            mend = "Name two with --levels." if len(present) > 2 else "Choose a column with two."
            raise InputError(f"The column {self.by!r} has these levels: {listing(present, 20)}. {mend}")
        levels = list(self.levels) or present
        return column.where(column.isin(levels)).astype(pd.CategoricalDtype(levels))

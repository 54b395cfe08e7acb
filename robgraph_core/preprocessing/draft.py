"""A table part of the way through its preparation. Each step changes it in place."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..data.degrees_of_freedom import DegreesUsed
from ..notes import Kind, Note
from ..support.types import Bools
from ..support.wording import listing

Facts = dict[str, Any] | None
"""What a step gives for its sentence; None if it changed nothing."""


@dataclass
class Draft:
    data: pd.DataFrame
    sheet: pd.DataFrame
    annotations: pd.DataFrame
    degrees: DegreesUsed
    notes: list[Note]
    layers: tuple[str, ...] = ()
    groups: Mapping[str, str] = field(default_factory=dict)
    measured: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Of one layer: all its variables and rows as they were read, with the samples that were left out blank."""
    untransformed: pd.DataFrame | None = None
    """Of one layer, once it is transformed."""
    for_edges: bool = False

    def remark(self, text: str) -> None:
        self.notes.append(Note(text, Kind.PREPARATION))

    def drop_samples(self, dropped: Bools, why: str) -> int:
        """Gives how many went."""
        if dropped.any():
            self.remark(f"Samples left out {why}: {listing(self.data.index[dropped])}.")
            self.data, self.sheet = self.data[~dropped], self.sheet[~dropped]
        return int(dropped.sum())

    def drop_variables(self, dropped: Bools, why: str) -> int:
        if dropped.any():
            self.remark(f"Variables left out {why}: {listing(self.data.columns[dropped])}.")
            self.data = self.data.loc[:, ~dropped]
        return int(dropped.sum())

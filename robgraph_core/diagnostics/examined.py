"""A prepared table, with what the checks need to know of it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from ..data.layers import layers_of
from ..data.preparation import Preparation
from ..data.table import Table
from ..data.value_kinds import kinds_of
from ..notes import Note
from ..registry import GRAPHS
from ..support.cache import Remember


@dataclass(frozen=True, eq=False)
class Layer:
    kind: str
    how: Preparation
    whole: Table
    """As it was read."""
    raw: pd.DataFrame
    """The samples and variables of it that are analysed."""
    prepared: Table
    """The same, before any conditioning."""


@dataclass(frozen=True, eq=False)
class Examined:
    prepared: Table
    graph: str
    remember: Remember
    compared: str | None = None

    @property
    def how(self) -> Preparation:
        return self.prepared.preparation

    @property
    def direct(self) -> bool:
        return GRAPHS[self.graph].direct or bool(self.compared)

    @property
    def tested(self) -> bool:
        return GRAPHS[self.graph].tests_edges

    @cached_property
    def key(self) -> tuple[Hashable, ...]:
        """All that a check depends on, besides the prepared values."""
        return self.prepared.story, self.prepared.source.fingerprint, self.how, self.direct, self.tested, self.compared

    @cached_property
    def kinds(self) -> dict[str, str]:
        return kinds_of(self.prepared.source, self.how)

    @cached_property
    def layers(self) -> dict[str, Layer]:
        table, found = self.prepared.before_conditioning, {}
        for name, whole in layers_of(table.source).items():
            raw = whole.data.loc[whole.data.index.isin(table.data.index), whole.data.columns.isin(table.data.columns)]
            if raw.size:
                own = Table(
                    table.data.loc[table.data.index.isin(raw.index), raw.columns], annotations=table.annotations
                )
                found[name] = Layer(self.kinds[name], self.how.of_layer(name), whole, raw, own)
        return found

    def of_each_layer(self, check: Callable[[Layer], list[Note]]) -> list[Note]:
        """Each note's words, fix and topic then name its layer."""
        return [self._about(name, note) for name, layer in self.layers.items() for note in check(layer)]

    def _about(self, layer: str, note: Note) -> Note:
        if not layer:
            return note
        fix = note.fix and replace(note.fix, preparation=self.how.for_one(layer, note.fix.preparation))
        return note.of_layer(layer).but(fix=fix, topic=f"{layer}:{note.topic}")

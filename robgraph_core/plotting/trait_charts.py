"""Modules against traits: what their charts are made of."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..data.samples import level_names
from ..data.traits import Trait
from ..modules.traits import Relations
from ..support.types import Floats, Ints

MOST_MEMBERS, _MOST_SAMPLES, _MOST_STRIPS = 60, 400, 6
_MOST_MODULES, _MOST_TRAITS = 25, 12
LOW, HIGH = "#542788", "#B35806"
PALE = ("#998EC3", "#F7F7F7", "#F1A340")  # for dark text to stand on


@dataclass(frozen=True, eq=False)
class TraitGrid:
    """The modules and traits with most evidence."""

    modules: list[int]
    names: list[str]
    traits: list[Trait]
    cells: pd.DataFrame
    """Their rows of `Relations.table`, with each one's row and column."""

    @property
    def headings(self) -> list[str]:
        return [f"{one.name}: {one.levels[1]}" if len(one.levels) == 2 else one.name for one in self.traits]

    @property
    def effects(self) -> Floats:
        effects = np.full((len(self.modules), len(self.traits)), np.nan)
        effects[self.cells.row, self.cells.column] = self.cells.effect
        return effects


def trait_grid(relations: Relations, names: Sequence[str]) -> TraitGrid:
    table = relations.table
    modules = sorted(table.module.unique()[:_MOST_MODULES].tolist())
    traits = table.trait.unique()[:_MOST_TRAITS].tolist()
    cells = table[table.module.isin(modules) & table.trait.isin(traits)]
    cells = cells.assign(
        row=pd.Index(modules).get_indexer(cells.module), column=pd.Index(traits).get_indexer(cells.trait)
    )
    return TraitGrid(modules, [names[one] for one in modules], [relations.traits[one] for one in traits], cells)


@dataclass(frozen=True)
class HeatMap:
    members: Ints
    samples: Ints
    """Ordered by the first strip if that is a category, and then by the module's eigengene."""
    scores: Floats
    strips: dict[str, Floats]
    """The traits that go best with the module, each from 0 to 1."""


def heat_map(relations: Relations, module: int, trait: str | None) -> HeatMap:
    best = relations.table.trait[relations.table.module == module].tolist()
    traits = [relations.traits[name] for name in dict.fromkeys([*filter(None, [trait]), *best])][:_MOST_STRIPS]
    strips = {one.name: np.full(len(one.known), np.nan) for one in traits}
    for one in traits:
        places = one.design @ np.arange(1, one.design.shape[1] + 1)
        strips[one.name][one.known] = (places - places.min()) / np.ptp(places)
    by_level = [strips[one.name] for one in traits[:1] if one.levels]
    order = np.lexsort((relations.eigengenes[module], *by_level))
    order, members = order[:: -(-len(order) // _MOST_SAMPLES)], relations.members[module][:MOST_MEMBERS]
    return HeatMap(
        members, order, relations.scores[members][:, order], {name: one[order] for name, one in strips.items()}
    )


def against_trait(relations: Relations, module: int, name: str) -> tuple[Floats, Floats]:
    """Each sample's x and y. A level's samples are spread about its number."""
    trait, summary = relations.traits[name], relations.eigengenes[module]
    if trait.levels:
        codes = pd.Index(trait.levels).get_indexer(level_names(trait.column))
        return np.where(codes < 0, np.nan, codes + np.random.default_rng(0).uniform(-0.2, 0.2, len(codes))), summary
    amounts = trait.column.cat.codes.where(trait.known) if trait.column.dtype == "category" else trait.column
    return amounts.to_numpy(float, na_value=np.nan), summary

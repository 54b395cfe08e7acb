"""A column of the sample sheet in the form in which it is tested."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..inference.cells.shape import normal_scores
from ..support.limits import MAX_LEVELS
from ..support.types import Bools, Floats
from . import vocabulary as vocab
from .samples import is_categorical, level_names

RECURS = 0.6  # A category with more levels for each sample is a name, and no trait.
CONTROL = re.compile(
    r"(.* )?(controls?|ctrl|ctl|con|vehicle|veh|dmso|pbs|saline|untreated|unstim(ulated)?|uninfected|placebo|mock|sham|"
    r"baseline|healthy|normal|wt|wild ?type|naive|scr(ambled?)?|chow|parental|unaffected|benign|empty)( ?\d+| .*)?"
)
_ABSENT = re.compile(r"(no|non|not|none|false|neg(ative)?|absent|pre|before|low|never|young|early|alive)( .*)?|non\w+")


@dataclass(frozen=True, eq=False)
class Trait:
    name: str
    column: pd.Series
    known: Bools
    levels: tuple[str, ...]
    """Empty for an amount. The first is the reference."""
    design: Floats
    """Known samples × columns: normal scores of an amount, or one column for each level but the first."""
    events: Bools | None = None
    """Of a survival time, which known samples had the event."""

    @property
    def signed(self) -> bool:
        return len(self.levels) <= 2

    @property
    def title(self) -> str:
        """What a positive effect is for."""
        if self.events is not None:
            return f"{self.name}: hazard"
        return f"{self.name}: {self.levels[1]} vs {self.levels[0]}" if len(self.levels) == 2 else self.name

    def meaning(self, effect: float) -> str:
        if self.events is not None:
            return f"goes with a {'higher' if effect > 0 else 'lower'} hazard for {self.name}"
        if not self.signed:
            return f"differs with {self.name}"
        if self.levels:
            return f"is higher where {self.name} is {self.levels[int(effect > 0)]} than {self.levels[int(effect <= 0)]}"
        return f"{'rises' if effect > 0 else 'falls'} with {self.name}"

    def as_amount(self) -> "Trait":
        amounts = self.column.to_numpy(float, na_value=np.nan)[None, self.known]
        return replace(self, levels=(), design=normal_scores(amounts).T)

    def against_the_rest(self, level: str) -> "Trait":
        within = (level_names(self.column) == level).to_numpy()[self.known]
        return replace(self, levels=("the rest", level), design=within[:, None].astype(float))


def trait_of(column: pd.Series) -> Trait | None:
    """None if it is constant, or a name for each sample."""
    name = str(column.name)
    if column.dtype == "category" and column.cat.ordered and column.nunique() > 2:
        amounts = column.cat.codes.where(column.notna()).to_numpy(float)
    elif column.dtype.kind in "iuf" and not is_categorical(column):
        amounts = column.to_numpy(float, na_value=np.nan)
    else:
        known = column.notna().to_numpy()
        if not 1 < column.nunique() <= min(RECURS * known.sum(), MAX_LEVELS):
            return None
        levels = _reference_first(column[known])
        codes = pd.Index(levels).get_indexer(level_names(column[known]))
        return Trait(name, column, known, levels, np.eye(len(levels))[codes, 1:]) if len(levels) > 1 else None
    if len(np.unique(amounts[known := np.isfinite(amounts)])) < 2:
        return None
    return Trait(name, column, known, (), normal_scores(amounts[None, known]).T)


def _reference_first(column: pd.Series) -> tuple[str, ...]:
    """The level that reads like a control, unless an order was declared; then the others in sorted order."""
    levels = pd.factorize(column if column.dtype != object else level_names(column), True)[1]
    names = level_names(pd.Series(levels)).tolist()
    if column.dtype == "category" and (column.cat.ordered or names != sorted(names)):
        return tuple(names)

    def rank(level: str) -> tuple[bool, bool]:
        words = vocab.words(level)
        absent = _ABSENT.fullmatch(words) or (level.endswith("-") and "/" not in level)
        return not (CONTROL.fullmatch(words) or level == "+/+"), not absent

    reference = min(names, key=rank)
    return (reference, *(name for name in names if name != reference))

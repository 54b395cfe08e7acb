"""Subjects with several samples each: which columns of a sheet name them, and how a trait lies among them.

A subject is any unit whose samples are not independent: a donor, a mouse, its cage. docs/modules.md has the rules.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from ..numerics.arrays import is_whole
from ..support.types import Bools, Floats, Ints
from . import vocabulary as vocab
from .columns import is_technical
from .samples import level_names

_SUBJECT = re.compile(
    r"(.* )?(u?subj(ect)?|donor|patient|pat|pt|participant|individual|person|volunteer|respondent|proband|animal|"
    r"mouse|rat|pig|cage|litter|tank|family|household|pair|twin)s? ?(id|no|nr|number|num|code|name|#)?|[pi]id"
)
DESIGN = re.compile(
    r".*\b(group|condition|treatment|treated|arm|dos(e|age)|conc(entration)?|drug|compound|diet|\w*type|tissue|organ|"
    r"stage|grade|status|diagnosis|disease|class|category|clusters?|sector|strain|species|time ?(point)?|visit|"
    r"hour|day|week|month|year|age|score|level|temperature)s?\b(?! id$).*"
)
_REFERENCE = re.compile(r"(control|ctrl|vehicle|dmso|untreated|placebo|mock|sham|baseline|healthy|normal|wt)( ?0)?")
_NUMBERED = re.compile(r"\D+\d+")
_FEWEST_NUMBERED, _FEWEST_PLAIN, _MOST_GROUPS = 4, 5, 11  # levels
_FEW_TO_A_SUBJECT, _MOST_VARIABLES = 4, 500
_MAYBE_ALIKE, _SURELY_ALIKE = 0.1, 1e-3  # p-values


@dataclass(frozen=True, eq=False)
class Subjects:
    name: str
    codes: Ints
    """Each sample's subject. A sample without one has a code of its own."""
    named: bool
    """Whether the heading says that these are subjects."""
    numbered: bool
    """Whether the levels read like D1, D2 and D3."""
    chance: float
    """The p-value of the samples being as alike within the levels as they are."""

    @property
    def technical(self) -> bool:
        return not self.named and is_technical(self.name)

    @property
    def surely_alike(self) -> bool:
        return self.chance < _SURELY_ALIKE

    def among(self, known: Bools) -> Ints:
        return np.unique(self.codes[known], return_inverse=True)[1]

    def count(self, known: Bools) -> int:
        return len(np.unique(self.codes[known]))

    def holds(self, known: Bools, design: Floats) -> bool:
        """Whether a trait, given for the known samples, is constant within subjects of which some have several."""
        return self.count(known) < len(design) and _share_within(design, self.among(known)) < 1e-9


@dataclass(frozen=True, eq=False)
class Strata:
    """How a trait is tested: on the means of each of ``between``, and allowing for each of ``within``."""

    between: Subjects | None = None
    within: Subjects | None = None


def possible_subjects(sheet: pd.DataFrame, scores: Floats) -> list[Subjects]:
    """The columns that are named like subjects, or whose samples are alike and that are no factor of the design.
    ``scores`` are variables × samples."""
    found = []
    for name, column in sheet.items():
        heading, (codes, levels) = vocab.words(str(name)), pd.factorize(column)
        if not 2 <= len(levels) < (codes >= 0).sum():
            continue
        if column.dtype.kind == "f" and not is_whole(np.asarray(levels, float)):
            continue
        texts = level_names(pd.Series(levels)).tolist()
        numbered = all(_NUMBERED.search(text) for text in texts)
        # Two levels of "patient" are yes and no.
        named = bool(_SUBJECT.fullmatch(heading)) and (len(levels) > 2 or numbered)
        if not named and not _could_be_subjects(heading, column, codes, texts, numbered):
            continue
        codes = np.where(codes < 0, len(levels) + np.cumsum(codes < 0) - 1, codes)
        if (chance := _chance_of_likeness(scores, codes)) < _MAYBE_ALIKE or named:
            found.append(Subjects(str(name), codes, named, numbered, chance))
    return found


def _could_be_subjects(heading: str, column: pd.Series, codes: Ints, texts: list[str], numbered: bool) -> bool:
    sizes = np.bincount(codes[codes >= 0])
    if len(texts) < (_FEWEST_NUMBERED if numbered else _FEWEST_PLAIN) or 2 * sizes[sizes > 1].sum() < sizes.sum():
        return False
    if DESIGN.fullmatch(heading) or (vocab.COVARIATE.fullmatch(heading) and column.dtype.kind in "iuf"):
        return numbered and len(texts) > _MOST_GROUPS and heading in ("group", "cluster")
    return not any(_REFERENCE.fullmatch(vocab.words(text)) for text in texts)


def _chance_of_likeness(scores: Floats, codes: Ints) -> float:
    """An F test pooled over the variables, which count as fewer the more they correlate (Box's correction)."""
    values = np.nan_to_num(scores[:: max(len(scores) // _MOST_VARIABLES, 1)].T.astype(float))
    values -= values.mean(axis=0)
    inside = centred_within(values, codes)
    within, total, used = (inside**2).sum(), (values**2).sum(), int(codes.max())
    if total <= 0 or within <= 1e-12 * total:
        return float(total <= 0)
    left, products = len(codes) - 1 - used, inside.T @ inside
    variables = within**2 / (products**2).sum()
    return float(
        scipy.special.fdtrc(used * variables, left * variables, max(total - within, 0) / used / (within / left))
    )


def subject_means(values: Floats, codes: Ints) -> Floats:
    """Subjects × columns, from samples × columns. NaN where a subject has no value."""
    seen = ~np.isnan(values)
    members = scipy.sparse.csr_array((np.ones(len(codes)), (codes, np.arange(len(codes)))))
    counts = members @ seen.astype(float)
    return np.where(counts > 0, members @ np.where(seen, values, 0) / np.maximum(counts, 1), np.nan)


def centred_within(values: Floats, codes: Ints) -> Floats:
    return values - subject_means(values, codes)[codes]


def _share_within(design: Floats, codes: Ints) -> float:
    return float((centred_within(design, codes) ** 2).sum() / max(((design - design.mean(axis=0)) ** 2).sum(), 1e-12))


def holder_of(candidates: Sequence[Subjects], known: Bools, design: Floats) -> Subjects | None:
    """The coarsest subjects of which the trait is a property, so cages before mice, if they leave a test of it."""
    holding = [one for one in candidates if one.holds(known, design)]
    enough = [one for one in holding if one.count(known) > design.shape[1] + 1]
    # A column that only happens to be coarser, such as a score that two subjects share, gives way to plain subjects.
    plain = [one for one in enough if one.named or one.numbered] or enough
    untestable = [one for one in holding if one.named]
    return min(plain or untestable, key=lambda one: (one.count(known), not one.named), default=None)


def strata_of(candidates: Sequence[Subjects], holders: Collection[str], known: Bools, design: Floats) -> Strata:
    """For a trait with that design. ``holders`` are the candidates of which some trait is a property."""
    between = holder_of(candidates, known, design)
    crossing = [
        one
        for one in candidates
        if one.count(known) < len(design) and _are_subjects(one, holders) and not one.holds(known, design)
        if between is None or between.holds(known, one.codes[known, None].astype(float))
    ]
    if not crossing:
        return Strata(between)
    finest = max(crossing, key=lambda one: (one.named, one.count(known)))
    # Whichever side knows more of the trait, if half of a variable's variance lies between subjects.
    share, each = _share_within(design, finest.among(known)), len(design) / finest.count(known)
    return Strata(between, finest) if share > (1 - share) / (1 + each) else Strata(between or finest)


def _are_subjects(one: Subjects, holders: Collection[str]) -> bool:
    """A trait with an effect also makes samples alike, so an unknown heading needs more than that."""
    if one.named or one.technical:
        return one.named
    sizes = np.bincount(one.codes)
    regular = one.numbered or np.mean(sizes == np.median(sizes)) > 0.75
    return one.name in holders or (one.surely_alike and bool(regular) and len(sizes) > _FEWEST_PLAIN)


def is_only_a_name(one: Subjects, holders: Collection[str]) -> bool:
    """Whether it is no finding that these differ from each other."""
    small = len(one.codes) <= _FEW_TO_A_SUBJECT * (one.codes.max() + 1)
    return _are_subjects(one, holders) and (one.named or one.name in holders or bool(small))

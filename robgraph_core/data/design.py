"""The design of a study: what each column of the sample sheet is. docs/design.md has the rules.

It is decided here alone. The preparation, the tests of traits, the comparison of conditions and replication read it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from math import prod
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from ..inference.cells.shape import normal_scores
from ..support.types import Floats
from . import vocabulary as vocab
from .columns import describes_the_samples, is_technical
from .roles import ColumnRole, chosen_roles
from .samples import pairing_columns
from .subjects import MANY_LEVELS, Strata, Subjects, holder_of, is_set_by_design, possible_subjects, share_within
from .survival import happened, role_of_events, survival_columns
from .table import Table
from .traits import RECURS, Trait, trait_of

_MOST_VARIABLES, _MANY_VARIABLES = 500, 50
_FEW_TO_A_SUBJECT, _MOST_TO_A_SUBJECT = 4, 24
_MANY_SUBJECTS, _FEWEST_BLOCKS = 15, 6
_MOST_CONDITIONS, _FEWEST_TO_A_DOSE = 12, 3
_DESIGNS: WeakKeyDictionary[Table, "StudyDesign"] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class StudyDesign:
    sheet: pd.DataFrame
    roles: dict[str, ColumnRole]
    traits: dict[str, Trait]
    """The columns that can be tested, or can colour a picture."""
    events: dict[str, str | None]
    """For each column of survival times, that of its events."""
    units: Sequence[Subjects]
    """The columns whose samples are not independent. What is constant within their levels is tested between them."""
    blocks: frozenset[str]
    """Those within whose levels a trait that varies there is tested."""

    def having(self, *roles: ColumnRole) -> list[str]:
        return [name for name, role in self.roles.items() if role in roles]

    @property
    def subjects(self) -> list[Subjects]:
        return [one for one in self.units if self.roles[one.name] is ColumnRole.SUBJECT]

    def only_names_subjects(self, name: str) -> bool:
        """Numbers under an unknown heading may be an amount after all, and are tested between their levels."""
        return any(one.name == name and (one.named or self.traits[name].levels) for one in self.subjects)

    def strata(self, trait: Trait) -> Strata:
        known, design = trait.known, trait.design
        units = [one for one in self.units if one.name != trait.name or self.roles[one.name] is ColumnRole.SUBJECT]
        between = holder_of(units, known, design)
        crossing = [
            one
            for one in units
            if one.name in self.blocks and one.count(known) < len(design) and not one.holds(known, design)
            if between is None or between.holds(known, one.codes[known, None].astype(float))
        ]
        if not crossing:
            return Strata(between)
        finest = max(crossing, key=lambda one: (one.named, one.count(known)))
        # Whichever side knows more of the trait, if half of a variable's variance lies between subjects.
        share, each = share_within(design, finest.among(known)), len(design) / finest.count(known)
        return Strata(between, finest) if share > (1 - share) / (1 + each) else Strata(between or finest)

    def subjects_for(self, labels: pd.Series) -> str | None:
        """The column whose levels are not independent when these conditions are compared. Samples that take no part
        have NaN. It is the coarsest that the conditions belong to, or else the finest that pairs them."""
        known, name = labels.notna().to_numpy(), str(labels.name)
        codes = pd.factorize(labels[known])[0]
        units = [one for one in self.units if one.name != name and self.roles[one.name] is not ColumnRole.TECHNICAL]
        if holder := holder_of(units, known, np.eye(codes.max(initial=0) + 1)[codes, 1:]):
            return holder.name
        repeated = [one.name for one in self.subjects if one.name != name and one.count(known) < known.sum()]
        found = repeated or pairing_columns(self.sheet.assign(**{name: labels.to_numpy()})[known], name)
        return max(found, key=lambda one: self.sheet[one].nunique(), default=None)


def study_design(table: Table) -> StudyDesign:
    """Of the table's sheet. Likeness is judged on the values as they were read, so no step changes the design."""
    if table not in _DESIGNS:
        _DESIGNS[table] = design_with(table, table.samples.reindex(table.data.index))
    return _DESIGNS[table]


def design_with(table: Table, sheet: pd.DataFrame) -> StudyDesign:
    """The same for another sheet of its samples."""
    # The cache of designs must not keep the table alive, so nothing that is returned refers to it.
    scores = cache(lambda: likeness_scores(table))
    return _decided(sheet.rename(columns=str), scores, chosen_roles(table.preparation.design))


def likeness_scores(table: Table) -> Floats:
    """Samples × some variables: normal scores, less each sample's own level if the variables are many."""
    source = table.source.data
    as_read = source.index.is_unique and table.data.index.isin(source.index).all()
    data = source if as_read else table.data
    data = data.iloc[:, :: data.shape[1] // _MOST_VARIABLES + 1]
    values = (data.loc[table.data.index] if as_read else data).to_numpy(float)
    scores = np.nan_to_num(normal_scores(np.ascontiguousarray(values.T)).T.astype(float))
    return scores - scores.mean(axis=1, keepdims=True) if scores.shape[1] >= _MANY_VARIABLES else scores


def _decided(sheet: pd.DataFrame, scores: Callable[[], Floats], chosen: Mapping[str, ColumnRole]) -> StudyDesign:
    events = survival_columns(sheet, chosen)
    roles = dict.fromkeys(events, ColumnRole.SURVIVAL) | {
        one: role_of_events(one, chosen) for one in events.values() if one
    }
    roles |= {name: role for name, role in chosen.items() if name in sheet}
    describing = [name for name in sheet if name in roles or describes_the_samples(sheet[name])]
    traits = {
        one.name: one
        for name in describing
        if roles.get(name) is not ColumnRole.IDENTIFIER and (one := trait_of(sheet[name]))
    }
    candidates = possible_subjects(sheet, scores, roles)
    traits = {name: _of_subjects(trait, candidates) for name, trait in traits.items()}
    units = [one for one in candidates if _is_a_unit(one, _held_by(one, traits))]
    holders = {
        holder.name
        for name, trait in traits.items()
        if (holder := holder_of([unit for unit in units if unit.name != name], trait.known, trait.design))
    }
    technical = {
        name for name in sheet if roles.get(name, ColumnRole.TECHNICAL * is_technical(name)) == ColumnRole.TECHNICAL
    }
    blocks = [one for one in units if one.named or (one.name not in technical and _is_a_block(one, holders))]
    roles = {one.name: ColumnRole.SUBJECT for one in blocks if _names_subjects(one, holders, sheet[one.name])} | roles
    roles = {name: roles.get(name) or _plain_role(traits.get(name), name in technical, blocks) for name in sheet}
    for time, event in events.items():
        if (trait := traits.pop(time, None)) and event:
            traits |= _with_events(trait, happened(sheet[event], roles[event]))
    traits = {name: trait for name, trait in traits.items() if name not in events.values()}
    return StudyDesign(sheet, roles, traits, events, units, frozenset(one.name for one in blocks))


def _of_subjects(trait: Trait, candidates: Sequence[Subjects]) -> Trait:
    """The ages of a few donors recur as codes do, but are amounts. Not so 1, 2, 3 for as many levels."""
    if trait.column.dtype.kind not in "iuf" or trait.signed or _counts_its_levels(trait):
        return trait
    others = [one for one in candidates if one.name != trait.name and one.holds(trait.known, trait.design)]
    return trait.as_amount() if any(len(trait.levels) > RECURS * one.count(trait.known) for one in others) else trait


def _counts_its_levels(trait: Trait) -> bool:
    return bool(trait.column.min() in (0, 1) and trait.column.max() - trait.column.min() == len(trait.levels) - 1)


def _held_by(unit: Subjects, traits: Mapping[str, Trait]) -> list[Trait]:
    return [trait for name, trait in traits.items() if name != unit.name and unit.holds(trait.known, trait.design)]


def _is_a_unit(one: Subjects, held: Sequence[Trait]) -> bool:
    """Whatever its heading, a level on which something was measured once is a subject. One that only spells out a
    combination of conditions, such as knock-out and treated, is not."""
    if one.named or any(not trait.levels and not is_set_by_design(vocab.words(trait.name)) for trait in held):
        return True
    levels, sizes = int(one.codes.max()) + 1, np.bincount(one.codes)
    if one.designed:
        return levels >= _MANY_SUBJECTS and bool(np.median(sizes) < _FEWEST_TO_A_DOSE)
    factors = [trait.column for trait in held if 1 < len(trait.levels) < levels][:_MOST_CONDITIONS]
    return not any(
        prod(column.nunique() for column in some) == levels == len(pd.concat(some, axis=1).drop_duplicates())
        for many in (2, 3)
        for some in combinations(factors, many)
    )


def _is_a_block(one: Subjects, holders: set[str]) -> bool:
    """A trait with an effect also makes samples alike, so an unknown heading needs more than that."""
    sizes = np.bincount(one.codes)
    regular = one.numbered or len(sizes) >= _MANY_SUBJECTS or np.mean(sizes == np.median(sizes)) > 0.75
    return one.name in holders or (one.surely_alike and bool(regular) and len(sizes) >= _FEWEST_BLOCKS)


def _names_subjects(one: Subjects, holders: set[str], column: pd.Series) -> bool:
    """Whether it is no finding that its levels differ. A few with names of their own, as viruses have, are studied."""
    levels = int(one.codes.max()) + 1
    if one.named or len(one.codes) <= levels * (_MOST_TO_A_SUBJECT if levels >= _MANY_SUBJECTS else _FEW_TO_A_SUBJECT):
        return True
    one_series = len({vocab.mask(str(level)) for level in column.dropna().unique()}) == 1
    return one.name in holders and not one.designed and (one_series or levels >= MANY_LEVELS)


def _plain_role(trait: Trait | None, technical: bool, blocks: Sequence[Subjects]) -> ColumnRole:
    if trait is None:
        return ColumnRole.IDENTIFIER
    if technical or vocab.REPLICATE.fullmatch(vocab.words(trait.name)):
        return ColumnRole.TECHNICAL
    few = trait.column.nunique() <= min(_MOST_CONDITIONS, len(trait.column) / _FEWEST_TO_A_DOSE)
    measured = not is_set_by_design(vocab.words(trait.name)) and any(
        one.holds(trait.known, trait.design) for one in blocks if one.name != trait.name
    )
    return ColumnRole.CONDITION if trait.levels or (few and not measured) else ColumnRole.TRAIT


def _with_events(trait: Trait, marks: pd.Series) -> dict[str, Trait]:
    known = trait.known & marks.notna().to_numpy()
    if not known.any():
        return {}
    return {trait.name: replace(trait, known=known, events=marks.to_numpy()[known] > 0).as_amount()}

"""What modules, and single variables, go with among the facts about the samples. docs/modules.md has the method."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ..data.alignment import align
from ..data.columns import describes_the_samples
from ..data.covariates import design_for
from ..data.inputs import as_table
from ..data.samples import is_categorical, level_names, sheet_column
from ..data.subjects import (
    Strata,
    Subjects,
    centred_within,
    holder_of,
    is_only_a_name,
    possible_subjects,
    strata_of,
    subject_means,
)
from ..data.table import Table
from ..errors import InputError, RobGraphWarning
from ..inference.cells.scores import resistant_scores, unit_rows
from ..inference.cells.shape import normal_scores
from ..inference.discoveries import q_values
from ..notes import Severity, at_least
from ..preprocessing.components import leading_scores
from ..support.checks import data_matrix
from ..support.limits import MAX_LEVELS
from ..support.types import Bools, Floats, Ints
from ..support.wording import count, listing

FINDING = 0.05  # the q-value
_FEWEST_LEFT, _FEWEST_LEFT_OF_SUBJECTS = 3, 1  # degrees of freedom
_RECURS = 0.6  # A category with more levels for each sample is a name, and no trait.
_FEWEST_KNOWN = 0.25  # of a module's members, for a sample to have a summary
_OPPOSITE = -0.35  # A scale's plain and reverse-worded halves correlate below this, even if people tend to agree.


@dataclass(frozen=True, eq=False)
class Trait:
    name: str
    column: pd.Series
    known: Bools
    levels: tuple[str, ...]
    """Empty for an amount."""
    design: Floats
    """Known samples × columns: normal scores of an amount, or one column for each level but the first."""

    @property
    def signed(self) -> bool:
        return len(self.levels) <= 2

    def meaning(self, effect: float) -> str:
        if not self.signed:
            return f"differs with {self.name}"
        return (
            f"is higher where {self.name} is {self.levels[int(effect > 0)]}"
            if self.levels
            else f"{'rises' if effect > 0 else 'falls'} with {self.name}"
        )


def traits_of(sheet: pd.DataFrame) -> dict[str, Trait]:
    """The columns that vary and are not names."""
    found = {}
    for name, column in sheet.items():
        if not describes_the_samples(column):
            continue
        if column.dtype == "category" and column.cat.ordered and column.nunique() > 2:
            amounts = column.cat.codes.where(column.notna()).to_numpy(float)
        elif column.dtype.kind in "iuf" and not is_categorical(column):
            amounts = column.to_numpy(float, na_value=np.nan)
        else:
            known = column.notna().to_numpy()
            codes, levels = pd.factorize(column[known] if column.dtype != object else column[known].astype("str"), True)
            if 1 < len(levels) <= min(_RECURS * known.sum(), MAX_LEVELS):
                names = tuple(level_names(pd.Series(levels)))
                found[str(name)] = Trait(str(name), column, known, names, np.eye(len(levels))[codes, 1:])
            continue
        if len(np.unique(amounts[known := np.isfinite(amounts)])) > 1:
            found[str(name)] = Trait(str(name), column, known, (), normal_scores(amounts[None, known]).T)
    return found


@dataclass(frozen=True, eq=False)
class Relations:
    scores: Floats
    """Variables × samples, from `resistant_scores`."""
    members: Sequence[Ints]
    traits: dict[str, Trait]
    adjusted_for: Floats
    """Samples × columns, the first of them constant."""
    degrees_used: int
    """Further degrees of freedom, whose columns are not known."""
    strata: dict[str, Strata] = field(default_factory=dict)
    """For the traits whose test allows for subjects with several samples."""
    subject_columns: tuple[str, ...] = ()
    """Those that only name subjects. They can colour a picture, but `table` leaves them out."""

    @cached_property
    def eigengenes(self) -> Floats:
        """Modules × samples: the members' scores, weighted as in their first component, over the cells that count.
        It rises with most members."""
        return self.eigengenes_in(self.scores)

    @cached_property
    def loadings(self) -> list[Floats]:
        """Of each module's members on its first component, signed so that most are positive."""
        units = (unit_rows(self.scores[members]).astype(float) for members in self.members)
        found = (unit @ leading_scores(unit.T, 1)[:, 0] for unit in units)
        return [one * (np.sign(one.sum()) or 1) for one in found]

    def eigengenes_in(self, scores: Floats) -> Floats:
        """In any samples of the same variables, with these loadings. NaN where too little is known."""
        found = np.full((len(self.members), scores.shape[1]), np.nan)
        for number, (members, loadings) in enumerate(zip(self.members, self.loadings, strict=True)):
            weights = loadings**2 @ ~np.isnan(scores[members])
            enough = weights > _FEWEST_KNOWN * (loadings**2).sum()
            found[number, enough] = (loadings @ np.nan_to_num(scores[members]))[enough] / weights[enough]
        return normal_scores(found)

    @cached_property
    def memberships(self) -> Floats:
        """Each variable's correlation with its module's eigengene (kME), over the cells that count; NaN for none."""
        found = np.full(len(self.scores), np.nan)
        for members, eigengene in zip(self.members, self.eigengenes, strict=True):
            found[members] = _correlations(self.scores[members].astype(float), eigengene)
        return found

    @cached_property
    def by_membership(self) -> list[Ints]:
        """Each module's members, by the size of their membership. The first are its hubs."""
        return [members[np.argsort(-np.abs(self.memberships[members]), kind="stable")] for members in self.members]

    @cached_property
    def come_in_opposite_pairs(self) -> bool:
        """Whether half or more of the modules are in pairs that are each other's closest, and correlate negatively."""
        if len(self.members) < 2:
            return False
        unit = unit_rows(self.eigengenes)
        correlations = unit @ unit.T
        np.fill_diagonal(correlations, 0)
        each, closest = np.arange(len(unit)), np.abs(correlations).argmax(axis=1)
        paired = (closest[closest] == each) & (correlations[each, closest] < _OPPOSITE)
        return bool(paired.mean() >= 0.5)

    @cached_property
    def table(self) -> pd.DataFrame:
        """module (its number), trait, effect, p_value and q_value, for every pair that can be tested."""
        rows = [
            (module, name, effect, p_value)
            for name in self.traits
            if name not in self.subject_columns
            for module, (effect, p_value) in enumerate(zip(*self._links(self.eigengenes, name), strict=True))
            if not np.isnan(p_value)
        ]
        table = pd.DataFrame(rows, columns=["module", "trait", "effect", "p_value"])
        table = table.astype({"module": int, "effect": float, "p_value": float})
        table["q_value"] = q_values(table.p_value.to_numpy(), len(table))
        return table.sort_values("p_value", kind="stable", ignore_index=True)

    @cached_property
    def subject_sentences(self) -> dict[str, str]:
        """For each trait whose test allows for subjects, how."""
        found, tested = {}, set(self.table.trait)
        for name, strata in self.strata.items():
            known = self.traits[name].known
            sides = [
                f"{side} the {one.count(known):,} levels of {one.name}"
                for side, one in (("between", strata.between), ("within", strata.within))
                if one
            ]
            verb = "was" if name in tested else "could not be"
            found[name] = f"{name} {verb} tested {' and '.join(sides)}."
        return found

    def of_variables(self, trait: str) -> pd.DataFrame:
        """Each variable's own effect, p_value and q_value."""
        effects, p_values = self._links(self.scores, trait)
        q = q_values(np.nan_to_num(p_values, nan=1.0), max(int(np.isfinite(p_values).sum()), 1))
        return pd.DataFrame({"effect": effects, "p_value": p_values, "q_value": q})

    def _links(self, rows: Floats, name: str) -> tuple[Floats, Floats]:
        """An F test of what the trait adds to the columns adjusted for, over the samples that each row has. The effect
        is the partial correlation or, for several levels, its unsigned counterpart η less what chance would give.
        A property of subjects is tested on their means, and a trait that varies within them on what does so."""
        trait, found = self.traits[name], np.full((2, len(rows)), np.nan)
        strata, fewest = self.strata.get(name, Strata()), _FEWEST_LEFT
        values, covariates, levels = rows[:, trait.known].astype(float), self.adjusted_for[trait.known], trait.design
        blocks = strata.within.among(trait.known) if strata.within else None
        if strata.between:
            units, fewest = strata.between.among(trait.known), _FEWEST_LEFT_OF_SUBJECTS
            values = subject_means(values.T, units).T
            covariates, levels = subject_means(covariates, units), subject_means(levels, units)
            blocks = None if blocks is None else blocks[np.unique(units, return_index=True)[1]]
        patterns, which = np.unique(np.packbits(~np.isnan(values), axis=1), axis=0, return_inverse=True)
        groups = np.split(np.argsort(which.ravel(), kind="stable"), np.bincount(which.ravel()).cumsum()[:-1])
        for group in groups if len(patterns) else ():
            seen = ~np.isnan(values[group[0]])
            if seen.sum() <= fewest + 1:
                continue
            parts, left = [covariates[seen], levels[seen], values[group][:, seen].T], float(seen.sum())
            left *= 1 - self.degrees_used / len(trait.known)
            if blocks is not None:
                parts = [centred_within(one, blocks[seen]) for one in parts]
                left -= len(np.unique(blocks[seen]))
            held = _basis(parts[0])
            design, y = (one - held @ (held.T @ one) for one in parts[1:])
            added = _basis(design)
            used, left = added.shape[1], left - held.shape[1] - added.shape[1]
            if used and left >= fewest:
                share = np.minimum(((added.T @ y) ** 2).sum(axis=0) / np.maximum((y * y).sum(axis=0), 1e-12), 1 - 1e-12)
                found[1, group] = scipy.special.fdtrc(used, left, share / used / ((1 - share) / left))
                beyond = np.sqrt(np.maximum(1 - (1 - share) * (left + used) / left, 0))
                found[0, group] = np.sign(design[:, 0] @ y) * np.sqrt(share) if trait.signed else beyond
        return found[0], found[1]


@np.errstate(all="ignore")
def _correlations(rows: Floats, other: Floats) -> Floats:
    """Of each row with ``other``, over the samples that both have."""
    both = ~np.isnan(rows + other)
    x, y = (np.where(both, one, 0.0) for one in (rows, other))
    x, y = ((one - one.sum(axis=1, keepdims=True) / both.sum(axis=1, keepdims=True)) * both for one in (x, y))
    found: Floats = (x * y).sum(axis=1) / np.sqrt((x * x).sum(axis=1) * (y * y).sum(axis=1))
    return found


def _basis(columns: Floats) -> Floats:
    axes, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return axes[:, sizes > 1e-6]


def relations_of(table: Table, scores: Floats, members: Sequence[Ints], sheet: pd.DataFrame | None = None) -> Relations:
    """With the traits of ``sheet``, or else the table's own. Subjects are looked for in both."""
    adjust, design = table.preparation.adjust, _adjustment_design(table)
    whole = table.samples.reindex(table.data.index).rename(columns=str)
    if sheet is not None:
        given = sheet.rename(columns=str).set_axis(whole.index)
        whole = pd.concat([whole.drop(columns=given.columns, errors="ignore"), given], axis=1)
    candidates = possible_subjects(whole, scores) if scores.size else []
    every = {name: _of_subjects(trait, candidates) for name, trait in traits_of(whole).items()}
    traits = every if sheet is None else {name: every[name] for name in map(str, sheet) if name in every}
    traits = {name: trait for name, trait in traits.items() if name not in adjust and name not in table.data}
    further = max(table.degrees_of_freedom_used - (design.shape[1] - 1), 0)
    return Relations(scores, members, traits, design, further, *_strata(traits, every, candidates, adjust))


def _of_subjects(trait: Trait, candidates: Sequence[Subjects]) -> Trait:
    """The ages of a few donors recur as codes do, but are amounts."""
    if trait.column.dtype.kind not in "iuf" or trait.signed:
        return trait
    others = [one for one in candidates if one.name != trait.name and one.holds(trait.known, trait.design)]
    if not any(len(trait.levels) > _RECURS * one.count(trait.known) for one in others):
        return trait
    amounts = trait.column.to_numpy(float, na_value=np.nan)[None, trait.known]
    return replace(trait, levels=(), design=normal_scores(amounts).T)


def _strata(
    traits: dict[str, Trait], every: dict[str, Trait], candidates: Sequence[Subjects], adjusted: Sequence[str]
) -> tuple[dict[str, Strata], tuple[str, ...]]:
    """How ``traits`` are tested, and which only name subjects. ``every`` trait of the sheet helps to find those."""

    def others(name: str) -> list[Subjects]:
        return [one for one in candidates if one.name != name]

    holders = {one.name for name, t in every.items() if (one := holder_of(others(name), t.known, t.design))}
    names = {one.name: one for one in candidates if one.name in traits and is_only_a_name(one, holders)}
    found = {}
    for name, trait in traits.items():
        if name in names and (names[name].named or trait.levels):
            continue
        # Numbers under an unknown heading may be an amount after all, which a test between their levels still shows.
        strata = strata_of(candidates if names.pop(name, None) else others(name), holders, trait.known, trait.design)
        if strata.within and strata.within.name in adjusted:
            strata = Strata(strata.between)
        if strata.between or strata.within:
            found[name] = strata
    return found, tuple(names)


def _adjustment_design(table: Table) -> Floats:
    sheet, usable = table.samples.reindex(table.data.index), list[str]()
    with suppress(InputError):
        return design_for(sheet, table.preparation.adjust).matrix
    # Since it was adjusted for, subsetting or averaging has left some column with too few values to be fitted.
    design: Floats = np.ones((len(sheet), 1))
    for name in table.preparation.adjust:
        with suppress(InputError):
            design = design_for(sheet, [*usable, name]).matrix
            usable.append(name)
    return design


def require_trait(table: Table, name: str) -> None:
    sheet_column(table.samples, name)
    if name not in relations_of(table, np.empty((0, 0)), ()).traits:
        raise InputError(f"“{name}” is constant, a name, adjusted for or a variable itself. Choose another column.")


def relate_modules(X: Any, modules: Any, traits: Any) -> pd.DataFrame:
    """Test each module of ``X`` against each trait.

    Parameters
    ----------
    X : Table, array, AnnData, or a pandas, Polars or pyarrow table
        Samples × variables, with NaN where missing. Given a prepared `Table`, the traits are adjusted for what it was.
    modules : Series, dict or list
        Each variable's module, with −1 for none, as in `RobustGraph.modules_`.
    traits : DataFrame, Series or array
        A row for each sample. It is matched by name if both sides have names, and otherwise by order. A
        `RobGraphWarning` lists what did not match. If a column here, or in the sheet of a `Table`, names subjects with
        several samples, their properties are tested between them and other traits within them.
        ``attrs["notes"]`` of the result says so.

    Returns
    -------
    DataFrame
        module, trait, effect, p_value and q_value, most evidence first. The effect is a correlation with the module's
        eigengene. For two levels it is positive if the later one in sorted order is higher; for more it is η, which
        has no sign.

    Examples
    --------
    >>> import robgraph_core as rg
    >>> table, _ = rg.load_example("two_conditions")
    >>> modules = dict.fromkeys(table.names[:12], 0)
    >>> rg.relate_modules(table, modules, table.samples["batch"]).trait.tolist()
    ['batch']
    """
    table = as_table(X)
    values, names = data_matrix(table)
    given = pd.Series(modules)
    if isinstance(modules, pd.Series | dict) and given.index.is_unique and not isinstance(given.index, pd.RangeIndex):
        if len(unknown := given.index.map(str).difference(pd.Index(names))):
            raise InputError(
                f"The modules name variables that the data lacks: {listing(unknown)}. Give the same table."
            )
        given = given.set_axis(given.index.map(str)).reindex(names, fill_value=-1)
    if len(given) != len(names):
        raise InputError(f"There are {len(given):,} module numbers for {count(len(names), 'variable')}. Give one each.")
    codes, numbers = pd.factorize(given.where(given != -1).to_numpy(), sort=True)
    matched = align(table.data.index, traits, "traits")
    for note in at_least(Severity.CAUTION, matched.notes):
        warnings.warn(note, RobGraphWarning, stacklevel=2)
    members = [np.flatnonzero(codes == number) for number in range(len(numbers))]
    relations = relations_of(table, resistant_scores(np.ascontiguousarray(values.T)), members, matched.sheet)
    found = relations.table.assign(module=pd.Series(numbers[relations.table.module.to_numpy()]).astype(given.dtype))
    if relations.subject_sentences:
        found.attrs["notes"] = list(relations.subject_sentences.values())
    return found

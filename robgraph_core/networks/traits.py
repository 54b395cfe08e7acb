"""What modules, and single variables, go with among the facts about the samples. docs/modules.md has the method."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ..cells.scores import resistant_scores, unit_rows
from ..cells.shape import normal_scores
from ..errors import InputError, RobGraphWarning
from ..inference.discoveries import q_values
from ..notes import Severity, at_least
from ..support.checks import data_matrix
from ..support.limits import MAX_LEVELS
from ..support.types import Bools, Floats, Ints
from ..support.wording import count, listing
from ..tables.alignment import align
from ..tables.covariates import design_for
from ..tables.factors import leading_scores
from ..tables.inputs import as_table
from ..tables.samples import is_categorical, level_names, sheet_column
from ..tables.table import Table

FINDING = 0.05  # the q-value
_FEWEST_LEFT = 3  # degrees of freedom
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

    @cached_property
    def eigengenes(self) -> Floats:
        """Modules × samples: the members' scores, weighted as in their first component, over the cells that count.
        It rises with most members."""
        found = np.full((len(self.members), self.scores.shape[1]), np.nan)
        for number, members in enumerate(self.members):
            unit, scores = unit_rows(self.scores[members]).astype(float), self.scores[members]
            loadings = unit @ leading_scores(unit.T, 1)[:, 0]
            loadings *= np.sign(loadings.sum()) or 1
            weights = loadings**2 @ ~np.isnan(scores)
            enough = weights > _FEWEST_KNOWN * (loadings**2).sum()
            found[number, enough] = (loadings @ np.nan_to_num(scores))[enough] / weights[enough]
        return normal_scores(found)

    @cached_property
    def memberships(self) -> Floats:
        """Each variable's correlation with its module's eigengene (kME), over the cells that count; NaN for none."""
        found = np.full(len(self.scores), np.nan)
        for members, eigengene in zip(self.members, self.eigengenes, strict=True):
            found[members] = pd.DataFrame(self.scores[members].T.astype(float)).corrwith(pd.Series(eigengene))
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
            for module, (effect, p_value) in enumerate(zip(*self._links(self.eigengenes, name), strict=True))
            if not np.isnan(p_value)
        ]
        table = pd.DataFrame(rows, columns=["module", "trait", "effect", "p_value"])
        table = table.astype({"module": int, "effect": float, "p_value": float})
        table["q_value"] = q_values(table.p_value.to_numpy(), len(table))
        return table.sort_values("p_value", kind="stable", ignore_index=True)

    def of_variables(self, trait: str) -> pd.DataFrame:
        """Each variable's own effect, p_value and q_value."""
        effects, p_values = self._links(self.scores, trait)
        q = q_values(np.nan_to_num(p_values, nan=1.0), max(int(np.isfinite(p_values).sum()), 1))
        return pd.DataFrame({"effect": effects, "p_value": p_values, "q_value": q})

    def _links(self, rows: Floats, name: str) -> tuple[Floats, Floats]:
        """An F test of what the trait adds to the columns adjusted for, over the samples that each row has. The effect
        is the partial correlation or, for several levels, its unsigned counterpart η less what chance would give."""
        trait, found = self.traits[name], np.full((2, len(rows)), np.nan)
        values = rows[:, trait.known].astype(float)
        patterns, which = np.unique(np.packbits(~np.isnan(values), axis=1), axis=0, return_inverse=True)
        groups = np.split(np.argsort(which.ravel(), kind="stable"), np.bincount(which.ravel()).cumsum()[:-1])
        for group in groups if len(patterns) else ():
            seen = ~np.isnan(values[group[0]])
            if seen.sum() <= _FEWEST_LEFT + 1:
                continue
            held = _basis(self.adjusted_for[trait.known][seen])
            design, y = (one - held @ (held.T @ one) for one in (trait.design[seen], values[group][:, seen].T))
            added = _basis(design)
            used, left = (
                added.shape[1],
                seen.sum() * (1 - self.degrees_used / len(trait.known)) - held.shape[1] - added.shape[1],
            )
            if used and left >= _FEWEST_LEFT:
                share = np.minimum(((added.T @ y) ** 2).sum(axis=0) / np.maximum((y * y).sum(axis=0), 1e-12), 1 - 1e-12)
                found[1, group] = scipy.special.fdtrc(used, left, share / used / ((1 - share) / left))
                beyond = np.sqrt(np.maximum(1 - (1 - share) * (left + used) / left, 0))
                found[0, group] = np.sign(design[:, 0] @ y) * np.sqrt(share) if trait.signed else beyond
        return found[0], found[1]


def _basis(columns: Floats) -> Floats:
    axes, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return axes[:, sizes > 1e-6]


def relations_of(table: Table, scores: Floats, members: Sequence[Ints], sheet: pd.DataFrame | None = None) -> Relations:
    """With the traits of ``sheet``, or else the table's own."""
    adjust, design = table.preparation.adjust, _adjustment_design(table)
    traits = traits_of(table.samples.reindex(table.data.index) if sheet is None else sheet)
    traits = {name: trait for name, trait in traits.items() if name not in adjust and name not in table.data}
    further = max(table.degrees_of_freedom_used - (design.shape[1] - 1), 0)
    return Relations(scores, members, traits, design, further)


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
        `RobGraphWarning` lists what did not match.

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
    found = relations_of(table, resistant_scores(np.ascontiguousarray(values.T)), members, matched.sheet).table
    return found.assign(module=pd.Series(numbers[found.module.to_numpy()]).astype(given.dtype))

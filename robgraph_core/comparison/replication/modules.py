"""Whether one cohort's modules, and their links to traits, hold in another. docs/replication.md has the method."""

from functools import cache

import numpy as np
import pandas as pd
import scipy

from ...data.samples import level_names
from ...data.table import Table
from ...data.traits import Trait
from ...inference.cells.scores import unit_rows
from ...inference.discoveries import q_values
from ...modules.traits import FINDING, Relations, relations_of
from ...numerics.arrays import rows_by_pattern
from ...preprocessing.components import leading_scores
from ...support.types import Floats, Ints

FEWEST_MEASURED = 3  # Two members have one correlation, and so no pattern.
_RANDOM_SETS = 200
_COUNTED = 10  # With fewer random sets beyond a module, their count is too rough, and a fitted tail takes over.
_MOST_MEMBERS = 100  # An even choice of so many stands for a larger module, which bounds the time.
_COMMON_FACTOR = 0.1  # the mean correlation outside a module, beyond which any set of variables looks like one
_LEFT_OF_FACTOR = 0.02  # An estimated factor is not removed exactly, and leaves mean correlations of up to so much.
_FEWEST_OUTSIDE, _SHARE_OUTSIDE = 8, 0.2  # With less outside a module, every random set would be that module again.


def preservation(first: Relations, second_scores: Floats, places: Ints) -> pd.DataFrame:
    """module (its number), size, measured, z, p_value and q_value; NaN if too few members were measured.

    z is the mean of two, for density and for the pattern of connectivity, each against random sets of as many
    variables (Langfelder et al. 2011).
    """
    scores = _in_first_order(second_scores, places)
    measured = np.flatnonzero(~np.isnan(scores).all(axis=1) & ~np.isnan(first.scores).all(axis=1))
    whole = unit_rows(first.scores[measured]), unit_rows(scores[measured])
    beyond_factor = cache(lambda: (_without_factor(whole[0]), _without_factor(whole[1])))
    # Random sets are drawn from an order of the variables' own, so that the order of the table plays no part.
    pool = rows_by_pattern(unit_rows(first.scores[measured].astype(float)))
    total, rows = whole[1].sum(axis=0, dtype=float), []
    for number, members in enumerate(first.members):
        known = np.isin(members, measured)
        inside, z, p_value = np.searchsorted(measured, members[known]), np.nan, np.nan
        if len(inside) >= FEWEST_MEASURED:
            common = _share_a_factor(total - whole[1][inside].sum(axis=0), len(pool) - len(inside), len(inside))
            old, new = beyond_factor() if common else whole
            loadings = first.loadings[number][known]
            z, p_value = _against_random_sets(old, new, inside, loadings, pool, _LEFT_OF_FACTOR * common)
        rows.append((number, len(members), len(inside), z, p_value))
    kinds = {"module": int, "size": int, "measured": int, "z": float, "p_value": float}
    table = pd.DataFrame(rows, columns=list(kinds)).astype(kinds)
    return table.assign(q_value=_q_of_tested(table.p_value.to_numpy()))


def _share_a_factor(total: Floats, outside: int, inside: int) -> bool:
    """Whether those outside a module, whose unit rows add up to ``total``, are the majority and move together."""
    return outside > inside and bool(total @ total - outside > _COMMON_FACTOR * outside * (outside - 1))


def _without_factor(unit: Floats) -> Floats:
    axis = unit_rows(leading_scores(unit.T.astype(float), 1).T).astype(np.float32)
    return unit_rows(unit - (unit @ axis.T) * axis)


def _against_random_sets(
    old: Floats, new: Floats, inside: Ints, loadings: Floats, pool: Ints, margin: float
) -> tuple[float, float]:
    """z and its p-value. Only what the mean correlation has beyond ``margin`` counts as density."""
    # Rows of zeros stand for unrelated variables, where the table has too few outside the module.
    size = max(len(pool), len(inside) + max(_FEWEST_OUTSIDE, int(_SHARE_OUTSIDE * len(inside))))
    some = np.argsort(loadings, kind="stable")[:: -(-len(inside) // _MOST_MEMBERS)]
    inside, loadings, rng = inside[some], loadings[some].astype(np.float32), np.random.default_rng(0)
    links = [_connectivity(new[inside], loadings)]
    for _ in range(_RANDOM_SETS):
        drawn = rng.choice(size, len(inside), replace=False)
        rows = new[pool[drawn % len(pool)]]
        rows[drawn >= len(pool)] = 0
        links.append(_connectivity(rows, loadings))
    found, before = np.array(links, float), _connectivity(old[inside], loadings)
    density = found @ np.abs(loadings) / max(np.abs(loadings).sum() ** 2 - loadings @ loadings, 1e-12)
    density[0] -= margin
    pattern = unit_rows(found - found.mean(axis=1, keepdims=True)) @ (before - before.mean())
    z = np.mean([(one - one[1:].mean()) / max(one[1:].std(), 1e-6) for one in (density, pattern)], axis=0)
    # A pattern alone is no module: any set of variables has one, if they follow a common factor unequally.
    return float(z[0]), max(_tail(z[0], z[1:]), _tail(density[0], density[1:]))


def _connectivity(unit: Floats, loadings: Floats) -> Floats:
    """Each member's correlations with the others, weighted by their loadings, in the direction first seen."""
    return np.sign(loadings) * (unit @ (loadings @ unit) - loadings * np.einsum("ji,ji->j", unit, unit))


def _tail(z: float, null: Floats) -> float:
    """The share of random sets that reach z. Far out, that of a gamma distribution with their first three moments."""
    beyond = int((null >= z).sum())
    if beyond >= _COUNTED or not null.std():
        return (beyond + 1) / (len(null) + 1)
    standard = (null - null.mean()) / null.std()
    shape = 4 / max(float((standard**3).mean()), 0.05) ** 2
    fitted = scipy.special.gammaincc(shape, max(shape + (z - null.mean()) / null.std() * shape**0.5, 0))
    return max(float(fitted), beyond / len(null))


def projected_eigengenes(first: Relations, second_scores: Floats, places: Ints) -> Floats:
    """Modules × new samples: `Relations.eigengenes` with the first cohort's loadings. NaN where too little is known."""
    return first.eigengenes_in(_in_first_order(second_scores, places))


def _in_first_order(scores: Floats, places: Ints) -> Floats:
    found = np.full((len(places), scores.shape[1]), np.nan, np.float32)
    found[places >= 0] = scores[places[places >= 0]]
    return found


def trait_replication(first: Relations, second: Table, eigengenes: Floats) -> pd.DataFrame:
    """The first cohort's links whose trait the second has: module, trait, effect and q_value, then replication_effect,
    replication_p_value and replication_q_value, which are NaN if the link could not be tested."""
    sheet = second.samples.reindex(second.data.index)
    own = {_folded(name): name for name in sheet} | {str(name): name for name in sheet}
    names = {name: own.get(name, own.get(_folded(name))) for name in first.traits}
    links = first.table[(first.table.q_value <= FINDING) & first.table.trait.map(names).notna()]
    links = links[["module", "trait", "effect", "q_value"]].reset_index(drop=True)
    effects, p_values = np.full((2, len(links)), np.nan)
    for name in links.trait.unique():
        trait, rows, theirs = first.traits[name], np.flatnonzero(links.trait == name), str(names[name])
        column, modules = _recoded(trait, sheet[names[name]]), links.module.to_numpy()[rows]
        relations = relations_of(second, eigengenes[modules], (), column.to_frame(theirs))
        # A time without its events says nothing of a hazard.
        if theirs not in relations.traits or (relations.traits[theirs].events is None) != (trait.events is None):
            continue
        effect, p_value = relations.of_variables(theirs)[["effect", "p_value"]].to_numpy().T
        if trait.signed:
            agrees = effect * links.effect.to_numpy()[rows] > 0
            effects[rows], p_values[rows] = effect, np.where(agrees, p_value / 2, 1 - p_value / 2)
        else:
            old = _level_means(first.eigengenes[modules], _recoded(trait, trait.column))
            contrary = _contrary(old, _level_means(eigengenes[modules], column), column.value_counts())
            effects[rows], p_values[rows] = np.abs(effect), np.where(contrary & ~np.isnan(p_value), 1.0, p_value)
    return links.assign(
        replication_effect=effects, replication_p_value=p_values, replication_q_value=_q_of_tested(p_values)
    )


def _recoded(trait: Trait, column: pd.Series) -> pd.Series:
    """The column in the terms of the first cohort's trait, with NaN for a value that it does not know."""
    texts = level_names(column)
    ordered = trait.column.dtype == "category" and not trait.levels
    if not trait.levels and not ordered:
        return pd.to_numeric(texts, errors="coerce").astype("Float64")
    levels = list(level_names(pd.Series(trait.column.cat.categories)) if ordered else trait.levels)
    codes = {_folded(level): code for code, level in enumerate(levels)} | {one: at for at, one in enumerate(levels)}
    found = texts.map(lambda text: codes.get(text, codes.get(_folded(text), np.nan)), na_action="ignore").astype(float)
    return found.astype("Float64" if ordered else "category")


def _level_means(eigengenes: Floats, codes: pd.Series) -> pd.DataFrame:
    return pd.DataFrame(eigengenes.T).groupby(codes.to_numpy(float)).mean()


def _contrary(old: pd.DataFrame, new: pd.DataFrame, counts: pd.Series) -> Floats:
    """Whether the levels differ in another way than they did, which a test without a sign would take for the same."""
    weights = counts.set_axis(counts.index.astype(float)).reindex(new.index) / counts.sum()
    centred = new - new.mul(weights, axis=0).sum()
    return ((centred * old.reindex(new.index)).mul(weights, axis=0).sum() <= 0).to_numpy()


def _folded(name: object) -> str:
    return str(name).strip().casefold()


def _q_of_tested(p_values: Floats) -> Floats:
    found, tested = np.full(len(p_values), np.nan), ~np.isnan(p_values)
    found[tested] = q_values(p_values[tested], int(tested.sum()))
    return found

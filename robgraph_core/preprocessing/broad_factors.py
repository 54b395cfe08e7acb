"""How many broad hidden factors a table has. Unlabelled batches are such factors too.

A strong principal component is not enough, since every network has some. It must also reach about half of the
variables, which a module does not. And it must account for the data better than edges between measured variables do.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from ..covariance.estimate import usable_variables
from ..covariance.gamma import gamma_margins
from ..covariance.mixture import RESISTANT_GAMMA
from ..inference.cells.judging import JudgingOptions, judge
from ..numerics.arrays import row_means, row_medians, rows_by_pattern
from ..support.types import Floats, Ints
from .components import leading_scores, spreads
from .factor_model import FactorModel, fit_factor_model

_FEWEST_SAMPLES, _FEWEST_VARIABLES = 20, 15  # With fewer, a factor cannot be told from a few edges.
_MOST_SAMPLES, _MOST_VARIABLES, _MOST_MODELLED = 1000, 1000, 200  # These bound the work.
_SCREENED, _LEADING, _CLOSEST, _FAR = 300, 5, 4, 3.0  # samples, components, variables for each, and SDs
_LEAST_SEEN = 0.5  # of a variable's cells. With more gaps, it is mostly filled from the others.
_MOST_COMPONENTS, _MOST_CANDIDATES = 20, 12  # Modules take up components too.
_ABOVE_NOISE = 1.15  # times the largest eigenvalue that noise gives
_BROAD = 0.44  # of the variables: between a large module's third, and a half
_TWO_HUMPS = 3.0  # log likelihood, by which loadings of two signs must beat a single normal curve
# What a factor must take off the deviance, for each variable. A component of noise takes off up to the first.
_CHANCE_GAIN, _CLEAR_GAIN = 2.2, 2.8
_MEASURED_GAIN = 0.3  # A factor that beats one of the variables by less is that variable.
# The participation ratio of what parents leave of the loadings. It is 0.17 for normal loadings on half of the
# variables, and far less for a factor that only makes up for a few edges that the rough network missed.
_EVEN = 0.1
_SEVERAL, _VERY_MANY = 6, 9  # factors that beat chance. Real expression data has as many as one looks for.
_FADING_GAIN = 4.0  # The last factors of such data gain about 3, and those of batches end abruptly.
_CLEAR_GAP = 2.0  # between one eigenvalue and the next
_LEAST_NOISE = 0.05  # of a variable's variance, so that near copies do not give infinite z-scores
_TURNS = 60


class _FactorSearch(NamedTuple):
    columns: Ints
    """The variables that are modelled."""
    covariance: Floats
    free: int
    strengths: Floats
    """The eigenvalues that are above noise."""
    models: list[FactorModel]
    """With 0, 1, 2, … factors."""


def count_broad_factors(values: Floats, degrees_used: int = 0) -> int:
    """``values`` is samples × variables, with NaN where missing. It is 0 also if the table is too small to tell."""
    if not (search := _search(values, degrees_used)):
        return 0
    if _endless(search):
        return _dominant(search.strengths)
    return _hidden(search.covariance, search.models, search.free)


def broad_scores(values: Floats, number: int) -> Floats | None:
    """Orthonormal scores of so many broad factors, if the table has them and they come to an end. They need not be
    the leading components, since a tight module can be stronger than a faint factor."""
    search = _search(values, 0)
    if not search or _endless(search) or number > _best(search.models, _CHANCE_GAIN):
        return None
    return np.linalg.qr(_cleaned(values[:, search.columns], len(values) - 1) @ search.models[number].weights)[0]


def _search(values: Floats, degrees_used: int) -> _FactorSearch | None:
    """None if nothing is both strong and broad."""
    if len(values) - degrees_used <= _FEWEST_SAMPLES or values.shape[1] < _FEWEST_VARIABLES:
        return None
    rows, columns = _selection(values)
    free = len(rows) - round(degrees_used * len(rows) / len(values)) - 1
    if free < _FEWEST_SAMPLES or len(columns) < _FEWEST_VARIABLES:
        return None
    columns = columns[_modelled(values[np.ix_(rows[:_SCREENED], columns)])]
    table = _cleaned(values[np.ix_(rows, columns)], free)
    loadings = _strong_components(table, free)
    candidates = _broad(loadings, free)[:, :_MOST_CANDIDATES]
    if not candidates.size:
        return None
    covariance = table.T @ table
    return _FactorSearch(
        columns, covariance, free, (loadings**2).sum(axis=0), _nested_models(covariance, candidates, free)
    )


def _selection(values: Floats) -> tuple[Ints, Ints]:
    """Usable samples and variables, shuffled in a way that neither their order nor rounding has a part in."""
    seen = ~np.isnan(values)
    usable = np.flatnonzero(usable_variables(values.T) & (seen.sum(axis=0) >= _LEAST_SEEN * seen.any(axis=1).sum()))
    sizes = np.nan_to_num(np.abs(values[:, usable] - row_means(values[:, usable].T)))
    sizes /= np.maximum(sizes.mean(axis=0), 1e-300)
    chosen = _shuffled(sizes.T)[:_MOST_VARIABLES]
    columns, rows = usable[chosen], np.flatnonzero(seen[:, usable[chosen]].any(axis=1))
    rows = rows[_shuffled(sizes[np.ix_(rows, chosen)])[:_MOST_SAMPLES]]
    return rows, columns[usable_variables(values[np.ix_(rows, columns)].T)] if len(rows) else columns


def _shuffled(sizes: Floats) -> Ints:
    return rows_by_pattern(sizes)[np.random.default_rng(0).permutation(len(sizes))]


def _modelled(values: Floats) -> Ints:
    """The first variables, and those closest to the leading components: a regulator left out would be hidden."""
    if values.shape[1] <= _MOST_MODELLED:
        return np.arange(values.shape[1])
    centred = values - np.nan_to_num(row_medians(values.T))
    z = centred / spreads(centred)
    z = np.where(np.abs(z) < _FAR, z, 0.0)
    closeness = np.abs(z.T @ leading_scores(z, _LEADING)) / np.maximum(np.linalg.norm(z, axis=0), 1e-9)[:, None]
    return np.union1d(np.arange(_MOST_MODELLED), np.argsort(-closeness, axis=0, kind="stable")[:_CLOSEST])


def _cleaned(values: Floats, free: int) -> Floats:
    """With bad and missing cells filled from their neighbours. Columns have mean 0 and length 1."""
    columns = np.ascontiguousarray(values.T)
    margins = gamma_margins(columns, RESISTANT_GAMMA)
    judged = judge(margins.standardise(columns), ~margins.tied, JudgingOptions(scaled_samples=False), free)
    table = judged.cells.filled.T.astype(float)
    table -= table.mean(axis=0)
    return table / np.maximum(np.linalg.norm(table, axis=0), 1e-9)


def _most_components(p: int, free: int) -> int:
    return min(_MOST_COMPONENTS, p // 2, free // 4)


def _strong_components(table: Floats, free: int) -> Floats:
    """The loadings of the principal components that are stronger than noise."""
    p = table.shape[1]
    loadings = table.T @ leading_scores(table, _most_components(p, free))
    strengths = (loadings**2).sum(axis=0)
    left = (p - strengths.cumsum()) / (p - 1 - np.arange(len(strengths)))
    strong = strengths > np.maximum(_ABOVE_NOISE * left * (1 + math.sqrt(p / free)) ** 2, 1e-6)
    return loadings[:, np.logical_and.accumulate(strong)]


def _broad(loadings: Floats, free: int) -> Floats:
    """Those factors that reach many variables even when they are turned, by varimax, to reach as few as they can.
    The strongest comes first."""
    if not loadings.size:
        return loadings
    turned = _varimax(loadings)
    turned = turned[:, _reach(turned, 1 - (turned**2).sum(axis=1, keepdims=True), free) > _BROAD]
    return turned[:, np.argsort(-(turned**2).sum(axis=0))]


def _only_modules(loadings: Floats, free: int) -> bool:
    """With few samples, modules are a little correlated by chance, and each seems to reach the others. So one factor
    at least must be broad even if the others count as noise."""
    turned = _varimax(loadings)
    return not (_reach(turned, 1 - turned**2, free) > _BROAD).any()


def _varimax(loadings: Floats) -> Floats:
    turned = loadings
    for _ in range(_TURNS):
        u, _, v = np.linalg.svd(loadings.T @ (turned**3 - turned * (turned**2).mean(axis=0)))
        turned = loadings @ u @ v
    return turned


def _reach(loadings: Floats, noise: Floats, free: int) -> Floats:
    """The share of each factor's loadings that are not 0. Many of a faint factor's are too small to pass a test, so
    the share is that of a mixture. A module with members of both signs has a hump on either side of 0."""
    z = loadings * np.sqrt(free / np.maximum(noise, _LEAST_NOISE))
    one, one_fit = _mixture(z, np.array([1.0]))
    two, two_fit = _mixture(z, np.array([1.0, -1.0]))
    return np.where(two_fit > one_fit + _TWO_HUMPS, two, one)


def _mixture(z: Floats, signs: Floats) -> tuple[Floats, Floats]:
    """EM for N(0, 1) and a normal hump for each sign, which mirror each other. It gives the humps' share, and the
    log likelihood."""
    mirrored = signs[:, None, None] * z
    members = 0.01 + 0.98 * ((np.abs(z) if len(signs) == 1 else mirrored) > 2).reshape(mirrored.shape)
    for _ in range(_TURNS):
        total = members.sum(axis=(0, 1)) + 1e-9
        mean = (members * mirrored).sum(axis=(0, 1)) / total
        variance = np.maximum((members * (mirrored - mean) ** 2).sum(axis=(0, 1)) / total, 1)
        shares = np.clip(members.mean(axis=1, keepdims=True), 1e-3, None)
        humps = np.log(shares) - (np.log(variance) + (mirrored - mean) ** 2 / variance) / 2
        noise = np.log(np.maximum(1 - shares.sum(axis=0), 1e-3)) - z**2 / 2
        density = np.logaddexp(np.logaddexp.reduce(humps, axis=0), noise)
        members = np.exp(humps - density)
    return members.sum(axis=0).mean(axis=0), density.sum(axis=0)


def _nested_models(covariance: Floats, loadings: Floats, free: int) -> list[FactorModel]:
    """With 0, 1, 2, … factors. Each starts from the next larger, less its weakest factor."""
    models, loadings = [], 0.9 * loadings  # Whole components would leave the network a singular matrix.
    for number in range(loadings.shape[1], -1, -1):
        models.append(fit_factor_model(covariance, loadings[:, :number], free))
        loadings = models[-1].loadings
    return models[::-1]


def _best(models: list[FactorModel], gain: float) -> int:
    return int(np.argmin([model.deviance + gain * model.loadings.size for model in models]))


def _endless(search: _FactorSearch) -> bool:
    """Whether there are very many factors, or several that fade away among as many components as were looked for."""
    number, p = _best(search.models, _CHANCE_GAIN), len(search.covariance)
    if number < _SEVERAL:
        return False
    last_gains = -np.diff([model.deviance / p for model in search.models[number - 3 : number + 1]])
    fading = len(search.strengths) == _most_components(p, search.free) and np.median(last_gains) < _FADING_GAIN
    return bool(fading or number >= _VERY_MANY)


def _hidden(covariance: Floats, models: list[FactorModel], free: int) -> int:
    """How many factors are needed, and broad. A variable that does as well as a factor is held fixed in its place."""
    if not (number := _best(models, _CLEAR_GAIN)):
        return 0
    model, p = models[number], len(covariance)
    closest = int((model.loadings**2).sum(axis=1).argmax())
    others, variance = np.arange(p) != closest, covariance[closest, closest]
    given = (covariance - np.outer(covariance[closest], covariance[closest]) / variance)[np.ix_(others, others)]
    rest = model.loadings[others] @ scipy.linalg.null_space(model.loadings[[closest]])
    measured = _nested_models(given, rest, free)
    if measured[-1].deviance + free * (math.log(variance) + 1) < model.deviance + _MEASURED_GAIN * p:
        return _hidden(given, measured, free)
    if _only_modules(model.loadings, free):
        return 0
    even = (model.direct**2).sum(axis=0) ** 2 > _EVEN * p * (model.direct**4).sum(axis=0)
    return min(int(even.sum()), _broad(model.loadings, free).shape[1])


def _dominant(strengths: Floats) -> int:
    """Where factors tail off without end, no number of them is all, and real links go with each. So only those count
    that stand before a clear gap, and outweigh the rest: a market, or studies that were put together."""
    gaps = np.flatnonzero(strengths[:-1] > _CLEAR_GAP * strengths[1:])
    number = int(gaps[-1]) + 1 if len(gaps) else 0
    return number if strengths[:number].sum() > strengths[number:].sum() else 0

"""Pairs whose link may run through a variable that is missing in most of their samples.

Such a variable cannot be conditioned on in those samples, and the few in which it is measured seldom suffice to
select it as a neighbour. So each pair gets a probability that one such variable lies between its ends. The prior is
learnt from the table's other pairs: it is high where two panels are linked throughout, and near 0 where each keeps to
itself. A pair in doubt is tested again, on the samples in which that variable is measured.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from ..settings import USUAL_FDR
from ..support.types import Bools, Floats, Ints
from . import corrections
from .cells.blocks import JudgedCells
from .cells.neighbourhoods import Holds
from .latent import conditioning_set
from .pair_kernels import pair_moments
from .tester import Tester

_MOSTLY = 0.5  # of a pair's samples. A variable that is missing in fewer is imputed well enough.
_LEAST_SAMPLES = 8  # Fewer say nothing of a variable's correlations with the pair.
_IN_DOUBT = USUAL_FDR  # Of the pairs with a smaller probability, fewer than that share are indirect.
_PRIORS = np.linspace(0, 1, 101)[1:-1]
_WHOLLY = 1e-3  # the ridge of the variable in question
# A variable between two ends has correlations a and b with them. ab is these shares of theirs, and a / b these ratios.
_SHARES, _RATIOS = (grid.ravel() for grid in np.meshgrid([0.6, 1.0], [0.6, 1.0, 1 / 0.6]))
_ONE_END = np.array([0.2, 0.35, 0.5, 0.65, 0.8])  # correlations of a variable that is linked to one end alone


class _Suspect(NamedTuple):
    log_ratio: float
    """Of the likelihoods that some variable lies between the pair's ends, and that none does."""
    variables: Ints
    """Those that are likelier to than not, after the likeliest."""


def tested_where_measured(
    tester: Tester, observed: Bools, shortlists: Ints, first: Ints, second: Ints
) -> tuple[Ints, Floats, Floats]:
    """The places of the pairs in doubt, with the z of each one's second test and the number of its samples."""
    suspects, bits = dict[int, _Suspect](), np.packbits(observed, axis=1)
    gappy = np.flatnonzero((~observed).sum(axis=1) >= _LEAST_SAMPLES)
    gaps = ~bits[gappy]
    for e, (j, k) in enumerate(zip(first, second, strict=True) if len(gappy) else ()):
        own = bits[j] & bits[k]
        scarce = gappy[np.bitwise_count(gaps & own).sum(axis=1) > _MOSTLY * np.bitwise_count(own).sum()]
        if len(scarce) and (found := _suspect(tester, observed, j, k, scarce, shortlists[[j, k]])):
            suspects[e] = found
    doubted = np.array(list(suspects), np.int64)
    doubted = doubted[_probabilities(np.array([one.log_ratio for one in suspects.values()])) > _IN_DOUBT]
    again = [_test_given(tester, observed, first[e], second[e], suspects[e].variables) for e in doubted.tolist()]
    z, samples = np.reshape(again, (-1, 2)).T
    return doubted, z, samples


def _suspect(tester: Tester, observed: Bools, j: int, k: int, scarce: Ints, shortlisted: Ints) -> _Suspect | None:
    """From the residuals of the pair and of the ``scarce`` variables, given the neighbours that are measured."""
    cells, own = tester.cells, np.flatnonzero(observed[j] & observed[k])
    looked_at = scarce[np.isin(scarce, shortlisted)]
    looked_at = looked_at[observed[looked_at[:, None], own].sum(axis=1) >= _LEAST_SAMPLES]
    if not len(looked_at):
        return None
    listed, ridges = conditioning_set(tester.holds, j, k, both=True)
    measured = np.flatnonzero(~np.isin(listed, scarce))[2:]
    held, pair = (cells.filled[some[:, None], own].astype(float) for some in (listed[measured], listed[:2]))
    held, pair = held - held.mean(axis=1, keepdims=True), pair - pair.mean(axis=1, keepdims=True)
    pair -= np.linalg.solve(held @ held.T + len(own) * np.diag(ridges[measured]), held @ pair.T).T @ held
    pair /= np.maximum(pair.std(axis=1, keepdims=True), 1e-9)
    r = float(np.clip(pair[0] @ pair[1] / len(own), -0.95, 0.95))
    trust = cells.trust[looked_at[:, None], own].astype(float)
    samples = np.maximum(trust.sum(axis=1), 1e-9)
    values = cells.values[looked_at[:, None], own]
    values = values - ((trust * values).sum(axis=1) / samples)[:, None]
    values /= np.sqrt(np.maximum((trust * values**2).sum(axis=1) / samples, 1e-12))[:, None]
    pair[1] *= np.sign(r)
    ratios = _log_ratios(abs(r), pair, values, trust, len(scarce))
    order = np.argsort(-ratios, kind="stable")
    likely = max(int((ratios > np.log(len(scarce))).sum()), 1)
    return _Suspect(float(np.logaddexp.reduce(ratios) - np.log(len(scarce))), looked_at[order[:likely]])


def _log_ratios(r: float, pair: Floats, values: Floats, trust: Floats, variables: int) -> Floats:
    """For each row of ``values``: the likelihood that it lies between the ``pair``, whose correlation is r, over
    that of its being unrelated or linked to one end alone. The share of the ``variables`` that are so linked is learnt
    from the other rows, since it is large at a hub."""
    with_pair, among = (trust * values) @ pair.T, trust @ (pair[:, None] * pair).reshape(4, -1).T
    samples = trust.sum(axis=1)[:, None]

    def likelihood(a: Floats, b: Floats) -> Floats:
        """Its logarithm, against no link, averaged over correlations of ±(a, b) with the two ends."""
        a, b = np.r_[a, -a], np.r_[b, -b]
        slopes = np.array([a - r * b, b - r * a]) / (1 - r * r)
        left = np.maximum(1 - a * slopes[0] - b * slopes[1], 0.05)
        squares = samples - 2 * with_pair @ slopes + among @ (slopes[:, None] * slopes).reshape(4, -1)
        return np.logaddexp.reduce(samples * (1 - np.log(left)) / 2 - squares / left / 2, axis=1) - np.log(len(a))

    between = likelihood(*np.sqrt(np.minimum([r * _SHARES * _RATIOS, r * _SHARES / _RATIOS], 0.95)))
    one_end = likelihood(np.r_[_ONE_END, r * _ONE_END], np.r_[r * _ONE_END, _ONE_END])
    shares = np.geomspace(1 / (variables + 1), 0.9, 8)[:, None]
    mixed = np.logaddexp(np.log1p(-shares), np.log(shares) + one_end)
    posterior = scipy.special.log_softmax(mixed.sum(axis=1, keepdims=True) - mixed, axis=0)
    return between - np.logaddexp.reduce(posterior + mixed, axis=0)


def _probabilities(log_ratios: Floats) -> Floats:
    """Averaged over the share of such pairs in the table. One more pair counts as direct, so that share is low
    unless the table says otherwise."""
    fits = np.log1p(np.outer(_PRIORS, np.expm1(log_ratios.clip(-50, 50)))).sum(axis=1) + np.log1p(-_PRIORS)
    return scipy.special.softmax(fits) @ scipy.special.expit(log_ratios + scipy.special.logit(_PRIORS)[:, None])


def _test_given(tester: Tester, observed: Bools, j: int, k: int, suspects: Ints) -> tuple[float, float]:
    """Given the ``suspects`` and the smaller neighbourhood, over the samples in which the first suspect is measured."""
    ends = sorted((j, k), key=lambda end: tester.neighbours(end)[1].sum())
    listed, ridges = conditioning_set(tester.holds, ends[0], ends[1], both=False)
    others = ~np.isin(listed, suspects)
    listed, ridges = np.r_[listed[others], suspects], np.r_[ridges[others], np.full(len(suspects), _WHOLLY)][2:]
    part = np.ix_(listed, observed[[j, k, suspects[0]]].all(axis=0))
    whole = tester.cells
    cells = JudgedCells(whole.values[part], whole.trust[part], whole.filled[part], whole.doubt[part])
    starts, ridges = np.r_[0, np.full(len(listed), len(ridges))], ridges.astype(tester.holds.ridges.dtype)
    holds = Holds(starts, np.arange(2, len(listed)), ridges, 1 / (1 + ridges.astype(float)), np.ones(len(listed)), 0.0)
    found = pair_moments(cells, holds, np.array([0]), np.array([1]))
    z = corrections.z_scores(found, tester.free_share, tester.without) / tester.spread**0.5
    return float(z[0]), float(found.samples[0] * tester.free_share)

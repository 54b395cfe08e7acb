"""How many edges a second cohort of its size could bear out. docs/replication.md has the method."""

import numpy as np
import scipy

from ...settings import USUAL_FDR
from ...support.types import Floats, Ints

_MOST_EDGES = 2000  # So many fix a share to within about 1%.
# Edges are not chosen by size alone, so a quantile of their sizes stands for where the list was cut. Weighted
# p-values let more small ones in.
_CUT, _CUT_IF_WEIGHTED = 0.1, 0.25
_SURE = 6.0  # standard errors above the cut, beyond which luck had no part in the choice
_GRID = 60  # possible true sizes, about a fifth of a standard error apart
_FITTING_ROUNDS = 30  # More would put all the weight on a few sizes.
_SETTLING_ROUNDS = 50


def expected_share(
    sizes: Floats, errors: Floats | None, tested: Ints, new_errors: Floats, caution: Floats, weighted: bool = False
) -> float:
    """The share of the ``tested`` edges that Benjamini and Hochberg's rule would pass.

    ``sizes`` and their standard ``errors`` are the first cohort's, for all its edges. ``new_errors`` and the factors
    on the p-values, ``caution``, are the second's, for the tested ones.
    """
    some = np.argsort(sizes[tested], kind="stable")[:: len(tested) // _MOST_EDGES + 1]
    seen = sizes[tested[some]]
    chances: Floats
    if errors is None:
        truths, chances = seen[:, None], np.ones((len(seen), 1))
    else:
        unit = np.maximum(errors[tested[some]], 1e-9)
        truths, chances = _true_sizes(seen / unit, _CUT_IF_WEIGHTED if weighted else _CUT)
        truths = truths * unit[:, None]
    shifts, share = truths / new_errors[some, None], 1.0
    for _ in range(_SETTLING_ROUNDS):  # The more edges pass, the laxer the rule's threshold.
        needed = -scipy.special.ndtri(USUAL_FDR * max(share, 1 / len(tested)) / caution[some, None])
        before, share = share, float((chances * scipy.special.ndtr(shifts - needed)).sum(axis=1).mean())
        if before - share < 1e-4:
            break
    return min(share, 1.0)


def _true_sizes(z: Floats, quantile: float) -> tuple[Floats, Floats]:
    """For each edge, what its z may be without the luck that got it chosen, and the chance of each value.

    The distribution of true sizes is fitted by EM to the likelihood of z given that it passed the cut.
    """
    cut = float(np.quantile(z, quantile))
    grid, capped = np.linspace(0, cut + _SURE + 2, _GRID), np.minimum(z, cut + _SURE)
    logs = -((capped[:, None] - grid) ** 2) / 2 - scipy.special.log_ndtr(grid - cut)
    fitted = np.exp(logs - logs.max(axis=1, keepdims=True))
    prior, above = np.full(_GRID, 1 / _GRID), fitted[z >= cut]
    for _ in range(_FITTING_ROUNDS):
        prior = prior * (above / (above @ prior)[:, None]).mean(axis=0) + 1e-12
    chances = fitted * prior
    return grid + (z - capped)[:, None], chances / chances.sum(axis=1, keepdims=True)

"""From a pair's moments to its p-value. Each function is one of `steps.Step`, which has its source."""

from __future__ import annotations

import math

import numpy as np
import scipy

from ..numerics.arrays import in_rows, rows_by_deviations
from ..numerics.products import row_products
from ..support.types import Floats
from .pair_kernels import PairMoments
from .steps import NO_STEPS, Step, Without

_MEDIAN_CHI_SQUARE = 0.4549
_ERROR_OF_MEDIAN = 2.33  # relative, times the root of the number of values
_ERROR_OF_COUPLING = math.sqrt(8)  # of the mean of x²y², times the root of the number of samples
_MOST_FOR_SPREAD = 1000  # variables, whose half a million pairs fix a median well enough
_ALWAYS, _FEW_IN_TABLE, FEW_SAMPLES, _MOST_FOR_FEW = 1.2, 60, 35, 4.0


def z_scores(found: PairMoments, free_share: float, without: Without) -> Floats:
    """Student's t of each partial correlation, as the normal deviate that is as unlikely: s √(n − 2.5 − held) with
    s² = −log(1 − r²), which is close even for small n. ``free_share`` is what adjustment left of the samples."""
    s = np.copysign(np.sqrt(-np.log1p(-(found.correlation**2))), found.correlation)
    factors = {
        Step.PARTIAL_TRUST: found.partial_trust,
        Step.RESIDUAL_SHAPE: residual_shape(found.skewness, found.kurtosis, s),
        Step.COUPLING: coupled_sizes(found),
    }
    variance = np.prod([np.ones(len(s)), *(factor for step, factor in factors.items() if step not in without)], axis=0)
    return s * np.sqrt(np.maximum(found.samples * free_share - 2.5 - found.held, 0) / np.maximum(variance, 1e-6))


def normal_deviates(correlations: Floats, samples: Floats) -> Floats:
    """`z_scores` with no factor. ``samples`` are less the degrees of freedom that were held."""
    return np.copysign(np.sqrt(-np.log1p(-(correlations**2)) * np.maximum(samples - 2.5, 0)), correlations)


def lesser(z: Floats, other: Floats) -> Floats:
    """The evidence that two tests of a pair both give: the z nearer to 0, or 0 if their signs differ."""
    return np.clip(other, np.minimum(z, 0), np.maximum(z, 0))


def residual_shape(skewness: Floats, kurtosis: Floats, s: Floats) -> Floats:
    """Skewed or heavy-tailed residuals line up by chance more often than normal ones."""
    return 1 + np.maximum(skewness * s, 0) / 3 + kurtosis * s**2 / 12


def coupled_sizes(found: PairMoments) -> Floats:
    """So do residuals that are large in the same samples."""
    by_chance = 2 * _ERROR_OF_COUPLING / np.sqrt(found.samples)
    return np.maximum(found.coupling / (1 + 2 * found.correlation**2) - by_chance, 1)


def smaller_side(sizes: Floats) -> Floats:
    """The say of the test given the first end's neighbours, from both ends' numbers of them."""
    return scipy.special.expit(sizes[1] - sizes[0])


def spread_of_residuals(
    residuals: Floats, columns: Floats, links: scipy.sparse.csr_array, least_shared: float
) -> float:
    """`spread_of_nulls` for the correlations of the rows that ``links`` does not join. 0 is missing.

    Of many rows, an even choice is made by ``columns``, the variables as they were given. Neither their order nor the
    rounding in the residuals then plays a part in it.
    """
    order = rows_by_deviations(columns)[:: -(-len(columns) // _MOST_FOR_SPREAD)]
    chosen, linked = residuals[order], links[order][:, order].toarray() != 0
    gaps, samples = scipy.sparse.csr_array(chosen == 0, dtype=np.float32), in_rows(chosen.T)
    # Entry (j, k) is k's sum, less its part in j's gaps.
    shared, squares = (part.sum(axis=0) - gaps @ part for part in ((samples != 0).astype(np.float32), samples**2))
    enough = np.triu((shared >= max(least_shared, 3)) & ~linked & ~linked.T, 1)
    r2 = row_products(chosen, chosen)[enough].astype(float) ** 2 / np.maximum((squares * squares.T)[enough], 1e-12)
    return spread_of_nulls(-(shared[enough] - 2.5) * np.log1p(-np.minimum(r2, 1 - 1e-9)))


def spread_of_nulls(evidence: Floats) -> float:
    """How much more the χ² of mostly unlinked pairs vary than they should, as when samples depend on each other
    or many links are faint. Never below 1, and 1 unless there are enough pairs to tell."""
    if not len(evidence):
        return 1.0
    doubt = 1 + 2 * _ERROR_OF_MEDIAN / math.sqrt(len(evidence))
    return max(float(np.median(evidence)) / _MEDIAN_CHI_SQUARE / doubt, 1.0)


def few_samples(table: float, pair: Floats) -> Floats:
    """What p-values are multiplied by. The theory takes neighbourhoods to be complete, which is too bold if the
    table has few samples to find them from, or the pair few to hold them in. At any size, neighbours that chance chose
    make the smallest p-values about a tenth too small."""
    lack = np.maximum((_FEW_IN_TABLE / table) ** 3, (FEW_SAMPLES / np.maximum(pair, 1)) ** 2)
    return np.minimum(_ALWAYS + lack, _MOST_FOR_FEW)


def least_shared(counts: Floats, without: Without = NO_STEPS) -> float:
    """Pairs that share fewer samples are not tested. ``counts`` are the variables' numbers of values."""
    return 0.0 if Step.SHARED_SAMPLES in without else max(min(20.0, float(counts.max()) / 2), 4.0)

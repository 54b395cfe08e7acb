"""The test of one pair in plain NumPy, to be read beside docs/tested.md. The kernels are tested against it.

Nothing else uses it: it is hundreds of times too slow.
"""

import numpy as np
from scipy import special, stats

from robgraph_core.inference.cells.blocks import JudgedCells
from robgraph_core.inference.pair_kernels import PairMoments
from robgraph_core.support.types import Floats, Ints


def covariances(cells: JudgedCells, own: list[int], others: Ints) -> tuple[Floats, Floats, Floats, Floats]:
    """Over the samples in which the ``own`` variables are trusted: their weights w; the centred table, with the
    others filled; each variable's mean doubt; and the covariance matrix, with that doubt on its diagonal."""
    w = cells.trust[own].prod(axis=0, dtype=float)
    table = np.vstack([cells.values[own], cells.filled[others]]).astype(float)
    table -= np.average(table, axis=1, weights=w)[:, None]
    doubt = np.r_[np.zeros(len(own)), cells.doubt[others] @ w / w.sum()]
    return w, table, doubt, (table * w) @ table.T / w.sum() + np.diag(doubt)


def neighbours(cells: JudgedCells, j: int) -> tuple[Ints, Floats, Floats]:
    """Variable j's neighbours, their holds and their ridges. It looks at all variables, not at a shortlist."""
    from sklearn.linear_model import lars_path_gram

    p = len(cells.values)
    others = np.delete(np.arange(p), j)
    w, _, doubt, matrix = covariances(cells, [j], others)
    known = matrix.diagonal() - doubt
    gram, n, sd = matrix / np.sqrt(np.outer(known, known)), w.sum(), 1.0
    entry = np.sqrt(1 - np.exp(-1.3 * np.log(p) / n))  # the correlation at which χ² = 1.3 log p
    for _ in range(50):  # The scaled lasso: the penalty follows the residual SD.
        path = lars_path_gram(gram[0, 1:], gram[1:, 1:], n_samples=1, alpha_min=entry * sd, method="lasso")
        betas = path[2][:, -1]
        sd = np.sqrt(1 - 2 * betas @ gram[0, 1:] + betas @ gram[1:, 1:] @ betas)
    holds = (np.abs(betas) * np.sqrt(n) / sd) ** 1.5
    held = holds > 0.02
    return others[held], holds[held], known[1:][held] / holds[held]


def firmness(cells: JudgedCells) -> Floats:
    """For each variable, what its holds are multiplied by for being a neighbour of many."""
    holders = np.zeros(len(cells.values))
    for members, holds, _ in (neighbours(cells, j) for j in range(len(holders))):
        holders[members] += holds / (1 + holds)
    return 1 + (holders / (3 + 2 * holders.mean())) ** 4


def pair_moments(cells: JudgedCells, j: int, k: int, held: Ints, ridges: Floats) -> PairMoments:
    """Regress both variables on the ``held`` ones, each with its ridge, and describe what is left."""
    w, table, doubt, matrix = covariances(cells, [j, k], held)
    inverse = np.linalg.inv(matrix[2:, 2:] + np.diag(ridges))
    betas = inverse @ matrix[2:, :2]
    left = matrix[:2, :2] - matrix[:2, 2:] @ betas
    x, y = (one / np.sqrt(np.average(one**2, weights=w)) for one in table[:2] - betas.T @ table[2:])
    r = np.average(x * y, weights=w)

    def mean(values: Floats, weights: Floats = w) -> Floats:
        return values @ weights / weights.sum()

    return PairMoments(
        correlation=left[0, 1] / np.sqrt(left[0, 0] * left[1, 1]),
        samples=w.sum(),
        held=np.trace(inverse @ matrix[2:, 2:]),
        doubt=(doubt[2:] @ betas**2 / left.diagonal()).sum(),
        partial_trust=mean(x**2, w**2) * mean(y**2, w**2) * mean(w),
        skewness=mean(x**3) * mean(y**3),
        kurtosis=np.maximum(mean(x**4) - 3, 0) * np.maximum(mean(y**4) - 3, 0),
        coupling=mean(x**2 * y**2, w**2) / (mean(x**2, w**2) * mean(y**2, w**2)),
        influence=mean(w * (x * y - r * (x**2 + y**2) / 2) ** 2) / (1 - r**2) ** 2,
    )


def p_value(cells: JudgedCells, j: int, k: int, firmer: Floats, spread: float = 1.0) -> float:
    """The pair's two-sided p-value, before learnt weights and shuffles. ``firmer`` is from `firmness`, and ``spread``
    the inflation factor."""
    z, sizes = [], []
    for mine, partner in ((j, k), (k, j)):
        members, holds, ridges = neighbours(cells, mine)
        holds, ridges = holds * firmer[members], ridges / firmer[members]
        others, shared = members != partner, (cells.trust[j] * cells.trust[k]).sum()
        # The holds were earned on all of the variable's samples, and are loosened to suit the pair's.
        loosened = ridges[others] * (cells.trust[mine].sum() / shared) ** 0.75
        found = pair_moments(cells, mine, partner, members[others], loosened)
        r, n = found.correlation, found.samples
        s = np.sign(r) * np.sqrt(-np.log(1 - r**2))
        variance = found.partial_trust
        variance = variance * (1 + max(found.skewness * s, 0) / 3 + found.kurtosis * s**2 / 12)
        variance = variance * max(found.coupling / (1 + 2 * r**2) - 2 * np.sqrt(8 / n), 1)
        z.append(s * np.sqrt((n - 2.5 - found.held) / (variance * spread)))  # Student's t as a normal deviate
        sizes.append((holds / (1 + holds))[others].sum())
    share = special.expit(sizes[1] - sizes[0])
    combined = share * z[0] + (1 - share) * z[1]
    few = min(1.2 + max((60 / cells.trust.shape[1]) ** 3, (35 / n) ** 2), 4)
    return float(min(2 * stats.norm.sf(abs(combined)) * few, 1))

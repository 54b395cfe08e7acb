"""The judgement of cells in plain NumPy, to be read beside docs/tested.md. The kernels are tested against it.

Nothing else uses it: it is hundreds of times too slow. Every variable is a candidate neighbour, γ is 0.3, and every
observed cell can be doubted. What `covariance.mixture` says of whole samples is plain NumPy there already.
"""

import numpy as np
from scipy import stats

from robgraph_core.covariance.mixture import clear_coherent_rows, first_doubt, row_odds, row_variances, wild_rows
from robgraph_core.inference.cells.blocks import JudgedCells
from robgraph_core.support.types import Bools, Floats


def judge(z: Floats) -> JudgedCells:
    """``z`` is standardised, of shape (p, n), with NaN where missing."""
    observed, log_p = ~np.isnan(z), np.log(len(z))
    z, rows = np.nan_to_num(z.clip(-50, 50)), np.ones(z.shape[1])
    bad = np.where(observed & ~wild_rows(z), first_doubt(np.abs(z)), 1.0)
    z, filled, cells = standardised(z, bad, (1 - bad) * z, bad, rows)
    for done, judgements in enumerate([1, 1, 2, 1] + [0] * (1 if observed.all() else 3)):
        # Cells are judged by sure neighbours. The last rounds only fill, from all neighbours.
        entry, gain = (max(3.5 * log_p, 12), 3) if judgements else (1.3 * log_p, 1)
        fits = [regression(cells, j, entry, gain) for j in range(len(z))]
        links, variances = (np.array(part) for part in zip(*fits, strict=True))
        if not done:
            bad = clear_coherent_rows(z, links @ z, bad, observed, widest=1.0)
        if not done or not judgements:
            filled = fill(z, bad, links, filled)
            squares, spread = residuals(z, bad, links, variances, filled)
        for _ in range(judgements):
            squares, spread = residuals(z, bad, links, variances, filled)
            rows = row_variances(((1 - bad) * squares / spread).sum(axis=0), (1 - bad).sum(axis=0))
            least = least_variances(z, squares, links, variances, observed)
            bad = bad_probability(z, squares, np.maximum(spread, least[:, None]), rows, bad, observed)
            filled = fill(z, bad, links, filled)
        z, filled, cells = standardised(z, bad, filled, bad * (spread + (1 - bad) * squares / rows), rows)
    return cells


def residuals(z: Floats, bad: Floats, links: Floats, variances: Floats, filled: Floats) -> tuple[Floats, Floats]:
    """Their squares, and their variances. A doubtful neighbour was filled partly from this very cell, which must not
    vouch for itself."""
    echo = np.minimum(np.maximum(links * links.T, 0) @ bad, 0.8)
    return (z - (links @ filled - echo * filled) / (1 - echo)) ** 2, variances[:, None] / (1 - echo)


def least_variances(z: Floats, squares: Floats, links: Floats, variances: Floats, observed: Bools) -> Floats:
    """Closely linked variables get their whole variance, if large residuals are common where they and their
    neighbours are central."""
    closeness, outer = np.interp(variances, (0.3, 0.5), (1, 0)), ~observed | (np.abs(z) > 1)
    central = ~outer & (np.abs(links) @ outer < 0.01)
    large = [
        (own[kept] > 35 * np.median(own[kept])).sum() if kept.any() else 0
        for own, kept in zip(squares, central, strict=True)
    ]
    return closeness * np.interp(closeness @ large / (closeness @ central.sum(axis=1) + 200), (0.015, 0.03), (0, 1))


def standardised(
    z: Floats, bad: Floats, filled: Floats, doubt: Floats, rows: Floats
) -> tuple[Floats, Floats, JudgedCells]:
    """``z`` and ``filled`` on the scale of the true values, and the cells with each sample divided by its own scale."""
    centre = np.average(filled, axis=1, weights=1 / rows, keepdims=True)
    sd = np.sqrt(((filled - centre) ** 2 / rows + doubt).mean(axis=1, keepdims=True))
    z, filled = (z - centre) / sd, (filled - centre) / sd
    return z, filled, JudgedCells(z / np.sqrt(rows), 1 - bad, filled / np.sqrt(rows), doubt / sd**2)


def regression(cells: JudgedCells, j: int, entry: float, gain: float) -> tuple[Floats, float]:
    """Variable j's coefficients on all variables, and the variance that they leave. A neighbour enters at a χ² of
    ``entry``, and is held with a ridge of (gain · t)^−1.5."""
    from sklearn.linear_model import lars_path_gram

    w, own = cells.trust[j], np.arange(len(cells.trust)) == j
    n, seen = w.sum(), np.cov(np.where(own[:, None], cells.values, cells.filled), aweights=w, bias=True)
    matrix = seen + np.diag(~own * (cells.doubt @ w) / n)
    sds = np.sqrt(np.maximum(seen.diagonal(), 0.05 * matrix.diagonal()))
    gram, shared = (matrix / np.outer(sds, sds))[~own][:, ~own], (matrix[j] / sds)[~own]
    sd, before = sds[j], np.inf
    while abs(sd - before) > 1e-6:  # The scaled lasso: the penalty follows the residual SD.
        penalty = sd * np.sqrt(1 - np.exp(-entry / n))
        betas = lars_path_gram(shared, gram, n_samples=1, alpha_min=penalty, method="lasso")[2][:, -1]
        sd, before = np.sqrt(matrix[j, j] - 2 * betas @ shared + betas @ gram @ betas), sd
    holds = np.insert((gain * np.abs(betas) * np.sqrt(n) / sd) ** 1.5, j, 0)
    held, links = holds > 0.02, np.zeros(len(holds))
    links[held] = np.linalg.solve(matrix[held][:, held] + np.diag(sds[held] ** 2 / holds[held]), matrix[j, held])
    degrees = n - 1 - (holds / (1 + holds))[held].sum()
    return links, (matrix[j, j] - links @ matrix[j]) * n / max(degrees, 1)


def fill(z: Floats, bad: Floats, links: Floats, filled: Floats) -> Floats:
    """Towards each cell's expected true value, in damped sweeps."""
    for step in (1, 0.7, 0.7, 0.7, 0.7):
        filled = filled + step * ((1 - bad) * z + bad * (links @ filled) - filled)
    return filled


def bad_probability(z: Floats, squares: Floats, spread: Floats, rows: Floats, bad: Floats, observed: Bools) -> Floats:
    """A kernel density of the outlying cells now believed bad, against the normal density about the expected value."""
    believed = bad * (observed & (np.abs(z) > 1.75 * np.sqrt(np.maximum(rows, 1))))
    shares, binned = believed / observed.sum(axis=1, keepdims=True), np.rint(4 * z.clip(-20, 20)) / 4
    grid, places = np.unique(binned.ravel(), return_inverse=True)
    densities = np.einsum("ji,jig->jg", shares, stats.norm.pdf(binned[:, :, None], grid, 0.7))
    places = places.reshape(z.shape)
    own = np.take_along_axis(densities, places, axis=1) - shares * stats.norm.pdf(0, 0, 0.7)  # less the cell itself
    density = 0.4 * own + 0.6 * densities.mean(axis=0)[places] + 1e-3 * stats.cauchy.pdf(z, 0, 5)
    as_bad = density * row_odds(believed, observed)
    as_good = (1 - shares.sum(axis=1, keepdims=True)) * stats.norm.pdf(np.sqrt(squares), 0, np.sqrt(spread * rows))
    return np.where(observed, as_bad / (as_bad + as_good), 1.0)

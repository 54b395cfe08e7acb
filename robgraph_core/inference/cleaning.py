"""The refined estimator's judgement of each cell, made fit for testing.

`covariance.refined` predicts cells by a penalised fit. Its replacements are shrunk, so a replaced cell no
longer separates its neighbours, and with many samples they seem linked. It also uses every link that it
finds, chance ones too, and doubting the cells that disagree makes those look real. Here cells are
predicted by plain regressions, on only the neighbours that are beyond doubt.

Arrays have shape (p, n).
"""

import math

import numpy as np
from scipy.sparse import csr_array

from ..covariance.refined_mixture import (
    FAR,
    bad_probability,
    clear_coherent_rows,
    first_doubt,
    row_variances,
    wild_rows,
)
from ..support.compile import fast_kernel
from ..support.progress import step
from ..support.types import Bools, Floats, Ints
from .basis import Basis, Cells, Links
from .neighbourhoods import find_neighbourhoods

_ROUNDS = 7
_SETTLING = 2  # The last rounds keep their links, so that the newest reach their full strength.
_SWEEPS, _DAMPING = 4, 0.7  # Undamped, filling diverges where doubtful cells form triangles.
_LEAST_VARIANCE = 0.002
_MOST_ECHO = 0.8
_USUAL_GAMMA = 0.3


def clean(z: Floats, judged: Bools, gamma: float, free: int) -> Basis:
    """``z`` is standardised, with NaN where missing. Only the cells of ``judged`` variables can be doubted."""
    p, n = z.shape
    observed = ~np.isnan(z)
    z, doubtable = np.where(observed, np.clip(z, -FAR, FAR), 0.0), observed & judged[:, None]
    bad = np.where(doubtable, np.where(wild_rows(z), 1.0, first_doubt(np.abs(z))), ~observed)
    filled, doubt, spread = (1 - bad) * z, bad, np.ones((p, n))
    rows: Floats = np.ones(n)
    links = csr_array((p, p))
    # Among p² pairs of unrelated variables, about none has this much evidence.
    certain = max(4 * math.log(p), 12.0)
    for done in range(_ROUNDS + 1):
        filled -= (centre := (filled @ (1 / rows) / (1 / rows).sum())[:, None])
        correlation, sd = _expected_correlation(filled / np.sqrt(rows), doubt, links, bad, spread)
        z, filled, doubt = (z - centre) / sd, filled / sd, doubt / sd**2
        if done == _ROUNDS:
            break
        with step(done, _ROUNDS, "Judging the cells"):
            counts = np.maximum(n - bad.sum(axis=1), 1.0)
            if done < _ROUNDS - _SETTLING:
                chosen = find_neighbourhoods(correlation, free, n / counts, certain).chosen()
                links = (chosen + chosen.T).sorted_indices()
            links, variance = _regressions(correlation, links)
            if not done:
                bad = clear_coherent_rows(z, links @ z, bad, doubtable)
            filled = _fill(z, bad, links, filled)
            # A doubtful neighbour was filled partly from this very cell, which must not vouch for itself.
            echo = np.clip(links.multiply(links.T) @ bad, 0, _MOST_ECHO)
            squares = (z - (links @ filled - echo * filled) / (1 - echo)) ** 2
            spread = variance[:, None] / (1 - echo)
            rows = row_variances((1 - bad) * squares / spread, 1 - bad)
            fitted = np.diff(links.indptr) + 1
            overfit = np.minimum((counts + fitted) / np.maximum(counts - fitted, 1), 3)[:, None]
            found = bad_probability(z, squares, spread * overfit, rows, bad, observed)
            bad = np.where(doubtable, _leaning(found, gamma), ~observed)
            filled = _fill(z, bad, links, z + bad * (links @ filled - z))
            doubt = bad * (spread + (1 - bad) * squares / rows)
    parts = (z / np.sqrt(rows), 1 - bad, filled / np.sqrt(rows), doubt)
    cells = Cells(*(np.ascontiguousarray(part, np.float32) for part in parts))
    return Basis(correlation, cells, Links(links.indptr.astype(np.int64), links.indices.astype(np.int64)))


def _leaning(probability: Floats, gamma: float) -> Floats:
    """A larger γ is readier to doubt a cell."""
    odds = math.sqrt(gamma / _USUAL_GAMMA)
    return probability * odds / (1 + probability * (odds - 1))


def _fill(z: Floats, bad: Floats, links: csr_array, filled: Floats) -> Floats:
    for _ in range(_SWEEPS):
        filled += _DAMPING * (z + bad * (links @ filled - z) - filled)
    return filled


def _expected_correlation(
    filled: Floats, doubt: Floats, links: csr_array, bad: Floats, spread: Floats
) -> tuple[Floats, Floats]:
    """The products of the filled cells, plus the variance that filling took from them, and the covariance
    that it took from linked cells filled together. Also each variable's SD, as a column."""
    p, n = filled.shape
    covariance = filled @ filled.T
    covariance[np.diag_indices(p)] += doubt.sum(axis=1)
    _add_joint_doubt(links.indptr, links.indices, links.data, bad, spread, covariance)
    sd = np.sqrt(np.maximum(covariance.diagonal() / n, 1e-12))[:, None]
    covariance /= n * sd
    covariance /= sd.T
    np.fill_diagonal(covariance, 1.0)
    return covariance, sd


@fast_kernel
def _add_joint_doubt(starts: Ints, others: Ints, betas: Floats, bad: Floats, spread: Floats, out: Floats) -> None:
    for j in range(len(out)):
        for place in range(starts[j], starts[j + 1]):
            k, total = others[place], 0.0
            for i in range(bad.shape[1]):
                total += bad[j, i] * bad[k, i] * spread[k, i]
            out[j, k] += betas[place] * total / 2
            out[k, j] += betas[place] * total / 2


def _regressions(correlation: Floats, pattern: csr_array) -> tuple[csr_array, Floats]:
    """Each variable's coefficients on those in its row of ``pattern``, and the variance that they leave."""
    betas, variance = np.zeros(pattern.nnz), np.ones(len(correlation))
    for j in np.flatnonzero(np.diff(pattern.indptr)):
        span = slice(pattern.indptr[j], pattern.indptr[j + 1])
        mine = pattern.indices[span]
        block = correlation[mine[:, None], mine] + _LEAST_VARIANCE * np.eye(len(mine))
        betas[span] = np.linalg.solve(block, correlation[j, mine])
        variance[j] = max(1 - betas[span] @ correlation[j, mine], _LEAST_VARIANCE)
    return csr_array((betas, pattern.indices, pattern.indptr), pattern.shape), variance

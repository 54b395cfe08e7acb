"""The refined estimator's judgement of each cell, made fit for testing.

`covariance.refined` predicts cells by a penalised fit. Its replacements are shrunk, so a replaced cell no
longer separates its neighbours, and with many samples they seem linked. It also uses every link that it
finds, chance ones too, and doubting the cells that disagree makes those look real. Here cells are
predicted by plain regressions, on only the neighbours that are beyond doubt.

Arrays have shape (p, n).
"""

from __future__ import annotations

import math

import numpy as np
import scipy

from ..covariance.refined_mixture import (
    FAR,
    bad_probability,
    clear_coherent_rows,
    first_doubt,
    row_variances,
    wild_rows,
)
from ..support import limits
from ..support.compile import fast_kernel
from ..support.progress import step
from ..support.types import Bools, Floats, Ints
from .basis import Basis, Cells, Links
from .correlations import Correlations, of_matrix, of_table
from .neighbourhoods import beyond_doubt, find_neighbourhoods, regressions

_ROUNDS = 7
_SETTLING = 2  # The last rounds keep their links, so that the newest reach their full strength.
_SWEEPS, _DAMPING = 4, 0.7  # Undamped, filling diverges where doubtful cells form triangles.
_MOST_ECHO = 0.8
_USUAL_GAMMA = 0.3


def clean(z: Floats, judged: Bools, gamma: float, free: int) -> Basis:
    """``z`` is standardised, with NaN where missing. Only the cells of ``judged`` variables can be doubted."""
    p, n = z.shape
    observed = ~np.isnan(z)
    z, doubtable = np.where(observed, np.clip(z, -FAR, FAR), 0.0).astype(np.float32, "C"), observed & judged[:, None]
    bad = np.where(doubtable, np.where(wild_rows(z), 1.0, first_doubt(np.abs(z))), ~observed).astype(np.float32, "C")
    filled, doubt = (1 - bad) * z, bad
    spread: Floats = np.ones((p, n), np.float32)
    rows: Floats = np.ones(n, np.float32)
    links = scipy.sparse.csr_array((p, p))
    for done in range(_ROUNDS + 1):
        filled -= (centre := (filled @ (1 / rows) / (1 / rows).sum())[:, None])
        correlation, sd = _expected_correlation(filled / np.sqrt(rows), doubt, links, bad, spread)
        z, filled = (z - centre) / sd, filled / sd
        if done == _ROUNDS:
            break
        with step(done, _ROUNDS, "Judging the cells"):
            counts = np.maximum(n - bad.sum(axis=1, dtype=float), 1.0)
            if done < _ROUNDS - _SETTLING:
                chosen = find_neighbourhoods(
                    correlation, free, n / counts, beyond_doubt(p), int(done == _ROUNDS - _SETTLING - 1)
                )[0].chosen()
                links = (chosen + chosen.T).sorted_indices()
            links, variance = regressions(correlation, links)
            if not done:
                bad = clear_coherent_rows(z, _times(links, z), bad, doubtable)
            filled = _fill(z, bad, links, filled)
            # A doubtful neighbour was filled partly from this very cell, which must not vouch for itself.
            echo = np.clip(_times(scipy.sparse.csr_array(links.multiply(links.T)), bad), 0, _MOST_ECHO)
            squares = (z - (_times(links, filled) - echo * filled) / (1 - echo)) ** 2
            spread = variance.astype(np.float32)[:, None] / (1 - echo)
            rows = row_variances((1 - bad) * squares / spread, 1 - bad).astype(np.float32)
            fitted = np.diff(links.indptr) + 1
            overfit = np.minimum((counts + fitted) / np.maximum(counts - fitted, 1), 3).astype(np.float32)[:, None]
            found = bad_probability(z, squares, spread * overfit, rows, bad, observed)
            bad = np.where(doubtable, _leaning(found, gamma), ~observed)
            filled = _fill(z, bad, links, z + bad * (_times(links, filled) - z))
            doubt = bad * (spread + (1 - bad) * squares / rows)
    parts = (z / np.sqrt(rows), 1 - bad, filled / np.sqrt(rows), doubt / sd**2)
    cells = Cells(*(np.ascontiguousarray(part, np.float32) for part in parts))
    return Basis(correlation, cells, Links(links.indptr.astype(np.int64), links.indices.astype(np.int64)))


def _leaning(probability: Floats, gamma: float) -> Floats:
    """A larger γ is readier to doubt a cell."""
    odds = math.sqrt(gamma / _USUAL_GAMMA)
    return probability * odds / (1 + probability * (odds - 1))


def _times(links: scipy.sparse.csr_array, cells: Floats) -> Floats:
    product = np.empty_like(cells)
    _predict(
        links.indptr.astype(np.int64), links.indices.astype(np.int64), links.data.astype(np.float32), cells, product
    )
    return product


def _fill(z: Floats, bad: Floats, links: scipy.sparse.csr_array, filled: Floats) -> Floats:
    _sweep(links.indptr.astype(np.int64), links.indices.astype(np.int64), links.data.astype(np.float32), z, bad, filled)
    return filled


@fast_kernel
def _predict(starts: Ints, others: Ints, betas: Floats, cells: Floats, out: Floats) -> None:
    for j in range(len(cells)):
        for i in range(cells.shape[1]):
            out[j, i] = 0
        for place in range(starts[j], starts[j + 1]):
            beta, k = betas[place], others[place]
            for i in range(cells.shape[1]):
                out[j, i] += beta * cells[k, i]


@fast_kernel
def _sweep(starts: Ints, others: Ints, betas: Floats, z: Floats, bad: Floats, filled: Floats) -> None:
    """All variables move at once, so that their order plays no part."""
    predicted = np.empty_like(filled)
    for _ in range(_SWEEPS):
        _predict(starts, others, betas, filled, predicted)
        for j in range(len(z)):
            for i in range(z.shape[1]):
                filled[j, i] += np.float32(_DAMPING) * (
                    z[j, i] + bad[j, i] * (predicted[j, i] - z[j, i]) - filled[j, i]
                )


def _expected_correlation(
    filled: Floats, doubt: Floats, links: scipy.sparse.csr_array, bad: Floats, spread: Floats
) -> tuple[Correlations, Floats]:
    """The products of the filled cells, plus the variance that filling took from them, and the covariance
    that it took from linked cells filled together. Also each variable's SD, as a column."""
    p, n = filled.shape
    sd = np.sqrt(np.maximum((np.einsum("ji,ji->j", filled, filled) + doubt.sum(axis=1)) / n, 1e-12))[:, None]
    joint = links.copy()
    _weigh_by_joint_doubt(links.indptr.astype(np.int64), links.indices.astype(np.int64), bad, spread, joint.data)
    scale = 1 / (sd * math.sqrt(n))
    table, extra = filled * scale, (joint + joint.T).multiply(scale / 2).multiply(scale.T)
    if p > limits.WIDE:
        return of_table(table, scipy.sparse.csr_array(extra)), sd
    table = table.astype(float)
    correlation, extra = table @ table.T, extra.tocoo()
    correlation[extra.row, extra.col] += extra.data
    np.fill_diagonal(correlation, 1.0)
    return of_matrix(correlation), sd


@fast_kernel
def _weigh_by_joint_doubt(starts: Ints, others: Ints, bad: Floats, spread: Floats, betas: Floats) -> None:
    for j in range(len(bad)):
        for place in range(starts[j], starts[j + 1]):
            k, total = others[place], np.float32(0)
            for i in range(bad.shape[1]):
                total += bad[j, i] * bad[k, i] * spread[k, i]
            betas[place] *= total

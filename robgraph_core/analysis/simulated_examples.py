"""The two simulated examples."""

import numpy as np
import pandas as pd

from ..support.types import Floats

_PATHWAYS = {
    "Cell cycle": "CYC", "Glycolysis": "GLY", "Immune response": "IMM",
    "Lipid synthesis": "LIP", "Stress response": "STR",
}  # fmt: skip
_SIZE = 12
_GENES = {f"{code}{gene}": pathway for pathway, code in _PATHWAYS.items() for gene in range(1, _SIZE + 1)}
_P = len(_GENES)
LOST = (("IMM1", "IMM2"), ("IMM3", "IMM10"))
REVERSED = (("STR1", "STR2"),)
GAINED = (("IMM12", "GLY11"), ("IMM8", "STR11"))


def simulated() -> tuple[pd.DataFrame, pd.Series]:
    rng = np.random.default_rng(11)
    return _measured(_corrupted(_sample(_precision(rng), 300, rng), rng), rng), pd.Series(_GENES)


def trial_sheet() -> pd.DataFrame:
    facts = {"condition": ["control", "treated"] * 300, "batch": np.repeat(["January", "March", "June"], 200)}
    return pd.DataFrame(facts, _samples(600))


def trial() -> tuple[pd.DataFrame, pd.Series]:
    """The same genes in three batches. Treatment cuts, reverses or makes the links named above."""
    control, rng, sheet = _precision(np.random.default_rng(11)), np.random.default_rng(12), trial_sheet()
    treated, place = control.copy(), list(_GENES).index
    for pairs, factor, added in ((LOST, 0, 0), (REVERSED, -1, 0), (GAINED, 0, -0.35)):
        for j, k in (map(place, pair) for pair in pairs):
            treated[j, k] = treated[k, j] = factor * control[j, k] + added
    z = np.empty((len(sheet), _P))
    z[::2], z[1::2] = _sample(control, 300, rng), _sample(treated, 300, rng)
    shifts = rng.normal(0, 1.0, (3, _P))[pd.factorize(sheet.batch)[0]]
    return _measured(_corrupted(z, rng) + shifts, rng), pd.Series(_GENES)


def _precision(rng: np.random.Generator) -> Floats:
    links = np.zeros((_P, _P))
    for start in range(0, _P, _SIZE):
        for gene in range(1, _SIZE):
            links[start + gene, start + rng.integers(max(0, gene - 4), gene)] = 1
        links[start + _SIZE - 1, start + 2] = links[start + _SIZE - 3, start] = 1
        links[start + 5, (start + _SIZE + 8) % _P] = 1
    links *= rng.uniform(0.7, 1, (_P, _P)) * rng.choice([-1, 1], (_P, _P), p=[0.8, 0.2])
    links += links.T
    root = np.sqrt(np.abs(links).sum(axis=1))
    return np.eye(_P) + 0.9 * links / np.outer(root, root)


def _sample(precision: Floats, n: int, rng: np.random.Generator) -> Floats:
    covariance = np.linalg.inv(precision)
    return rng.standard_normal((n, _P)) @ np.linalg.cholesky(covariance).T / np.sqrt(covariance.diagonal())


def _corrupted(z: Floats, rng: np.random.Generator) -> Floats:
    bad = rng.random(z.shape) < 0.05
    z[bad] = rng.choice([-1, 1], bad.sum()) * rng.normal(8, 1, bad.sum())
    return z


def _measured(z: Floats, rng: np.random.Generator) -> pd.DataFrame:
    values = rng.uniform(7, 11, _P) + rng.uniform(0.3, 0.6, _P) * z
    return pd.DataFrame(values.round(3), index=_samples(len(z)), columns=list(_GENES))


def _samples(n: int) -> list[str]:
    return [f"sample {i}" for i in range(1, n + 1)]

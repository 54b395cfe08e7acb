"""True graphs, and Gaussian samples from them."""

import math
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from ..graphs.graph import Graph
from ..support.types import Floats, Ints
from .design import STRUCTURES

_MODULE_CORRELATIONS = (0.9, 0.8, 0.7, 0.55, 0.4)


@dataclass(frozen=True)
class Truth:
    graph: Graph
    covariance: Floats

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        return rng.standard_normal((n, len(self.covariance))) @ np.linalg.cholesky(self.covariance).T


def run_generator(seed: int, structure: str, run: int) -> np.random.Generator:
    """One stream a run. All methods and levels of contamination therefore see the same clean sample."""
    return np.random.default_rng([seed, list(STRUCTURES).index(structure), run])


def true_model(structure: str, p: int, rng: np.random.Generator) -> Truth:
    """A graph of that structure, rescaled so that every variance is 1."""
    first: Ints
    second: Ints
    if structure in _PARENTS:
        precision = _inherited_precision(*_PARENTS[structure](p, rng))
        first, second = np.nonzero(np.triu(precision, 1))
    else:
        first, second = _edges(structure, p, rng)
        precision = _paper_precision(first, second, p)
    covariance = np.linalg.inv(precision)
    scales = np.outer(*[np.sqrt(covariance.diagonal())] * 2)
    precision *= scales
    return Truth(
        Graph(0.0, precision.diagonal().copy(), first, second, precision[first, second], 0.0), covariance / scales
    )


def _paper_precision(first: Ints, second: Ints, p: int) -> Floats:
    """With adjacency A: Ω = 0.3 A + (|λmin(0.3 A)| + 0.2) I. All its correlations are weak."""
    precision = np.zeros((p, p))
    precision[first, second] = precision[second, first] = 0.3
    return precision + (abs(np.linalg.eigvalsh(precision)[0]) + 0.2) * np.eye(p)


def _inherited_precision(effects: Floats, noise: Floats) -> Floats:
    """Of x = effects·x + e, where each variable has parents only among those before it."""
    residuals = (np.eye(len(noise)) - effects) / np.sqrt(noise)[:, None]
    return residuals.T @ residuals


def _modules(p: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Random trees of about 20, from tight to loose. Each variable hangs from one in the earlier half."""
    effects = np.zeros((p, p))
    trees = np.array_split(np.arange(p), max(round(p / 20), 2))
    for tree, correlation in zip(trees, cycle(_MODULE_CORRELATIONS)):
        for place in range(1, len(tree)):
            effects[tree[place], tree[rng.integers((place + 1) // 2)]] = correlation * rng.choice([-1, 1])
    return effects, 1 - (effects**2).sum(axis=1)


def _regulatory(p: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """One or two parents among the 15 variables before, which explain 30–85% of the variance.

    Two parents of one child are linked too: holding the child fixed ties them together.
    """
    effects, noise, covariance = np.zeros((p, p)), np.ones(p), np.eye(p)
    for j in range(1, p):
        parents = rng.choice(np.arange(max(j - 15, 0), j), min(int(rng.integers(1, 3)), j), replace=False)
        weights = rng.uniform(0.5, 1, len(parents)) * rng.choice([-1, 1], len(parents))
        explained = rng.uniform(0.3, 0.85)
        weights *= math.sqrt(explained / (weights @ covariance[np.ix_(parents, parents)] @ weights))
        effects[j, parents], noise[j] = weights, 1 - explained
        covariance[j, :j] = covariance[:j, j] = weights @ covariance[parents, :j]
    return effects, noise


_PARENTS = {"modules": _modules, "regulatory": _regulatory}


def _edges(structure: str, p: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    nodes = np.arange(p)
    if structure == "chain":
        return nodes[:-1], nodes[1:]
    if structure == "hub":
        stars = np.array_split(nodes, 2 if p <= 40 else math.ceil(p / 20))
        hubs = np.concatenate([np.full(len(star), star[0]) for star in stars])
        return hubs[hubs != nodes], nodes[hubs != nodes]
    if structure == "scale_free":
        ends = [0, 1]  # A node is here once for each of its edges, so a uniform pick favours the well linked.
        for node in range(2, p):
            ends += [ends[rng.integers(len(ends))], node]
        return np.array(ends[::2]), np.array(ends[1::2])
    first, second = np.nonzero(np.triu(rng.random((p, p)) < 3 / p, 1))
    return first, second

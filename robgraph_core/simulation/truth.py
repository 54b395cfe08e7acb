"""True graphs, and Gaussian samples from them."""

import math
from dataclasses import dataclass

import numpy as np

from .._types import Floats, Ints
from ..graphs.graph import Graph
from .design import STRUCTURES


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
    """With adjacency A: Ω = 0.3 A + (|λmin(0.3 A)| + 0.2) I, rescaled so that every variance is 1."""
    first, second = _edges(structure, p, rng)
    precision = np.zeros((p, p))
    precision[first, second] = precision[second, first] = 0.3
    precision += (abs(np.linalg.eigvalsh(precision)[0]) + 0.2) * np.eye(p)
    covariance = np.linalg.inv(precision)
    scales = np.outer(*[np.sqrt(covariance.diagonal())] * 2)
    precision *= scales
    return Truth(
        Graph(0.0, precision.diagonal().copy(), first, second, precision[first, second], 0.0), covariance / scales
    )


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

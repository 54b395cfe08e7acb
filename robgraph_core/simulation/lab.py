"""The contamination lab: one clean table, corrupted to any degree, and how each method fares."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..covariance.estimate import usable_variables
from ..covariance.margins import mad_margins
from ..graphs.graph import Graph
from ..networks.overlap import shared_edges
from ..support.types import Bools, Floats
from .contamination import Contamination
from .truth import run_generator, true_model


@dataclass(frozen=True)
class Tally:
    """A graph's edges against those that it should have."""

    found: int
    false: int
    missed: int

    @property
    def recovered(self) -> float:
        return self.found / max(self.found + self.missed, 1)


def tally(graph: Graph, reference: Graph) -> Tally:
    found = shared_edges(graph, reference)
    return Tally(found, graph.n_edges - found, reference.n_edges - found)


def indirect_edges(graph: Graph, truth: Graph) -> int:
    """How many of the false edges join two variables that have a true neighbour in common."""
    linked = truth.precision() != 0
    return int((~linked[graph.first, graph.second] & (linked[graph.first] & linked[graph.second]).any(axis=1)).sum())


def simulated_sample(structure: str, n: int, p: int, seed: int) -> tuple[pd.DataFrame, Graph]:
    rng = run_generator(seed, structure, 0)
    truth = true_model(structure, p, rng)
    samples, variables = [str(i + 1) for i in range(n)], [f"X{j + 1}" for j in range(p)]
    return pd.DataFrame(truth.sample(n, rng), samples, variables), truth.graph


def robust_units(data: pd.DataFrame) -> tuple[Floats, Floats]:
    """Each variable's centre and SD, by which the size of injected outliers is measured."""

    columns = np.ascontiguousarray(data.to_numpy().T)
    usable = usable_variables(columns)
    location, scale = np.fmin.reduce(columns, axis=1), np.zeros(len(columns))
    margins = mad_margins(columns[usable])
    location[usable], scale[usable] = margins.location, margins.scale
    return location, scale


def corrupt(clean: pd.DataFrame, contamination: Contamination, seed: int) -> tuple[pd.DataFrame, Bools]:
    """With one seed, raising the level only ever adds bad cells."""
    values, bad = contamination.apply(clean.to_numpy(), np.random.default_rng(seed), *robust_units(clean))
    return pd.DataFrame(values, clean.index, clean.columns), bad

"""The result of a comparison, and its tables."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from ..graphs.graph import Graph
from ..inference.ranking import EdgeTests
from ..networks.partition import Partition
from ..notes import Kind, Note
from ..support.text_columns import text_column
from ..support.types import Floats, Ints
from .design import Design

_APART = 0.05  # for all pairs of conditions together


@dataclass(frozen=True, eq=False)
class Contrast:
    """The result of `compare_conditions`.

    Attributes
    ----------
    edges : DataFrame
        The pairs that differ, most evidence first: source, target; first and second, their partial
        correlations in two conditions; difference, which is second − first; p_value and q_value.
        With more conditions there is a column "in LEVEL" for each; difference is the largest less the smallest;
        and differing says which conditions are apart, as in "Basal > LumA; Basal > Her2".
    levels : tuple
        The labels, in order.
    sizes : tuple of int
        Their numbers of samples.
    notes : list of str
    p_value : float
        For "the networks are the same". It is at least 0.001, unless an edge differs beyond that.
    modules : DataFrame
        The same for the links within each module or set: name, kind, size, p_value and q_value.
    """

    edges: pd.DataFrame
    levels: tuple[object, ...]
    sizes: tuple[int, ...]
    notes: list[Note]
    p_value: float
    modules: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Differences:
    """The pairs that were looked at, most evidence first, with what they were found from."""

    names: np.ndarray
    design: Design
    tests: tuple[EdgeTests, ...]
    first: Ints
    second: Ints
    weights: Floats
    """Conditions × pairs: the partial correlations."""
    variances: Floats
    p_values: Floats
    q_values: Floats
    detectable: float
    """About the least change in an edge that would pass on its own."""
    notes: tuple[Note, ...]

    def passing(self, fdr: float) -> int:
        return int(np.searchsorted(self.q_values, fdr, side="right"))

    def changes(self, pairs: slice | Ints) -> Floats:
        weights = self.weights[:, pairs]
        return weights[1] - weights[0] if len(weights) == 2 else np.ptp(weights, axis=0)

    def graph(self, fdr: float) -> Graph:
        """The pairs that differ. A weight is half the difference, which keeps it within ±1."""
        best = slice(self.passing(fdr))
        ends = self.first[best], self.second[best]
        return Graph(math.nan, np.ones(len(self.names)), *ends, -self.changes(best) / 2, math.nan)

    def table(self, pairs: slice | Ints) -> pd.DataFrame:
        levels, ends = self.design.levels, {"source": self.first, "target": self.second}
        headings = ["first", "second"] if len(levels) == 2 else [f"in {level}" for level in levels]
        table = pd.DataFrame(
            {heading: text_column(self.names[end[pairs]]) for heading, end in ends.items()}
            | dict(zip(headings, self.weights[:, pairs], strict=True))
            | {"difference": self.changes(pairs), "p_value": self.p_values[pairs], "q_value": self.q_values[pairs]}
        )
        return table if len(levels) == 2 else table.assign(differing=text_column(self._apart(pairs)))

    def _apart(self, pairs: slice | Ints) -> list[str]:
        """By z tests with Shaffer's correction, since not all are equal. The two furthest apart always count."""
        levels, fisher, variances = self.design.levels, np.arctanh(self.weights[:, pairs]), self.variances[:, pairs]
        ways = list(itertools.permutations(range(len(levels)), 2))
        z = np.array([(fisher[a] - fisher[b]) / np.sqrt(variances[a] + variances[b]) for a, b in ways])
        least = np.minimum(-scipy.special.ndtri(_APART / 2 / math.comb(len(levels) - 1, 2)), z.max(axis=0, initial=0))
        return [
            "; ".join(f"{levels[a]} > {levels[b]}" for (a, b), apart in zip(ways, column, strict=True) if apart)
            for column in (z >= least).T
        ]

    def none_differs(self, fdr: float) -> Note:
        reach = (
            f"a partial correlation would have to change by about {self.detectable:.2f} to show"
            if self.detectable < 1
            else "hardly any change could show. More samples or fewer variables would help"
        )
        sizes = " and ".join(f"{len(rows):,}" for rows in self.design.rows)
        return Note(f"No edge differs at a false share of {100 * fdr:g}%. With {sizes} samples, {reach}.", Kind.DENSITY)


@dataclass(frozen=True, eq=False)
class Comparison:
    """All that does not depend on the false share."""

    differences: Differences
    partition: Partition
    """Of the samples pooled, without the conditions' own levels."""
    p_value: float
    sets: pd.DataFrame

    def at(self, fdr: float, warnings: list[Note]) -> Contrast:
        found = self.differences
        notes = [*warnings, *found.notes, *([] if found.passing(fdr) else [found.none_differs(fdr)])]
        edges, sizes = found.table(slice(found.passing(fdr))), tuple(map(len, found.design.rows))
        return Contrast(edges, found.design.levels, sizes, notes, self.p_value, self.sets)

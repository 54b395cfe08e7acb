"""An analysis carried through to its network: what every export is made from."""

from dataclasses import dataclass, replace

import pandas as pd

from ..drawing.layout import lay_out
from ..errors import InputError
from ..fitting import Fit, confidence_in, fit_graph
from ..networks.network import Network, build_network
from ..notes import Note
from ..selection.confidence import Confidence
from ..support.execution import Execution
from ..support.types import Floats
from ..tables.table import Table
from .analysis import Analysis


@dataclass(frozen=True, eq=False)
class Result:
    analysis: Analysis
    prepared: Table
    fit: Fit
    network: Network
    positions: Floats
    confidence: Confidence | None = None

    def edge_table(self, with_groups: bool = False) -> pd.DataFrame:
        table = self.network.grouped_edge_table() if with_groups else self.network.edge_table()
        if self.confidence:
            table["confidence"] = self.confidence.of(self.fit.graph)[self.network.edge_order()]
        return table

    @property
    def notes(self) -> list[Note]:
        return [*self.prepared.notes, *self.analysis.matching.notes, *self.fit.notes]


def require_pairs(prepared: Table) -> None:
    if prepared.data.shape[1] < 2:
        raise InputError("A network needs at least two variables. Exclude fewer, or swap rows and columns.")


def run_analysis(analysis: Analysis, prepared: Table) -> Result:
    require_pairs(prepared)
    fit = fit_graph(prepared.data, analysis.settings)
    network = build_network(prepared.names, fit.graph, analysis.groups_of(prepared))
    return Result(analysis, prepared, fit, network, lay_out([fit.graph], fit.correlation))


def with_confidence(result: Result, subsamples: int, execution: Execution) -> Result:
    values, settings = result.prepared.data.to_numpy(), result.analysis.settings
    return replace(result, confidence=confidence_in(values, settings, result.fit.graph.n_edges, subsamples, execution))

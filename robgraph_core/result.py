"""An analysis carried through to its network: what every export is made from."""

from dataclasses import dataclass

from ._types import Floats
from .analysis import Analysis
from .drawing.layout import lay_out
from .errors import InputError
from .fitting import Fit, fit_graph
from .network import Network, build_network
from .prepare import prepare
from .table import Table


@dataclass(frozen=True, eq=False)
class Result:
    analysis: Analysis
    prepared: Table
    fit: Fit
    network: Network
    positions: Floats

    @property
    def notes(self) -> list[str]:
        return [*self.prepared.notes, *self.analysis.matching.notes, *self.fit.notes]


def require_pairs(prepared: Table) -> None:
    if prepared.data.shape[1] < 2:
        raise InputError("A network needs at least two variables. Exclude fewer, or swap rows and columns.")


def run_analysis(analysis: Analysis, prepared: Table | None = None) -> Result:
    prepared = prepared or prepare(analysis.table, analysis.preparation, analysis.matching.groups)
    require_pairs(prepared)
    fit = fit_graph(prepared.data, analysis.settings)
    network = build_network(prepared.names, fit.graph, analysis.groups_of(prepared))
    return Result(analysis, prepared, fit, network, lay_out([fit.graph], fit.problem.estimate.correlation))

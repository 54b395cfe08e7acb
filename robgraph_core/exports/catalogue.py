"""Everything that can be taken away from a result. The app's downloads, ``--out`` and `Result.save` share this list."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING

import pandas as pd

from ..analysis.inputs.files import SAVED_SUFFIX
from ..analysis.saved import save_analysis
from ..errors import InputError
from ..plotting.view import View
from ..support.limits import MAX_EDGES_IN_APP, require_graph_file
from ..support.types import Floats
from .bounds import best_edges, edge_file
from .graph_files import gexf, graphml
from .names import refuse_other_table
from .spreadsheet import csv_bytes

if TYPE_CHECKING:
    from ..results.result import Result


@dataclass(frozen=True)
class Export:
    label: str
    help: str
    make: Callable[["Result", View], bytes]
    lists_the_network: bool = False
    """Whether it is a table or a graph file of the nodes and edges in view."""
    units: Callable[["Result"], str] = lambda _: ""
    """Of a matrix that has any."""

    def as_saved(self, result: "Result") -> bytes:
        """Away from a screen, pictures have the analysis's own view. Tables and graph files have everything, unless
        only the links between layers were asked for."""
        view = result.analysis.view
        if self.lists_the_network:
            view = replace(view.of_everything(), between_layers=view.between_layers)
        return self.make(result, view)


def _edges(separator: str, result: "Result", view: View) -> bytes:
    """Where nothing is left out, no layout is needed."""
    return edge_file(result.edge_table(None if view == view.of_everything() else view), separator)


def _nodes(result: "Result", view: View) -> bytes:
    plain = view == View(layout=view.layout, hide_isolated=False)
    return csv_bytes(result.node_table(None if plain else view))


def _graph_file(write: Callable[..., bytes], result: "Result", view: View) -> bytes:
    edges = result.edge_table(view)
    require_graph_file(*edges.shape)  # Before the nodes' measures, which are slow.
    return write(result.picture(view), edges, edges.columns[2], result.node_table(view))


def _matrix(values: Callable[["Result"], Floats]) -> Callable[["Result", View], bytes]:
    return lambda result, _: csv_bytes(pd.DataFrame(values(result), *[result.prepared.names] * 2), index=True)


def _precision_units(result: "Result") -> str:
    settings = result.analysis.settings
    return "in data units" if settings.scale == "none" and not settings.tested else "in standardised units"


def _figure(kind: str, result: "Result", view: View) -> bytes:
    from ..plotting.figure import network_figure  # Matplotlib takes a second to load.

    return network_figure([result.picture(view)], kind)


def _interactive(result: "Result", view: View) -> bytes:
    from ..plotting.standalone import standalone_html

    return standalone_html(best_edges(result.picture(view), MAX_EDGES_IN_APP), result.analysis.title).encode()


def _report(result: "Result", view: View) -> bytes:
    from .report import report_html

    return report_html(result, view).encode()


EXPORTS = {
    "edges.csv": Export("Edges (CSV)", "Each edge, its weight and any test of it.", partial(_edges, ","), True),
    "edges.tsv": Export("Edges (TSV)", "The same, with tabs.", partial(_edges, "\t"), True),
    "nodes.csv": Export("Nodes (CSV)", "Each variable's group, module and connections.", _nodes, True),
    "network.graphml": Export(
        "GraphML", "For Cytoscape, with weights, groups and positions.", partial(_graph_file, graphml), True
    ),
    "network.gexf": Export("GEXF", "The same for Gephi, the right way up.", partial(_graph_file, gexf), True),
    "modules.csv": Export(
        "Modules (CSV)",
        "Members, hubs, and the sets that each is enriched in.",
        lambda result, _: csv_bytes(result.module_table()),
    ),
    "members.csv": Export(
        "Members (CSV)",
        "Each module's variables, one to a row, with their membership and their correlations with traits.",
        lambda result, _: csv_bytes(result.member_table()),
    ),
    "eigengenes.csv": Export(
        "Eigengenes (CSV)",
        "Each module's eigengene in each sample.",
        lambda result, _: csv_bytes(result.eigengenes.rename_axis("sample"), index=True),
    ),
    "enrichment.csv": Export(
        "Enrichment (CSV)", "Each module against each set.", lambda result, _: csv_bytes(result.enrichment)
    ),
    "traits.csv": Export(
        "Traits (CSV)",
        "Each module against each column of the sample sheet.",
        lambda result, _: csv_bytes(result.traits),
    ),
    "network.html": Export("Interactive HTML", "One file that opens in any browser, offline.", _interactive),
    "network.svg": Export("Figure (SVG)", "With a legend; editable, for a paper.", partial(_figure, "svg")),
    "network.png": Export("Figure (PNG)", "With a legend, at 300 dpi.", partial(_figure, "png")),
    "network.pdf": Export("Figure (PDF)", "With a legend, and its font embedded.", partial(_figure, "pdf")),
    "report.html": Export(
        "Report (HTML)", "The network, settings, notes, a methods paragraph and how to reproduce it.", _report
    ),
    "covariance.csv": Export(
        "Covariance (data's units)",
        "In the prepared data's own units, before projection. The precision matrix is not its inverse.",
        _matrix(lambda r: r.fit.estimate().covariance),
        units=lambda _: "in data units",
    ),
    "correlation.csv": Export("Correlation", "Before projection.", _matrix(lambda r: r.fit.estimate().correlation)),
    "precision.csv": Export(
        "Precision (fitted scale)",
        "Of the standardised variables, unless the fit was based on the data as measured.",
        _matrix(lambda r: r.graph.precision()),
        units=_precision_units,
    ),
    "partial_correlation.csv": Export(
        "Partial correlation", "0 where there is no edge.", _matrix(lambda r: r.graph.partial_correlations())
    ),
    f"analysis{SAVED_SUFFIX}": Export(
        "Save the analysis",
        "Data, groups and settings in one file. Upload it as data to carry on.",
        lambda result, view: save_analysis(replace(result.analysis, view=view)),
    ),
}


def export_for(path: PurePath) -> Export:
    """The format is that of the extension. Where several share one, the end of the name decides."""
    name = path.name.lower().replace("-", "_").replace("partial_correlations", "partial_correlation")
    if named := [key for key in EXPORTS if name.endswith(key)]:
        return EXPORTS[max(named, key=len)]
    if first := next((key for key in EXPORTS if PurePath(key).suffix == path.suffix.lower()), None):
        refuse_other_table(path, (key for key in EXPORTS if key.endswith((".csv", ".tsv"))))
        return EXPORTS[first]
    suffixes = dict.fromkeys(PurePath(key).suffix for key in EXPORTS)
    raise InputError(f"Cannot tell a format from the name {path.name}. End it in one of: {', '.join(suffixes)}.")

"""From an analysis to the picture of its network."""

import uuid
from dataclasses import replace

from robgraph_core.analysis.analysis import Analysis
from robgraph_core.analysis.result import Result
from robgraph_core.drawing.layout import lay_out
from robgraph_core.networks.network import build_network

from ..common import compute
from .state import Picture


def pictured(analysis: Analysis, last: Picture | None, seed: int) -> tuple[Result, Picture]:
    """Nodes stay where they are in the ``last`` picture for as long as the data and the seed do."""
    analysis, table, fit = compute.analysed(analysis)
    groups, key = analysis.groups_of(table), (table.fingerprint, seed)
    if last and last.network.graph is fit.graph and last.network.detected and not any(groups):
        network = last.network
    else:
        network = build_network(table.names, fit.graph, groups, last.network if last else None)
    if last and last.layout_key == key:
        picture = replace(last, network=network)
    else:
        picture = Picture(network, lay_out([fit.graph], fit.correlation, seed), uuid.uuid4().hex, key, analysis.title)
    return Result(analysis, table, fit, network, picture.positions), picture

"""A network made ready to draw, in plain lists that any renderer can take."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..graphs.graph import Graph
from ..networks.network import NO_GROUP, Network
from ..support.types import Floats
from . import palette


@dataclass(frozen=True)
class LegendEntry:
    label: str
    colour: str
    shape: str


def legend(network: Network) -> list[LegendEntry]:
    """One entry for each of `Network.group_codes`."""
    entries = [LegendEntry(group, *palette.group_style(index)) for index, group in enumerate(network.group_order())]
    if None in network.groups:
        entries.append(LegendEntry("No edges" if network.detected else NO_GROUP, palette.UNGROUPED, "circle"))
    return entries


def node_data(network: Network, positions: Floats) -> dict[str, Any]:
    return {
        "names": list(network.names),
        "x": positions[:, 0].tolist(),
        "y": positions[:, 1].tolist(),
        "group": network.group_codes().tolist(),
        "legend": [vars(entry) for entry in legend(network)],
        "groupCount": len(network.group_order()),
        "detected": network.detected,
    }


def edge_strengths(weights: Floats) -> Floats:
    """From 0 to 1, for width and opacity. A few very strong edges do not fade all the others."""
    sizes = np.abs(weights)
    return np.minimum(sizes / max(float(np.quantile(sizes, 0.95)), 1e-12), 1.0) if len(sizes) else sizes


def node_sizes(network: Network) -> Floats:
    """Radii in layout units, growing with the degree."""
    degrees = network.graph.degrees()
    return 0.24 + 0.22 * np.sqrt(degrees / max(degrees.max(), 1))


def unproven_label(graph: Graph) -> str:
    return f"Fails the test (q > {graph.fdr:g})"

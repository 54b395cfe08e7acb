"""The tables of a result's edges and nodes."""

import numpy as np
import pandas as pd

from ..modules.naming import communities
from ..networks.centrality import betweenness
from ..networks.tables import between_groups, edge_table, node_sums, strongest_first
from ..plotting.colouring import by_groups
from ..plotting.placement import digest
from ..preprocessing.averaging import MEMBERS
from ..support.types import Ints
from .fitted import Fitted

LAST_COLUMNS = ("expected_influence", "bridge_strength", "predictability")
"""Of the node table."""


def edges(result: Fitted, chosen: Ints | None = None) -> pd.DataFrame:
    """In order of rank, and indexed by their places in the graph. Without ``chosen`` places, all of them."""
    graph, variables = result.graph, result.variables
    order = np.arange(graph.n_edges) if graph.evidence else strongest_first(graph)
    order = order if chosen is None else order[np.isin(order, chosen)]
    table = edge_table(graph, variables.names, order).set_axis(order)
    added = {name: table.pop(name) for name in ("rank", "z") if name in table}  # New columns go after released ones.
    if result.confidence:
        table["confidence"] = result.confidence.of(graph)[order]
    if variables.layers:
        layers = np.array(variables.layers, object)
        table = table.assign(source_layer=layers[graph.first[order]], target_layer=layers[graph.second[order]])
    table = variables.with_symbols(table.assign(**added), "source", "target")
    return table.assign(known=result.known_pairs.of(graph)[order]) if result.known_pairs else table


def nodes(result: Fitted, chosen: Ints | None = None) -> pd.DataFrame:
    """The best connected first, indexed by their places in the table. The measures are those of the whole network."""
    graph, variables, annotations = result.graph, result.variables, result.prepared.annotations
    groups, sizes = by_groups(groups_or_communities(result)), np.abs(graph.weights)
    crossing = between_groups(graph.first, graph.second, groups.codes, len(groups.groups))
    modules = np.full(len(variables.names), None, object)
    for module in variables.modules:
        modules[module.members] = module.name
    table = pd.DataFrame(
        {
            "variable": variables.names,
            "group": groups.of_each,
            "degree": graph.degrees(),
            "strength": node_sums(graph, sizes),
            "betweenness": result.remember(("betweenness", digest(graph.pair_codes)), lambda: betweenness(graph)),
        }
        | ({"layer": variables.layers} if variables.layers else {})
        | ({"members": annotations[MEMBERS].tolist()} if MEMBERS in annotations else {})
        | {"module": modules}
        | ({"hub_confidence": result.confidence.as_hub} if result.confidence else {})
        | {"candidates": _candidates(result)}
    )
    table = variables.with_symbols(table if chosen is None else table.iloc[chosen], "variable")
    measures = node_sums(graph, graph.weights), node_sums(graph, sizes * crossing), result.fit.explained()
    table = table.assign(**{name: values[table.index] for name, values in zip(LAST_COLUMNS, measures, strict=True)})
    return table.sort_values(["degree", "strength"], ascending=False)


def groups_or_communities(result: Fitted) -> list[str | None]:
    """Without groups, numbered communities stand in: the modules of a tested graph, and otherwise its edges' own."""
    graph, variables = result.graph, result.variables
    if any(group is not None for group in variables.groups):
        return variables.groups
    labels = np.full(len(variables.names), None, object)
    for number, members in enumerate(variables.partition.members() if graph.evidence else communities(graph)):
        labels[members] = f"Community {number + 1}"
    return labels.tolist()


def _candidates(result: Fitted) -> list[str]:
    """Of each variable without an edge, those that it is most correlated with."""
    partition, labels = result.variables.partition, result.variables.labels
    return [
        "" if degree else "; ".join(f"{labels[k]} ({r:+.2f})" for k, r in zip(*found, strict=True) if r)
        for degree, *found in zip(result.graph.degrees(), partition.partners, partition.correlations, strict=True)
    ]

"""A graph with names and groups: the tables that people read."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..graphs.graph import Graph
from ..support.text_columns import text_column
from ..support.types import Bools, Floats, Ints
from .centrality import betweenness
from .gene_sets import GeneSets
from .modules import Module, communities
from .partition import Partition

if TYPE_CHECKING:
    import networkx as nx

NO_GROUP = "No group"


@dataclass(frozen=True, eq=False)
class Network:
    names: Sequence[str]
    graph: Graph
    groups: Sequence[str | None]
    """Each variable's group, or None."""
    detected: bool = False
    """Whether the groups are communities found in the graph itself."""
    symbols: Sequence[str] | None = None
    """This and the rest are for pictures; see `portrait`."""
    modules: tuple[Module, ...] = ()
    sets: GeneSets | None = None
    chosen: tuple[str, ...] = ()
    """The sets that colour it, if only some do."""
    order: tuple[str, ...] = ()
    rest: str = NO_GROUP
    """What the variables without a colour are called."""
    compared: tuple[object, ...] | None = None
    """The conditions, if its edges are their differences."""
    layers: Sequence[str] | None = None
    """Each variable's layer, if the table has several."""
    members: Sequence[str] | None = None
    """What each variable was merged from, if any were."""
    coloured_by: str = "Groups"
    colours: tuple[str, ...] = ()
    """Of the groups in `order`, if they are steps of a scale."""
    partition: Partition | None = None

    @property
    def labels(self) -> Sequence[str]:
        return self.symbols or self.names

    @property
    def clusters(self) -> Ints | None:
        return self.partition.clusters if self.partition else None

    def group_order(self) -> list[str]:
        if self.order:
            return list(self.order)
        sizes = Counter(group for group in self.groups if group is not None)
        if self.detected:
            return sorted(sizes, key=lambda group: (len(group), group))
        return sorted(sizes, key=lambda group: (-sizes[group], group))

    def group_codes(self) -> Ints:
        """Each variable's place in `group_order`; one past its end for no group."""
        place: dict[str | None, int] = {group: code for code, group in enumerate(self.group_order())}
        return np.array([place.get(group, len(place)) for group in self.groups], dtype=np.int64)

    def edge_order(self) -> Ints:
        """Strongest first. Rounding keeps the order of equal weights apart from solver noise."""
        graph = self.graph
        return np.lexsort((graph.second, graph.first, -np.abs(graph.weights).round(5)))

    def edge_table(self) -> pd.DataFrame:
        """source, target, partial_correlation and any evidence, strongest first."""
        names, order, evidence = np.array(self.names, dtype=object), self.edge_order(), self.graph.evidence
        return pd.DataFrame(
            {
                "source": text_column(names[self.graph.first[order]]),
                "target": text_column(names[self.graph.second[order]]),
                self.graph.measure.replace(" ", "_"): self.graph.weights[order],
            }
            | {name: values[order] for name, values in (evidence._asdict() if evidence else {}).items()}
        )

    def between_layers(self) -> Bools:
        """For each edge, whether its ends are in different layers."""
        layers = np.array(self.layers or [""] * len(self.names), object)
        return layers[self.graph.first] != layers[self.graph.second]

    def grouped_edge_table(self) -> pd.DataFrame:
        groups, order = np.array(self.groups, dtype=object), self.edge_order()
        return self.edge_table().assign(
            source_group=groups[self.graph.first[order]], target_group=groups[self.graph.second[order]]
        )

    def node_table(self, central: Floats | None = None, **more: Floats) -> pd.DataFrame:
        """Degree, strength (the sum of the weights' sizes), betweenness (by number of steps), the sum of the weights
        themselves, and the strength that goes to other groups."""
        graph, p, codes = self.graph, len(self.names), self.group_codes()
        ends, weights = np.concatenate([graph.first, graph.second]), np.tile(graph.weights, 2)
        known = np.maximum(codes[graph.first], codes[graph.second]) < len(self.group_order())
        crossing = np.tile(known & (codes[graph.first] != codes[graph.second]), 2)
        modules = np.full(p, None, object)
        for module in self.modules:
            modules[module.members] = module.name
        table = pd.DataFrame(
            {
                "variable": self.names,
                "group": modules if self.coloured_by == "Modules" else self.groups,
                "degree": graph.degrees(),
                "strength": np.bincount(ends, np.abs(weights), p),
                "betweenness": betweenness(graph) if central is None else central,
            }
            | ({"layer": self.layers} if self.layers else {})
            | ({"members": self.members} if self.members else {})
            | {"module": modules, "signed_strength": np.bincount(ends, weights, p)}
            | {"strength_between_groups": np.bincount(ends, np.abs(weights) * crossing, p)}
            | more
            | ({"candidates": self._candidates(self.partition)} if self.partition else {})
        )
        return table.sort_values(["degree", "strength"], ascending=False, ignore_index=True)

    def _candidates(self, partition: Partition) -> list[str]:
        """Of each variable without an edge."""
        return [
            "" if degree else "; ".join(f"{self.labels[k]} ({r:+.2f})" for k, r in zip(*found, strict=True) if r)
            for degree, *found in zip(self.graph.degrees(), partition.partners, partition.correlations, strict=True)
        ]

    def group_edge_counts(self) -> pd.DataFrame:
        """Group × group numbers of edges; the diagonal counts those within a group."""
        labels, codes = self.group_order(), self.group_codes()
        labels += [self.rest] * (None in self.groups)
        counts = np.zeros((len(labels),) * 2, dtype=int)
        np.add.at(counts, (codes[self.graph.first], codes[self.graph.second]), 1)
        return pd.DataFrame(counts + counts.T - np.diag(counts.diagonal()), index=labels, columns=labels)

    def share_within_groups(self) -> float | None:
        """Of the edges whose ends both have a group, the share inside one; None if there are none."""
        known = len(self.group_order())
        counts = self.group_edge_counts().to_numpy()[:known, :known]
        total = np.triu(counts).sum()
        return float(counts.trace() / total) if total else None

    def chance_within_groups(self) -> float:
        """The same share among all pairs, which is what edges drawn at random would have."""
        sizes = np.bincount(self.group_codes())[: len(self.group_order())]
        return float(sizes @ (sizes - 1) / max(sizes.sum() * (sizes.sum() - 1), 1))

    def to_networkx(self) -> "nx.Graph":
        import networkx as nx

        graph = nx.Graph()
        for name, group in zip(self.names, self.groups, strict=True):
            graph.add_node(name, **({} if group is None else {"group": group}))
        for name, layer in zip(self.names, self.layers or (), strict=False):
            graph.nodes[name]["layer"] = layer
        for edge in self.edge_table().to_dict("records"):
            graph.add_edge(
                edge.pop("source"), edge.pop("target"), **edge, weight=abs(edge[self.graph.measure.replace(" ", "_")])
            )
        return graph


def with_communities(network: Network) -> Network:
    """Numbered communities stand in for groups: its modules if it was tested, and otherwise those of its edges."""
    labels, graph = np.full(len(network.names), None, object), network.graph
    for number, members in enumerate(
        [one.members for one in network.modules] if graph.evidence else communities(graph)
    ):
        labels[members] = f"Community {number + 1}"
    return replace(network, groups=labels.tolist(), detected=True, order=(), coloured_by="Groups", colours=())

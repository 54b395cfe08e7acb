"""A graph with names and groups: the tables that people read."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from ..graphs.graph import Graph
from ..support.types import Ints
from .centrality import betweenness

NO_GROUP = "No group"


@dataclass(frozen=True, eq=False)
class Network:
    names: Sequence[str]
    graph: Graph
    groups: Sequence[str | None]
    """Each variable's group, or None."""
    detected: bool = False
    """Whether the groups are communities found in the graph itself."""

    def group_order(self) -> list[str]:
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
                "source": pd.array(names[self.graph.first[order]], dtype="str"),
                "target": pd.array(names[self.graph.second[order]], dtype="str"),
                "partial_correlation": self.graph.weights[order],
            }
            | {name: values[order] for name, values in (evidence._asdict() if evidence else {}).items()}
        )

    def grouped_edge_table(self) -> pd.DataFrame:
        groups, order = np.array(self.groups, dtype=object), self.edge_order()
        return self.edge_table().assign(
            source_group=groups[self.graph.first[order]], target_group=groups[self.graph.second[order]]
        )

    def node_table(self) -> pd.DataFrame:
        """Degree, strength (the sum of |partial correlation|) and betweenness (by number of steps)."""
        graph = self.graph
        ends, sizes = np.concatenate([graph.first, graph.second]), np.tile(np.abs(graph.weights), 2)
        table = pd.DataFrame(
            {
                "variable": self.names,
                "group": self.groups,
                "degree": graph.degrees(),
                "strength": np.bincount(ends, sizes, len(self.names)),
                "betweenness": betweenness(graph),
            }
        )
        return table.sort_values(["degree", "strength"], ascending=False, ignore_index=True)

    def group_edge_counts(self) -> pd.DataFrame:
        """Group × group numbers of edges; the diagonal counts those within a group."""
        labels, codes = self.group_order(), self.group_codes()
        labels += [NO_GROUP] * (None in self.groups)
        counts = np.zeros((len(labels),) * 2, dtype=int)
        np.add.at(counts, (codes[self.graph.first], codes[self.graph.second]), 1)
        return pd.DataFrame(counts + counts.T - np.diag(counts.diagonal()), index=labels, columns=labels)

    def share_within_groups(self) -> float | None:
        """Of the edges whose ends both have a group, the share inside one; None if there are none."""
        known = len(self.group_order())
        counts = self.group_edge_counts().to_numpy()[:known, :known]
        total = np.triu(counts).sum()
        return float(counts.trace() / total) if total else None

    def to_networkx(self) -> nx.Graph:
        graph = nx.Graph()
        for name, group in zip(self.names, self.groups, strict=True):
            graph.add_node(name, **({} if group is None else {"group": group}))
        for edge in self.edge_table().to_dict("records"):
            graph.add_edge(edge.pop("source"), edge.pop("target"), **edge, weight=abs(edge["partial_correlation"]))
        return graph


def build_network(
    names: Sequence[str], graph: Graph, groups: Sequence[str | None] | None, earlier: Network | None = None
) -> Network:
    """Without groups, communities stand in. They take their numbers from ``earlier``, if given."""
    if groups is not None and any(group is not None for group in groups):
        return Network(names, graph, groups)
    labels = earlier.groups if earlier and earlier.detected and earlier.names == names else None
    return Network(names, graph, _communities(graph, labels), detected=True)


def _communities(graph: Graph, earlier: Sequence[str | None] | None) -> list[str | None]:
    order = np.lexsort((graph.second, graph.first))
    linked = nx.Graph()
    weights = np.abs(graph.weights).round(5) + 1e-5
    linked.add_weighted_edges_from(
        zip(*(part[order].tolist() for part in (graph.first, graph.second, weights)), strict=True)
    )
    found = nx.community.louvain_communities(linked, seed=0, threshold=1e-4) if graph.n_edges else []
    found.sort(key=lambda members: (-len(members), min(members)))
    free = [f"Community {number}" for number in range(1, len(found) + 1)]
    chosen: dict[int, str] = {}
    for index, members in enumerate(found if earlier else []):
        assert earlier
        overlaps = Counter(earlier[j] for j in sorted(members)).most_common()
        if label := next((label for label, _ in overlaps if label in free), None):
            chosen[index] = label
            free.remove(label)
    labels: list[str | None] = [None] * len(graph.diagonal)
    for index, members in enumerate(found):
        label = chosen.get(index) or free.pop(0)
        for j in members:
            labels[j] = label
    return labels

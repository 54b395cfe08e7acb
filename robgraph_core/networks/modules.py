"""Modules with names that mean something; and the communities of one graph, which lay it out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..graphs.graph import Graph
from ..support.types import Ints
from .gene_sets import GeneSets, set_title
from .partition import Partition

_ENRICHED = 0.05
_SHORT = 18  # characters


@dataclass(frozen=True, eq=False)
class Module:
    name: str
    members: Ints
    """The most central first."""
    stability: float
    enriched: pd.DataFrame | None = None
    """Its rows of `GeneSets.enrichment` that pass."""


def communities(graph: Graph) -> list[Ints]:
    """Of the edges drawn, by Louvain's method, largest first. Variables without an edge are in none."""
    import networkx as nx

    order, linked = np.lexsort((graph.second, graph.first)), nx.Graph()
    weights = np.abs(graph.weights).round(5) + 1e-5
    linked.add_weighted_edges_from(
        zip(*(part[order].tolist() for part in (graph.first, graph.second, weights)), strict=True)
    )
    found = nx.community.louvain_communities(linked, seed=0, threshold=1e-4) if graph.n_edges else []
    return [np.array(sorted(members)) for members in sorted(found, key=lambda members: (-len(members), min(members)))]


def named_modules(
    partition: Partition, labels: Sequence[str], sets: GeneSets | None, enrichment: pd.DataFrame | None
) -> tuple[Module, ...]:
    """Each is named for the set that it is most enriched in or, failing that, for its most central members."""
    ranked = partition.members()
    enriched = {} if enrichment is None else dict(iter(enrichment[enrichment.q_value <= _ENRICHED].groupby("module")))
    titles = {number: set_title(rows.set.iloc[0]) for number, rows in enriched.items()}
    uses, names = Counter(titles.values()), dict[str, None]()
    for number, members in enumerate(ranked):
        title = titles.get(number)
        hubs = ", ".join(labels[j] for j in members[:2])
        name = title or (hubs if len(hubs) <= _SHORT else f"Module {number + 1}")
        if sets and title is not None and uses[title] > 1:
            own = members[np.isin(members, sets.variables_in(enriched[number].set.iloc[0]))]
            name += f" ({labels[own[0]]})"
        names[f"{name} ({number + 1})" if name in names else name] = None
    return tuple(
        Module(name, ranked[number], float(partition.stability[number]), enriched.get(number))
        for number, name in enumerate(names)
    )

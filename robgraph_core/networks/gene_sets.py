"""Sets of variables that may overlap, such as pathways: what they are enriched in, and which a network supports."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from ..graphs.graph import Graph
from ..inference.discoveries import q_values
from ..support.types import Ints

_OVERLAPPING = 0.1  # With more of the variables in several sets, no one set can stand for each.
_COLOURS = 7
_SUPPORTED = 0.1  # Lenient, since a colour claims nothing. Enrichment is the test.
_FEWEST_EDGES = 2
_MOST_COMPARED = 1500
_SOURCE = re.compile(r"^(KEGG(_MEDICUS)?|REACTOME|HALLMARK|GOBP|GOCC|GOMF|GO|BIOCARTA|WP|PID)_")
_RANK = re.compile(r"(?:^|[;|] ?)([a-z])__([^;|]+)")
_ACRONYM = re.compile(r".*\d.*|[^AEIOUY]+|[DR]NA|MTOR|JAK|STAT|MAPK|ERBB|VEGF|ECM|PPAR|MYC|KRAS|TCA|ABC|I+")


@dataclass(frozen=True, eq=False)
class GeneSets:
    names: tuple[str, ...]
    members: scipy.sparse.csr_array
    """Variables × sets, with 1 where a variable belongs. Every set has a member."""

    @cached_property
    def overlap(self) -> bool:
        counts = np.diff(self.members.indptr)
        return bool((counts > 1).sum() > _OVERLAPPING * (counts > 0).sum())

    def of(self, j: int) -> list[int]:
        return self.members.indices[self.members.indptr[j] : self.members.indptr[j + 1]].tolist()

    def variables_in(self, name: str) -> Ints:
        return self.members[:, [self.names.index(name)]].nonzero()[0]

    def named(self, text: str) -> str | None:
        """The set that has this name, or this title."""
        return text if text in self.names else next((name for name in self.names if set_title(name) == text), None)

    def share_within(self, graph: Graph) -> float | None:
        """Of the edges whose ends are both in some set, the share whose ends have one in common."""
        listed = np.diff(self.members.indptr) > 0
        total = int((listed[graph.first] & listed[graph.second]).sum())
        return float((self._common(graph).sum(axis=1) > 0).sum() / total) if total else None

    @cached_property
    def chance_within(self) -> float:
        """The same share among all pairs, which is what edges drawn at random would have."""
        listed = np.flatnonzero(np.diff(self.members.indptr))
        some = self.members[np.random.default_rng(0).permutation(listed)[:_MOST_COMPARED]]
        size = some.shape[0]
        return ((some @ some.T).nnz - size) / max(size * (size - 1), 1)

    def best_supported(self, graph: Graph) -> tuple[str, ...]:
        """The few sets with most edges inside them, beyond what their members' degrees would give.

        Each is judged on the variables that the earlier ones left, so near copies are not chosen together.
        """
        chosen: list[str] = []
        common, degrees = self._common(graph), graph.degrees().astype(float)
        free = np.ones(len(degrees), bool)
        while len(chosen) < _COLOURS and graph.n_edges:
            inside = (free[graph.first] & free[graph.second]) @ common
            expected = (((free * degrees) @ self.members) ** 2 - (free * degrees**2) @ self.members) / (
                4 * graph.n_edges
            )
            chance = np.where(inside >= _FEWEST_EDGES, scipy.special.pdtrc(np.maximum(inside - 1, 0), expected), 1.0)
            if chance[best := int(chance.argmin())] > _SUPPORTED:
                break
            chosen.append(self.names[best])
            free[self.variables_in(self.names[best])] = False
        return tuple(chosen)

    def enrichment(self, modules: Sequence[Ints]) -> pd.DataFrame:
        """Hypergeometric tests against all the fitted variables, strongest first.

        Only overlaps of two or more are listed, but the q-values count every module with every set.
        """
        p, sizes, rows = self.members.shape[0], self.members.sum(axis=0), []
        for number, members in enumerate(modules):
            found = self.members[members].sum(axis=0)
            for k in np.flatnonzero(found > 1):
                chance = _at_least(int(found[k]), p, int(sizes[k]), len(members))
                rows.append((number, self.names[k], int(found[k]), int(sizes[k]), sizes[k] * len(members) / p, chance))
        table = pd.DataFrame(rows, columns=["module", "set", "overlap", "set_size", "expected", "p_value"])
        table["q_value"] = q_values(table.p_value.to_numpy(float), len(modules) * len(self.names))
        return table.sort_values(["p_value", "set"], ignore_index=True)

    def _common(self, graph: Graph) -> scipy.sparse.csr_array:
        return self.members[graph.first].multiply(self.members[graph.second])


def gene_sets(names: Sequence[str], sets: Mapping[str, Sequence[str]]) -> GeneSets | None:
    """None if no set has any of these variables."""
    place = {name: j for j, name in enumerate(names)}
    found = {label: rows for label, members in sets.items() if (rows := {place[m] for m in members if m in place})}
    if not found:
        return None
    rows, columns = np.array([(j, k) for k, members in enumerate(found.values()) for j in members]).T
    return GeneSets(
        tuple(found), scipy.sparse.csr_array((np.ones(len(rows), np.int32), (rows, columns)), (len(names), len(found)))
    )


def set_title(name: str) -> str:
    """KEGG_CELL_CYCLE as "Cell cycle", for a picture. Names from anywhere but MSigDB only lose a lineage."""
    if not _SOURCE.match(name) or not name.isupper():
        return without_lineage(name)
    title = " ".join(word if _ACRONYM.fullmatch(word) else word.lower() for word in _SOURCE.sub("", name).split("_"))
    return title[:1].upper() + title[1:]


def without_lineage(name: str) -> str:
    """k__Bacteria; …; g__Prevotella; s__ as "Prevotella"."""
    ranks = _RANK.findall(name)
    if len(ranks) < 2:
        return name
    (_, above), (rank, lowest) = ranks[-2:]
    return f"{above} {lowest}" if rank == "s" and not lowest.startswith(above) else lowest


def _at_least(overlap: int, total: int, marked: int, drawn: int) -> float:
    """The hypergeometric tail. Importing scipy.stats for it would double the command line's start-up."""

    def ways(n: int, k: Ints | int) -> np.ndarray:
        return scipy.special.gammaln(n + 1) - scipy.special.gammaln(k + 1) - scipy.special.gammaln(n - k + 1)

    k = np.arange(overlap, min(marked, drawn) + 1)
    return min(float(np.exp(ways(marked, k) + ways(total - marked, drawn - k) - ways(total, drawn)).sum()), 1.0)

"""Sets of variables that may overlap, such as pathways, and the modules that are enriched in them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from ..graphs.graph import Graph
from ..inference.discoveries import q_values
from ..support.types import Floats, Ints
from .set_titles import full_title, set_title

_OVERLAPPING = 0.1  # With more of the variables in several sets, no one set can stand for each.
_MOST_COMPARED = 1500
_NEAR_COPY = 0.7  # of a set's members in a module, if a better set has them too


@dataclass(frozen=True, eq=False)
class GeneSets:
    names: tuple[str, ...]
    members: scipy.sparse.csr_array
    """Variables × sets, with 1 where a variable belongs. Every set has a member."""
    genes: Ints | None = None
    """Of the open collections: a number for each variable's gene, or −1."""
    full_sizes: tuple[int, ...] = ()
    """Of the same: each set's size, beyond the table too."""

    @cached_property
    def overlap(self) -> bool:
        counts = np.diff(self.members.indptr)
        return bool((counts > 1).sum() > _OVERLAPPING * (counts > 0).sum())

    @cached_property
    def sizes(self) -> Ints:
        return np.array(self.full_sizes) if self.full_sizes else self.members.sum(axis=0)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.names)}

    @cached_property
    def _by_set(self) -> scipy.sparse.csc_array:
        return self.members.tocsc()

    def of(self, j: int) -> list[int]:
        return self.members.indices[self.members.indptr[j] : self.members.indptr[j + 1]].tolist()

    def names_of(self, *variables: int) -> list[str]:
        """The sets that have all of these, the most specific first."""
        shared = set.intersection(*(set(self.of(j)) for j in variables))
        return [self.names[k] for k in sorted(shared, key=lambda k: (self.sizes[k], len(self.names[k]), k))]

    def variables_in(self, name: str) -> Ints:
        start, stop = self._by_set.indptr[self._places[name] :][:2]
        return np.sort(self._by_set.indices[start:stop])

    def named(self, text: str) -> str | None:
        """The set that has this name, or this title."""
        if text in self._places:
            return text
        return next((name for name in self.names if text in (set_title(name), full_title(name))), None)

    def beside(self, other: GeneSets) -> GeneSets:
        """These, and then those of the other's that have other names."""
        new = [k for k, name in enumerate(other.names) if name not in self._places]
        members = scipy.sparse.hstack([self.members, other.members[:, new]], "csr")
        sizes = (*self.sizes.tolist(), *other.sizes[new].tolist())
        return GeneSets((*self.names, *(other.names[k] for k in new)), members, None, sizes)

    def share_within(self, graph: Graph) -> float | None:
        """Of the edges whose ends are both in some set, the share whose ends have one in common."""
        listed = np.diff(self.members.indptr) > 0
        total = int((listed[graph.first] & listed[graph.second]).sum())
        common = self.members[graph.first].multiply(self.members[graph.second])
        return float((common.sum(axis=1) > 0).sum() / total) if total else None

    @cached_property
    def chance_within(self) -> float:
        """The same share among all pairs, which is what edges drawn at random would have."""
        listed = np.flatnonzero(np.diff(self.members.indptr))
        some = self.members[np.random.default_rng(0).permutation(listed)[:_MOST_COMPARED]]
        size = some.shape[0]
        return ((some @ some.T).nnz - size) / max(size * (size - 1), 1)

    def enrichment(self, modules: Sequence[Ints]) -> pd.DataFrame:
        """Hypergeometric tests, strongest first. The background is all the fitted variables or, for the open
        collections, the fitted genes that are in any set, each counted once however many probes it has.

        Only overlaps of two or more are listed, but the q-values count every module with every set.
        """
        background = self._counted(np.arange(self.members.shape[0]))
        sizes, names, parts = self.members[background].sum(axis=0), np.array(self.names, object), []
        for number, counted in enumerate(map(self._counted, modules)):
            found = self.members[counted].sum(axis=0)
            listed = np.flatnonzero(found > 1)
            p_values = _at_least(found[listed], len(background), sizes[listed], len(counted))
            expected = sizes[listed] * len(counted) / len(background)
            parts.append(
                (np.full(len(listed), number), names[listed], found[listed], sizes[listed], expected, p_values)
            )
        columns = {"module": int, "set": object, "overlap": int, "set_size": int, "expected": float, "p_value": float}
        table = pd.DataFrame(
            {
                name: np.concatenate([np.empty(0, kind), *(part[k] for part in parts)])
                for k, (name, kind) in enumerate(columns.items())
            }
        )
        table["q_value"] = q_values(table.p_value.to_numpy(float), len(modules) * len(self.names))
        return table.sort_values(["p_value", "set"], ignore_index=True)

    def _counted(self, variables: Ints) -> Ints:
        if self.genes is None:
            return variables
        listed = variables[np.diff(self.members.indptr)[variables] > 0]
        return listed[np.unique(self.genes[listed], return_index=True)[1]]

    def without_near_copies(self, names: Sequence[str], module: Ints, most: int) -> list[str]:
        """The first ``most`` of these sets, skipping any whose members in the module are mostly an earlier one's."""
        kept: dict[str, set[int]] = {}
        in_module = set(module.tolist())
        for name in names:
            own = in_module.intersection(self.variables_in(name).tolist())
            if not any(len(own & earlier) > _NEAR_COPY * len(own) for earlier in kept.values()):
                kept[name] = own
            if len(kept) == most:
                break
        return list(kept)


def gene_sets(names: Sequence[str], sets: Mapping[str, Sequence[str]]) -> GeneSets | None:
    """None if no set has any of these variables."""
    place = {name: j for j, name in enumerate(names)}
    found = {label: rows for label, members in sets.items() if (rows := {place[m] for m in members if m in place})}
    if not found:
        return None
    places = np.array([j for members in found.values() for j in members])
    columns = np.repeat(np.arange(len(found)), [len(members) for members in found.values()])
    return GeneSets(
        tuple(found),
        scipy.sparse.csr_array((np.ones(len(places), np.int32), (places, columns)), (len(names), len(found))),
    )


def _at_least(overlaps: Ints, total: int, sizes: Ints, drawn: int) -> Floats:
    """Hypergeometric tails. Importing scipy.stats for them would double the command line's start-up."""

    def ways(n: Ints | int, k: Ints | int) -> Floats:
        """As a logarithm, which is −∞ where k exceeds n."""
        return (
            scipy.special.gammaln(n + 1)
            - scipy.special.gammaln(k + 1)
            - scipy.special.gammaln(np.maximum(n - k + 1, 0))
        )

    distinct, which = np.unique(sizes, return_inverse=True)
    marked, k = distinct[:, None], np.arange(min(drawn, sizes.max(initial=0)) + 1)
    chances = np.exp(ways(marked, k) + ways(total - marked, drawn - k) - ways(total, drawn))
    return np.minimum(chances[:, ::-1].cumsum(axis=1)[:, ::-1][which, overlaps], 1.0)

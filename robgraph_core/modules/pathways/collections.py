"""The open files of gene sets and gene names. RobGraph ships only this list of them."""

import json
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from ...support.downloads import Published
from ...support.options import from_json

SMALLEST_SET, LARGEST_SET = 10, 500  # genes. A smaller set is seldom covered, and a larger one says little.


@dataclass(frozen=True)
class Collection:
    title: str
    kind: str
    """"identifiers", "gene sets" or "orthologues"."""
    species: tuple[str, ...]
    """Empty for the orthologues."""
    licence: str
    credit: str
    """With its version."""
    file: Published

    def cited_for(self, species: str) -> str:
        borrowed = ", from the human sets through orthologues" * (
            self.kind == "gene sets" and species not in self.species
        )
        return f"{self.title}{borrowed}: {self.credit}. Licence: {self.licence}."


COLLECTIONS = [
    from_json(Collection, entry)
    for entry in json.loads(resources.files(__package__).joinpath("collections.json").read_text(encoding="utf-8"))
]


def collections_for(species: str) -> list[Collection]:
    """Its own; and for any but human, the orthologues and the human sets that it has no counterpart of."""
    own = [one for one in COLLECTIONS if species in one.species]
    human_sets = (one for one in COLLECTIONS if one.kind == "gene sets" and "human" in one.species)
    borrowed = [one for one in human_sets if one.title not in {mine.title for mine in own}]
    return own if species == "human" else [*own, *borrowed, orthologue_collection()]


def orthologue_collection() -> Collection:
    return next(one for one in COLLECTIONS if one.kind == "orthologues")


def read_sets(path: Path) -> dict[str, list[str]]:
    """Of a GMT file, with the symbols in capitals."""
    rows = (line.split("\t") for line in path.read_text(encoding="utf-8").upper().splitlines())
    return {row[0]: row[2:] for row in rows if SMALLEST_SET <= len(row) - 2 <= LARGEST_SET}

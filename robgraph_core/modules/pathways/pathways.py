"""The open gene sets that a table's variables are in."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from ...data import vocabulary as vocab
from ...data.grouping import differing_kinds
from ...data.identifiers import SYMBOL, symbols_of
from ...data.table import Table
from ...errors import InputError
from ...notes import Kind, Note, Severity
from ...settings import one_of
from ...support.downloads import fetch, is_at_hand
from ...support.wording import count, listing
from ..gene_sets import GeneSets, gene_sets
from .collections import collections_for, read_sets
from .genes import Gene, GeneNames
from .species import BRING_YOUR_OWN, SPECIES, identifier_columns

_FULL_NAME = "full name of the gene"
_LEAST_MATCHED, _MOSTLY_MATCHED = 0.1, 0.5  # of the variables. Fewer than the first match by chance, as tickers do.
_EARLIER = " in the file"


@dataclass(frozen=True, eq=False)
class Pathways:
    """All that an analysis needs of the collections, so that a saved one opens without them."""

    species: str
    genes: dict[str, Gene]
    """Of each variable that is one."""
    sets: dict[str, list[str]]
    """Each set's symbols, in capitals, as far as the table has them."""
    sizes: dict[str, int]
    """Each set's number of genes in its collection."""
    credits: tuple[str, ...]
    failures: tuple[str, ...]
    """Why any collection is missing."""
    n_variables: int

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(repr((self.species, self.genes, self.credits)).encode()).hexdigest()

    @property
    def matched(self) -> str:
        return f"{len(self.genes):,} of the {count(self.n_variables, 'variable')} matched {self.species} genes."

    @property
    def notes(self) -> list[Note]:
        few = len(self.genes) < _MOSTLY_MATCHED * self.n_variables
        doubt = f" If they are not {self.species} genes, change the species." * few
        return [
            Note(self.matched + doubt, Kind.GROUPS, Severity.CAUTION if few else Severity.REMARK),
            *(Note(failure, Kind.GROUPS, Severity.WARNING, topic="missing-collections") for failure in self.failures),
        ]

    def among(self, names: Sequence[str]) -> GeneSets | None:
        """The sets of these variables. Several may measure one gene."""
        symbols = [gene.symbol.upper() if (gene := self.genes.get(name)) else None for name in names]
        codes, distinct = pd.factorize(pd.Series(symbols, dtype=object))
        if not (of_genes := gene_sets([*distinct, ""], self.sets)):
            return None
        sizes = [self.sizes[name] for name in of_genes.names]
        return GeneSets(of_genes.names, of_genes.members[codes % (len(distinct) + 1)], codes, tuple(sizes))

    def as_json(self) -> dict[str, Any]:
        sets = {name: [self.sizes[name], " ".join(symbols)] for name, symbols in self.sets.items()}
        facts = {name: getattr(self, name) for name in ("species", "genes", "credits", "failures", "n_variables")}
        return facts | {"sets": sets}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Pathways":
        one_of(stored["species"], SPECIES, "species")
        return cls(
            stored["species"],
            {name: Gene(*map(str, gene)) for name, gene in stored["genes"].items()},
            {name: symbols.split() for name, (_, symbols) in stored["sets"].items()},
            {name: int(size) for name, (size, _) in stored["sets"].items()},
            tuple(map(str, stored["credits"])),
            tuple(map(str, stored["failures"])),
            int(stored["n_variables"]),
        )


def find_pathways(table: Table, species: str) -> Pathways:
    """It downloads the collections that are not at hand. One that fails costs only itself."""
    one_of(species, SPECIES, "species")
    identifiers, sets, credits, failures = None, dict[str, list[str]](), [], []
    for collection in collections_for(species):
        try:
            path = fetch(collection.file)
        except InputError as error:
            failures.append(f"{collection.title} is left out: {error}")
            continue
        credits.append(collection.cited_for(species))
        if collection.kind == "identifiers":
            identifiers = path
        else:
            sets |= read_sets(path)
    if not sets:
        raise InputError(f"No collection of gene sets could be fetched. {failures[-1]}")
    genes = GeneNames(identifiers, set().union(*sets.values())).genes_of(table)
    if len(genes) < _LEAST_MATCHED * len(table.names) or not genes:
        raise InputError(
            f"Only {len(genes):,} of the {count(len(table.names), 'variable')}, which are like "
            f"{listing(table.names, 3)}, match {species} genes. {' '.join(failures) or _what_matches(species)}"
        )
    measured = {gene.symbol.upper() for gene in genes.values()}
    present = {name: found for name, symbols in sets.items() if (found := [one for one in symbols if one in measured])}
    sizes = {name: len(sets[name]) for name in present}
    return Pathways(species, genes, present, sizes, tuple(credits), tuple(failures), len(table.names))


def gene_symbols(species: str, *tables: Table) -> list[list[str]]:
    """For each table, the current symbol of each variable, or ""."""
    names = GeneNames(fetch(next(one.file for one in collections_for(species) if one.kind == "identifiers")), ())
    found = [names.genes_of(table) for table in tables]
    return [
        [genes[name].symbol if name in genes else "" for name in table.names]
        for table, genes in zip(tables, found, strict=True)
    ]


def pathways_like(earlier: Pathways, before: Table, table: Table) -> Pathways:
    """For a table that may have gained genes or identifiers. It downloads nothing: without the files, the genes that
    were matched before stay so."""
    same = before.names == table.names and list(identifier_columns(before)) == list(identifier_columns(table))
    at_hand = all(is_at_hand(one.file) for one in collections_for(earlier.species))
    if at_hand and not same:
        return find_pathways(table, earlier.species)
    genes = {name: earlier.genes[name] for name in table.names if name in earlier.genes}
    if not genes:
        raise InputError("None of the genes that were named is left.")
    return earlier if same else replace(earlier, genes=genes, n_variables=len(table.names))


def _what_matches(species: str) -> str:
    kinds = "Ensembl, Entrez and UniProt identifiers" if species == "human" else "Ensembl identifiers"
    return f"Symbols and {kinds} do; for any other kind, add an identifier map. {BRING_YOUR_OWN}"


def with_gene_names(table: Table, pathways: Pathways) -> Table:
    """Variables that have only an identifier get their symbols as labels, and all their full names for searching."""
    labels, genes = list(symbols_of(table)), [pathways.genes.get(name) for name in table.names]
    for place, gene in enumerate(genes):
        if gene and labels[place] == table.names[place] and not _reads_as_a_symbol(labels[place]):
            labels[place] = gene.symbol
    annotations = table.annotations.reindex(table.data.columns)
    if labels != symbols_of(table):
        annotations = annotations.rename(columns={SYMBOL: SYMBOL + _EARLIER})
        annotations.insert(0, SYMBOL, labels)
        annotations[SYMBOL + _EARLIER] = annotations.get(SYMBOL + _EARLIER, "")
    if any(gene and gene.name for gene in genes):
        annotations[_FULL_NAME] = [gene.name if gene else "" for gene in genes]
    return replace(table, annotations=annotations)


def without_gene_names(table: Table) -> Table:
    annotations = table.annotations.drop(columns=_FULL_NAME, errors="ignore")
    if SYMBOL + _EARLIER in annotations:
        earlier = annotations.pop(SYMBOL + _EARLIER)
        annotations = annotations.assign(**{SYMBOL: earlier}) if earlier.any() else annotations.drop(columns=SYMBOL)
    return replace(table, annotations=annotations)


def _reads_as_a_symbol(name: str) -> bool:
    """An old symbol stays as the user wrote it."""
    return bool(vocab.SYMBOL.fullmatch(name)) and differing_kinds([name], ["TP53"]) is None

"""Which gene a name means: a current symbol, an identifier, a previous symbol or an alias, in that order."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import pandas as pd

from ...data.table import Table
from .species import identifier_columns, parts_of

_VERSION_OR_ISOFORM = re.compile(r"(?<=^ENS)(\w+)\.\d+.*|^([A-Z]\d[A-Z\d]{3}\d(?:[A-Z][A-Z\d]{2}\d)?)-\d+$")
_COPY_NUMBER = re.compile(r" \(\d{1,2}\)$")  # which the reader gives a repeated name
_MOUSE_COLUMNS = {"ID": "id", "ensembl": "ensembl_gene_id", "synonyms": "alias_symbol"}


class Gene(NamedTuple):
    symbol: str
    """The current one."""
    name: str = ""
    id: str = ""
    """HGNC's or MGI's."""

    def links(self) -> dict[str, str]:
        """Pages about it, for the user to follow."""
        homes = {
            "HGNC": "https://www.genenames.org/data/gene-symbol-report/#!/hgnc_id/",
            "MGI": "https://www.informatics.jax.org/marker/",
        }
        home = self.id.partition(":")[0]
        own = {home: homes[home] + quote(self.id, ":")} if home in homes else {}
        return own | {"NCBI Gene": f"https://www.ncbi.nlm.nih.gov/gene/?term={quote(self.symbol, '')}%5Bsym%5D"}


class GeneNames:
    """Every name of a species' genes, in capitals."""

    def __init__(self, path: Path | None, listed_in_sets: Iterable[str]) -> None:
        """Without the table of identifiers, only the symbols in the sets are known."""
        table = (
            pd.DataFrame({"symbol": []}) if path is None else pd.read_csv(path, sep="\t", dtype=str, na_filter=False)
        )
        if "ID" in table:
            table = table.assign(ID="MGI:" + table.ID).rename(columns=_MOUSE_COLUMNS)
        table = table.rename(columns={"hgnc_id": "id"})
        self._table, self._rows = table, {one.upper(): row for row, one in enumerate(table.symbol.tolist())}
        current = {symbol: symbol for symbol in (*listed_in_sets, *self._rows)}
        identifiers = (
            self._symbols_by("ensembl_gene_id") | self._symbols_by("uniprot_ids") | self._symbols_by("entrez_id")
        )
        self._in_turn = (identifiers | current, self._symbols_by("prev_symbol"), self._symbols_by("alias_symbol"))

    def _symbols_by(self, column: str) -> dict[str, str]:
        """A name that several genes have borne gives ""."""
        found: dict[str, str] = {}
        texts = self._table[column].tolist() if column in self._table else []
        for symbol, text in zip(self._table.symbol.tolist(), texts, strict=False):
            for name in text.upper().split("|") if text else ():
                found[name] = symbol.upper() if found.get(name, symbol.upper()) == symbol.upper() else ""
        return found

    def genes_of(self, table: Table) -> dict[str, Gene]:
        """Of the variables that are one."""
        columns = {name: self._table[name].tolist() for name in Gene._fields if name in self._table}
        found = {}
        for variable, *texts in zip(table.names, *identifier_columns(table), strict=True):
            parts = [part for text in texts for part in parts_of(_COPY_NUMBER.sub("", text).upper())]
            if symbol := self._symbol([_VERSION_OR_ISOFORM.sub(r"\1\2", part) for part in parts]):
                row = self._rows.get(symbol)
                found[variable] = Gene(symbol) if row is None else Gene(**{k: v[row] for k, v in columns.items()})
        return found

    def _symbol(self, parts: list[str]) -> str:
        for names in self._in_turn:
            known = [names[part] for part in parts if part in names]
            if known:
                return next(filter(None, known), "")
        return ""

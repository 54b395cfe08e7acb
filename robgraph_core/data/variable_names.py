"""Which of a table's variables a name means. Groups, known pairs, second cohorts, search and options all ask here."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from weakref import WeakKeyDictionary

from . import vocabulary as vocab
from .identifiers import is_symbol_heading
from .spellings import loose, parts_of, symbols_behind_a_date
from .table import LAYER, OWN_NAME, Table

GENE_IDENTIFIERS, FORMER_SYMBOLS = "identifiers of the gene", "former symbols of the gene"
"""Annotations that the tables of gene names add."""
_IDENTIFIER_HEADING = re.compile(r".*(ensembl|entrez|locus ?link|uniprot|accession|(gene|protein) ?ids?).*")
_MOST_COLUMNS = 30
_IDENTIFIES = 0.5  # An annotation does if it has this many distinct values for each variable.
_MATCHERS: WeakKeyDictionary[Table, "NameMatcher"] = WeakKeyDictionary()


def _texts(table: Table, heading: object) -> list[str]:
    column = table.annotations[heading].reindex(table.data.columns)
    return [text if isinstance(text, str) else "" for text in column.tolist()]


def identifier_columns(table: Table) -> Iterator[list[str]]:
    """Each list of texts that says what the variables are: their symbols, their names, then other identifiers."""
    headings = table.annotations.columns
    yield from (_texts(table, one) for one in headings if is_symbol_heading(one))
    yield _texts(table, OWN_NAME) if OWN_NAME in headings else table.names
    yield from (_texts(table, one) for one in headings if _IDENTIFIER_HEADING.fullmatch(vocab.words(str(one))))


def _other_names(table: Table) -> Iterator[list[str]]:
    """The annotations that tell the variables apart by words, as a company's name does."""
    for heading in table.annotations.columns[:_MOST_COLUMNS]:
        texts = _texts(table, heading)
        telling = len(set(texts)) > _IDENTIFIES * len(texts) and vocab.share(re.compile(r"[-+\d.eE]*"), texts) < 0.5
        if heading in (GENE_IDENTIFIERS, "members") or (telling and heading not in (LAYER, FORMER_SYMBOLS)):
            yield texts


def _places(columns: Iterable[list[str]], spelled: bool) -> dict[str, list[int]]:
    found: dict[str, dict[int, None]] = {}
    for texts in columns:
        for place, text in enumerate(texts):
            for key in {text, *parts_of(text)} if text else ():
                found.setdefault(key if spelled else loose(key), {})[place] = None
    return {key: sorted(places) for key, places in found.items() if key}


class NameMatcher:
    """It tries a variable's own name, its identifiers as they are spelt, other spellings, and then former symbols."""

    def __init__(self, table: Table) -> None:
        self.names = table.names
        self._own = {name: place for place, name in enumerate(self.names)}
        self._columns = [self.names, *(one for one in identifier_columns(table) if one is not self.names)]
        self._others = list(_other_names(table))
        self._former = [_texts(table, FORMER_SYMBOLS)] if FORMER_SYMBOLS in table.annotations else []

    @cached_property
    def _spelled(self) -> dict[str, list[int]]:
        return _places(self._columns, True)

    @cached_property
    def _in_turn(self) -> list[dict[str, list[int]]]:
        dated = [["|".join(symbols_behind_a_date(name)) for name in self.names]]
        former = _places([*self._former, *dated], False)
        return [_places(self._columns, False), _places(self._others, False), former]

    def is_own_name(self, name: str) -> bool:
        return name in self._own

    def places(self, name: str) -> list[int]:
        """Several, if several probes measure that gene."""
        if found := self._spelled.get(name):
            return found
        keys = [loose(one) for one in (name, *parts_of(name), *symbols_behind_a_date(name))]
        return next((known[key] for known in self._in_turn for key in keys if key in known), [])

    def variables(self, name: str) -> list[str]:
        """For a name that someone typed: a variable's own name means that one alone."""
        return [name] if name in self._own else [self.names[place] for place in self.places(name)]

    def meant(self, names: Iterable[str]) -> dict[str, list[int]]:
        """Names that stand for nothing are left out."""
        return {name: places for name in names if (places := self.places(name))}

    def identifiers(self) -> list[list[str]]:
        """Lists of one identifier for each variable, its own name first."""
        found = [self.names]
        for texts in (*self._columns, *self._others):
            parts = [parts_of(text) if text else [] for text in texts]
            for k in range(min(max(map(len, parts), default=0), 5)):
                if (column := [one[k] if one[k:] else "" for one in parts]) not in found:
                    found.append(column)
        return found


def matcher_of(table: Table) -> NameMatcher:
    if table not in _MATCHERS:
        _MATCHERS[table] = NameMatcher(table)
    return _MATCHERS[table]

"""Whether a table's variables look like genes, and of what. It goes by their names alone, so it needs no download."""

import re
from collections.abc import Iterator, Sequence

from ...data import vocabulary as vocab
from ...data.identifiers import is_symbol_heading
from ...data.table import OWN_NAME, Table

SPECIES = ("human", "mouse")
OTHER = "other"
BRING_YOUR_OWN = (
    "For other species, bring a GMT file whose gene names are like those in your data, and give it beside the data. "
    "g:Profiler (biit.cs.ut.ee/gprofiler) publishes one for each of hundreds of species."
)
_LOOKED_AT = 500  # names
_ENOUGH = 0.3  # of the names. Arrays have many probes without a gene.
_WITH_DIGITS = 0.2  # Most gene symbols have a digit, and hardly any ticker or word.
_FEWEST_STEMS = 8  # Numbered names, such as V1, V2, have one.
_SHORTEST_ENTREZ = 3  # digits, of the median
_SEPARATORS = re.compile(r"[|;,()\s]+|///")
_IDENTIFIER_HEADING = re.compile(r".*(ensembl|entrez|locus ?link|uniprot|accession|(gene|protein) ?ids?).*")
_IDENTIFIERS = {
    "human": re.compile(r"ENSG\d{11}(\.\d+)?(_PAR_Y)?"),
    "mouse": re.compile(r"ENSMUSG\d{11}(\.\d+)?"),
    OTHER: re.compile(
        r"ENS(?!MUS)[A-Z]{3}G\d+(\.\d+)?|FBgn\d+|WBGene\d+|A[Tt][1-5CM][Gg]\d{5}(\.\d+)?|Y[A-P][LR]\d{3}[WC](-[A-Z])?|b\d{4}"
    ),
}
_SYMBOLS = {
    "human": re.compile(r"[A-Z][A-Z\d]{1,9}(orf\d+|-[A-Z\d]{1,6})?"),
    "mouse": re.compile(r"[A-Z][a-z\d]{1,9}(-[A-Za-z\d]{1,6})?|\d{4,}[A-Z]\d+Rik"),
}
_UNIPROT = re.compile(r"([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d([A-Z][A-Z\d]{2}\d){1,2})(-\d+)?")


def parts_of(text: str) -> list[str]:
    """A name may hold several identifiers, as "TP53|7157" and "sp|P04637|P53_HUMAN" do."""
    return [part for part in _SEPARATORS.split(text) if part and part not in ("sp", "tr")]


def identifier_columns(table: Table) -> Iterator[list[str]]:
    """Each list of texts that may say which gene a variable is: its symbols, its name, then other identifiers."""
    annotations = table.annotations.reindex(table.data.columns)

    def texts(heading: object) -> list[str]:
        return [text if isinstance(text, str) else "" for text in annotations[heading].tolist()]

    yield from map(texts, filter(is_symbol_heading, annotations))
    yield texts(OWN_NAME) if OWN_NAME in annotations else table.names
    yield from (texts(one) for one in annotations if _IDENTIFIER_HEADING.fullmatch(vocab.words(str(one))))


def guess_species(table: Table) -> str | None:
    """One of `SPECIES`, or `OTHER` for genes of another; None if the variables do not look like genes."""
    step = len(table.names) // _LOOKED_AT + 1
    columns = [[parts_of(text) for text in column[::step]] for column in identifier_columns(table)]
    for guess in (_by_identifiers, _by_symbols, _by_accessions):
        if species := next(filter(None, map(guess, columns)), None):
            return species
    return None


def _matching(form: re.Pattern[str], names: Sequence[list[str]]) -> list[str]:
    """The names of that form, if enough are."""
    found = [part for parts in names if (part := next(filter(form.fullmatch, parts), None))]
    return found if len(found) >= _ENOUGH * len(names) else []


def _by_identifiers(names: Sequence[list[str]]) -> str | None:
    return next((species for species, form in _IDENTIFIERS.items() if _matching(form, names)), None)


def _by_symbols(names: Sequence[list[str]]) -> str | None:
    """LDHA is human, and Ldha mouse."""
    firsts = [parts[:1] for parts in names]
    species = max(SPECIES, key=lambda one: len(_matching(_SYMBOLS[one], firsts)))
    symbols = _matching(_SYMBOLS[species], firsts)
    stems = {re.split(r"\d", symbol)[0] for symbol in symbols}
    numbered = sum(any(map(str.isdigit, symbol)) for symbol in symbols)
    diverse = len(stems) >= max(_FEWEST_STEMS, len(symbols) / 8) and not _matching(_UNIPROT, names)
    return species if diverse and numbered >= _WITH_DIGITS * len(symbols) else None


def _by_accessions(names: Sequence[list[str]]) -> str | None:
    """UniProt's and Entrez's do not tell the species, and only the human table has them."""
    if any(part.endswith("_MOUSE") for parts in names for part in parts):
        return OTHER
    numbers = sorted(map(int, _matching(re.compile(r"\d{1,9}"), [parts for parts in names if len(parts) == 1] or [[]])))
    scattered = len(numbers) > _FEWEST_STEMS and numbers[-1] - numbers[0] > 100 * len(numbers)
    entrez = scattered and len(numbers) >= _ENOUGH * len(names) and numbers[len(numbers) // 2] >= 10**_SHORTEST_ENTREZ
    return "human" if entrez or _matching(_UNIPROT, names) else None

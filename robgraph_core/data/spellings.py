"""The ways in which people and programs write a variable's name."""

import re
from collections.abc import Sequence

from . import vocabulary as vocab

_KINDS = {
    "Ensembl identifiers": re.compile(r"ENS[A-Z]*[GTP]\d{6,}(\.\d+)?"),
    "probe identifiers": re.compile(r"\d+(_\w)?_at|ILMN_\d+|A_\d\d_P\d+|cg\d{8}|MMT\d+"),
    "RefSeq accessions": re.compile(r"[NX][MRP]_\d+(\.\d+)?"),
    "UniProt accessions": re.compile(r"([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d([A-Z][A-Z\d]{2}\d){1,2})(-\d+)?(;.*)?"),
    "numbers, such as Entrez identifiers": re.compile(r"\d+"),
    "symbols": vocab.SYMBOL,
}
_COPY_OR_VERSION = re.compile(r" \(\d+\)$|(?<=\d{11})\.\d+$")
_PUNCTUATION = re.compile(r"[\s._/–-]+")
_COPY_NUMBER = re.compile(r" \(\d{1,2}\)$")  # which the reader gives a repeated name
_ENSEMBL = r"(?:ENS[A-Z]*[GTP]\d{6,}|FBgn\d+|WBGene\d+)"
_JOINED = re.compile(rf"(?:^|[_:\s-])({_ENSEMBL})(?:\.\d+)?(?:_PAR_Y)?(?:_at)?(?:$|[_:\s-]+)")
_SEPARATORS = re.compile(r"\s*(?:[|;,()]|///)\s*")
_PREFIX = re.compile(r"^(gene[-:]|\d{3,7}\.(?=[A-Za-z]))")  # as in GFF files, and STRING's taxon
_ISOFORM_OR_VERSION = re.compile(r"^([A-Z]\d[A-Z\d]{3}\d(?:[A-Z][A-Z\d]{2}\d)?)-\d+$|^([NX][MRP]_\d+)\.\d+$")
_PLAIN = re.compile(r"[A-Za-z\d]+")
_MONTHS = {"mar": ("MARCH", "MARC"), "sep": ("SEPT", "SEP"), "dec": ("DEC",)}
_DATES = (
    re.compile(r"(?i)X?(?P<day>\d\d?)[-. ]+(?P<month>mar|sep|dec)(-\d+)?"),
    re.compile(r"(?i)(?P<month>mar|sep|dec)-(?P<day>\d\d?)"),
    re.compile(r"20\d\d-(?P<month>03|09|12)-(?P<day>\d\d)( 00:00:00)?"),
)


def loose(name: str) -> str:
    """A key that ignores case, the kind of punctuation, a copy number and an Ensembl version."""
    return _PUNCTUATION.sub("-", _COPY_OR_VERSION.sub("", name.strip()).casefold())


def parts_of(text: str) -> list[str]:
    """The identifiers in a name such as TP53|7157, sp|P04637|P53_HUMAN, ENSG00000141510.18_TP53 or gene-TP53.

    Words are not parted at spaces, since the 10 of "Interleukin 10" identifies nothing.
    """
    if _PLAIN.fullmatch(text):
        return [text]
    pieces = _SEPARATORS.split(_COPY_NUMBER.sub("", text.strip()))
    parts = (part for piece in pieces for part in _JOINED.split(_PREFIX.sub("", piece)))
    return [_ISOFORM_OR_VERSION.sub(r"\1\2", part) for part in parts if part and part not in ("sp", "tr")]


def symbols_behind_a_date(text: str) -> list[str]:
    """Those that Excel turns into that date, as it turns SEPT3 into 3-Sep."""
    for form in _DATES:
        if found := form.fullmatch(text):
            month = {"03": "mar", "09": "sep", "12": "dec"}.get(found["month"], found["month"].lower())
            return [f"{stem}{int(found['day'])}" for stem in _MONTHS[month]]
    return []


def differing_kinds(ours: Sequence[str], theirs: Sequence[str]) -> tuple[str, str] | None:
    """What kind of identifier each list has, if both are of a known kind and not of the same."""
    one, other = (
        next((kind for kind, form in _KINDS.items() if vocab.share(form, names) > 0.6), "") for names in (ours, theirs)
    )
    return (one, other) if one and other and one != other else None

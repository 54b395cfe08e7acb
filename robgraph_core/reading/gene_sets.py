"""GMT: a set on each line, with its name, a description, and then its members."""

import re
from collections import Counter

from ..data import vocabulary as vocab
from .group_layouts import Pairs, Rows

_WEIGHT = re.compile(r",\s*-?\d+(\.\d*)?(e-?\d+)?$")  # Enrichr writes TP53,1.0
_ACCESSION = re.compile(r"[A-Za-z]+:\S+|[A-Za-z_.-]{0,8}\d{3,}")
_NO_TITLE = re.compile(r"(?i)[\W\d]*|n/?a|nan|null|none|(no )?description|unknown|(>\s*)?(\w+://|www\.).*")
_SETS_TO_A_SOURCE = 4  # A text that this many sets share, on average, says where they are from.
_PROBED = 200_000  # bytes


def are_sets(rows: Rows) -> bool:
    """GMT under another name: a set a line, with an address second or with lines of many lengths."""
    if not rows or min(map(len, rows)) < 3:
        return False
    return all(row[1].startswith("http") or row[1].lower() in ("na", "") for row in rows) or (
        2 * len(set(map(len, rows))) > len(rows) > 1 and len(set(map(len, rows))) > 1
    )


def are_sets_of_numbers(content: bytes) -> bool:
    """Entrez identifiers could be read as counts, but those have headings, and lines of one length."""
    rows = [line.split("\t") for line in content[:_PROBED].decode(errors="replace").splitlines()[:-1]]
    numbers = all(cell.isdigit() for row in rows for cell in row[2:] if cell)
    return numbers and are_sets(rows) and not any(row[1].isdigit() for row in rows)


def members_of_sets(rows: Rows) -> Pairs:
    rows = [row for row in rows if row[2:]]
    return [(_WEIGHT.sub("", member), name) for row, name in zip(rows, _names(rows), strict=True) for member in row[2:]]


def _names(rows: Rows) -> list[str]:
    """Sets that are called GO:0060000 or the like go by their titles, and by both if two have the same."""
    names = [row[0] for row in rows]
    titles = {row[0]: " ".join(row[1].split()) for row in rows if not _NO_TITLE.fullmatch(row[1])}
    times = Counter(title.casefold() for title in titles.values())
    of_a_source = len(times) == 1 < len(titles) or _SETS_TO_A_SOURCE * len(times) <= len(titles)
    if of_a_source or vocab.share(_ACCESSION, names) <= 0.5:
        return names
    distinct = {name: title if times[title.casefold()] == 1 else f"{title} ({name})" for name, title in titles.items()}
    return [distinct.get(name, name) for name in names]

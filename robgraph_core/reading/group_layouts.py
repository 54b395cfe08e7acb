"""Group files that do not give one variable and its group on each row."""

import re

from ..data import vocabulary as vocab
from ..notes import Kind, Note

Rows = list[list[str]]
Pairs = list[tuple[str, str]]

_YES, _NO = {"1", "TRUE", "True", "x", "X", "yes"}, {"0", "FALSE", "False", "", "no"}
_LIST_MARK = re.compile(r"\s*[,;/|]\s*")


def is_heading(cell: str) -> bool:
    heading = vocab.words(cell)
    return bool(heading and (vocab.IDENTIFIER.fullmatch(heading) or vocab.GROUP_HEADING.fullmatch(heading)))


def wide_pairs(rows: Rows, name: str, notes: list[Note]) -> Pairs:
    """Pairs of variable and group, or none if the file has none of these layouts."""
    if len(rows) < 3 or len(rows[0]) < 2:
        return []
    rows = [row + [""] * (len(rows[0]) - len(row)) for row in rows]
    if ".gmx" in name.lower():  # GMT on its side: names, descriptions, then members
        return _columns([rows[0], *rows[2:]])
    for layout, note in (
        (_memberships, "Each column was read as a group that ticks its members."),
        (_listed_members, "Each row was read as a group that lists its members."),
        (_named_once, "A blank group was read as the one above it."),
        (_member_columns, "Each column was read as a group that lists its members."),
    ):
        if pairs := layout(rows):
            notes.append(Note(note, Kind.GROUPS))
            return pairs
    return []


def _columns(rows: Rows) -> Pairs:
    return [(row[j], group) for j, group in enumerate(rows[0]) for row in rows[1:]]


def _memberships(rows: Rows) -> Pairs:
    if len(rows[0]) < 3 or not {cell for row in rows[1:] for cell in row[1:]} <= _YES | _NO:
        return []
    return [
        (row[0], group) for row in rows[1:] for group, cell in zip(rows[0][1:], row[1:], strict=False) if cell in _YES
    ]


def _listed_members(rows: Rows) -> Pairs:
    """As enrichment tools write. MaxQuant's "P1;P2" names one variable, so the groups must not repeat."""
    headings, body = [vocab.words(cell) for cell in rows[0]], rows[1:]
    if vocab.VARIABLE_HEADING.fullmatch(headings[0]):  # Then a list describes its row, as a taxon's lineage does.
        return []
    for j, heading in enumerate(headings):
        lists = sum(bool(_LIST_MARK.search(row[j])) for row in body) > len(body) / 2
        if j and lists and (vocab.VARIABLE_HEADING.fullmatch(heading) or heading in ("members", "core enrichment")):
            group = headings.index("description") if "description" in headings else 0
            if len({row[group] for row in body}) == len(body):
                return [(member, row[group]) for row in body for member in _LIST_MARK.split(row[j])]
    return []


def _named_once(rows: Rows) -> Pairs:
    """The group comes first and only beside its first member, as merged cells leave it."""
    named = [row[0] for row in rows[1:] if row[0]]
    grouped = vocab.GROUP_HEADING.fullmatch(vocab.words(rows[0][0])) and rows[1][0]
    if not grouped or len(set(named)) < len(named) or len(named) == len(rows) - 1:
        return []
    pairs, group = [], ""
    for row in rows[1:]:
        group = row[0] or group
        pairs.append((row[1], group))
    return pairs


def _member_columns(rows: Rows) -> Pairs:
    """Hardly a value comes twice, and the headings are not those of an ordinary table."""
    if not all(rows[0]) or any(map(is_heading, rows[0] + rows[1])) or max(map(len, rows)) > len(rows[0]):
        return []
    members = [cell for row in rows for cell in row if cell]
    measured = sum(vocab.mask(cell) in ("#.#", "-#.#") for cell in members) > len(members) / 2
    return _columns(rows) if len(set(members)) > 0.9 * len(members) and not measured else []

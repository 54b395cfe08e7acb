"""Read a list of pairs: a STRING export, SIF, or two columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from ..data import vocabulary as vocab
from ..data.identifiers import is_symbol_heading
from ..data.variable_names import NameMatcher
from ..errors import InputError
from ..support.limits import require_text
from ..support.types import Ints
from .cells import Cells
from .containers import list_sheets
from .containers.sheet import Matrix
from .options import ReadOptions
from .unpack import File

_MOST_COLUMNS = 60  # BioGRID has 37. A wider table is of measurements.
_TOP, _JUDGED = 40, 2000  # rows: those that may hold the headings, and those from which the form is judged
_TITLES = 3  # lines above the headings, besides comments
_MOST_PLAIN_COLUMNS = 4  # Without telling headings: two names, a score and a kind.
_MOST_LEVELS = 10  # Two columns of fewer names may share them as two answers on one scale do.
_SYMBOLS = re.compile("(?i)symbol|preferred")
_RECURRING = 0.2  # of the shorter column's names, which in a network are in the other column too
_END = re.compile(r"\b(node|gene|protein|interactor|symbol|name|id|item|var|variable|partner|metabolite|feature)")
_SIDES = (("source", "target"), ("1", "2"), ("a", "b"), ("from", "to"), ("regulator", "target"), ("tf", "target"))
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_LIST = re.compile(r"[;,|]")
_NO_NAME = {"", "-", "NA", "N/A", "#N/A", "NaN", "nan", "null", "NULL"}
_NO = re.compile(r"(?i)0([.,]0*)?(e[-+]?0+)?|false|no")
_YES_OR_BLANK = re.compile(r"(?i)1([.,]0*)?(e[-+]?0+)?|true|yes|")
_NOT_PAIRS = "A list of known pairs needs two names on each line, as in a STRING export, SIF, or two columns."

Pair = tuple[str, str]


@dataclass(frozen=True)
class PairForm:
    """Enough of a file to judge whether it lists pairs."""

    sample: list[Pair]
    declared: bool

    @property
    def is_network(self) -> bool:
        """Whether it shows itself to be one without the data: it says so, or its names come at both ends."""
        if self.declared:
            return True
        links = [pair for pair in self.sample if pair[0] != pair[1]]
        first, second = ({pair[end] for pair in links} for end in (0, 1))
        shared = [name for name in first & second if not _NUMBER.fullmatch(name)]
        recurs = len(shared) >= max(2, _RECURRING * min(len(first), len(second)))
        return recurs and 2 * len(links) > len(self.sample) and not self.could_be_groups

    @property
    def could_be_groups(self) -> bool:
        """Whether each name of one column comes once, beside one of a few in the other."""
        fewer, more = sorted(len({pair[end] for pair in self.sample}) for end in (0, 1))
        return not self.declared and 3 * fewer <= more == len(self.sample)


@dataclass(frozen=True)
class PairFile:
    """Where a file's pairs would be. Any table has two columns, so this alone does not show that it lists pairs."""

    cells: Cells
    rows: Ints
    ends: tuple[int, int] | None
    """Their columns; None for SIF, whose lines have a source, a kind of link, and any number of targets."""
    declared: bool = False
    """Whether its name or its headings say that it lists pairs."""
    plausible: bool = True
    """False if its headings or its width are those of something else."""

    def pairs(self) -> Iterator[Pair]:
        """A name without a partner is paired with itself."""
        linked = False
        for one, other in self._pairs_in(self.rows):
            linked = linked or one != other
            yield one, other
        if not linked:
            raise InputError(_NOT_PAIRS)

    def form(self) -> PairForm | None:
        return PairForm(list(self._pairs_in(self._judged)), self.declared) if self.plausible else None

    def thinned(self) -> "PairFile":
        """With only the rows from which it is judged, since a whole database is too large to keep."""
        rows = [self.cells.row(row) for row in self._judged.tolist()]
        return replace(self, cells=Cells.from_rows(rows), rows=np.arange(len(rows))) if rows else self

    def joining(self, matcher: NameMatcher) -> "PairFile":
        """With the two columns that most often lead from one of the data's variables to another."""
        meant = {j: matcher.meant(set(names) - _NO_NAME) for j, names in self._names.items()}

        def joined(ends: tuple[int, int]) -> int:
            first, second = ([meant[j].get(name) for name in self._names[j]] for j in ends)
            both = [(one, other) for one, other in zip(first, second, strict=True) if one and other]
            apart = sum(set(one).isdisjoint(other) for one, other in both)
            return apart if 2 * apart > len(both) else 0

        counts = {ends: joined(ends) for ends in combinations([j for j in meant if len(meant[j]) > 1], 2)}
        best = max(counts, key=lambda ends: counts[ends], default=None)
        if not best or (self.declared and not self.ends):
            return self
        own = sum(len(matcher.meant(pair)) == 2 for pair in self._pairs_in(self._judged))
        return replace(self, ends=best, plausible=True) if counts[best] > own else self

    def by_recurring_names(self) -> "PairFile":
        """With two columns that hold the same names in another order, if there are such. Symbols go first."""
        if self.declared or not self.ends or 2 * len(self._names) < len(top := self.cells.row(int(self.rows[0]))):
            return self
        found = [
            (i, j)
            for (i, first), (j, second) in combinations(self._names.items(), 2)
            if min(len(set(first)), len(set(second))) > _MOST_LEVELS
            if PairForm(list(zip(first, second, strict=True)), False).is_network
        ]
        ends = max(found, key=lambda ends: bool(_SYMBOLS.search(" ".join(top[ends[0] : ends[0] + 1]))), default=None)
        return replace(self, ends=ends, plausible=True) if ends else self

    @property
    def _judged(self) -> Ints:
        return self.rows[:: len(self.rows) // _JUDGED + 1]

    @cached_property
    def _names(self) -> dict[int, list[str]]:
        """The columns that hold neither numbers nor lists."""
        width = max((len(self.cells.row(row)) for row in self.rows[:_TOP].tolist()), default=0)
        columns = {j: self.cells.column(j, self._judged) for j in range(min(width, _MOST_COLUMNS))}
        return {
            j: cells
            for j, cells in columns.items()
            if 2 * sum(bool(_NUMBER.fullmatch(cell) or _LIST.search(cell)) for cell in cells) < len(cells)
        }

    def _pairs_in(self, rows: Ints) -> Iterator[Pair]:
        if self.ends is None:
            for line in map(self.cells.row, rows.tolist()):
                if line and line[0] and not line[0].startswith("#"):
                    yield from ((line[0], target) for target in list(filter(None, line[2:])) or line[:1])
            return
        first, second = (self.cells.column(end, rows) for end in self.ends)
        for one, other, linked in zip(first, second, self._linked(rows), strict=True):
            if one not in _NO_NAME and other not in _NO_NAME and not one.startswith("#"):
                yield from [(one, other)] if linked else [(one, one), (other, other)]

    def _linked(self, rows: Ints) -> list[bool]:
        """A gold standard lists every pair, and then says 1 or 0."""
        assert self.ends
        after = max(self.ends) + 1
        marks = self.cells.column(after, rows)
        is_last = not any(self.cells.column(after + 1, rows[:_TOP]))
        inner = set(marks[1:-1])  # without a heading or a total
        if is_last and all(_NO.fullmatch(mark) or _YES_OR_BLANK.fullmatch(mark) for mark in inner):
            return [not _NO.fullmatch(mark) for mark in marks]
        return [True] * len(rows)


def read_pair_file(file: File) -> PairFile:
    sif = bool(re.search(r"\.sif\b", file.name.lower()))
    spaced = sif and b"\t" not in file.content and file.name.lower().endswith(".sif") and _has_spaced_lines(file)
    file = replace(file, content=file.content.replace("\xa0".encode(), b" ")) if spaced else file
    options = ReadOptions(separator="space" if spaced else None)
    cells = list_sheets(file, options, require_text if sif else _require_narrow)[0].open([])
    if isinstance(cells, Matrix):
        raise InputError(f"This file holds measurements. {_NOT_PAIRS}")
    top = {place: cells.row(place) for place in range(min(cells.n_rows, _TOP))}
    top = {place: row for place, row in top.items() if sum(map(bool, row)) > 1}
    return _under_headings(cells, top) or _by_position(cells, top, sif).by_recurring_names()


def _has_spaced_lines(file: File) -> bool:
    """Names with commas in them would mislead the search for a separator."""
    return any(len(line.split()) > 2 for line in file.content[:10_000].splitlines()[-_TOP:])


def _require_narrow(lines: int, cells: int, widest: int = 0) -> None:
    if cells > _MOST_COLUMNS * lines:
        raise InputError(_NOT_PAIRS)
    require_text(lines, cells, widest)


def _under_headings(cells: Cells, top: dict[int, list[str]]) -> PairFile | None:
    for place, row in top.items():
        if sum(not top[earlier][0].startswith("#") for earlier in top if earlier < place) > _TITLES:
            return None
        below = [other for later, other in top.items() if later > place]
        if not (ends := _headed_ends(row)):
            continue
        if all(len(other) == len(row) + 1 for other in below):  # R writes no heading above the row names.
            ends = ends[0] + 1, ends[1] + 1
        names = [other[end] for other in below for end in ends if end < len(other)]
        if row[ends[0] % len(row)] in names or row[ends[1] % len(row)] in names:  # The variables are gene1, gene2.
            return None
        numbers = [name for name in names if _NUMBER.fullmatch(name)]
        if 2 * len(numbers) > len(names) and not all(map(str.isdigit, numbers)):
            return None
        # Whole numbers may be counts, and "From, To" also heads UniProt's identifier maps.
        declared = 2 * len(numbers) <= len(names) and "from" not in map(str.lower, row)
        plausible = declared or len(row) <= _MOST_PLAIN_COLUMNS or not numbers
        return PairFile(cells, np.arange(place + 1, cells.n_rows), ends, declared, plausible)
    return None


def _headed_ends(row: Sequence[str]) -> tuple[int, int] | None:
    """Two headings that differ only in their side, as node1 and node2 do. Symbols go before other identifiers."""
    headings = [re.findall(r"[^\W\d_]+|\d+", vocab.words(cell)) for cell in row[:_MOST_COLUMNS]]
    found = []
    for place, words in enumerate(headings):
        for side, other_side in _SIDES:
            partner, third = ([new if word == side else word for word in words] for new in (other_side, "3"))
            telling = _END.search(" ".join(words)) or (len(side) > 1 and len(words) == 1)
            if side in words and partner in headings and third not in headings and telling:
                found.append((place, headings.index(partner)))

    def merit(ends: tuple[int, int]) -> tuple[bool, bool]:
        return bool(_SYMBOLS.search(row[ends[0]])), "id" not in headings[ends[0]]

    return max(found, key=merit, default=None)


def _by_position(cells: Cells, top: dict[int, list[str]], sif: bool) -> PairFile:
    lines = {place: row for place, row in top.items() if not row[0].startswith("#")}
    if sif or _is_sif(list(lines.values())):
        return PairFile(cells, np.arange(cells.n_rows), None, declared=sif)
    if not lines:
        raise InputError(_NOT_PAIRS)
    first, *body = lines.values()
    left = int(_has_row_numbers(body) or not any(row[0] for row in (first, *body)))
    headings = [vocab.words(cell) for cell in first]
    kinds = (vocab.GROUP_HEADING, vocab.SAMPLE_HEADING)
    of_another_kind = any(is_symbol_heading(one) or kind.fullmatch(one) for one in headings[:2] for kind in kinds)
    narrow = sum(map(bool, first)) - left <= _MOST_PLAIN_COLUMNS
    rows = np.arange(min(lines), cells.n_rows)
    return PairFile(cells, rows, (left, left + 1), plausible=narrow and not of_another_kind)


def _has_row_numbers(body: Sequence[list[str]]) -> bool:
    numbered = all(len(row) > 2 and row[0].isdigit() and not _NUMBER.fullmatch(row[2]) for row in body)
    return bool(body) and numbered


def _is_sif(lines: Sequence[list[str]]) -> bool:
    """Whether the second cells are a few kinds of link, such as pp, and names follow them."""
    if not lines or any(len(row) < 3 or not row[2] for row in lines):
        return False
    sources, kinds = {row[0] for row in lines}, {row[1] for row in lines}
    targets = {name for row in lines for name in row[2:] if name}
    if kinds & (sources | targets) or len(kinds) >= len(targets):
        return False
    return bool(sources & targets) or kinds <= {"pp", "pd"} or not any(map(_NUMBER.fullmatch, targets))

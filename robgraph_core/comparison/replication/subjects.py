"""Which samples of a second cohort come from the first cohort's subjects. docs/replication.md has the rules."""

import re
from itertools import product

import numpy as np
import pandas as pd

from ...data import vocabulary as vocab
from ...data.dates import parse_dates
from ...data.design import study_design
from ...data.roles import ColumnRole
from ...data.samples import level_names
from ...data.subjects import MANY_LEVELS, names_subjects, subject_means
from ...data.table import Table
from ...inference.cells.scores import unit_rows
from ...preprocessing.resemblance import scores_of
from ...support.types import Bools, Floats, Ints

_ALIKE = 3.1  # z, for a chance of one in a thousand that namesakes who are other people look so alike
_SPARSE = 10  # Numbers that span so many times their count are codes, which two studies do not share by chance.
_MOST_PARTS = 4  # of a sample's name, from either end, that may spell its subject
_MOST_TO_A_NAME = 4  # A part of the names that more samples share is a group, unless the design says otherwise.
_MANY_VARIABLES = 50  # With so many, a sample's mean is its overall level, and not its biology.


def of_known_subjects(first: Table, second: Table, as_read: Ints, one_sheet: bool = False) -> Bools:
    """For each of the second's samples. ``as_read`` has each variable of the first's source's column in the second's.

    With ``one_sheet`` they are parts of one table, whose subjects are believed if they are too few to check.
    """
    ours, theirs = _subject_labels(first), _subject_labels(second)
    for one, other in product(ours, theirs):
        shared = other.isin(one.dropna())
        few = one_sheet and one.name == other.name and other[shared].nunique() < MANY_LEVELS
        if shared.any() and (few or (_are_codes(one) and _are_codes(other))):
            return shared.to_numpy()
    found, best = np.zeros(len(second.data), bool), _ALIKE
    old, new = _scores(first, np.flatnonzero(as_read >= 0)), _scores(second, as_read[as_read >= 0])
    # The spread of the likeness of any two samples, one from each cohort.
    spread = max(float(((old.T @ old) * (new.T @ new)).sum()) / len(old) / len(new), 1e-12) ** 0.5
    for one, other in product([*ours, *_other_labels(first)], [*theirs, *_other_labels(second)]):
        shared = other.isin(one.dropna())
        if shared.any() and (z := _excess_likeness(old, one, new, other) / spread) > best:
            found, best = shared.to_numpy(), z
    return found


def _subject_labels(table: Table) -> list[pd.Series]:
    """The design has no subjects where each has one sample, so such a column is known by its heading."""
    design = study_design(table)
    names = [
        name for name in design.having(ColumnRole.IDENTIFIER, ColumnRole.TRAIT) if names_subjects(vocab.words(name))
    ]
    return [_spelt_alike(design.sheet[name]) for name in (*design.having(ColumnRole.SUBJECT), *names)]


def _other_labels(table: Table) -> list[pd.Series]:
    """What may name subjects, if the values bear it out: identifiers, and the two ends of the samples' names."""
    design = study_design(table)
    found = [_spelt_alike(design.sheet[name]) for name in design.having(ColumnRole.IDENTIFIER)]
    if parse_dates(table.data.index) is None:
        parts = [_parts(str(name)) for name in table.data.index]
        ends = [slice(None), *(end for k in range(1, _MOST_PARTS + 1) for end in (slice(k), slice(-k, None)))]
        found += map(pd.Series, dict.fromkeys(tuple(" ".join(one[end]) for one in parts) for end in ends))
    return [one for one in found if one.nunique() >= max(MANY_LEVELS, one.count() / _MOST_TO_A_NAME)]


def _parts(text: str) -> list[str]:
    """Numbers are padded, so that P7 is P007 and sorts before P10."""
    return [part.zfill(12) if part.isdecimal() else part for part in re.findall(r"\d+|[^\W\d_]+", text.casefold())]


def _spelt_alike(column: pd.Series) -> pd.Series:
    return level_names(column).map(lambda text: " ".join(_parts(text)), na_action="ignore").astype(object)


def _are_codes(labels: pd.Series) -> bool:
    """Whether they are more than a count such as P1, P2 and P3, even one that starts again at each site."""
    numbers = [re.findall(r"\d+", label) for label in labels.dropna().unique()]
    if not numbers or not all(numbers):
        return False
    steps = np.diff(sorted({int(one[-1][-12:]) for one in numbers}))
    return len(steps) > 1 and bool(np.median(steps) > _SPARSE)


def _scores(table: Table, columns: Ints) -> Floats:
    """Of the values as they were read, since adjusting for subjects takes their likeness away."""
    rows = table.source.data.index.get_indexer(table.data.index)
    scores = scores_of(table.source.data.to_numpy(float)[np.ix_(rows, columns)]).astype(float)
    scores[rows < 0] = 0
    return unit_rows(scores - scores.mean(axis=1, keepdims=True) if len(columns) >= _MANY_VARIABLES else scores)


def _excess_likeness(old: Floats, ours: pd.Series, new: Floats, theirs: pd.Series) -> float:
    """How much more alike namesakes are than those one or two places apart, in units of one pair's noise. Such
    neighbours share what follows the numbering in both cohorts, as when controls come first or alternate."""
    (one, our_labels), (other, their_labels) = _by_label(old, ours), _by_label(new, theirs)
    places = our_labels.get_indexer(their_labels)
    places, other = places[places >= 0], other[places >= 0]
    excess = [((one[places] - one[(places + lag) % len(one)]) * other).sum() for lag in (1, 2)]
    return float(min(excess) / np.sqrt(2 * len(places)))


def _by_label(scores: Floats, labels: pd.Series) -> tuple[Floats, pd.Index]:
    codes, levels = pd.factorize(labels, sort=True)
    return unit_rows(subject_means(scores[codes >= 0], codes[codes >= 0])), pd.Index(levels)

"""Which sample is in which condition, and what may be exchanged with what."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...data.alignment import align_column, row_numbers
from ...errors import InputError
from ...notes import Kind, Note
from ...support.checks import as_pandas, is_anndata
from ...support.limits import MAX_CONDITIONS
from ...support.types import Ints
from ...support.wording import count, listing

FEWEST_SAMPLES = 15


@dataclass(frozen=True, eq=False)
class ConditionDesign:
    levels: tuple[object, ...]
    samples: Ints
    """The rows of the table that take part."""
    codes: Ints
    """For each of those, its place in ``levels``."""
    subjects: Ints | None = None
    """For each of those, its subject; −1 if it is its subject's only sample."""

    @property
    def rows(self) -> tuple[Ints, ...]:
        return tuple(self.samples[self.codes == code] for code in range(len(self.levels)))

    def relabelled(self, order: Ints, rng: np.random.Generator) -> Ints:
        """Random codes. A subject in several conditions has them permuted among its samples. A subject in one changes
        places, whole, with another such. ``order`` is one of the samples' own, so that the table's plays no part."""
        codes, found = self.codes[order], np.empty_like(self.codes)
        subjects = np.full(len(order), -1) if self.subjects is None else self.subjects[order]
        units = pd.factorize(np.where(subjects < 0, -1 - np.arange(len(order)), subjects))[0]
        own = codes[np.unique(units, return_index=True)[1]]
        crossing = np.bincount(units, codes != own[units]) > 0
        own[~crossing] = rng.permutation(np.sort(own[~crossing]))
        permuted = np.empty_like(codes)
        permuted[np.lexsort((rng.random(len(units)), units))] = codes[np.lexsort((codes, units))]
        found[order] = np.where(crossing[units], permuted, own[units])
        return found


def design_of(X: object, labels: ArrayLike, pairs: ArrayLike | None, n: int) -> tuple[ConditionDesign, list[Note]]:
    series, alignment_notes = _for_each_sample(X, labels, n, "labels", "a condition")
    present = series.dropna().drop_duplicates()
    levels = (present.sort_values() if series.dtype == "category" else present).tolist()
    if not 2 <= len(levels) <= MAX_CONDITIONS:
        raise InputError(
            f"From two to {MAX_CONDITIONS} conditions can be compared, and the labels have {len(levels):,}: "
            f"{listing(levels)}. Choose other labels, or leave some samples out."
        )
    codes = pd.Index(levels, dtype=object).get_indexer(series.astype(object))
    samples, subjects = np.flatnonzero(codes >= 0), None
    for level, size in zip(levels, np.bincount(codes[samples]), strict=True):
        if size < FEWEST_SAMPLES:
            raise InputError(
                f"“{level}” has only {count(int(size), 'sample')}. Comparing networks takes at least {FEWEST_SAMPLES} "
                "in each condition, and about 100 to find much. Pool related conditions, or look at one network of all "
                "samples."
            )
    left = n - len(samples)
    notes = list(alignment_notes)
    if left:
        notes.append(Note(f"{count(left, 'sample')} in none of the conditions took no part.", Kind.SAMPLES))
    if pairs is not None:
        subject_names, alignment_notes = _for_each_sample(X, pairs, n, "pairs", "a subject")
        notes += alignment_notes
        subjects = pd.factorize(subject_names.iloc[samples])[0]
        subjects = np.where(np.bincount(subjects + 1)[subjects + 1] > 1, subjects, -1)
        shared = count(len(np.unique(subjects[subjects >= 0])), "subject")
        message = (
            f"{int((subjects >= 0).sum()):,} of the samples come from {shared} with several. Permutations kept to that."
        )
        notes.append(Note(message, Kind.SAMPLES))
    return ConditionDesign(tuple(levels), samples, codes[samples], subjects), notes


def _for_each_sample(X: Any, given: Any, n: int, what: str, each: str) -> tuple[pd.Series, tuple[Note, ...]]:
    if not isinstance(given, Mapping) and np.ndim(given) != 1:
        raise InputError(f"The {what} must be one list, with {each} for each sample.")
    data = X.obs if is_anndata(X) else as_pandas(X)
    return align_column(data.index if isinstance(data, pd.DataFrame) else row_numbers(n), given, what)

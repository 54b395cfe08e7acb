"""The design that the samples' names carry, as in Donor3_treated_rep2."""

import re

import numpy as np
import pandas as pd

from ..support.types import Floats
from . import vocabulary as vocab
from .subjects import SURELY_ALIKE, chance_of_likeness, names_subjects

SUBJECT = "subject"
_SEPARATOR = r"[-_. :|]+"
_REPLICATE = re.compile(rf"({vocab.REPLICATE.pattern}|r|t|tech|run|lane|l)? ?\d+|[a-z]")
_FEWEST_SUBJECTS, _FEW_TO_A_SUBJECT, _MOST_CONDITIONS = 4, 4, 12


def parts_of_names(names: pd.Index) -> pd.DataFrame:
    """Empty unless every name has as many parts, and two or more."""
    parts = pd.Series(names.map(str), names).str.split(_SEPARATOR, regex=True, expand=True)
    return parts if parts.shape[1] > 1 and parts.notna().all(axis=None) else parts.iloc[:, :0]


def design_in_names(parts: pd.DataFrame, scores: Floats) -> pd.DataFrame:
    """A column of subjects, and one for each part that is a condition. Empty unless some part, or all up to it, recurs
    in samples whose values are alike too."""
    conditions = [place for place in parts if _is_a_condition(parts[place])]
    for place in conditions:
        scores = scores - pd.DataFrame(scores).groupby(parts[place].to_numpy()).transform("mean").to_numpy()
    found = []
    for place in parts:
        named = _says_subject(parts[place])
        up_to_it = parts.iloc[:, 0].str.cat(parts.iloc[:, 1 : place + 1], sep="_") if place else parts[place]
        for column in [up_to_it] + [parts[place]] * (named or not _is_a_replicate(parts[place])):
            sizes = np.bincount(codes := pd.factorize(column)[0])
            recurs = len(sizes) >= _FEWEST_SUBJECTS and 2 * sizes[sizes > 1].sum() >= len(codes)
            numbered = bool(parts[place].str.contains(r"\d").mean() > 0.5)
            if recurs and (named or (numbered and np.median(sizes) <= _FEW_TO_A_SUBJECT)):
                found.append((chance_of_likeness(scores, codes), not named, len(sizes), column))
    if not (alike := [one for one in found if one[0] < SURELY_ALIKE]):
        return parts.iloc[:, :0]
    subjects = min(alike, key=lambda one: one[1:3])[-1]
    return pd.DataFrame({SUBJECT: subjects} | {f"part {place + 1} of the name": parts[place] for place in conditions})


def _says_subject(part: pd.Series) -> bool:
    stems = part.str.replace(r"\d+$", "", regex=True).unique()
    return len(stems) == 1 and names_subjects(vocab.words(stems[0]))


def _is_a_replicate(part: pd.Series) -> bool:
    return part.nunique() <= _FEW_TO_A_SUBJECT and all(_REPLICATE.fullmatch(one.lower()) for one in part.unique())


def _is_a_condition(part: pd.Series) -> bool:
    series = part.nunique() >= _FEWEST_SUBJECTS and len({vocab.mask(one) for one in part.unique()}) == 1
    few = 1 < part.nunique() <= min(_MOST_CONDITIONS, len(part) / 3)
    return few and not (series or _says_subject(part) or _is_a_replicate(part))

"""Samples that are not independent: replicates, subjects, series, and smoothed data."""

import math

import numpy as np
import pandas as pd
import scipy

from ..notes import Kind, Mend, Note, Severity
from ..support.types import Floats, Ints
from ..support.wording import count, listing
from ..tables.averaging import AUTO
from ..tables.clouds import find_clouds
from ..tables.dates import parse_dates
from ..tables.factors import leading_scores
from ..tables.preparation import Preparation
from ..tables.resemblance import LARGEST_GROUP, grouped, nearest, nearest_samples, replicates, scores_of
from ..tables.samples import is_categorical
from ..tables.table import Table

FEWEST_SUBJECTS = 15  # With fewer, their means are too few for a network.
_MANY_REPLICATED = 0.3  # of the samples
_CLOSE, _TOO_CLOSE = 1.05, 1.24  # Real tables of unrelated samples reach 1.0 and 1.19.
_MOST_COMPONENTS = 30
# With the first lag-1 correlation, the variance of a correlation is a fifth too large. Rows that are not
# dated are often sorted by condition, so for them it takes the second.
_SERIAL, _SERIAL_UNDATED = 0.3, 0.4
_FEWEST_IN_SERIES = 32
_FADES = 0.85  # A series forgets: five steps on, it has less of its first correlation. Sorted batches do not.
_CLEAR_PAIR = 4.0  # z
RESEMBLING = (
    "The samples resemble each other more than independent ones can, as they do after smoothing or imputation, or in "
    "a series that is out of order. Start from the data as it was measured, or name the subjects in a sample sheet."
)


def subject_note(table: Table, name: str, share: float, how: Preparation) -> Note | None:
    """If the column's levels are many and small, as subjects are. The answer with more to show comes first."""
    column = table.samples[name]
    groups = pd.factorize(column)[0]
    n, levels = len(column), int(groups.max()) + 1
    if not is_categorical(column) or levels < FEWEST_SUBJECTS or n > LARGEST_GROUP * levels or how.average:
        return None
    between, within = _clear_pairs(scores_of(table.data.to_numpy())[groups >= 0], groups[groups >= 0])
    average = Mend("Between: average them", {"average": name})
    adjust = Mend("Within: adjust for it", {"adjust": (*how.adjust, name)})
    message = f"Samples with the same “{name}” are alike ({share:.0%} of the variance), and so count several times."
    left = f"leaves {levels:,} of the {n:,} samples"
    if within <= max(1, between / 20):
        message += f" They differ only by noise, so average them, which {left}."
        return Note(message, Kind.CONFOUNDING, Severity.GRAVE, Mend("Average them", average.preparation))
    worth = n - levels - table.degrees_of_freedom_used
    message += (
        f" Is your question how variables go together between the “{name}” groups, or within each? Averaging {left}; "
        f"adjusting leaves the worth of {worth:,}. Expect far fewer edges either way."
    )
    first, second = (average, adjust) if between >= within else (adjust, average)
    return Note(message, Kind.CONFOUNDING, Severity.GRAVE, Mend(first.label, first.preparation, second))


def _clear_pairs(scores: Floats, groups: Ints) -> tuple[int, int]:
    """How many pairs of variables are plainly correlated in the groups' means, and in what those leave."""
    means = pd.DataFrame(scores).groupby(groups).mean().to_numpy()
    counts = []
    for part, free in (
        (means - means.mean(axis=0), len(means) - 1),
        (scores - means[groups], len(scores) - len(means)),
    ):
        unit = part / np.maximum(np.linalg.norm(part, axis=0), 1e-12)
        least = math.tanh(_CLEAR_PAIR / math.sqrt(max(free - 2, 1)))
        counts.append(int((np.abs(np.triu(unit.T @ unit, 1)) > least).sum()))
    return counts[0], counts[1]


def dependence_notes(table: Table, how: Preparation) -> list[Note]:
    """From the values alone. Adjustment and averaging bend the likeness of samples, so then only series are looked
    for."""
    values, index = table.data.to_numpy(), table.data.index
    found = [] if how.adjust or how.average or how.hidden_factors else nearest_samples(values)
    first = replicates(found, len(index))
    subjects = len(np.unique(first))
    if grouped(first).mean() >= _MANY_REPLICATED and subjects >= FEWEST_SUBJECTS:
        example = listing(index[first == first[grouped(first)][0]], 3, 25)
        message = (
            f"{count(int(grouped(first).sum()), 'sample')} look like replicates of each other, such as {example}, "
            "and so "
            f"count several times. Averaging them leaves {subjects:,} of the {len(index):,} samples."
        )
        return [Note(message, Kind.CONFOUNDING, Severity.GRAVE, Mend("Average the replicates", {"average": AUTO}))]
    if serial := _serial_notes(scores_of(values), index, how):
        return serial
    if found and subjects >= FEWEST_SUBJECTS and _too_close(values):
        clouds = find_clouds(values)
        if not clouds.any() or _too_close(values - pd.DataFrame(values).groupby(clouds).transform("median").to_numpy()):
            return [Note(RESEMBLING, Kind.CONFOUNDING, Severity.GRAVE)]
    return []


def _too_close(values: Floats) -> bool:
    """Whether each sample's three nearest are closer than those of independent samples: as they are, without the broad
    factors, and most of all on the leading components once those count alike."""
    scores = scores_of(values)
    if len(scores) < _FEWEST_IN_SERIES or (components := min(min(scores.shape) // 3, _MOST_COMPONENTS)) < 5:
        return False
    by_chance = -scipy.special.ndtri(1.7 / len(scores))  # the median of the three largest of so many normal values
    *plain, whitened = (
        np.median(one.closeness[:, :3]) / max(by_chance * one.usual, 1e-9)
        for one in (*nearest_samples(values), nearest(leading_scores(scores, components)))
    )
    return bool(min(plain) > _CLOSE and whitened > _TOO_CLOSE)


def _serial_notes(scores: Floats, samples: pd.Index, how: Preparation) -> list[Note]:
    if len(scores) < _FEWEST_IN_SERIES or not scores.any():
        return []
    if (dates := parse_dates(samples)) is not None:
        scores = scores[np.argsort(dates, kind="stable")]
    lag, later = (float((scores[step:] * scores[:-step]).sum() / (scores**2).sum()) for step in (1, 5))
    if lag < max(_SERIAL_UNDATED if dates is None else _SERIAL, 3 / math.sqrt(len(scores))):
        return []
    message = f"Each sample resembles the one before (correlation {lag:.2f}), as in a time series"
    if (dates is None and later > _FADES * lag) or how.remove_past:
        message += " or in sorted batches. If there are batches, give a sample sheet that names them."
        return [Note(message, Kind.CONFOUNDING, Severity.WARNING if dates is None else Severity.GRAVE)]
    message += ". Variables that drift together by chance then seem linked."
    return [Note(message, Kind.CONFOUNDING, Severity.GRAVE, Mend("Take out the past", {"remove_past": True}))]

"""How much of a table its sample sheet, or time, explains; and whether its samples depend on each other."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import scipy

from ..errors import InputError
from ..notes import Fix, Kind, Note, Severity, keeping
from ..support.limits import MAX_LEVELS
from ..support.types import Floats
from ..support.wording import listing
from ..tables.covariates import SEASON, TREND, design_for
from ..tables.dates import parse_dates
from ..tables.preparation import Preparation
from ..tables.prepare import prepare
from ..tables.resemblance import scores_of
from ..tables.samples import is_categorical
from ..tables.table import Table
from .dependence import dependence_notes, subject_note

_MUCH = 0.1  # of the variance
BEYOND_CHANCE = 1e-3
_COSTLY = 0.2  # of the samples, as degrees of freedom
_FEWEST_LEFT = 4  # degrees of freedom
_FEWEST_SAMPLES = 8
_MOST_LEVELS_READ = 12
_STUDIED = {
    *("condition", "treatment", "treated", "untreated", "control", "ctrl", "vehicle", "placebo", "mock", "drug"),
    *("dose", "diet", "genotype", "wt", "ko", "mutant", "disease", "diagnosis", "case", "healthy", "infected"),
    *("stimulation", "stimulated", "response", "outcome", "phenotype", "subtype", "stage", "timepoint", "exposure"),
}
_TECHNICAL = {"batch", "plate", "run", "lane", "chip", "site", "centre", "center", "study", "platform", "cluster"}


def explained_shares(table: Table, columns: Iterable[str] | None = None) -> pd.DataFrame:
    """For each column about the samples: its ``share`` of the variables' variance beyond chance, and a ``p_value``.

    They are of normal scores, which no cell can sway.
    """
    names = list(describing_columns(table) if columns is None else columns)
    return shares_of_scores(scores_of(table.data.to_numpy()), table.samples.reindex(table.data.index), names)


def shares_of_scores(scores: Floats, sheet: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    n, rows = len(scores), {}
    gram = scores.T @ scores
    total = float(np.trace(gram))
    independent = total**2 / max(float((gram**2).sum()), 1e-12)  # as many variables as these are worth
    for name, (explained, degrees_used) in _explained(scores, sheet, names if total else []).items():
        share, left = min(explained / total, 1 - 1e-12), n - 1 - degrees_used
        if degrees_used and left >= _FEWEST_LEFT:
            chance = scipy.special.fdtrc(
                degrees_used * independent, left * independent, share / degrees_used / ((1 - share) / left)
            )
            rows[name] = max(1 - (1 - share) * (n - 1) / left, 0.0), float(chance)
    return pd.DataFrame(list(rows.values()), list(rows), ["share", "p_value"], float)


def _explained(scores: Floats, sheet: pd.DataFrame, names: list[str]) -> dict[str, tuple[float, int]]:
    """For each column, the sum of squares that it explains, and its degrees of freedom. A sheet can have hundreds,
    so each gets a sparse or a single row in one matrix, and not a regression of its own."""
    found, numbers = dict.fromkeys(names, (0.0, 0)), {}
    for name in names:
        if name not in sheet:
            with suppress(InputError):
                design = design_for(sheet, [name])
                found[name] = float(((np.linalg.qr(design.matrix)[0].T @ scores) ** 2).sum()), design.degrees_used
        elif is_categorical(column := sheet[name]):
            codes = pd.factorize(column, use_na_sentinel=False)[0]
            sizes = np.bincount(codes)
            means = scipy.sparse.csc_array((sizes[codes] ** -0.5, codes, np.arange(len(codes) + 1))) @ scores
            found[name] = float((means**2).sum()), (len(sizes) - 1) * _mostly_there(column)
        elif _mostly_there(column):
            values = column.to_numpy(float, na_value=np.nan)
            known = np.isfinite(values)
            values = np.where(known, values, 0) / (np.abs(values[known]).max(initial=0) or 1)
            values = (values - values.sum() / max(known.sum(), 1)) * known
            numbers[name] = values / (np.linalg.norm(values) or 1)
    sums = ((np.reshape(list(numbers.values()), (-1, len(scores))) @ scores) ** 2).sum(axis=1)
    return found | {name: (float(explained), 1) for name, explained in zip(numbers, sums, strict=True)}


def _mostly_there(column: pd.Series) -> bool:
    return bool(2 * column.count() >= len(column))


def describing_columns(table: Table) -> list[str]:
    """Those that could be adjusted for: the sheet's that vary and recur or are numbers, and time if there are dates."""
    sheet = table.samples
    usable = [
        str(name)
        for name, column in sheet.items()
        if (levels := column.nunique()) > 1
        and (column.dtype.kind in "iuf" or levels <= min(0.6 * len(column), MAX_LEVELS))
    ]
    dated = parse_dates(table.data.index) is not None
    return [*usable, *(name for name in (TREND, SEASON) if dated and name not in sheet)]


def confounding_notes(prepared: Table, how: Preparation) -> list[Note]:
    """On the column that explains most. If that is kept as it is, also on what remains within its levels."""
    if len(prepared.data) < _FEWEST_SAMPLES:
        return []
    taken = {*how.adjust, *how.mark, *how.add_variables, *(one.partition("=")[0] for one in how.add_variables)}
    shares = explained_shares(prepared, [name for name in describing_columns(prepared) if name not in taken])
    shares = shares[(shares.share > _MUCH) & (shares.p_value < BEYOND_CHANCE)].share.sort_values(ascending=False)
    if shares.empty:
        return dependence_notes(prepared, how)
    name, timed = str(shares.index[0]), [one for one in shares.index if one not in prepared.samples]
    if name in timed:
        return [_time_note(timed, shares[timed].sum(), how)]
    note = subject_note(prepared, name, shares.iloc[0], how)
    note = note or _batch_question(prepared, shares.drop(timed), how)
    if note.topic not in how.keep_as_is and note.severity >= Severity.WARNING:
        return [note]
    rest = replace(prepared, samples=prepared.samples.drop(columns=name))
    if note.kind is Kind.CONTRAST:
        with suppress(InputError):
            rest = replace(rest, data=prepare(prepared, Preparation(adjust=(name,)), {}).data)
    # What is left of the values says nothing of replicates, so only other columns are asked about.
    return [note, *(one for one in confounding_notes(rest, how) if one.about.startswith(("column=", "time")))]


def _time_note(timed: list[str], share: float, how: Preparation) -> Note:
    named = " and the ".join(timed)
    message = (
        f"The {named} of these dated samples explain{'s' * (len(timed) < 2)} {min(share, 1):.0%} of the variance. "
        "Whatever follows time seems linked."
    )
    fix = Fix(f"Remove the {named}", {"adjust": (*how.adjust, *timed)})
    return Note(message, Kind.CONFOUNDING, Severity.GRAVE, fix, "time")


def _batch_question(prepared: Table, shares: pd.Series, how: Preparation) -> Note:
    """Only the user knows the answer. The likelier one, by the column's words, comes first."""
    name, n = str(shares.index[0]), len(prepared.data)
    column = prepared.samples[name]
    others = [f"“{one}” ({share:.0%})" for one, share in shares.iloc[1:].items()]
    message = (
        f"The samples' “{name}” explains {shares.iloc[0]:.0%} of the variance, so variables that differ with it seem "
        f"linked.{f' So does {listing(others, 3)}.' if others else ''} Is it a batch, or what you study? Adjusting "
        "shows the links within it, and removes every finding about it, such as a module that rises with it. Keeping "
        "it shows what responds to it together, though not all those links are direct."
    )
    degrees_used = column.nunique() - 1 if is_categorical(column) else 1
    if (left := n - degrees_used - prepared.degrees_of_freedom_used) < (1 - _COSTLY) * n:
        message += f" Adjusting for it leaves the worth of {left:,} of the {n:,} samples, so expect far fewer edges."
    note = Note(message, Kind.CONTRAST, Severity.GRAVE, about=f"column={name}")
    answers = [Fix("Adjust for it", {"adjust": (*how.adjust, name)}), keeping(note, how.keep_as_is, "I study it")]
    described = " ".join(map(str, [name, *column.dropna().unique()[:_MOST_LEVELS_READ]])).lower()
    said = set(re.findall("[a-z]+", described))
    first, second = answers[::-1] if said & _STUDIED and not said & _TECHNICAL else answers
    return note.but(fix=replace(first, otherwise=second))

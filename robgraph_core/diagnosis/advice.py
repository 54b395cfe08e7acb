"""Recognise data that needs preparing, and say which change would mend it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..notes import Kind, Mend, Note, Severity, at_least
from ..support.arrays import is_whole, median, row_means, row_medians, row_quantiles, row_sds
from ..support.types import Floats
from ..support.wording import count
from ..tables.covariates import SEASON
from ..tables.layers import layers_of
from ..tables.names import is_named
from ..tables.preparation import Preparation
from ..tables.presence import ancestors
from ..tables.samples import pairing_columns
from ..tables.table import Table
from ..tables.vocabulary import GENE_NAME, MAXQUANT_FLAGS, share, words
from .confounding import confounding_notes, explained_shares
from .market import market_notes
from .redundancy import duplicate_notes, redundancy_notes
from .values import copy_notes, value_notes

FEW_SAMPLES, _TOO_FEW_TO_TEST = 30, 10
_MANY_VARIABLES = 20  # Among fewer, a sample's median says too little of its depth.
_MOST = 0.6
_SAME_SUM = 0.005
_SMALL_COUNT = 20
_SPARSE, _UNEVEN = 0.3, 2.0  # of the cells are 0; times the variance that unrelated variables give a sample's zeros
_FEW_READS = 10  # in a typical cell that is not 0
_DRIFTING = 1.5  # Ten steps of a random walk reach √10 times as far as one; those of noise no further.


def advise(table: Table, prepared: Table, how: Preparation, compared: str | None = None) -> list[Note]:
    """The most pressing first. ``table`` is as it was read. A column whose levels are ``compared`` is no batch,
    nor is one that pairs their samples."""
    n, p = prepared.data.shape
    scales, redundant = [], []
    for layer, whole in layers_of(table).items():
        own = how.of_layer(layer)
        scale, more = _of_a_layer(whole, prepared, own)
        scales += [_about(layer, how, scale)] if scale else []
        redundant += [_about(layer, how, note) for note in more]
    # Depth or drift explains much by itself, so batches are judged once the scale is right.
    kept = prepared.samples.drop(columns=[compared, *pairing_columns(prepared.samples, compared)], errors="ignore")
    confounding = confounding_notes(replace(prepared, samples=kept), how)
    seasonal = [note for note in confounding if note.mend and SEASON in note.mend.preparation.get("adjust", ())]
    # Whatever drifts looks a little seasonal, but prices want their returns first.
    priced = any(note.mend and "log-returns" in str(note.mend.preparation) for note in scales) and not _follows_seasons(
        prepared
    )
    found = duplicate_notes(table.data.loc[table.data.index.isin(prepared.data.index)]) if not how.average else []
    if not at_least(Severity.GRAVE, found):
        found += [*seasonal * (not priced), *scales] if scales else confounding
    # Nested taxa sum to a constant too, and must go before the ratios are taken.
    found = redundant + found if ancestors(prepared.names).any() else found + redundant
    found += market_notes(prepared, how)
    if n < FEW_SAMPLES:
        problem, top = f"With only {count(n, 'sample')}, most real links cannot be told from chance.", max(10, 2 * n)
        if n < _TOO_FEW_TO_TEST:
            problem = f"With only {count(n, 'sample')}, one contrast among them makes most variables seem linked."
        mend = Mend(f"Keep the top {top}", {"top": top}) if p > top else None
        way = "Fewer variables help a little." if mend else "Read the network as a sketch."
        found.append(
            Note(
                f"{problem} {way}", Kind.FEW_SAMPLES, Severity.GRAVE if n < _TOO_FEW_TO_TEST else Severity.WARNING, mend
            )
        )
    flags = [name for name in prepared.annotations if words(name) in MAXQUANT_FLAGS]
    if flags and len(flagged := prepared.annotations.index[(prepared.annotations[flags] == "+").any(axis=1)]):
        problem = f"MaxQuant marks {count(len(flagged), 'protein')} as reverse hits, contaminants or doubtful."
        mend = Mend("Exclude them", {"exclude": (*how.exclude, *flagged)})
        found.append(Note(problem, Kind.UNUSABLE, Severity.WARNING, mend))
    return at_least(Severity.WARNING, found)


def _of_a_layer(whole: Table, prepared: Table, how: Preparation) -> tuple[Note | None, list[Note]]:
    """What its scale needs, and its other faults. The scale is judged on all variables that were not left out by
    name: the most variable of them do not look like the table."""
    rows = whole.data.loc[whole.data.index.isin(prepared.data.index)]
    raw = rows.loc[:, rows.columns.isin(prepared.data.columns)]
    if not raw.size:
        return None, []
    named = rows.loc[
        :, ~is_named(rows.columns, how.exclude) & (is_named(rows.columns, how.include) | (not how.include))
    ]
    scale = _transform_advice(named, whole, how) if how.transform == "none" else None
    if how.transform in ("log-ratio", "log-cpm", "log2") and (first := _transform_advice(named, whole, how)):
        scale = first if first.mend and first.mend.preparation["transform"] == "equal-depth" else None
    if how.transform == "equal-depth" and _shallow(rows.to_numpy()):
        message = "Counts this sparse are mostly noise, so no gene can be held fixed well. Many edges will be indirect."
        scale = Note(f"{message} Pooling the cells of each donor or cluster would help.", Kind.SCALE, Severity.GRAVE)
    if how.transform in ("none", "log2", "log2-plain") and (total := _common_total(whole.data.to_numpy())) is not None:
        problem = f"Each sample sums to {total:,.6g}, so when one variable rises all others seem to fall."
        scale = _needs("log-ratio", "Use log-ratios", problem)
    notes = redundancy_notes(raw, how, _common_total(raw.to_numpy()) is not None)
    own = prepared.data.loc[prepared.data.index.isin(raw.index), raw.columns]
    notes += value_notes(raw, how)
    if not scale and not at_least(Severity.GRAVE, notes):
        notes += copy_notes(Table(own, annotations=prepared.annotations), how)
    if how.max_missing > 0.5 and (sparse := int(((own.isna().mean() > 0.5) & (own.count() < FEW_SAMPLES)).sum())):
        problem = f"Over half the cells are missing in {count(sparse, 'variable')}, which leaves too few to test."
        mend = Mend("Drop sparse variables", {"max_missing": 0.5}) if (own.isna().mean() <= 0.5).sum() > 1 else None
        notes.append(Note(problem, Kind.MISSING, Severity.WARNING, mend))
    return scale, notes


def needs_a_transform(table: Table) -> bool:
    return _transform_advice(table.data, table, Preparation()) is not None


def _follows_seasons(table: Table) -> bool:
    """Over a few years a random walk has a season too, by chance, but not one that explains most of it."""
    return SEASON in table.samples or explained_shares(table, [SEASON]).share.sum() > _MOST


def _about(layer: str, how: Preparation, note: Note) -> Note:
    mend = note.mend and replace(note.mend, preparation=how.for_one(layer, note.mend.preparation))
    return Note(f"{layer}: {note}", note.kind, note.severity, mend) if layer else note


def _needs(transform: str, button: str, problem: str) -> Note:
    return Note(problem, Kind.SCALE, Severity.GRAVE, Mend(button, {"transform": transform}))


@np.errstate(all="ignore")
def _common_total(values: Floats) -> float | None:
    """Quantile normalisation equalises sums too, so among many variables the sum must be a round one."""
    if values.shape[1] < 3 or len(values) < 4 or (values < 0).any():
        return None
    sums = np.nansum(values, axis=1)
    total = median(sums)
    # As tight as rounding leaves it, and far tighter than unrelated variables would be.
    apart = float(np.sqrt(np.nansum(np.diff(row_quantiles(values.T, [0.16, 0.84]), axis=0) ** 2))) / 2
    if not total > 0 or np.mean(np.abs(sums - total) < min(_SAME_SUM * total, apart / 20)) < _MOST:
        return None
    round_sum = abs(np.log10(total) - round(np.log10(total))) < _SAME_SUM or is_whole(values[:20])
    return total if round_sum or values.shape[1] <= 100 else None


def _shallow(values: Floats) -> bool:
    """Mostly zeros and small counts, as in single cells, where no division takes out the depth."""
    zeros = (some := values[:, :: values.shape[1] // 2000 + 1]) == 0
    if zeros.mean() < _SPARSE or median(some[some > 0]) > _FEW_READS or not np.nanmax(some) > _FEW_READS:
        return False
    return bool(zeros.sum(axis=1).var() > _UNEVEN * zeros.var(axis=0).sum())


@np.errstate(all="ignore")
def _transform_advice(raw: pd.DataFrame, table: Table, how: Preparation) -> Note | None:
    values = raw.to_numpy()[:, :: raw.shape[1] // 300 + 1]
    positive, many = not (values <= 0).any(), len(table.names) >= _MANY_VARIABLES
    steps = row_sds(np.diff(values, axis=0).T) / row_sds(values.T)
    # It is √2 for independent samples. Sorted batches make it small too, but by a few large steps.
    jumps = row_medians(np.abs(values[10:] - values[:-10]).T) / row_medians(np.abs(np.diff(values, axis=0)).T)
    if len(values) >= FEW_SAMPLES and median(steps) < 0.5 and not median(jumps) < _DRIFTING and not how.adjust:
        kind, transform = ("price levels", "log-returns") if positive else ("series with a trend", "differences")
        problem = f"These look like {kind}. Anything that drifts seems linked to anything else that does."
        return _needs(transform, "Use log returns" if positive else "Use differences", problem)
    if (values < 0).any() or not (values > 0).any():
        return None
    seen = values[values > 0]
    lowest, typical, high = np.quantile(seen, [0.01, 0.5, 0.99])
    # Quantifiers share some reads out in fractions. Instruments give whole numbers too, but no small ones.
    counted = np.mean(seen == seen.round()) > _MOST and (
        lowest <= _SMALL_COUNT or share(GENE_NAME, table.names) > _MOST
    )
    if counted and many and is_whole(values) and _shallow(table.data.to_numpy()):
        problem = (
            "These look like sparse counts of unequal depth. Deep samples have fewer zeros, which links all genes."
        )
        return _needs("equal-depth", "Equalise the depth", f"{problem} Equalising it discards the reads in excess.")
    if counted and high > max(5 * typical, 20) and many:
        problem = "These look like raw counts. Sequencing depth alone makes all genes seem linked."
        return _needs("log-ratio", "Use log-ratios", problem)
    skewed = median(row_means(values.T) / row_medians(values.T)) > 1.1
    # Where most values are under 1 and some over 1,000, the variables are in different units.
    if typical > 1 and high > max(10 * typical, 1000) and (skewed or typical > 1e4 or (many and is_whole(values))):
        problem = "These look like raw intensities, which are skewed"
        if many:
            return _needs("log-ratio", "Use log-ratios", f"{problem} and rise together with each sample's amount.")
        return _needs("log2", "Use log2(x + 1)", f"{problem}.")
    return None

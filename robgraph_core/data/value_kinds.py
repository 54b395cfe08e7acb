"""What kind of values a table holds. It is decided once, on the table as it was read, and all advice follows it."""

import re
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ..numerics.arrays import is_whole, median, row_means, row_medians, row_quantiles, row_sds
from ..support.types import Floats
from .dates import parse_dates
from .layers import layers_of
from .preparation import Preparation
from .ratings import are_ratings
from .table import Table
from .vocabulary import GENE_NAME, UNIT, share

_RECOGNISED: WeakKeyDictionary[Table, dict[str, str]] = WeakKeyDictionary()
MANY_VARIABLES = 20  # Among fewer, a sample's median says too little of its depth.
_MOST = 0.6
_SAME_SUM = 0.005
_LARGEST_RETURNS = 0.2  # as an SD
_REPEAT = re.compile(r" \(\d+\)$")  # what the reader adds to a name that occurs twice
_VARIABLES_SEEN, _SAMPLES_SEEN = 2000, 500  # Most of a genome is silent, so fewer genes would miss the abundant ones.


@np.errstate(all="ignore")
def kind_of(table: Table) -> str:
    """A key of `registry.VALUE_KINDS`, for one layer."""
    whole = table.data.to_numpy(float)
    values, dates = whole[:, :: whole.shape[1] // 300 + 1], parse_dates(table.data.index)
    if (total := common_total(whole)) is not None:
        per_million = abs(total / 1e6 - 1) < _SAME_SUM
        return "normalised" if per_million or (is_whole(values) and _steadier_than_counts(values)) else "proportions"
    if drifts(values, dated=dates is not None and dates.is_unique):
        return "series" if (values <= 0).any() else "prices"
    if are_ratings(whole):
        return "ratings"
    if (values < 0).any() or not (values > 0).any():
        spread = median(row_sds(values.T))
        centred = spread < _LARGEST_RETURNS and median(np.abs(row_medians(values.T))) < spread / 4
        return "returns" if centred and dates is not None else "logged"
    return _kind_of_amounts(whole, [_REPEAT.sub("", name) for name in table.names])


_SMALL_COUNT, _LARGE_COUNT = 20, 1000  # An instrument's lowest values are above the first, and no gene's the second.
_MANY_WHOLE = 0.4  # Quantifiers share many reads out in fractions. Rounding to one decimal leaves a tenth whole.
_LARGE_INTENSITY = 1e4  # as a typical value, which normalised counts do not reach
_IDENTIFIER = re.compile(rf"{GENE_NAME.pattern}|[A-Za-z]\S*\d\S*|[A-Za-z]+ \d+|\d+(_\w+)?")
_NUMBERED_GENE = re.compile(rf"(?=[A-Za-z]{{2}}.*\d)({GENE_NAME.pattern})")  # Not V1, nor BMI or a ticker.
_SOME_NUMBERED = 0.4  # About two gene symbols in three hold a digit.


def _kind_of_amounts(whole: Floats, names: Sequence[str]) -> str:
    """For values that are not negative, and whose order of samples says nothing."""
    values = whole[:: len(whole) // _SAMPLES_SEEN + 1, :: whole.shape[1] // _VARIABLES_SEEN + 1]
    if not (values := np.compress((values > 0).any(axis=0), values, axis=1)).size:
        return "logged"
    seen, many = values[values > 0], len(names) >= MANY_VARIABLES
    lowest, typical, high = np.quantile(seen, [0.01, 0.5, 0.99])
    genes, words = share(_NUMBERED_GENE, names) > _SOME_NUMBERED, share(_IDENTIFIER, names) < _MOST
    mixed = not genes and _in_mixed_units(values, names)
    small = lowest <= (_LARGE_COUNT if share(GENE_NAME, names) > _MOST else _SMALL_COUNT)
    counted = small and np.mean(seen == seen.round()) > _MANY_WHOLE and not (mixed and (words or not is_whole(values)))
    if counted and many and (high > max(5 * typical, _SMALL_COUNT) or (genes and typical > 100) or is_sparse(whole)):
        return "normalised" if _steadier_than_counts(values) else "counts"
    if mixed:
        return "logged"
    if many and small and typical < _LARGE_INTENSITY and _spread_like_expression(values, genes, words):
        return "normalised"
    skewed = median(row_means(values.T) / row_medians(values.T)) > 1.1
    if typical > 1 and high > max(10 * typical, 1000) and (skewed or (many and is_whole(values))):
        return "intensities"
    return "intensities" if lowest > _LARGE_COUNT / 2 and high > max(3 * typical, _LARGE_INTENSITY) else "logged"


_MOST_IN_MIXED_UNITS = 200  # variables. Wider tables come from one instrument.
_STEADY, _UNLIKE = 0.07, 6.0  # as the SD of a logarithm, as for sodium or height; times as much, in other variables
_FEWEST_FOR_SPREAD = 10  # samples. With fewer, some variables are steady by chance.
_FAR_APART = 3.0  # the SD of the logarithms of the variables' levels. That of expressed genes is about 2.
_MOST_DIGITS = 6  # Single precision holds no more.


def _in_mixed_units(values: Floats, names: Sequence[str]) -> bool:
    """As in a clinical table. The headings name units, or the variables differ in their decimals, in how much they
    vary, or in their size, by more than the variables of one assay do."""
    if len(names) > _MOST_IN_MIXED_UNITS:
        return False
    positive = np.where(values > 0, values, np.nan).T
    logs = np.log(positive)
    steadiest, loosest = row_quantiles(row_sds(logs[(values > 0).mean(axis=0) > _MOST])[None], [0.1, 0.9])[:, 0]
    leading = positive / 10 ** np.floor(np.log10(positive))
    return bool(
        share(UNIT, names) > 1 - _MOST
        or (steadiest < min(_STEADY, loosest / _UNLIKE) and len(values) >= _FEWEST_FOR_SPREAD)
        or np.std(row_medians(logs)) > _FAR_APART
        or not (_same_decimals(positive) or _same_decimals(leading))
    )


def _same_decimals(rows: Floats) -> bool:
    """Whether most rows are written with one number of decimals."""
    needed = sum((np.abs(rows - rows.round(k)) > 2e-7 * rows).any(axis=1) for k in range(_MOST_DIGITS - 1))
    return bool(np.bincount(needed).max() > _MOST * len(rows))


_LARGEST_LOG = 20  # log2 of a million
_LONG_TAIL = 2.5  # times the median variable's level, for the highest tenth of the variables
_WIDE_LEVELS = 1.2  # the SD of the logarithms of the levels. Variables that were each scaled to 1 have far less.


def _spread_like_expression(values: Floats, genes: bool, words: bool) -> bool:
    """Before the logarithm, a few genes are many times as abundant as the rest."""
    levels = np.sort(row_medians(np.where(values > 0, values, np.nan).T))
    if words and not (len(levels) > _MOST_IN_MIXED_UNITS and np.log(levels).std() > _WIDE_LEVELS):
        return False
    middle, high = np.quantile(levels, [0.5, 0.9])
    # The very highest may be no gene, but an age or a total.
    abundant = levels[max(len(levels) - 2 - len(levels) // 200, 0)]
    # Percentages end at 100. Those of genes, such as methylation, crowd towards that end.
    percentages = np.nanmax(values) <= 100 and not (genes and high < _MOST * levels[-1])
    long_tail = high > _LONG_TAIL * middle or (genes and high > 100)
    return bool(abundant > _LARGEST_LOG and long_tail and not percentages)


_FEWEST_SAMPLES, _FEWEST_FAINT = 4, 5
_UNDER_POISSON = 0.5  # variance over mean, which is at least 1 for counted reads


def _steadier_than_counts(values: Floats) -> bool:
    """Rounded CPM and the like: a 2 stands for many reads, so it varies less than a count of 2 would."""
    means = row_means(values.T)
    faint = (means >= 1) & (means <= 5)
    if len(values) < _FEWEST_SAMPLES or faint.sum() < _FEWEST_FAINT:
        return False
    return median(row_sds(values.T[faint]) ** 2 / means[faint]) * len(values) / (len(values) - 1) < _UNDER_POISSON


_FEWEST_IN_SERIES, _FEWEST_DAYS, _LAST_ROWS = 30, 5, 5000
_SMALL_STEPS = 0.5  # of a variable's spread. Independent samples have √2.
_SHORT_WALK, _UNDER_INDEPENDENT = 5.0, 1.25  # A walk of n steps has about √(6 / n), and seldom over 5 / √n.
_DAILY_MOVE = 0.03  # of a price, on a typical day
_TURNING = 0.58  # A random walk turns back at half of its steps, and noise about any level at two in three.
_DRIFTING = 1.5  # Ten steps of a random walk reach √10 times as far as one; those of noise no further.


@np.errstate(all="ignore")
def drifts(values: Floats, dated: bool = False) -> bool:
    """Whether the rows wander, as prices do. Samples that are sorted by condition or batch take small steps too, but
    keep turning back. Where the rows are ``dated``, a shorter span will do, and so will a trend with noise on it."""
    if len(values) < (_FEWEST_DAYS if dated else _FEWEST_IN_SERIES):
        return False
    series = _closed_up(values[-_LAST_ROWS:].T)
    steps = np.diff(series, axis=1)
    steps = _closed_up(np.where(steps == 0, np.nan, steps))  # A price is repeated on days without trade.
    step, level = row_medians(np.abs(steps)), row_medians(series)
    sizes = step / row_medians(np.abs(series - level[:, None]))
    turns = steps[:, 1:] * steps[:, :-1]
    pairs = int(np.count_nonzero(~np.isnan(turns)))
    turning = np.sum(turns < 0) / np.float64(pairs)
    if not dated:
        return bool(median(sizes) < _SMALL_STEPS and turning < _TURNING)
    days, largest = np.count_nonzero(~np.isnan(series), axis=1), np.full(len(series), _SMALL_STEPS)
    if not (values <= 0).any() and median(step / level) < _DAILY_MOVE:
        largest = np.clip(_SHORT_WALK / np.sqrt(days), _SMALL_STEPS, _UNDER_INDEPENDENT)
    reach = median(row_medians(np.abs(series[:, 10:] - series[:, :-10])) / step)
    trend = len(values) >= _FEWEST_IN_SERIES and reach > _DRIFTING
    # Prices move together, so beyond a few, more of them do not make the share of turns any surer.
    by_chance = 0.5 + 1 / np.sqrt(pairs if len(series) >= MANY_VARIABLES else min(int(pairs), 3 * len(values)))
    return bool(median(sizes / largest) < 1 and (trend or turning < max(_TURNING, by_chance)))


def _closed_up(rows: Floats) -> Floats:
    """Each row with its missing cells moved to the end."""
    return np.take_along_axis(rows, np.argsort(np.isnan(rows), axis=1, kind="stable"), axis=1)


@np.errstate(all="ignore")
def common_total(values: Floats) -> float | None:
    """Quantile normalisation equalises sums too, so among many variables the sum must be a round one."""
    if values.shape[1] < 3 or len(values) < 4 or (values < 0).any():
        return None
    sums = np.nansum(values, axis=1)
    total = median(sums)
    if not total > 0 or np.mean(np.abs(sums - total) < _SAME_SUM * total) < _MOST:
        return None
    # As tight as rounding leaves it, and far tighter than unrelated variables would be.
    apart = float(np.sqrt(np.nansum(np.diff(row_quantiles(values.T, [0.16, 0.84]), axis=0) ** 2))) / 2
    if np.mean(np.abs(sums - total) < apart / 20) < _MOST:
        return None
    round_sum = abs(np.log10(total) - round(np.log10(total))) < _SAME_SUM or is_whole(values[:20])
    return total if round_sum or values.shape[1] <= 100 else None


_SPARSE, _UNEVEN = 0.3, 2.0  # of the cells are 0; times the variance that unrelated variables give a sample's zeros
_FEW_READS = 10  # in a typical cell that is not 0
_WIDELY_SEEN = 0.8  # of the samples
_SOME_DEEP, _MANY_DEEP = 0.1, 0.2  # of the cells that are not 0. Single cells have under a tenth in such variables.
_ERRATIC = 0.8  # the SD of a logarithm, beyond the depth. Abundant genes vary less, and abundant microbes more.
_GENOME = 2000  # variables. No survey of microbes finds so many, with a fifth of them in nearly all samples.


@np.errstate(all="ignore")
def is_sparse(values: Floats) -> bool:
    """Mostly zeros and small counts, as in single cells, where no division takes out the depth."""
    zeros = (some := values[:, :: values.shape[1] // _VARIABLES_SEEN + 1]) == 0
    if zeros.mean() < _SPARSE or not np.nanmax(some) > _FEW_READS or not is_whole(some):
        return False
    uneven = zeros.sum(axis=1).var() > _UNEVEN * zeros.var(axis=0).sum()
    return bool(uneven) and not _is_bulk(some[:: len(some) // _SAMPLES_SEEN + 1], values.shape[1])


def _is_bulk(counts: Floats, variables: int) -> bool:
    """Bulk samples have zeros too, in silent genes. But many other genes have plenty of reads in nearly all of them."""
    seen = counts > 0
    deep = (seen.mean(axis=0) > _WIDELY_SEEN) & (row_medians(counts.T) >= _FEW_READS)
    in_deep = seen[:, deep].sum() / seen.sum()
    if median(counts[seen]) > _FEW_READS:
        return bool(in_deep > _SOME_DEEP)
    logs = np.log(np.where(seen, counts, np.nan)[:, deep])
    logs -= row_medians(logs.T)
    steady = median(row_sds(logs.T - row_medians(logs))) < _ERRATIC
    return bool(in_deep > _MANY_DEEP and (steady or variables > _GENOME)) or _steadier_than_counts(counts)


def kinds_of(table: Table, how: Preparation) -> dict[str, str]:
    """Each layer's kind of values: as chosen, or else as recognised. A table is looked at only once."""
    if table not in _RECOGNISED:
        _RECOGNISED[table] = {layer: kind_of(part) for layer, part in layers_of(table).items()}
    return {layer: how.of_layer(layer).kind or kind for layer, kind in _RECOGNISED[table].items()}

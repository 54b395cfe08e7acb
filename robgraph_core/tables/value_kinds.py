"""What kind of values a table holds. It is decided once, on the table as it was read, and all advice follows it."""

import numpy as np

from ..support.arrays import is_whole, median, row_means, row_medians, row_quantiles, row_sds
from ..support.types import Floats
from .dates import parse_dates
from .ratings import are_ratings
from .table import Table
from .vocabulary import GENE_NAME, share

MANY_VARIABLES = 20  # Among fewer, a sample's median says too little of its depth.
_MOST = 0.6
_SAME_SUM = 0.005
_SMALL_COUNT = 20
_FEWEST_IN_SERIES = 30
_DRIFTING = 1.5  # Ten steps of a random walk reach √10 times as far as one; those of noise no further.
_LARGEST_RETURNS = 0.2  # as an SD


@np.errstate(all="ignore")
def kind_of(table: Table) -> str:
    """A key of `registry.VALUE_KINDS`, for one layer."""
    whole = table.data.to_numpy(float)
    values, many = whole[:, :: whole.shape[1] // 300 + 1], whole.shape[1] >= MANY_VARIABLES
    genes = share(GENE_NAME, table.names[:: whole.shape[1] // 300 + 1]) > _MOST
    if common_total(whole) is not None:
        return "proportions"
    if drifts(values):
        return "series" if (values <= 0).any() else "prices"
    if are_ratings(whole):
        return "ratings"
    if (values < 0).any() or not (values > 0).any():
        spread = median(row_sds(values.T))
        centred = spread < _LARGEST_RETURNS and median(np.abs(row_medians(values.T))) < spread / 4
        return "returns" if centred and parse_dates(table.data.index) is not None else "logged"
    seen = values[values > 0]
    lowest, typical, high = np.quantile(seen, [0.01, 0.5, 0.99])
    # Quantifiers share some reads out in fractions. Instruments give whole numbers too, but no small ones.
    counted = np.mean(seen == seen.round()) > _MOST and (lowest <= _SMALL_COUNT or genes)
    if counted and many and (high > max(5 * typical, 20) or is_sparse(whole)):
        return "counts"
    skewed = median(row_means(values.T) / row_medians(values.T)) > 1.1
    # Where most values are under 1 and some over 1,000, the variables are in different units.
    if typical > 1 and high > max(10 * typical, 1000) and (skewed or typical > 1e4 or (many and is_whole(values))):
        return "intensities"
    return "logged"


@np.errstate(all="ignore")
def drifts(values: Floats) -> bool:
    if len(values) < _FEWEST_IN_SERIES:
        return False
    steps = np.diff(values, axis=0)
    # The ratio of SDs is √2 for independent samples. Sorted batches make it small too, but by a few large steps.
    reach = row_medians(np.abs(values[10:] - values[:-10]).T) / row_medians(np.abs(steps).T)
    return bool(median(row_sds(steps.T) / row_sds(values.T)) < 0.5 and not median(reach) < _DRIFTING)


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


def is_sparse(values: Floats) -> bool:
    """Mostly zeros and small counts, as in single cells, where no division takes out the depth."""
    zeros = (some := values[:, :: values.shape[1] // 2000 + 1]) == 0
    if zeros.mean() < _SPARSE or median(some[some > 0]) > _FEW_READS or not np.nanmax(some) > _FEW_READS:
        return False
    return is_whole(some) and bool(zeros.sum(axis=1).var() > _UNEVEN * zeros.var(axis=0).sum())

"""Values piled at a limit, which stand for "not detected" and are no measurements."""

import numpy as np
import pandas as pd
import scipy

from ..data.preparation import Preparation
from ..numerics.arrays import row_quantiles
from ..support.types import Bools, Floats
from ..support.wording import were
from .draft import Draft, Facts

_FEWEST, _LEAST_SHARE = 3, 0.03
_QUARTILES = np.array([0.25, 0.75])
_BEYOND_TIES = 4  # times the next commonest value


def at_a_limit(values: Floats) -> Bools:
    """The cells of each variable's lowest or highest value, if that is far commoner than any other. Counts and
    scales with few levels pile up by their nature, and so have other common values."""
    ordered = np.sort(np.ascontiguousarray(values.T), axis=1)
    counts = np.count_nonzero(~np.isnan(ordered), axis=1)
    low, high = row_quantiles(ordered, [0, 1])[:, :, None]
    places = np.arange(ordered.shape[1])
    runs = places - np.maximum.accumulate(np.where(np.diff(ordered, prepend=np.nan) == 0, 0, places), axis=1) + 1
    inside = (ordered > low) & (ordered < high)
    commonest = np.where(inside, runs, 0).max(axis=1)
    least = np.maximum(np.maximum(_FEWEST, _LEAST_SHARE * counts), _BEYOND_TIES * commonest - 1)
    continuous = inside.sum(axis=1) >= 2 * _BEYOND_TIES * commonest.clip(1)
    piled = np.zeros(values.shape, bool)
    for limit in (low, high):
        there = values == limit[:, 0]
        piled |= there & (there.sum(axis=0) >= least) & continuous
    return piled


def censor_limits(draft: Draft, _how: Preparation) -> Facts:
    """The cells that were piled at a limit get the mean of the normal tail beyond it,
    from a line through the quartiles of the others against their normal quantiles (regression on order statistics).
    As missing cells, they would lose what they do say: that the value was low, or high."""
    data, raw = draft.data, draft.data if draft.untransformed is None else draft.untransformed
    values, before = data.to_numpy(float, copy=True), raw.reindex(data.index).to_numpy(float)
    piled = at_a_limit(before) & ~np.isnan(values)
    for j in np.flatnonzero(piled.any(axis=0)):
        column, lowest = values[:, j], before[:, j] == np.nanmin(before[:, j])
        if not len(measured := column[~piled[:, j] & ~np.isnan(column)]):
            continue
        ends = piled[:, j] & lowest, piled[:, j] & ~lowest
        low, high = (end.sum() / np.count_nonzero(~np.isnan(column)) for end in ends)
        z, at = scipy.special.ndtri(low + _QUARTILES * (1 - low - high)), np.quantile(measured, _QUARTILES)
        slope = (at[1] - at[0]) / (z[1] - z[0])
        for end, share, side in zip(ends, (low, high), (-1, 1), strict=True):
            if share:
                beyond = np.exp(-(scipy.special.ndtri(share) ** 2) / 2) / np.sqrt(2 * np.pi) / share
                column[end] = at[0] + slope * (side * beyond - z[0])
    draft.data = pd.DataFrame(values, data.index, data.columns)
    return {"values_were": were(int(piled.sum()), "value")} if piled.any() else None

"""Answers on a rating scale, and the codes that stand for no answer among them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..errors import InputError
from ..support.types import Bools, Floats

_HIGH_CODES = (7, 8, 9, 66, 77, 88, 96, 97, 98, 99, 555, 666, 777, 888, 996, 997, 998, 999, 7777, 8888, 9998, 9999)
_HIGHEST_TOP = 100
_MOST_SCALES, _MOST_ITEMS = 3, 1000
_MOST = 0.6  # of the variables. A questionnaire has an age and the like too.
_REACHED = 0.5  # Of the items, this share has its top answer more than once. The largest of some counts stands alone.


@np.errstate(invalid="ignore")
def coded(values: Floats) -> Bools:
    """The cells that hold a usual code for a missing answer, such as −9 or 99, apart from their variable's scale."""
    found = np.zeros(values.shape, bool)
    suspect = np.isin(values, _HIGH_CODES) | (values < 0)
    for j in np.flatnonzero(suspect.any(axis=0) & ~(values > np.floor(values)).any(axis=0)):
        column = values[:, j]
        if len(plain := column[~suspect[:, j] & ~np.isnan(column)]):
            levels, low, high = set(column[~np.isnan(column)]), plain.min(), plain.max()
            while high + 1 in levels:
                high += 1
            # A scale goes below 0 only if it reaches about as far above, as from −3 to 3.
            low = -high if 0 in levels and -1 in levels and (-2 in levels or high <= 2) else low
            found[:, j] = suspect[:, j] & ((column < low) | (column > high))
    return found


def on_a_shared_scale(values: Floats) -> Bools:
    """The variables that are whole numbers and, codes apart, end at one of a few ceilings that they share."""
    whole = ~(values > np.floor(values)).any(axis=0) & ~np.isnan(values).all(axis=0)
    if whole.mean() < _REACHED:
        return np.zeros(values.shape[1], bool)
    answers = np.where(coded(values) | np.isnan(values), -np.inf, values)
    tops = answers.max(axis=0)
    common = pd.Series(tops[whole & (tops > 0) & (tops <= _HIGHEST_TOP)]).value_counts()
    items: Bools = whole & np.isin(tops, common[common > 1].index[:_MOST_SCALES])
    graded = items & (tops > 1)
    reached = (answers[:, graded] == tops[graded]).sum(axis=0) > 1
    return items & bool(graded.sum() <= 1 or reached.mean() > _REACHED)


def are_ratings(values: Floats) -> bool:
    p = values.shape[1]
    return p <= _MOST_ITEMS and bool(on_a_shared_scale(values[:, :: p // 300 + 1]).mean() > _MOST)


def without_codes(data: pd.DataFrame, codes: Iterable[str]) -> pd.DataFrame:
    """A usual code that lies on a variable's own scale, as 9 does from 0 to 10, stays an answer there."""
    try:
        numbers = [float(code.replace("−", "-")) for code in codes]
    except ValueError as error:
        raise InputError(f"A code for a missing answer must be a number, such as -9: {error}.") from None
    values = data.to_numpy(float)
    usual = np.isin(values, _HIGH_CODES) | (values < 0) & (values % 1 == 0)
    return data.mask(np.isin(values, numbers) & (coded(values) | ~usual))

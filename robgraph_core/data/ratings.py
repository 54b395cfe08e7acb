"""Answers on a rating scale, and the codes that stand for no answer among them."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..errors import InputError
from ..numerics.arrays import row_means, row_sds
from ..support.types import Bools, Floats

_HIGH_CODES = (7, 8, 9, 66, 77, 88, 96, 97, 98, 99, 555, 666, 777, 888, 996, 997, 998, 999, 7777, 8888, 9998, 9999)
_HIGHEST_TOP = 100
_MOST_SCALES, _MOST_ITEMS = 3, 1000
_MOST = 0.6  # of the variables. A questionnaire has an age and the like too.
_REACHED = 0.5  # Of the items, this share has its top answer more than once. The largest of some counts stands alone.
_ENOUGH = 5  # answers on each side of a gap. With fewer, the gap may be chance, among rare answers.
_LONGEST_SCALE = 11  # Longer ones, such as 0 to 100, have gaps where nobody happened to answer.
_FAR = 3  # times an item's top answer
_MOST_NEGATIVE_CODES = 8  # More different negative values are a scale.


@np.errstate(invalid="ignore")
def coded(values: Floats) -> Bools:
    """The cells that hold a usual code for a missing answer, such as −9 or 99, apart from their variable's scale.

    An item's rare answers leave gaps, so the other items help to tell where the scale ends. In doubt, it is an answer.
    """
    found = np.zeros(values.shape, bool)
    suspect = np.isin(values, _HIGH_CODES) | (values < 0)
    whole = ~(values > np.floor(values)).any(axis=0)
    if not suspect[:, whole].any():
        return found
    pooled = _tally(values[:, whole])
    for j in np.flatnonzero(suspect.any(axis=0) & whole):
        column = values[:, j]
        plain = column[~suspect[:, j] & ~np.isnan(column)]
        if len(plain) or (np.nanmin(column) < 0 and 0 in pooled):
            own = _tally(column)
            top = _end_of_run(own, plain.max(initial=0), 1)
            codes = [level for level in own if level > top and _above_the_scale(level, top, own, pooled)]
            found[:, j] = np.isin(column, codes) | (column < _bottom(top, pooled))
    return found


def _tally(values: Floats) -> Counter[float]:
    levels, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    return Counter(dict(zip(levels.tolist(), counts.tolist(), strict=True)))


def _end_of_run(given: Counter[float], level: float, step: int) -> float:
    while level + step in given:
        level += step
    return level


def _above_the_scale(code: float, top: float, own: Counter[float], pooled: Counter[float]) -> bool:
    """``own`` counts the answers to one item, whose highest before a gap is ``top``, and ``pooled`` those to all."""
    shared_top = _end_of_run(pooled, top, 1)
    if code > max(_FAR * top, shared_top, _LONGEST_SCALE):
        return True
    if top > _LONGEST_SCALE:
        return False
    if code > shared_top and min(pooled[shared_top], pooled[code]) >= _ENOUGH:
        return True
    # Other items may have a longer scale. Then this one must end abruptly, with two unused answers after it.
    return top + 2 not in own and min(own[top - 1], own[top], own[code]) >= _ENOUGH


def _bottom(top: float, pooled: Counter[float]) -> float:
    """The lowest value that may be an answer. A scale goes below 0 only about as far as above, as from −3 to 3."""
    depth, height = -_end_of_run(pooled, 0, -1), _end_of_run(pooled, top, 1)
    negative = [level for level in pooled if level < 0]
    if len(negative) > _MOST_NEGATIVE_CODES:
        return -max(depth, _FAR * height)
    if depth >= height or (0 in pooled and depth >= min(2, height / 2)):
        return -max(depth, min(height, 2 * depth))
    near = sum(pooled[level] for level in negative if level >= -height)
    return -height if 0 in pooled and near < _ENOUGH and height <= _LONGEST_SCALE / 2 else 0


_RELATED_ITEMS = 3
_BEYOND_CHANCE = 4.0  # standard errors, since many pairs of items are looked at
_HIGHER = 2.5  # standard errors. A real lowest answer lies well on the other side of 0.


@np.errstate(all="ignore")
def zero_is_no_answer(values: Floats) -> bool:
    """Whether 0 stands for no answer, below a scale that starts at 1. ``values`` is samples × items.

    If 0 is the lowest answer, people who give it answer related items lower than those who give 1. If it is no
    answer, they answer them as anyone does, which is higher.
    """
    values = np.where(coded(values), np.nan, values)
    if (values < 0).any() or not (values == 0).any() or not (values > 1).any():
        return False
    expected = _from_related_items(np.where(values > 0, values, np.nan))
    zeros, ones = (np.where(values == level, expected, np.nan) for level in (0, 1))
    # Each 0 is compared with the 1s of its own item, and each person counts once.
    higher = row_means(zeros - row_means(ones.T))
    higher = higher[~np.isnan(higher)]
    if len(higher) < _ENOUGH:
        return False
    error = np.nanstd(expected) * np.sqrt(1 / len(higher) + 1 / np.count_nonzero(~np.isnan(ones)))
    return bool(higher.mean() > _HIGHER * error)


def _from_related_items(answers: Floats) -> Floats:
    """For each cell, the person's mean standard score on the items most correlated with that one. NaN if none is."""
    given = (~np.isnan(answers)).astype(float)
    scores = np.nan_to_num((answers - row_means(answers.T)) / row_sds(answers.T))
    strength = np.nan_to_num(scores.T @ scores / np.sqrt(given.T @ given))
    np.fill_diagonal(strength, 0)
    least = np.sort(np.abs(strength), axis=0)[-min(_RELATED_ITEMS, len(strength))]
    signs = np.sign(strength) * (np.abs(strength) >= np.maximum(least, _BEYOND_CHANCE))
    expected: Floats = scores @ signs / (given @ np.abs(signs))
    return expected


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

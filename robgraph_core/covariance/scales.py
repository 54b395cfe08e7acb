"""The Qn, τ and Pn estimates of scale, each consistent for the SD of a normal.

Every function takes sorted rows with NaN last, and needs no n × n array of pairs.
"""

import math
from statistics import NormalDist

import numpy as np

from ..numerics.compile import kernel
from ..support.types import Floats, Ints
from .margins import MAD_TO_SD, mads, medians

_NORMAL = NormalDist()
_QUARTILE = _NORMAL.inv_cdf(0.75)
_QN_TO_SD = 2.21914
_PN_TRIM = 5.0
_TAU_LOCATION, _TAU_SCALE = 4.5, 3.0


def qn_scale(ordered: Floats) -> Floats:
    """About the first quartile of the distances between pairs (Rousseeuw and Croux 1993)."""
    return _QN_TO_SD * _qn_rows(ordered)


def pn_scale(ordered: Floats) -> Floats:
    """The interquartile range of the means of pairs, without the cells that lie over five MADs from
    the median (Tarr, Müller and Weber 2012)."""
    return _pn_rows(ordered, medians(ordered), _PN_TRIM * mads(ordered)) / (math.sqrt(2) * _QUARTILE)


def tau_scale(ordered: Floats) -> Floats:
    """A truncated SD about a weighted mean (Maronna and Zamar 2002)."""
    b = _TAU_SCALE * _QUARTILE
    expected = 2 * ((1 - b * b) * _NORMAL.cdf(b) - b * _NORMAL.pdf(b) + b * b) - 1
    return _tau_rows(ordered, medians(ordered), mads(ordered) / MAD_TO_SD) / math.sqrt(expected)


@kernel
def _observed(row: Floats) -> Floats:
    n = len(row)
    while n and math.isnan(row[n - 1]):
        n -= 1
    return row[:n]


@kernel
def _qn_rows(ordered: Floats) -> Floats:
    out = np.zeros(len(ordered))
    for row in range(len(ordered)):
        x = _observed(ordered[row])
        half = len(x) // 2 + 1
        if len(x) > 1:
            guess = (x[3 * len(x) // 4] - x[len(x) // 4]) / 3
            out[row] = _select_pair(x, -1.0, half * (half - 1) // 2, guess)
    return out


@kernel
def _pn_rows(ordered: Floats, centres: Floats, reaches: Floats) -> Floats:
    out = np.zeros(len(ordered))
    for row in range(len(ordered)):
        x = _observed(ordered[row])
        start, stop = 0, len(x)
        while start < stop and centres[row] - x[start] > reaches[row]:
            start += 1
        while start < stop and x[stop - 1] - centres[row] > reaches[row]:
            stop -= 1
        x = x[start:stop]
        n, pairs = len(x), len(x) * (len(x) - 1) // 2
        if pairs:
            upper = _select_pair(x, 1.0, (3 * pairs + 3) // 4, 2 * x[int(0.68 * n)])
            out[row] = (upper - _select_pair(x, 1.0, (pairs + 3) // 4, 2 * x[int(0.32 * n)])) / 2
    return out


@kernel
def _tau_rows(ordered: Floats, centres: Floats, units: Floats) -> Floats:
    out = np.zeros(len(ordered))
    for row in range(len(ordered)):
        x, centre, unit = _observed(ordered[row]), centres[row], units[row]
        if unit > 0:
            total = shift = squares = 0.0
            for value in x:
                z = min(max((value - centre) / unit, -_TAU_LOCATION), _TAU_LOCATION)
                weight = (1 - (z / _TAU_LOCATION) ** 2) ** 2
                total, shift = total + weight, shift + weight * z
            for value in x:
                squares += min(abs((value - centre) / unit - shift / total), _TAU_SCALE) ** 2
            out[row] = unit * math.sqrt(squares / len(x))
    return out


@kernel
def _count_pairs(x: Floats, sign: float, limit: float, ends: Ints) -> int:
    """How many i < j have x[j] + sign·x[i] ≤ limit. For each i, those j end before ``ends[i]``.

    The boundary moves one way as i runs, so this is one merge, written without unpredictable branches.
    """
    n = len(x)
    i, j, step = (0, 0, 1) if sign < 0 else (n - 1, 0, -1)
    while 0 <= i < n and j < n:
        within = x[np.uint64(j)] + sign * x[np.uint64(i)] <= limit
        ends[np.uint64(i)] = j
        j += within
        i += step * (1 - within)
    while 0 <= i < n:
        ends[i] = n
        i += step
    total = 0
    for i in range(n):
        ends[i] = max(ends[i], i + 1)
        total += ends[i] - i - 1
    return total


@kernel
def _select_pair(x: Floats, sign: float, rank: int, guess: float) -> float:
    """The ``rank``-th smallest of x[j] + sign·x[i] over i < j.

    The candidates of each i are a window of j. Interpolated cuts close the windows in a few O(n)
    rounds on smooth data. After those, cuts at random candidates take O(log n) rounds on any data.
    """
    n = len(x)
    left, right, ends = np.arange(1, n + 1), np.full(n, n), np.empty(n, np.int64)
    below, upto = 0, n * (n - 1) // 2
    slope = 2 * (x[3 * n // 4] - x[n // 4]) / upto  # roughly the gap between neighbouring candidates
    cut, rounds, state = guess, 0, 12345
    while upto - below > n // 4 + 8:
        rounds += 1
        if rounds > 7:
            state = (state * 48271) % 2147483647
            pick, i = int(state / 2147483647 * (upto - below)), 0
            while pick >= right[i] - left[i]:
                pick, i = pick - (right[i] - left[i]), i + 1
            cut = x[left[i] + pick] + sign * x[i]
        found = _count_pairs(x, sign, cut, ends)
        if found >= rank and rounds > 7:  # Ties: leave the cut's own value out, or it is the answer.
            found = _count_pairs(x, sign, np.nextafter(cut, -np.inf), ends)
            if found < rank:
                return cut
        if below <= found < rank:
            left, ends, below = ends, left, found
        elif rank <= found <= upto:
            right, ends, upto = ends, right, found
        if rounds == 1:
            last_cut, last_found = cut, found
        elif found != last_found:
            slope, last_cut, last_found = (cut - last_cut) / (found - last_found), cut, found
        cut += slope * (rank - found + (n // 12 if found < rank else -(n // 12)))  # aim just past the answer
    candidates, size = np.empty(upto - below), 0
    for i in range(n):
        for j in range(left[i], right[i]):
            candidates[size] = x[j] + sign * x[i]
            size += 1
    return _smallest(candidates, rank - below - 1)


@kernel
def _smallest(values: Floats, index: int) -> float:
    """What ``sorted(values)[index]`` would be, by Hoare's selection. It reorders the values."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, i, j = values[index], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        low, high = (i if j < index else low), (j if index < i else high)
    return values[index]

"""The most strongly correlated pairs of a table with gaps, without a p × p matrix.

A correlation over the samples that a pair shares takes six products. Among variables with few gaps, one product with 0
in the gaps puts the pairs in nearly the same order, so only those that it picks get the other five.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..cells.scores import unit_rows
from ..support.progress import report
from ..support.types import Floats, Ints

FEWEST_SHARED = 5
_TILE_CELLS = 2_000_000
_FEW_GAPS = 0.25  # of the samples, so that two such variables share at least half
_NEARLY_ONE = 1 - 1e-7


class Pairs(NamedTuple):
    first: Ints
    second: Ints
    r: Floats
    shared: Floats

    def at(self, places: Ints) -> "Pairs":
        return Pairs(self.first[places], self.second[places], self.r[places], self.shared[places])


def strongest_pairs(scores: Floats, most: int) -> tuple[Pairs, int]:
    """The ``most`` with most evidence; and how many pairs have a test. Rows are variables, with NaN in their gaps."""
    p, n = scores.shape
    gaps, fewest = np.isnan(scores).sum(axis=1), min(FEWEST_SHARED, n)
    full = (gaps <= _FEW_GAPS * n) & (n - 2 * gaps >= fewest)
    order, sparse = np.argsort(full, kind="stable"), int((~full).sum())
    x = np.nan_to_num(scores[order])
    powers = np.stack([~np.isnan(scores[order]), x, x * x], axis=1)
    found, pairs = _of_sparse_variables(powers, sparse, fewest, most)
    first, second = _largest_products(unit_rows(scores[full]), most)
    found = _most_evidence([found, _of_listed_pairs(powers, first + sparse, second + sparse)], most)
    ends = order[found.first], order[found.second]
    r, shared = found.r.astype(float).clip(-_NEARLY_ONE, _NEARLY_ONE), found.shared.astype(float)
    return Pairs(np.minimum(*ends), np.maximum(*ends), r, shared), pairs + (p - sparse) * (p - sparse - 1) // 2


def _correlations(shared: Floats, x: Floats, y: Floats, xx: Floats, yy: Floats, xy: Floats) -> Floats:
    """From sums over the shared samples."""
    mean_x, mean_y = x / np.maximum(shared, 1), y / np.maximum(shared, 1)
    return (xy - x * mean_y) / np.sqrt(np.maximum(xx - x * mean_x, 1e-3) * np.maximum(yy - y * mean_y, 1e-3))


def _evidence(r: Floats, shared: Floats) -> Floats:
    return (2.5 - shared) * np.log1p(-np.minimum(r * r, np.float32(1 - 1e-6)))


def _most_evidence(parts: list[Pairs], most: int) -> Pairs:
    found = Pairs(*map(np.concatenate, zip(*parts, strict=True)))
    if len(found.r) <= most:
        return found
    best = np.argpartition(-_evidence(found.r, found.shared), most)[:most]
    return found.at(best)


def _of_sparse_variables(powers: Floats, sparse: int, fewest: int, most: int) -> tuple[Pairs, int]:
    """The best pairs of the first ``sparse`` variables with any other, and how many of those share ``fewest`` samples.
    ``powers`` has each variable's values to the powers 0, 1 and 2, with 0 in the gaps."""
    seen, x, squares = powers.transpose(1, 0, 2)
    parts = [Pairs(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.float32), np.empty(0, np.float32))]
    floor, pairs, stride = -1.0, 0, max(_TILE_CELLS // max(len(x), 1), 1)
    for start in range(0, sparse, stride):
        report(start / sparse, "Correlating the pairs")
        mine, theirs = slice(start, min(start + stride, sparse)), slice(start, None)
        factors = (seen, seen), (x, seen), (seen, x), (squares, seen), (seen, squares), (x, x)
        shared, *sums = (left[mine] @ right[theirs].T for left, right in factors)
        r, tested = _correlations(shared, *sums), np.triu(shared >= fewest, 1)
        rows, columns = chosen = np.nonzero(tested & (_evidence(r, shared) > floor))
        pairs += int(tested.sum())
        parts.append(Pairs(rows + start, columns + start, r[chosen], shared[chosen]))
        if sum(len(part.r) for part in parts) > 1.5 * most:
            parts = [_most_evidence(parts, most)]
            floor = _evidence(parts[0].r, parts[0].shared).min()
    return _most_evidence(parts, most), pairs


def _largest_products(unit: Floats, most: int) -> tuple[Ints, Ints]:
    """The ``most`` pairs of rows whose products are largest in size, in order of their first row."""
    p, floor = len(unit), np.float32(-1)
    codes, stride = [np.empty(0, np.int64)], max(_TILE_CELLS // max(p, 1), 1)
    sizes: list[Floats] = [np.empty(0, np.float32)]
    for start in range(0, p, stride):
        report(start / p, "Correlating the pairs")
        tile = unit[start : start + stride] @ unit[start:].T
        np.abs(tile, out=tile)
        tile[np.tril_indices(len(tile))] = -1
        places = np.flatnonzero(tile > floor)
        codes.append(places + (places // (p - start)) * start + start * (p + 1))
        sizes.append(tile.ravel()[places])
        if sum(map(len, codes)) > most * (2 if start + stride < p else 1):
            joined = np.concatenate(sizes)
            floor = np.partition(joined, -most)[-most]
            kept = joined > floor
            kept[np.flatnonzero(joined == floor)[: most - kept.sum()]] = True
            codes, sizes = [np.concatenate(codes)[kept]], [joined[kept]]
    return np.divmod(np.concatenate(codes), max(p, 1))


def _of_listed_pairs(powers: Floats, first: Ints, second: Ints) -> Pairs:
    """``first`` is sorted."""
    sums, n = np.empty((3 * len(first), 3), np.float32), powers.shape[2]
    starts = np.flatnonzero(np.diff(first, prepend=-1, append=-1)).tolist()
    for start, stop in pairwise(starts):
        np.dot(powers[second[start:stop]].reshape(-1, n), powers[first[start]].T, out=sums[3 * start : 3 * stop])
    (shared, x, xx), (y, xy, _), (yy, _, _) = sums.reshape(-1, 3, 3).transpose(1, 2, 0)
    return Pairs(first, second, _correlations(shared, x, y, xx, yy, xy), shared)

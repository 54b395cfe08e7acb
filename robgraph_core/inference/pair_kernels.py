"""The test and the weight of one pair, from a small block of the correlation matrix and the cells behind it.

A block lists the pair first, then the variables to hold fixed. Sweeping those leaves the pair's partial
covariance in its corner, and their regression coefficients in its first two columns.
"""

import math

import numpy as np

from ..support.compile import fast_kernel
from ..support.types import Bools, Floats, Ints
from .basis import Cells, Links
from .correlations import Correlations, gather
from .neighbourhoods import EXPLAINED, evidence

_RIVAL_MATTERS = 0.9  # A variable that leaves more of the partial correlation is not worth a second test.
_NEARLY_ONE = 1 - 1e-9


@fast_kernel
def z_scores(
    r: Correlations,
    cells: Cells,
    links: Links,
    shares: Floats,
    noise: float,
    n: float,
    members: Ints,
    sizes: Ints,
    closest: Ints,
    worth: Floats,
    entry: float,
    price: float,
    first: Ints,
    second: Ints,
    z: Floats,
    given: Ints,
) -> None:
    """Each pair's z given the smaller of its two neighbourhoods; the mean of both on a tie.

    A member that earns its ``entry`` only together with the partner is left out: it was chosen for making
    the pair look linked.

    A neighbourhood that lacks a member lets an indirect link through. So the pair is tested again with its
    best rival held fixed too: the variable that explains most of what is left. Its z² may then exceed the
    second test's by no more than ``price``.

    Row e of ``given``, if it has one, receives the variables that were held fixed.
    """
    most = 2 + 2 * members.shape[1] + 2 * closest.shape[1]
    listed, block, swept = np.empty(most, np.int64), np.empty((most, most)), np.empty(most, np.bool_)
    residuals = np.empty((2, cells.filled.shape[1]), np.float32)
    for e in range(len(first)):
        total, sides, named = 0.0, 0, 0
        for j, k in ((first[e], second[e]), (second[e], first[e])):
            mine, theirs = members[j, : sizes[j]], members[k, : sizes[k]]
            listed[0], listed[1] = j, k
            if _others(mine, k) > _others(theirs, j):
                continue
            held = _extend(listed, 2, mine)
            if held - 2 < len(mine):
                held = _keep_earned(r, listed, held, n, worth, entry, block, swept)
            size = _extend(listed, _extend(listed, held, mine), theirs)
            size = _extend(listed, _extend(listed, size, closest[j]), closest[k])
            gather(r, listed, size, block)
            _sweep_all(block, size, held, swept)
            found = _z(r, cells, links, shares, noise, n, listed, size, block, swept, residuals)
            rival = _best_rival(block, held, size) if found * found > price else -1
            if rival >= 0:
                swept[rival] = _sweep(block, size, rival)
                again = _z(r, cells, links, shares, noise, n, listed, size, block, swept, residuals)
                bound = math.sqrt(price + again * again * (again * found > 0))
                swept[rival] = bound < abs(found)
                found = math.copysign(min(bound, abs(found)), found)
            if e < len(given):
                named = _extend(given[e], named, listed[:size][swept[:size]])
            total, sides = total + found, sides + 1
        z[e] = total / sides


@fast_kernel
def weights(
    r: Correlations,
    cells: Cells,
    noise: float,
    n: float,
    members: Ints,
    sizes: Ints,
    first: Ints,
    second: Ints,
    values: Floats,
    variances: Floats,
    sides: int,
    tails: Floats,
) -> None:
    """Each pair's partial correlation given both neighbourhoods, and the variance of its Fisher transform.

    Filled cells would pull it towards what they were filled from, so the pair's own count only if trusted.

    ``sides`` is 3, or else 1 or 2 for the first or the second neighbourhood alone. ``tails``, if it has room,
    receives the factor by which the residuals' own shape raises the variance.
    """
    most, samples = 2 + 2 * members.shape[1], cells.filled.shape[1]
    listed, block, swept = np.empty(most, np.int64), np.empty((most, most)), np.empty(most, np.bool_)
    scratch, doubts = np.empty((most + 1, samples), np.float32), np.zeros(most)
    for e in range(len(first)):
        j, k = first[e], second[e]
        listed[0], listed[1] = j, k
        size = _extend(
            listed, _extend(listed, 2, members[j, : sizes[j] * (sides % 2)]), members[k, : sizes[k] * (sides // 2)]
        )
        if noise:
            gather(r, listed, size, block)
        else:
            _trusted_block(cells, listed, size, scratch, block, doubts)
        _sweep_all(block, size, size, swept)
        values[e] = _partial(block)
        shared = _shared(cells, j, k) / samples
        if noise:
            worth = 1 / _pairwise_variance(r, cells, noise, listed, size, block, swept)
        else:
            lost = 0.0
            for u in range(2, size):
                if swept[u]:
                    lost += doubts[u] * (block[u, 0] ** 2 / block[0, 0] + block[u, 1] ** 2 / block[1, 1])
            worth = shared / (1 + lost)
        variances[e] = 1 / max(n * worth - 1 - size, 0.25)
        if e < len(tails):
            tails[e] = _sandwich(scratch, size, block, swept)


@fast_kernel
def _sandwich(scratch: Floats, size: int, block: Floats, swept: Bools) -> float:
    """The variance of a correlation's influence function, over that for normal data. It overwrites the pair's rows."""
    x, y, weight = scratch[0], scratch[1], scratch[size]
    for u in range(2, size):
        if swept[u]:
            a, b = np.float32(block[u, 0]), np.float32(block[u, 1])
            for i in range(len(x)):
                x[i] -= a * scratch[u, i]
                y[i] -= b * scratch[u, i]
    xx = yy = xy = total = squares = 1e-12
    for i in range(len(x)):
        xx, yy, xy, total = xx + x[i] * x[i], yy + y[i] * y[i], xy + x[i] * y[i], total + weight[i]
    r = xy / math.sqrt(xx * yy)
    for i in range(len(x)):
        squares += (x[i] * y[i] / math.sqrt(xx * yy) - r * (x[i] * x[i] / xx + y[i] * y[i] / yy) / 2) ** 2
    return squares * total / max(1 - r * r, 1e-6) ** 2


@fast_kernel
def _keep_earned(
    r: Correlations, listed: Ints, held: int, n: float, worth: Floats, entry: float, block: Floats, swept: Bools
) -> int:
    """Drop the first variable's neighbours, weakest first, until each has enough evidence without the second."""
    size = held
    gather(r, listed, size, block)
    _sweep_all(block, size, size, swept)
    while held > 2:
        weakest, least = -1, entry
        for u in range(2, size):
            if swept[u]:
                gain = -(block[u, 0] ** 2) / block[u, u]
                own = evidence(gain / (gain + block[0, 0]), n - held + 3) * worth[listed[0]] * worth[listed[u]]
                if own < least:
                    weakest, least = u, own
        if weakest < 0:
            break
        _pivot(block, size, weakest, -1.0)
        held, swept[weakest], listed[weakest] = held - 1, False, -1
        for u in range(2, size):  # It may have stood in for another.
            swept[u] = swept[u] or (listed[u] >= 0 and _sweep(block, size, u))
    held = 2
    for u in range(2, size):
        listed[held] = listed[u]
        held += listed[u] >= 0
    return held


@fast_kernel
def _z(
    r: Correlations,
    cells: Cells,
    links: Links,
    shares: Floats,
    noise: float,
    n: float,
    listed: Ints,
    size: int,
    block: Floats,
    swept: Bools,
    residuals: Floats,
) -> float:
    """Student's t of the swept block's partial correlation, as the normal deviate that is as unlikely."""
    j, k, samples = listed[0], listed[1], cells.filled.shape[1]
    held = 0
    for side in range(2):
        for i in range(samples):
            residuals[side, i] = cells.filled[listed[side], i]
    for u in range(2, size):
        if swept[u]:
            held, x, a, b = held + 1, cells.filled[listed[u]], np.float32(block[u, 0]), np.float32(block[u, 1])
            for i in range(samples):
                residuals[0, i] -= a * x[i]
                residuals[1, i] -= b * x[i]
    spreads, skewness, kurtosis, coupling = _moments(residuals)
    value, shared, widening = _partial(block), _shared(cells, j, k) / samples, 1.0
    if noise:
        widening = _pairwise_variance(r, cells, noise, listed, size, block, swept)
    else:
        kept = min(spreads / max(block[0, 0] * block[1, 1], 1e-18), 1.0)
        overlap = shared / (shares[j] * shares[k])
        if (links.others[links.starts[j] : links.starts[j + 1]] == k).any():
            n *= kept * min(overlap, 1.0)  # Filled from each other: full strength, but fewer real samples.
        else:
            # Filled apart: weakened, and as much less noisy. The bound keeps that from passing for a perfect fit.
            restored = min(value**2 / (kept * max(overlap, 1.0)), 1 - (1 - value**2) * kept)
            value = math.copysign(math.sqrt(restored), value)
    square, degrees = min(value * value, _NEARLY_ONE), n - 2 - held
    if degrees < 1:
        return 0.0
    # Skewed or heavy-tailed residuals line up by chance more often than normal ones (Cramér's series),
    # and so do those that are large in the same samples.
    strength = math.copysign(math.sqrt(-math.log1p(-square)), value)
    widening *= 1 + max(skewness * strength, 0.0) / 3 + kurtosis * strength**2 / 12
    widening *= max(coupling / (1 + 2 * square) - 2 * math.sqrt(8 / samples), 1.0)
    return strength * math.sqrt((degrees - 0.5) / widening)


@fast_kernel
def _moments(residuals: Floats) -> tuple[float, float, float, float]:
    """Products over the two rows: of their variances, skewnesses and excess kurtoses; and mean x²y²."""
    x2 = y2 = x3 = y3 = x4 = y4 = both = np.float32(0)
    for i in range(residuals.shape[1]):
        x, y = residuals[0, i], residuals[1, i]
        xx, yy = x * x, y * y
        x2, x3, x4 = x2 + xx, x3 + xx * x, x4 + xx * xx
        y2, y3, y4 = y2 + yy, y3 + yy * y, y4 + yy * yy
        both += xx * yy
    n = residuals.shape[1]
    a, b = float(x2) / n + 1e-12, float(y2) / n + 1e-12
    kurtosis = max(x4 / (n * a * a) - 3, 0.0) * max(y4 / (n * b * b) - 3, 0.0)
    return a * b, float(x3) * float(y3) / (n * n * (a * b) ** 1.5), kurtosis, both / (n * a * b)


@fast_kernel
def _pairwise_variance(
    r: Correlations, cells: Cells, noise: float, listed: Ints, size: int, block: Floats, swept: Bools
) -> float:
    """The partial correlation's variance over that of Pearson's on complete, normal data.

    Two kinds of error do not cancel between the entries used, and add up: what the method has beyond
    Pearson's noise, and what comes of an entry resting on other samples than the pair's.
    """
    trust, shared = cells.trust, max(_shared(cells, listed[0], listed[1]), 1e-3)
    present = np.ones(size)
    for u in range(2, size):
        if swept[u]:
            present[u] = (trust[listed[0]] * trust[listed[1]] * trust[listed[u]]).sum() / shared
    extra = 0.0
    for u in range(size):
        for v in range(size):
            if (u == 0 or swept[u]) and (v == 1 or swept[v]):
                a, b = 1.0 if u == 0 else block[u, 0], 1.0 if v == 1 else block[v, 1]
                own = noise - 1 + 2 * (1 - present[u] * present[v])
                extra += (a * b * (1 - r.matrix[listed[u], listed[v]] ** 2)) ** 2 * own
    left = block[0, 0] * block[1, 1] * (1 - _partial(block) ** 2) ** 2
    return max(1 + extra / max(left, 1e-18), noise) * trust.shape[1] / shared


@fast_kernel
def _trusted_block(cells: Cells, listed: Ints, size: int, scratch: Floats, block: Floats, doubts: Floats) -> None:
    """Covariances over the samples in which both cells of the pair are trusted."""
    samples, weight = cells.filled.shape[1], scratch[size]
    total = np.float32(1e-9)
    for i in range(samples):
        weight[i] = cells.trust[listed[0], i] * cells.trust[listed[1], i]
        total += weight[i]
    root = np.sqrt(weight)
    for u in range(size):
        x, doubt = (cells.values if u < 2 else cells.filled)[listed[u]], cells.doubt[listed[u]]
        mean = hidden = np.float32(0)
        for i in range(samples):
            mean += weight[i] * x[i]
            hidden += weight[i] * doubt[i]
        mean /= total
        for i in range(samples):
            scratch[u, i] = (x[i] - mean) * root[i]
        doubts[u] = hidden / total * (u >= 2)
    _products(scratch, size, 1 / float(total), block)
    for u in range(size):
        block[u, u] += doubts[u] + 1e-12


@fast_kernel
def _products(rows: Floats, size: int, factor: float, block: Floats) -> None:
    """Two rows by two, since fetching them takes longer than multiplying."""
    for u in range(0, size, 2):
        for v in range(0, u + 1, 2):
            s, t = min(u + 1, size - 1), min(v + 1, size - 1)
            uv = ut = sv = st = np.float32(0)
            for i in range(rows.shape[1]):
                uv, ut = uv + rows[u, i] * rows[v, i], ut + rows[u, i] * rows[t, i]
                sv, st = sv + rows[s, i] * rows[v, i], st + rows[s, i] * rows[t, i]
            block[u, v] = block[v, u] = uv * factor
            block[u, t] = block[t, u] = ut * factor
            block[s, v] = block[v, s] = sv * factor
            block[s, t] = block[t, s] = st * factor


@fast_kernel
def _shared(cells: Cells, j: int, k: int) -> float:
    total = np.float32(0)
    for i in range(cells.trust.shape[1]):
        total += cells.trust[j, i] * cells.trust[k, i]
    return float(total)


@fast_kernel
def _others(neighbours: Ints, partner: int) -> int:
    total = 0
    for neighbour in neighbours:
        total += neighbour != partner
    return total


@fast_kernel
def _extend(listed: Ints, size: int, more: Ints) -> int:
    for variable in more:
        if _others(listed[:size], variable) == size:
            listed[size] = variable
            size += 1
    return size


@fast_kernel
def _sweep_all(block: Floats, size: int, held: int, swept: Bools) -> None:
    for u in range(size):
        swept[u] = 2 <= u < held and _sweep(block, size, u)


@fast_kernel
def _can_hold(block: Floats, u: int) -> bool:
    """Not a variable that those already held explain, nor one that would leave nothing of the pair."""
    left = min(block[0, 0] * block[u, u] - block[0, u] ** 2, block[1, 1] * block[u, u] - block[1, u] ** 2)
    return block[u, u] > EXPLAINED and left > EXPLAINED * block[u, u]


@fast_kernel
def _sweep(block: Floats, size: int, u: int) -> bool:
    if not _can_hold(block, u):
        return False
    _pivot(block, size, u, 1.0)
    return True


@fast_kernel
def _pivot(block: Floats, size: int, u: int, sign: float) -> None:
    """The sweep operator, or with a ``sign`` of −1 its inverse."""
    pivot, row = 1 / block[u, u], block[u]
    for a in range(size):
        if a != u:
            factor, other = block[a, u] * pivot, block[a]
            for b in range(size):
                other[b] -= factor * row[b]
            other[u] = sign * factor
    for b in range(size):
        row[b] *= sign * pivot
    row[u] = -pivot


@fast_kernel
def _partial(block: Floats) -> float:
    return min(max(block[0, 1] / math.sqrt(max(block[0, 0] * block[1, 1], 1e-24)), -_NEARLY_ONE), _NEARLY_ONE)


@fast_kernel
def _best_rival(block: Floats, held: int, size: int) -> int:
    best, least, now = -1, _RIVAL_MATTERS, _partial(block)
    for u in range(held, size):
        if _can_hold(block, u):
            a, b = block[0, u] / block[u, u], block[1, u] / block[u, u]
            spreads = (block[0, 0] - a * block[0, u]) * (block[1, 1] - b * block[1, u])
            remains = (block[0, 1] - a * block[1, u]) / math.sqrt(spreads) / now
            if remains < least:
                best, least = u, remains
    return best

"""Compiled steps of the graphical lasso. W is the estimate of the covariance, Θ its inverse."""

import math

import numpy as np

from ..numerics.compile import fast_kernel, kernel
from ..support.types import Floats, Ints


@kernel
def label_components(matrix: Floats, alpha: float) -> Ints:
    """Connected components of |S| > λ, which are exactly those of the solution."""
    p = len(matrix)
    labels, stack = np.full(p, -1), np.empty(p, np.int64)
    for root in range(p):
        if labels[root] < 0:
            labels[root], stack[0], depth = root, root, 1
            while depth:
                depth -= 1
                j = stack[depth]
                for i in range(root + 1, p):
                    if abs(matrix[j, i]) > alpha and labels[i] < 0:
                        labels[i], stack[depth] = root, i
                        depth += 1
    return labels


@kernel
def blend_block(previous: Floats, places: Ints, share: float, w: Floats) -> None:
    """Add a share of an earlier block of W, whose variables are now at ``places``, or −1 if not here."""
    for a in range(len(places)):
        if places[a] >= 0:
            for b in range(len(places)):
                if places[b] >= 0:
                    w[places[a], places[b]] += share * previous[a, b]


@fast_kernel
def cut_block(matrix: Floats, unit: float, members: Ints) -> Floats:
    s = np.empty((len(members), len(members)))
    for a in range(len(members)):
        for b in range(len(members)):
            s[a, b] = matrix[np.uint64(members[a]), np.uint64(members[b])] / unit
    return s


@fast_kernel
def factor_in_place(matrix: Floats) -> bool:
    """Cholesky's factorisation, into the lower triangle; False if the matrix is not positive definite."""
    for a in range(len(matrix)):
        for b in range(a + 1):
            total = matrix[a, b]
            for c in range(b):
                total -= matrix[a, c] * matrix[b, c]
            if b == a and not total > 0:
                return False
            matrix[a, b] = total / matrix[b, b] if b < a else math.sqrt(total)
    return True


@fast_kernel
def precision_entries(w: Floats, betas: Floats) -> tuple[Floats, Ints, Ints, Floats]:
    """Θ from the regressions: its diagonal, then rows, columns and values above it."""
    p = len(w)
    diagonal = np.empty(p)
    most = 0
    for j in range(p):
        explained = 0.0
        for i in range(p):
            explained += w[j, i] * betas[j, i]
            most += betas[j, i] != 0
        diagonal[j] = 1 / (w[j, j] - explained)
    first, second, entries = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most)
    size = 0
    for j in range(p):
        for i in range(j + 1, p):
            if betas[j, i] != 0 and betas[i, j] != 0:
                first[size], second[size] = j, i
                entries[size] = -(betas[j, i] * diagonal[j] + betas[i, j] * diagonal[i]) / 2
                size += 1
    return diagonal, first[:size], second[:size], entries[:size]


@fast_kernel
def violation(s: Floats, w: Floats, alpha: float, first: Ints, second: Ints, entries: Floats) -> float:
    """How far W − S is, off the diagonal, from λ times a subgradient of ‖Θ‖₁."""
    worst = 0.0
    for j in range(len(s)):
        for i in range(j):
            if abs(w[j, i] - s[j, i]) - alpha > worst:
                worst = abs(w[j, i] - s[j, i]) - alpha
    for e in range(len(entries)):
        gap = w[first[e], second[e]] - s[first[e], second[e]]
        worst = max(worst, abs(gap - math.copysign(alpha, entries[e])))
    return worst


@fast_kernel
def inverse_defect(w: Floats, inverse_sd: Floats, starts: Ints, columns: Ints, values: Floats) -> float:
    """‖ΘW − I‖₁ on the correlation scale, for Θ in compressed rows."""
    p = len(w)
    row, sums = np.empty(p), np.zeros(p)
    for j in range(p):
        for i in range(p):
            row[i] = 0.0
        row[j] = -1.0
        for e in range(starts[j], starts[j + 1]):
            k, value = columns[e], values[e]
            for i in range(p):
                row[i] += value * w[k, i]
        sd = 1 / inverse_sd[j]
        for i in range(p):
            sums[i] += abs(row[i]) * inverse_sd[i] * sd
    worst = 0.0
    for i in range(p):
        worst = max(worst, sums[i])
    return worst

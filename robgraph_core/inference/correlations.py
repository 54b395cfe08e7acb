"""The correlations that tests rest on: a matrix or, for a wide table, what any entry can be worked out from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from ..support.compile import fast_kernel
from ..support.types import Floats, Ints


class Correlations(NamedTuple):
    """A tuple, so that kernels can take it. If ``matrix`` is empty, an entry off the diagonal is the product of
    two rows of ``table``, plus that of a sparse matrix given by ``starts``, ``others`` and ``extra``."""

    matrix: Floats
    table: Floats
    starts: Ints
    others: Ints
    extra: Floats

    @property
    def size(self) -> int:
        return len(self.matrix) or len(self.table)

    def among(self, listed: Ints) -> Floats:
        block = np.empty((len(listed), len(listed)))
        gather(self, listed, len(listed), block)
        return block

    def with_all(self, j: int) -> Floats:
        row = np.empty(self.size)
        fill_row(self, j, np.arange(self.size), row)
        return row

    def dense(self) -> Floats:
        return self.matrix if len(self.matrix) else self.among(np.arange(self.size))


def of_matrix(matrix: Floats) -> Correlations:
    nothing = np.zeros(0, np.int64)
    return Correlations(
        np.ascontiguousarray(matrix, float), np.empty((0, 0), np.float32), nothing, nothing, np.empty(0)
    )


def of_table(table: Floats, extra: scipy.sparse.csr_array) -> Correlations:
    starts, others = extra.indptr.astype(np.int64), extra.indices.astype(np.int64)
    return Correlations(
        np.empty((0, 0)), np.ascontiguousarray(table, np.float32), starts, others, extra.data.astype(float)
    )


@fast_kernel
def fill_row(r: Correlations, j: int, listed: Ints, out: Floats) -> None:
    """The correlations of j with the ``listed`` variables."""
    matrix, table, others = r.matrix, r.table, r.others
    if len(matrix):
        for u in range(len(listed)):
            out[u] = matrix[j, listed[u]]
        return
    for u in range(len(listed)):
        k, product = listed[u], np.float32(0)
        for i in range(table.shape[1]):
            product += table[j, i] * table[k, i]
        out[u] = 1.0 if k == j else product
    for place in range(r.starts[j], r.starts[j + 1]):
        for u in range(len(listed)):
            if listed[u] == others[place]:
                out[u] += r.extra[place]


@fast_kernel
def gather(r: Correlations, listed: Ints, size: int, block: Floats) -> None:
    matrix = r.matrix
    for u in range(size):
        if not len(matrix):
            fill_row(r, listed[u], listed[: u + 1], block[u])
        for v in range(u + 1):
            block[u, v] = block[v, u] = matrix[listed[u], listed[v]] if len(matrix) else block[u, v]

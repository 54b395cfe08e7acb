"""The room in which a thread works out the covariances of a few variables. Kernels make no arrays of their own."""

from typing import NamedTuple

import numpy as np

from ...numerics.lanes import aligned, padded
from ...support.types import Bools, Floats, Ints


class Doubted(NamedTuple):
    """The samples that are taken away from a table's totals."""

    places: Ints
    roots: Floats
    """Of the weight that each lacks."""
    errors: Floats
    """Filled less observed, over that root, for each variable that enters as it is."""


class Workspace(NamedTuple):
    """The covariances of a list of variables, and what they are worked out from."""

    block: Floats
    variances: Floats
    """Its diagonal, which is known before any row is."""
    hidden: Floats
    """The part of each variance that comes from doubt."""
    means: Floats
    weights: Floats
    roots: Floats
    total: Floats
    """One number: the sum of the weights."""
    rows: Floats
    """One for each listed variable. The block is their products over `total`."""
    length: Ints
    """One number: that of the rows, which zeros pad to whole vectors."""
    taken_away: Bools
    """One flag: whether those products are first taken from `whole`."""
    whole: Floats
    doubted: Doubted
    waiting: Ints
    """How many of the block's rows are yet to be worked out, and then which."""


def workspace(most: int, samples: int) -> Workspace:
    weights, roots, lacking = aligned(3, padded(samples))[:, :samples]
    return Workspace(
        block=np.empty((most, most)),
        variances=np.empty(most),
        hidden=np.empty(most),
        means=np.empty(most),
        weights=weights,
        roots=roots,
        total=np.empty(1),
        rows=aligned(most, padded(samples)),
        length=np.empty(1, np.int64),
        taken_away=np.empty(1, bool),
        whole=np.empty((most, most)),
        doubted=Doubted(np.empty(samples, np.uint32), lacking, np.empty((2, samples), np.float32)),
        waiting=np.empty(most + 1, np.int64),
    )

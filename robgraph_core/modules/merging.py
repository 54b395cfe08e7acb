"""Join the clusters that follow one factor.

Modularity always splits a cluster that holds most of the ties, and each resample splits it in another way.
"""

import numpy as np
import scipy

from ..support.types import Floats, Ints

_NEARLY_AS_HIGH = 0.95  # The correlation between two parts of one module, over that within them.
_BY_CHANCE = 3.5  # Standard errors by which the correlations that were picked for a small part exceed the others.
AT_LEAST = 0.6  # However few the samples; and for clusters that are unstable apart.
_FAINTEST = 0.75  # standard errors. The members of a fainter cluster do not follow any factor.


def merged(
    clusters: Ints,
    unit: Floats,
    best: Floats,
    degrees: float,
    unsigned: bool,
    resolution: float,
    needed: float = _NEARLY_AS_HIGH,
) -> Ints:
    """``unit`` is variables × samples. Two clusters become one if their members correlate with each other's about as
    strongly as with their own. A higher ``resolution`` asks for more. For a variable on its own, its ``best``
    correlation stands in, which is 0 if none is beyond chance."""
    sizes, alone = np.bincount(clusters), np.bincount(clusters, best)
    large = np.flatnonzero(alone > 0)
    if len(large) < 2:
        return clusters
    sums, sizes = _aligned_sums(clusters, unit, unsigned)[large], sizes[large].astype(float)
    products, into = (sums @ sums.T).astype(float), np.arange(clusters.max() + 1)
    while len(large) > 1:
        within = (products.diagonal() - sizes) / np.maximum(sizes * (sizes - 1), 1)
        within = np.sqrt(np.maximum(np.where(sizes > 1, within, alone[large]), 1e-6))
        usual, between = np.outer(within, within), products / np.outer(sizes, sizes)
        by_chance = _BY_CHANCE * (1 - usual) / np.sqrt(degrees * np.minimum.outer(sizes, sizes) ** 0.5)
        allowed = np.clip(by_chance / usual, 1 - needed, 1 - AT_LEAST)
        margins = np.triu((np.abs(between) if unsigned else between) / usual - 1 + allowed / resolution, 1)
        margins[np.minimum.outer(within, within) ** 2 < _FAINTEST / np.sqrt(degrees)] = 0
        kept, gone = np.unravel_index(margins.argmax(), margins.shape)
        if margins[kept, gone] <= 0:
            break
        sign = np.sign(products[kept, gone])
        products[kept] += sign * products[gone]
        products[:, kept] += sign * products[:, gone]
        sizes[kept] += sizes[gone]
        into[into == large[gone]] = large[kept]
        products = np.delete(np.delete(products, gone, 0), gone, 1)
        sizes, large = np.delete(sizes, gone), np.delete(large, gone)
    return np.unique(into[clusters], return_inverse=True)[1]


def _aligned_sums(clusters: Ints, unit: Floats, unsigned: bool) -> Floats:
    """Of each cluster's members. Unless signs count, those that run against their cluster are turned over."""

    def sums(signs: Floats) -> Floats:
        return scipy.sparse.csr_array((signs, (clusters, np.arange(len(clusters))))) @ unit

    if not unsigned:
        return sums(np.ones(len(clusters), unit.dtype))
    found = unit[np.unique(clusters, return_index=True)[1]]
    for _ in range(3):
        found = sums(np.sign(np.einsum("ij,ij->i", unit, found[clusters])))
    return found

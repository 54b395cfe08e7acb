"""The step that keeps the most variable variables."""

import numpy as np

from ..covariance.margins import mads
from ..data.names import is_named
from ..data.preparation import Preparation
from ..data.table import LAYER
from ..support.types import Floats, Ints
from ..support.wording import in_a_row, listing
from .added_variables import TRAITS
from .draft import Draft, Facts


def top(draft: Draft, how: Preparation) -> Facts:
    """Of each layer. Columns of the sample sheet that were added always stay."""
    kept, beside = list[str](), list[str]()
    for layer in [name for name in draft.layers if name != TRAITS] or [""]:
        own = draft.data.columns
        own = own[(draft.annotations[LAYER].reindex(own) == layer).to_numpy()] if layer else own
        if (most := how.of_layer(layer).top) is not None and most < len(own):
            rest = own.delete(_most_spread(draft.data[own].to_numpy(), most))
            wanted = is_named(rest, how.also)
            draft.data, beside = draft.data.drop(columns=rest[~wanted]), [*beside, *rest[wanted]]
            kept.append(f"{most:,} of {len(own):,} variables" + f" in {layer}" * (len(draft.layers) > 1))
    return {"kept": in_a_row(kept), "also": f", and beside them {listing(beside)}" * bool(beside)} if kept else None


def _most_spread(values: Floats, top: int) -> Ints:
    """In their original order. Where MADs tie, as at 0, the range decides.

    A few values can lie far apart by chance, so variables that are mostly missing come last.
    """
    ordered = np.sort(np.ascontiguousarray(values.T), axis=1)
    ranges = np.fmax.reduce(ordered, axis=1) - ordered[:, 0]
    counts = np.count_nonzero(~np.isnan(ordered), axis=1)
    lacking = np.where(2 * counts < counts.max(), -counts, -counts.max())
    return np.sort(np.lexsort((-np.nan_to_num(ranges), -np.nan_to_num(mads(ordered)), lacking))[:top])

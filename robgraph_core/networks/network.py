"""Only for unpickling: what the models of earlier releases held, in today's terms."""

import sys
from typing import Any

import numpy as np
import pandas as pd

sys.modules["robgraph_core.network"] = sys.modules[__name__]  # Where the first release had `Network`.


class Network:
    """It held a model's names and its graph."""


def upgraded(state: dict[str, Any]) -> dict[str, Any]:
    state = {"fdr": None} | state
    if network := state.pop("_network", None):
        state |= {"_graph": network.graph, "_names": list(network.names)}
    if (source := state.pop("_source", None)) is not None:
        is_data = isinstance(source, pd.DataFrame)
        state |= {"_data": source, "_covariance": None} if is_data else {"_covariance": source}
    if estimate := state.pop("_estimate", None):
        # The first release did not keep the diagonal of the fitted matrix, which `score` needs.
        unscaled = state["_settings"].scale == "none"
        units = np.where(estimate.usable & unscaled, estimate.scale, 1.0)
        state |= {"_covariance": estimate, "_units": units}
    return state

"""A study's means in words. The downloads keep the names that programs read."""

import pandas as pd

from robgraph_core.registry import GRAPHS
from robgraph_core.simulation.design import MEASURES, STRUCTURES, method_label
from robgraph_core.simulation.figures import SCORES

_HEADINGS = {
    "method": "Method",
    "structure": "True graph",
    "contamination": "Outliers",
    "epsilon": "Contamination",
    "graph": "Graph estimator",
    "rule": "Chosen by",
    **SCORES,
    "covariance_error": "Largest covariance error",
    "runs": "Runs",
}


def in_words(means: pd.DataFrame) -> pd.DataFrame:
    """``means`` are as `summarise` gives them. Columns that say nothing of this study are left out."""
    worded = means.assign(
        method=means["method"].map(method_label),
        structure=means["structure"].map(STRUCTURES),
        contamination=means["contamination"].str.capitalize(),
        epsilon=means["epsilon"].map("{:.0%}".format),
        graph=means["graph"].map({name: graph.label for name, graph in GRAPHS.items()}),
        rule=means["rule"].map(MEASURES).where(means["rule"] != "covariance"),
    )
    return worded.filter(list(_HEADINGS)).dropna(axis=1, how="all").round(3).rename(columns=_HEADINGS)

"""Real tables, and true networks that are learnt from them, for the benchmarks that simulate."""

from functools import cache

import numpy as np
import pandas as pd

import robgraph_core as rg
from robgraph_core.graphs.gaussian_model import likeliest_covariance
from robgraph_core.inference.cells.shape import normal_scores

from .common import SEED, SHARED, stock_returns

STEADY = ("tcga_brca_counts", "tcga_breast_subtypes", "liver_male", "S&P returns")
LEARNT = (*STEADY, "cptac_colon_paired", "tcga_kirc_paired", "kidney_metabolome_paired", "stemcells_batches")


@cache
def real_table(name: str) -> pd.DataFrame:
    if name == "S&P returns":
        return stock_returns()[0]
    transform = {"tcga_brca_counts": "log-ratio", "kidney_metabolome_paired": "log2-plain"}.get(name, "none")
    data = rg.prepare_table(rg.read_table(SHARED / f"truth/{name}/data.csv", "columns"), transform).data
    return data.iloc[:, : {"liver_male": 500, "cptac_colon_paired": 600}.get(name)]


@cache
def learnt_truth(name: str) -> tuple[np.ndarray, np.ndarray]:
    """The covariance and the links of 200 variables: node-wise lasso on their ranks at 4 edges a variable, then the
    likeliest covariance with those links, by Hastie, Tibshirani and Friedman's algorithm 17.1."""
    data = real_table(name).sample(200, axis=1, random_state=SEED)
    data = data.fillna(data.median())
    linked = rg.RobustGraph("gaussian_rank", graph="nodewise", n_edges=800).fit(data).adjacency_
    observed = 0.99 * np.corrcoef(normal_scores(data.to_numpy().T)) + 0.01 * np.eye(200)
    return likeliest_covariance(observed, linked, 1e-7), linked

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

import robgraph_core as rg
from robgraph_core.diagnostics.checks import advice_on
from robgraph_core.registry import GRAPHS
from robgraph_core.settings import TESTED, Settings
from robgraph_core.support.cache import forget

HERE = Path(__file__).parent
SHARED = HERE.parent.parent / "shared"
PENALISED = [name for name, graph in GRAPHS.items() if not graph.tests_edges]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The quickest first, so that a failure shows at once: the core, then pages, then Chromium."""
    items.sort(key=lambda item: {"pages": 1, "browser": 2}.get(item.path.parent.name, 0))


def reference(name):
    return np.loadtxt(HERE / "reference" / f"{name}.csv", delimiter=",")


def shared(path):
    """Data that may not be redistributed lives in a folder beside the checkout."""
    if not (SHARED / path).exists():
        pytest.skip(f"needs ../shared/{path}, which is not part of the repository")
    return SHARED / path


def advice(table):
    """All that the checks say of a table, without a fit."""
    return advice_on(table, Settings(**TESTED), forget)


def pairs(edges):
    return {frozenset(pair) for pair in zip(edges.source, edges.target, strict=True)}


def correlated(n, p, seed=0):
    rng = np.random.default_rng(seed)
    return rng.standard_normal((n, p)) @ (np.eye(p) + rng.standard_normal((p, p)) * (rng.random((p, p)) < 3 / p))


@pytest.fixture(scope="session")
def contaminated():
    return pd.read_csv(HERE / "reference" / "input.csv")


@pytest.fixture(scope="session")
def stock_returns():
    return rg.prepare_table(rg.read_table(shared("data/sp500_prices.csv")), "log-returns").data

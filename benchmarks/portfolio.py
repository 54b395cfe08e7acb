"""Minimum-variance portfolios of S&P stocks: ``python -m benchmarks.portfolio``."""

from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.covariance import LedoitWolf

import robgraph_core as rg

from .common import stock_returns

FITTED, HELD, SPLIT = 252, 126, 0.3  # days, days, and a return that only a split gives
ESTIMATORS: dict[str, Callable[[], Any]] = {
    "LedoitWolf()": LedoitWolf,
    "RobustGraph()": rg.RobustGraph,
    'RobustGraph("refined", graph="tested")': lambda: rg.RobustGraph("refined", graph="tested"),
    'RobustGraph("refined", select="cv")': lambda: rg.RobustGraph("refined", select="cv"),
}


def volatility(estimator: Callable[[], Any] | None, first_stock: int = 0) -> float:
    """Annual, of every third stock. Splits stay in the fitted days, and are taken out of the held ones."""
    returns, held = stock_returns()[0].to_numpy()[:, first_stock::3], []
    for start in range(FITTED, len(returns) - HELD // 2, HELD):
        weights = np.ones(returns.shape[1])
        if estimator:
            weights = estimator().fit(returns[start - FITTED : start]).get_precision() @ weights
        later = returns[start : start + HELD]
        held.append(np.where(np.abs(later) > SPLIT, 0, later) @ weights / weights.sum())
    return float(np.concatenate(held).std() * np.sqrt(252))


def main() -> None:
    print("| Estimator | Annual volatility in three sets of stocks |\n| --- | --- |")
    for name, estimator in ({"Equal weights": None} | ESTIMATORS).items():
        print(f"| {name} | {', '.join(f'{volatility(estimator, first):.1%}' for first in range(3))} |")


if __name__ == "__main__":
    main()

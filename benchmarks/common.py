"""What the benchmarks share: data, timing, and one line of output for each figure."""

import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import robgraph_core as rg

SEED = 31_415  # No constant was chosen on these runs.
SHARED = Path(__file__).resolve().parents[2] / "shared"
if (SHARED / "data").is_dir():  # It has the paper's data, which spares the download.
    os.environ.setdefault("ROBGRAPH_DATA_DIR", str(SHARED / "data"))


@cache
def stock_returns() -> tuple[pd.DataFrame, pd.Series]:
    table, sectors = rg.load_example("sp500")
    return rg.prepare_table(table, "log-returns").data, sectors


def module_data(n: int, p: int, seed: int = 0) -> np.ndarray:
    """Expression-like data: modules of 25 variables round a hidden factor, with 5% of cells at ±10."""
    rng = np.random.default_rng(seed)
    loadings = rng.uniform(0.3, 0.8, p)
    factors = rng.standard_normal((n, p // 25 + 1))[:, np.arange(p) // 25]
    values = factors * loadings + rng.standard_normal((n, p)) * np.sqrt(1 - loadings**2)
    return np.where(rng.random((n, p)) < 0.05, rng.choice([-10.0, 10.0], (n, p)) + values, values)


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The best of several runs. The pause lets BLAS threads from earlier work stop spinning."""
    times = []
    for _ in range(repeats):
        time.sleep(0.15)
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def exp_pass(n: int, p: int) -> float:
    """NumPy's float64 exp over n·p(p − 1)/2 values, in blocks that stay in the cache."""
    space = -5 * np.random.default_rng(0).random(2 * 16_384 + 8)
    start = -space.ctypes.data % 64 // 8  # Aligned blocks are up to a third faster, so this is the harder baseline.
    block, out = space[start : start + 2 * 16_384].reshape(2, -1)

    def work() -> None:
        for _ in range(n * p * (p - 1) // 2 // len(block)):
            np.exp(block, out=out)

    return seconds(work, 9)


def in_own_process(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """A function's result, and the peak memory in MB of a fresh process that ran nothing else."""
    code = (
        f"from {function.__module__} import {function.__name__} as run; from benchmarks.common import peak_mb;"
        f"print([run(*{arguments!r}), peak_mb()])"
    )
    output = subprocess.run([sys.executable, "-c", code], check=True, stdout=subprocess.PIPE).stdout
    value, memory = json.loads(output)
    return value, memory


def peak_mb() -> float:
    if sys.platform == "linux":  # There, getrusage would count the parent's peak too.
        with open("/proc/self/status") as status:  # noqa: PTH123
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def figure(name: str, value: str, baseline: str = "", target: str = "", met: bool | None = None) -> None:
    """A target that is missed is told on standard error, and stays out of the table."""
    print(f"| {name} | {value} | {baseline} |", flush=True)
    if met is not None and not met:
        print(f"{name} misses its target: {target}", file=sys.stderr)


def heading(title: str, *columns: str) -> None:
    columns = columns or ("Figure", "RobGraph", "Baseline, same run")
    print(f"\n## {title}\n\n| {' | '.join(columns)} |\n|{' --- |' * len(columns)}", flush=True)

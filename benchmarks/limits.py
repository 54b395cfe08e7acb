"""The exports of a large network, and merging on a whole-genome array: ``python -m benchmarks.limits``."""

import time
import warnings
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import robgraph_core as rg
from robgraph_core.exports import formats
from robgraph_core.results.report import page as report
from robgraph_core.support.limits import BYTES_A_DRAWN_EDGE, BYTES_A_GRAPH_CELL, BYTES_A_TABLE_CELL

from .common import figure, heading, in_own_process, peak_mb

EDGES = 74_000


def _reset_peak() -> float:
    """To the memory now in use, which it gives in MB. Linux only."""
    Path("/proc/self/clear_refs").write_text("5")
    return peak_mb()


def export(name: str, bounded: bool = True) -> list[float]:
    """The file's MB, the MB that making it adds at the peak, and the number of columns that edges have."""
    warnings.simplefilter("ignore", rg.RobGraphWarning)
    rng = np.random.default_rng(0)
    values = rng.standard_normal((100, 4))[:, np.arange(800) % 4] + rng.standard_normal((100, 800))
    result = rg.analyze(values, graph="correlation", n_edges=EDGES, auto_prepare=False, pathways="none")
    result.node_table(result.analysis.view)  # The layout is no part of any file's cost.
    before = _reset_peak()
    with (
        patch.object(report, "MAX_EDGES_IN_REPORT", report.MAX_EDGES_IN_REPORT if bounded else EDGES),
        patch.object(formats, "MAX_EDGES_IN_APP", formats.MAX_EDGES_IN_APP if bounded else EDGES),
    ):
        content = result.exported(Path(name))
    return [len(content) / 1e6, peak_mb() - before, result.edge_table().shape[1]]


def merging(p: int) -> list[float]:
    """Of 100 samples, where 1,000 genes have two probes: the variables lost, the seconds, and the MB added."""
    rng = np.random.default_rng(0)
    values = rng.standard_normal((100, p))
    values[:, -1000:] = values[:, :1000] + 0.3 * values[:, -1000:]
    data = pd.DataFrame(values).rename(columns=str)
    rg.prepare_table(data.iloc[:, :50], merge="values")
    before, started = _reset_peak(), time.perf_counter()
    kept = len(rg.prepare_table(data, merge="values").names)
    return [p - kept, time.perf_counter() - started, peak_mb() - before]


def main() -> None:
    from benchmarks import limits  # The other process imports a task by its module's name.

    heading(f"Pages of {EDGES:,} edges", "File", "RobGraph", "With every edge, same run")
    for name in ("report.html", "network.html"):
        both = (in_own_process(limits.export, name, cut)[0] for cut in (True, False))
        bounded, whole = (f"{size:.1f} MB, made in {memory:.0f} MB" for size, memory, _ in both)
        figure(name, bounded, whole)
    heading("Files with every edge", "File", "Memory asked for beforehand", "Used, same run")
    for name in ("edges.csv", "network.graphml", "network.gexf", "network.svg"):
        _, used, columns = in_own_process(limits.export, name)[0]
        a_cell = BYTES_A_TABLE_CELL if name == "edges.csv" else BYTES_A_GRAPH_CELL
        asked = EDGES * (BYTES_A_DRAWN_EDGE if name == "network.svg" else a_cell * columns) / 1e6
        figure(name, f"{asked:.0f} MB", f"{used:.0f} MB", "no more than was asked for", used <= asked)
    heading("Merging by values, 100 samples", "Probes", "RobGraph", "The matrix of all pairs would take")
    for p in (10_000, 55_000):
        lost, taken, memory = in_own_process(limits.merging, p)[0]
        figure(f"{p:,}", f"{lost:,} of 1,000 pairs in {taken:.1f} s and {memory:.0f} MB", f"{4 * p**2 / 1e6:,.0f} MB")


if __name__ == "__main__":
    main()

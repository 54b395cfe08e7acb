import subprocess
import sys
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import robgraph_core as rg
from benchmarks.driver import ROOT, free_port
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.design import PRESETS, STRUCTURES
from robgraph_core.simulation.scores import mean_tpr
from robgraph_core.simulation.study import summarise
from robgraph_core.simulation.truth import true_model

from .conftest import HERE, correlated

SMALL = rg.Study(structures=("hub", "random"), methods=("gamma", "kendall"), n=80, p=20, runs=6)


@pytest.fixture(scope="module")
def expected():
    return rg.run_study(SMALL, workers=1)


@pytest.mark.parametrize("structure", STRUCTURES)
def test_true_models_have_their_shape_and_unit_variances(structure):
    truth = true_model(structure, 100, np.random.default_rng(0))
    precision = truth.graph.precision()
    np.testing.assert_allclose(truth.covariance.diagonal(), 1)
    np.testing.assert_allclose(precision @ truth.covariance, np.eye(100), atol=1e-10)
    graph = nx.from_numpy_array(precision - np.diag(precision.diagonal()))
    degrees = sorted(degree for _, degree in graph.degree)
    assert {
        "chain": nx.is_tree(graph) and degrees[-1] == 2,
        "hub": degrees == [1] * 95 + [19] * 5,
        "scale_free": nx.is_tree(graph) and degrees[-1] > 7,
        "random": 110 < graph.number_of_edges() < 190,
        "modules": nx.is_forest(graph) and sorted(map(len, nx.connected_components(graph))) == [20] * 5,
        "regulatory": nx.is_connected(graph) and sum(nx.triangles(graph).values()) > 90,
    }[structure]


@pytest.mark.parametrize("whole_rows", [False, True])
def test_bad_cells_only_accumulate(whole_rows):
    clean = correlated(2000, 10)
    (low, few), (high, many) = (
        Contamination(level, True, 10, whole_rows).apply(clean, np.random.default_rng(0)) for level in (0.1, 0.3)
    )
    np.testing.assert_array_equal(low[few], high[few])
    np.testing.assert_array_equal(high[~many], clean[~many])
    assert many.mean() == pytest.approx(0.3, abs=0.03)
    assert (many.all(axis=1) == many.any(axis=1)).all() == whole_rows
    assert (high[many] > 0).mean() == pytest.approx(0.5, abs=0.03)


def test_mean_tpr_is_the_area_under_the_curve():
    assert mean_tpr([(0, 0), (0.05, 1), (0.2, 1)]) == pytest.approx(0.75)


def test_table_1_is_reproduced_for_the_chain():
    study = replace(
        PRESETS["table1"],
        structures=("chain",),
        contaminations=("asymmetric",),
        methods=("gamma_0.3", "kendall"),
        runs=8,
    )
    paper = pd.read_csv(HERE / "reference/paper_tables.csv")
    both = summarise(rg.run_study(study, workers=1)).merge(paper, on=list(paper.columns[:5]), suffixes=("", "_paper"))
    np.testing.assert_allclose(both.mse, both.mse_paper, atol=0.005)
    assert both.tpr[0] > both.tpr_paper[0] - 0.02
    assert both.tpr[1] < 0.4


def test_results_do_not_depend_on_the_number_of_workers(expected):
    pd.testing.assert_frame_equal(rg.run_study(SMALL, workers=2), expected, check_exact=True)


def test_an_interrupted_study_resumes_and_refuses_other_settings(tmp_path, expected):
    def interrupt(fraction, _message):
        if fraction > 0.4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), rg.progress(interrupt):
        rg.run_study(SMALL, tmp_path, workers=1)
    kept = {path: path.stat().st_mtime_ns for path in (tmp_path / "runs").iterdir()}
    assert len(kept) == 10
    with pytest.raises(rg.InputError, match="seed is 0"):
        rg.run_study(replace(SMALL, seed=1), tmp_path)
    pd.testing.assert_frame_equal(rg.run_study(SMALL, tmp_path, workers=1), expected, check_exact=True)
    assert all(path.stat().st_mtime_ns == time for path, time in kept.items())


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(expected, tmp_path):
    distributed = pytest.importorskip("distributed")
    port, start = free_port(), [sys.executable, "-m"]
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    worker = [
        *start,
        "distributed.cli.dask_worker",
        address,
        *local,
        "--nthreads=1",
        "--no-nanny",
        f"--local-directory={tmp_path}",
    ]
    commands = [[*start, "distributed.cli.dask_scheduler", f"--port={port}", *local], worker, worker]
    processes = [subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL) for command in commands]

    def kill_one(fraction, _message):
        if fraction > 0.1:
            processes[1].kill()

    try:
        with distributed.Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        pd.testing.assert_frame_equal(rg.run_study(SMALL, scheduler=address), expected, check_exact=True)
        with rg.progress(kill_one):
            pd.testing.assert_frame_equal(rg.run_study(SMALL, scheduler=address), expected, check_exact=True)
        assert processes[1].wait(10) != 0
        X = correlated(60, 10)
        model = rg.RobustGraph().fit(X)
        pd.testing.assert_frame_equal(model.edge_confidence(X, 8, scheduler=address), model.edge_confidence(X, 8))
    finally:
        for process in processes:
            process.kill()
            process.wait()

"""What goes wrong with workers. Every process here is started by the test, on loopback."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import pytest

import robgraph_core as rg
from benchmarks.driver import free_port
from robgraph_core.support import cluster
from robgraph_core.support.execution import Execution, run_tasks

pytest.importorskip("distributed")


@pytest.fixture
def start(tmp_path):
    """Starts the scheduler or a worker, and gives the process."""
    port = free_port()
    with ExitStack() as stack:

        def begin(role, before=""):
            words = [f"--port={port}"] if role == "scheduler" else [begin.address, "--nthreads=1", "--no-nanny"]
            code = f"{before}\nfrom distributed.cli.dask_{role} import main; main()"
            local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
            process = subprocess.Popen(
                [sys.executable, "-c", code, *words, *local], cwd=tmp_path, stderr=subprocess.DEVNULL
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        begin.address = f"tcp://127.0.0.1:{port}"
        yield begin


def test_a_cluster_without_workers_or_without_robgraph_says_so(start, monkeypatch):
    start("scheduler")
    told, how = [], Execution(scheduler=start.address)
    with monkeypatch.context() as patch, rg.progress(lambda _, message: told.append(message)):
        patch.setattr(cluster, "WORKER_WAIT_SECONDS", 0.5)
        with pytest.raises(rg.InputError, match=r"no workers\. Start some"):
            list(run_tasks(abs, [1], how, ""))
    assert "no workers" in told[-1]
    start("worker", "import sys; sys.modules['robgraph_core'] = None")
    with pytest.raises(rg.InputError, match="not installed on the Dask worker"):
        list(run_tasks(abs, [1], how, ""))


def test_a_dead_scheduler_gets_a_message_and_finished_runs_are_kept(start, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 5)
    scheduler, folder = start("scheduler"), tmp_path / "study"
    start("worker")

    def kill_after_one():
        while scheduler.poll() is None and not list(folder.glob("runs/*.json")):
            time.sleep(0.01)
        scheduler.kill()

    threading.Thread(target=kill_after_one, daemon=True).start()
    with pytest.raises(rg.InputError, match="stopped answering"):
        rg.run_study(rg.Study(methods=("gamma",), p=20, runs=100), folder, scheduler=start.address)
    assert list(folder.glob("runs/*.json"))


def test_a_killed_local_worker_gets_a_message():
    finished = []
    with pytest.raises(rg.InputError, match="worker process was killed"):
        finished.extend(
            run_tasks(lambda task: task or os.kill(os.getpid(), signal.SIGKILL), [1, 2, 3, 0], Execution(1), "")
        )
    assert (1, 1) in finished

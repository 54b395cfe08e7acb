"""Tiles of work on the calling thread and its helpers."""

import threading
import time

import pytest

import robgraph_core as rg
from robgraph_core.support import threads


@pytest.fixture(autouse=True)
def _three_cores(monkeypatch):
    monkeypatch.setattr(threads, "core_count", lambda: 3)


def test_every_tile_is_worked_once_and_on_every_core():
    together, spans = threading.Barrier(3, timeout=60), []

    def work(start, stop):
        if start < 30:
            together.wait()
        spans.append((start, stop))

    threads.run_tiles(work, 95, 10, "")
    assert sorted(spans) == [(start, min(start + 10, 95)) for start in range(0, 95, 10)]


@pytest.mark.parametrize("failing", ["listener", "caller", "helper"])
def test_after_a_failure_no_tile_is_begun_and_none_is_still_at_work(failing):
    caller, begun, ended = threading.current_thread(), [], []

    def fail(where):
        if where == failing and len(begun) >= 3:
            raise KeyError(where)

    def work(start, _stop):
        fail("caller" if threading.current_thread() is caller else "helper")
        begun.append(start)
        time.sleep(0.02)
        ended.append(start)

    with pytest.raises(KeyError, match=failing), rg.progress(lambda *_: fail("listener")):
        threads.run_tiles(work, 1000, 1, "")
    assert sorted(begun) == sorted(ended) and len(begun) < 500


def test_a_small_job_does_not_wait_for_a_large_one():
    at_work, released = threading.Barrier(4, timeout=60), threading.Event()
    large = threading.Thread(target=threads.run_tiles, args=(lambda *_: (at_work.wait(), released.wait(60)), 3, 1, ""))
    large.start()
    at_work.wait()
    together = threading.Barrier(3, timeout=30)
    try:
        threads.run_tiles(lambda *_: together.wait(), 3, 1, "")
        assert large.is_alive()
    finally:
        released.set()
        large.join()

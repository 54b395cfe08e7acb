"""Run GIL-free kernels over tiles.

Numba's ``parallel=True`` is avoided: its fallback threading layer aborts the process when two
threads use it at once, and the app runs every visitor in a thread.
"""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from .progress import progress, report

_WORTH_THREADS = 300_000  # cells
_MOST_HELPERS = 1024
_single: ContextVar[bool] = ContextVar("single", default=False)


@cache
def core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, cpu_quota() or cores)


def cpu_quota(groups: Path = Path("/sys/fs/cgroup")) -> int | None:
    """The cores' worth of time that a container is allowed, rounded up, if it is limited."""
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((groups / name).read_text() for name in names).split())
            if quota > 0:
                return -(-quota // period)
    return None


@contextmanager
def single_threaded() -> Iterator[None]:
    """Keep tiles in the calling thread, for callers that already fill the cores."""
    token = _single.set(True)
    try:
        yield
    finally:
        _single.reset(token)


@cache
def _helpers() -> ThreadPoolExecutor:
    """Starting a thread takes as long as a small tile, so idle ones are kept. A new one starts whenever none is idle,
    so a small job never queues behind another visitor's large one."""
    return ThreadPoolExecutor(_MOST_HELPERS, thread_name_prefix="robgraph")


if hasattr(os, "register_at_fork"):  # Threads do not outlast a fork.
    os.register_at_fork(after_in_child=_helpers.cache_clear)


def run_tiles(work: Callable[[int, int], object], size: int, tile: int, message: str) -> None:
    """Call ``work(start, stop)`` for tiles that cover ``range(size)``, reporting progress. The calling thread and its
    helpers each take the next tile until none is left, and none is still at work when this returns or raises."""
    tile = max(1, tile)
    waiting = deque(range(0, size, tile))

    def take_tiles(reporting: bool) -> None:
        try:
            while (start := _next_of(waiting)) is not None:
                if reporting and start:
                    report(start / size, message)
                work(start, min(start + tile, size))
        finally:
            waiting.clear()

    if waiting:
        report(0.0, message)
    threads = 1 if _single.get() else min(core_count(), len(waiting))
    helping = [_helpers().submit(take_tiles, False) for _ in range(threads - 1)]
    try:
        take_tiles(True)
    finally:
        errors = [helper.exception() for helper in helping if not helper.cancel()]
    for error in filter(None, errors):
        raise error


def _next_of(waiting: deque[int]) -> int | None:
    with suppress(IndexError):
        return waiting.popleft()
    return None


def by_rows(work: Callable[[slice], object], rows: int, cells: int) -> None:
    """Call ``work`` for parts of a table's rows: NumPy's sorts and ufuncs release the GIL too. It is too quick for
    progress, and a small table is left whole."""
    if cells < _WORTH_THREADS:
        work(slice(None))
        return
    with progress(lambda _fraction, _message: None):
        run_tiles(lambda start, stop: work(slice(start, stop)), rows, -(-rows // (2 * core_count())), "")


def run_pairs(work: Callable[[int], object], size: int, message: str) -> None:
    """Call ``work(j)`` for each row of an upper triangle.

    Long rows are coupled with short ones, so that tiles cost the same and progress is even.
    """

    def rows(start: int, stop: int) -> None:
        for j in range(start, stop):
            work(j)
            if size - 1 - j != j:
                work(size - 1 - j)

    half = (size + 1) // 2
    run_tiles(rows, half, min(4, half // 32), message)

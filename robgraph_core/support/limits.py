"""How much RobGraph takes on, and quick refusals beyond it."""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from ..errors import InputError

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_CELLS = 100_000_000
MAX_VARIABLES_READ = 100_000
MAX_VARIABLES_IN_APP = 5_000
MAX_EDGES_IN_APP = 50_000


def estimate_memory(n_samples: int, n_variables: int) -> int:
    """About how many bytes a fit needs at its peak: seven p × p matrices, and copies of the data."""
    return 8 * (7 * n_variables**2 + 7 * n_samples * n_variables)


def require_fit_memory(n_samples: int, n_variables: int) -> None:
    mend = "Keep fewer variables, such as those with the largest spread (--top)."
    require_memory(estimate_memory(n_samples, n_variables), f"Fitting {n_variables:,} variables", mend)


def require_memory(needed: int, task: str, mend: str) -> None:
    if needed > 50e6 and (free := _free_memory()) is not None and needed > free:
        raise InputError(
            f"{task} needs about {needed / 1e9:.1f} GB of memory, and {max(free, 0) / 1e9:.1f} GB is free. {mend}"
        )


def require_cells(rows: int, columns: int) -> None:
    mend = "Keep fewer rows or columns in the file."
    if rows * columns > MAX_CELLS:
        raise InputError(f"The table spans {rows:,} × {columns:,} cells; the limit is {MAX_CELLS:,}. {mend}")
    require_memory(40 * rows * columns, f"Reading {rows:,} × {columns:,} cells", mend)


def _free_memory() -> int | None:
    """The least of what the system, the container and the process's own limit allow, where known."""
    if sys.platform == "win32":
        return None
    import resource

    def number(path: str, pattern: str = r"^(\d+)") -> int:
        found = re.search(pattern, Path(path).read_text(), re.MULTILINE)
        if not found:
            raise OSError
        return int(found[1])

    page = os.sysconf("SC_PAGE_SIZE")
    bounds = [os.sysconf("SC_PHYS_PAGES") * page]
    with suppress(OSError):
        bounds.append(1024 * number("/proc/meminfo", r"MemAvailable:\s+(\d+)"))
    with suppress(OSError):
        bounds.append(number("/sys/fs/cgroup/memory.max") - number("/sys/fs/cgroup/memory.stat", r"^anon (\d+)"))
    if (cap := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        bounds.append(cap)
        with suppress(OSError):
            bounds.append(cap - page * number("/proc/self/statm"))
    return min(bounds)

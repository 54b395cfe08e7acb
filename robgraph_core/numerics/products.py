"""Products of two tables' rows in float32, on our own threads.

BLAS is no faster at these sizes, and its threads spin for a tenth of a second after each call, on the cores that
the next kernel needs.
"""

from typing import Any

import numpy as np

from ..support.threads import by_rows
from ..support.types import Floats
from .compile import inline_kernel, lean_kernel
from .lanes import LANES, add_product, aligned, load, padded, repeat, store

ROWS, COLUMNS = 4, 3 * LANES  # Twelve sums and their operands fill the 16 registers of the poorest processors.
_PRODUCTS_A_CELL = 100  # that take as long as NumPy does for one


def row_products(left: Floats, right: Floats) -> Floats:
    """``left @ right.T``"""
    rows, panels = in_tiles(left), in_panels(right)
    found = np.empty((len(rows), padded(len(right), COLUMNS)), np.float32)

    def work(some: slice) -> None:
        start, stop, _ = some.indices(len(rows) // ROWS)
        _multiply(rows[start * ROWS : stop * ROWS], panels, found[start * ROWS : stop * ROWS])

    by_rows(work, len(rows) // ROWS, found.size * left.shape[1] // _PRODUCTS_A_CELL)
    return found[: len(left), : len(right)]


def in_tiles(table: Floats, step: int = ROWS) -> Floats:
    """Padded with rows of NaN."""
    rows = np.empty((padded(len(table), step), table.shape[1]), np.float32)
    rows[: len(table)], rows[len(table) :] = table, np.nan
    return rows


def in_panels(table: Floats) -> Floats:
    """`COLUMNS` variables at a time, with a sample in each row."""
    turned = in_tiles(table, COLUMNS).reshape(-1, COLUMNS, table.shape[1]).transpose(0, 2, 1)
    panels = aligned(turned.size // COLUMNS, COLUMNS)
    panels.reshape(turned.shape)[:] = turned
    return panels


@inline_kernel
def tile(rows: Floats, row: int, panels: Floats, panel: int) -> Any:
    """The products of `ROWS` rows with one panel: three vectors for each."""
    ax = ay = az = bx = by = bz = cx = cy = cz = dx = dy = dz = repeat(np.float32(0))
    for i in range(rows.shape[1]):
        at = panel * rows.shape[1] + i
        x, y, z = load(panels, at, 0), load(panels, at, LANES), load(panels, at, 2 * LANES)
        one = repeat(rows[row, i])
        ax, ay, az = add_product(ax, one, x), add_product(ay, one, y), add_product(az, one, z)
        one = repeat(rows[row + 1, i])
        bx, by, bz = add_product(bx, one, x), add_product(by, one, y), add_product(bz, one, z)
        one = repeat(rows[row + 2, i])
        cx, cy, cz = add_product(cx, one, x), add_product(cy, one, y), add_product(cz, one, z)
        one = repeat(rows[row + 3, i])
        dx, dy, dz = add_product(dx, one, x), add_product(dy, one, y), add_product(dz, one, z)
    return (ax, ay, az), (bx, by, bz), (cx, cy, cz), (dx, dy, dz)


@inline_kernel
def put(out: Floats, row: int, first: int, sums: Any) -> None:
    """One row of a `tile`."""
    store(out, row, first, sums[0])
    store(out, row, first + LANES, sums[1])
    store(out, row, first + 2 * LANES, sums[2])


@lean_kernel
def _multiply(rows: Floats, panels: Floats, out: Floats) -> None:
    for panel in range(out.shape[1] // COLUMNS):
        for row in range(0, len(rows), ROWS):
            sums = tile(rows, row, panels, panel)
            for k in range(ROWS):
                put(out, row + k, panel * COLUMNS, sums[k])

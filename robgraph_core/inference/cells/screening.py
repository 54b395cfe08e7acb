"""Each variable's few best partners, or the pairs beyond a size, from all p × p products, of which none is stored.

The products are summed in registers and compared there with the least that a row has kept. Through BLAS, writing them
out and reading them back would cost more than a short table's arithmetic.
"""

from typing import Any

import numpy as np

from ...numerics.compile import count_bits, inline_kernel, lean_kernel
from ...numerics.lanes import LANES, beyond, padded, repeat
from ...numerics.products import COLUMNS, ROWS, in_panels, in_tiles, put, tile
from ...support.threads import run_tiles
from ...support.types import Floats, Ints

_PROBE_CELLS, _MOST_PROBES = 100_000, 128  # A tile's probes stay in the cache while the table passes by.
_LAST = 2**32 - 1


def best_partners(probes: Floats, table: Floats, number: int, owners: Ints | None = None) -> Ints:
    """For each row of ``probes``, the rows of ``table`` whose products with it are largest in size, the largest first.
    The row that it belongs to is left out: the one in ``owners``, or else the one in the same place."""
    n, number = table.shape[1], min(number, len(table) - 1)
    found, own = np.empty((len(probes), number), np.int64), np.arange(len(probes)) if owners is None else owners
    panels = in_panels(table)

    def work(start: int, stop: int) -> None:
        some = in_tiles(probes[start:stop])
        heaps, floors = np.full((len(some), number + 1), -1, np.int64), np.full(len(some), -1, np.float32)
        heaps[:, -1] = np.iinfo(np.int64).max  # So that every parent has two children.
        spill = np.empty((1, COLUMNS), np.float32)
        _screen(some, own[start:stop], panels, heaps, floors, spill, spill.view(np.int32))
        found[start:stop] = _LAST - (np.sort(heaps[: stop - start, :-1], axis=1)[:, ::-1] & _LAST)

    if number:
        run_tiles(work, len(probes), padded(min(_PROBE_CELLS // n + 1, _MOST_PROBES), ROWS), "Screening the pairs")
    return found


def products_beyond(table: Floats, panels: Floats, start: int, stop: int, floor: float) -> tuple[Ints, Floats]:
    """The products of rows ``start`` to ``stop`` with later rows that are larger in size than ``floor``: their codes,
    first × p + second, and their sizes. ``panels`` is the table `in_panels`."""
    p, some = len(table), in_tiles(table[start:stop])
    codes, sizes = np.empty(len(some) * (p - start), np.int64), np.empty(len(some) * (p - start), np.float32)
    count = _collect(some, start, p, panels, np.float32(floor), np.empty((1, COLUMNS), np.float32), codes, sizes)
    return codes[:count].copy(), sizes[:count].copy()


@lean_kernel
def _collect(
    some: Floats, start: int, p: int, panels: Floats, floor: np.float32, spill: Floats, codes: Ints, sizes: Floats
) -> int:
    count = 0
    for panel in range(start // COLUMNS, len(panels) // some.shape[1]):
        for row in range(0, len(some), ROWS):
            for k, sums in enumerate(tile(some, row, panels, panel)):
                if _over(sums, floor):
                    put(spill, 0, 0, sums)
                    for lane in range(COLUMNS):
                        first, second, size = start + row + k, panel * COLUMNS + lane, abs(spill[0, lane])
                        if size > floor and second > first:
                            codes[count], sizes[count], count = first * p + second, size, count + 1
    return count


@inline_kernel
def _over(sums: Any, floor: np.float32) -> int:
    """A bit for each of a tile's row that is larger in size."""
    limit = repeat(floor)
    return beyond(sums[0], limit) | beyond(sums[1], limit) << LANES | beyond(sums[2], limit) << 2 * LANES


@lean_kernel
def _screen(
    probes: Floats, owners: Ints, panels: Floats, heaps: Ints, floors: Floats, spill: Floats, bits: Ints
) -> None:
    """Padding is NaN, which is never kept. ``bits`` is ``spill`` seen as whole numbers."""
    for panel in range(len(panels) // probes.shape[1]):
        for row in range(0, len(probes), ROWS):
            a, b, c, d = tile(probes, row, panels, panel)
            _offer(a, row, panel * COLUMNS, owners, heaps, floors, spill, bits)
            _offer(b, row + 1, panel * COLUMNS, owners, heaps, floors, spill, bits)
            _offer(c, row + 2, panel * COLUMNS, owners, heaps, floors, spill, bits)
            _offer(d, row + 3, panel * COLUMNS, owners, heaps, floors, spill, bits)


@inline_kernel
def _offer(
    sums: Any, row: int, first: int, owners: Ints, heaps: Ints, floors: Floats, spill: Floats, bits: Ints
) -> None:
    """A row's heap has its best so far, the least on top. A key is a size's bits and then a place, counted down, so
    that the first of equals wins."""
    over = _over(sums, floors[row])
    if over:
        put(spill, 0, 0, sums)
        while over:
            lane = count_bits(~over & (over - 1))
            over &= over - 1
            key = np.int64(bits[0, lane] & 0x7FFFFFFF) << 32 | (_LAST - first - lane)
            if key > heaps[row, 0] and first + lane != owners[row]:
                place, child = 0, 1
                while child < heaps.shape[1] - 1:
                    child += heaps[row, child + 1] < heaps[row, child]
                    if heaps[row, child] > key:
                        break
                    heaps[row, place], place, child = heaps[row, child], child, 2 * child + 1
                heaps[row, place] = key
        if heaps[row, 0] >= 0:
            bits[0, 0] = heaps[row, 0] >> 32
            floors[row] = spill[0, 0]

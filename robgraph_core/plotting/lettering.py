"""Where a figure's labels go: clear of nodes and of each other, and of edges wherever there is room."""

from collections.abc import Iterable

import numpy as np

from ..support.types import Floats


class Lettering:
    """Boxes are left, top, right, bottom."""

    def __init__(self, points: Floats, radii: Floats, segments: Floats, frame: Floats | None = None) -> None:
        self._frame = np.array([-np.inf, -np.inf, np.inf, np.inf]) if frame is None else frame
        self._nodes = np.column_stack([points - 0.85 * radii[:, None], points + 0.85 * radii[:, None]])
        self._labels = np.empty((0, 4))
        self._starts, self._steps = segments[:, 0], segments[:, 1] - segments[:, 0]

    def place(self, corners: Iterable[tuple[float, float]], width: float, height: float, forced: bool) -> Floats | None:
        """The best of the boxes with these top left corners. Only a forced label may cover nodes, and none another."""
        boxes = np.array([(left, top, left + width, top + height) for left, top in corners])
        inside = (boxes[:, :2] >= self._frame[:2]).all(axis=1) & (boxes[:, 2:] <= self._frame[2:]).all(axis=1)
        boxes = boxes[inside & (_overlaps(boxes, self._labels) == 0)]
        covered = _overlaps(boxes, self._nodes)
        if not len(boxes) or (covered.all() and not forced):
            return None
        best: Floats = min((box for box in boxes[covered == covered.min()]), key=self.crossings)
        self._labels = np.vstack([self._labels, best])
        return best

    def crossings(self, box: Floats) -> int:
        with np.errstate(divide="ignore", invalid="ignore"):
            low, high = (box[:2] - self._starts) / self._steps, (box[2:] - self._starts) / self._steps
        enter, leave = np.minimum(low, high).max(axis=1), np.maximum(low, high).min(axis=1)
        return int((np.maximum(enter, 0) < np.minimum(leave, 1)).sum())


def beside(x: float, y: float, gap: float, width: float, height: float) -> list[tuple[float, float]]:
    """Corners on the four sides of a point, then on its diagonals."""
    near = 0.8 * gap
    sides = [(gap, -height / 2), (-gap - width, -height / 2), (-width / 2, gap), (-width / 2, -gap - height)]
    diagonals = [(dx, dy) for dx in (near, -near - width) for dy in (near, -near - height)]
    return [(x + dx, y + dy) for dx, dy in sides + diagonals]


def _overlaps(boxes: Floats, others: Floats) -> Floats:
    return ((others[:, :2] < boxes[:, None, 2:]) & (others[:, 2:] > boxes[:, None, :2])).all(axis=2).sum(axis=1)

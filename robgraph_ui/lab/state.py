"""What the lab remembers, and the scenes that set it."""

from dataclasses import dataclass, field
from typing import Any

TESTED_METHOD = "tested"
"""Among the covariance methods, the tested network on the refined one."""


@dataclass
class LabState:
    own_data: bool = False
    level: int = 15
    gamma: float = 0.5
    size: float = 10.0
    symmetric: bool = False
    rows: bool = False
    methods: list[str] = field(default_factory=lambda: ["pearson", "gamma"])
    graph: str = "hub"
    n: int = 500
    p: int = 40
    seed: int = 0

    @property
    def scene(self) -> str | None:
        return next((name for name, values in SCENES.items() if values.items() <= vars(self).items()), None)

    def show(self, scene: str | None) -> None:
        vars(self).update(SCENES.get(scene or "", {}))


_OPENING = {
    name: getattr(LabState(), name) for name in ("level", "size", "gamma", "symmetric", "rows", "graph", "methods")
}
SCENES: dict[str, dict[str, Any]] = {
    "Far-out cells: γ holds": _OPENING,
    "Close outliers: γ fails": _OPENING | {"level": 25, "size": 3.0, "symmetric": True},
    "Too small a γ: it fails": _OPENING | {"level": 25, "gamma": 0.1},
    "Bad rows, not cells": _OPENING | {"rows": True},
    "Direct against indirect links": _OPENING
    | {"level": 5, "own_data": False, "graph": "modules", "methods": ["gamma", TESTED_METHOD]},
}

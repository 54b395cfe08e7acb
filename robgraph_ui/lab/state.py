"""What the lab remembers, and the scenes that set it."""

from dataclasses import asdict, dataclass, field, replace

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
        """Another seed is another draw of the same scene."""
        return next((name for name, scene in SCENES.items() if replace(self, seed=scene.seed) == scene), None)

    def show(self, scene: str | None) -> None:
        if scene:
            vars(self).update(asdict(SCENES[scene]))


SCENES = {
    "Gross outliers: γ resists": LabState(),
    "Close outliers: γ fails": LabState(level=30, size=4.0),
    "Too small a γ: it fails": LabState(level=25, gamma=0.1),
    "Bad rows, not cells": LabState(rows=True),
    "Direct against indirect links": LabState(level=5, graph="modules", methods=["gamma", TESTED_METHOD]),
}

"""What the Simulation study page remembers."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from robgraph_core.simulation.design import PRESETS, Run, Study
from robgraph_core.simulation.study import Row


@dataclass
class StudyState:
    preset: str = "table1"
    quick: bool = True
    edits: dict[str, Any] = field(default_factory=dict)
    """The fields of `Study` that the visitor changed, not yet checked."""
    started: Study | None = None
    finished: dict[Run, list[Row]] = field(default_factory=dict)
    """The runs of the study that was started last."""

    @property
    def fields(self) -> dict[str, Any]:
        preset = PRESETS[self.preset]
        return asdict(preset.quick() if self.quick else preset) | self.edits

    def choose_preset(self, preset: str) -> None:
        self.preset, self.edits = preset, {}

    def choose_quick(self, quick: bool) -> None:
        self.quick, self.edits = quick, {name: value for name, value in self.edits.items() if name not in ("runs", "p")}

    def runs_of(self, study: Study) -> dict[Run, list[Row]]:
        return self.finished if self.started == replace(study, runs=1) else {}

    def start(self, study: Study) -> None:
        self.finished, self.started = self.runs_of(study), replace(study, runs=1)

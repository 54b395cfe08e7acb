"""What the Compare and Study pages remember. The browser keeps it, whichever page is open."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from robgraph_core.simulation.design import PRESETS, Run, Study
from robgraph_core.simulation.study import Row

from .reported import Reported

COMPARISONS = ("Methods", "Conditions", "Replication")


@dataclass
class CompareState:
    compared: list[str] | None = None
    """None until the visitor chooses."""
    layout_seed: int = 0
    what: str | None = None
    """One of `COMPARISONS`. None until the visitor chooses."""
    reported: Reported = field(default_factory=Reported)
    everything: bool = False

    def lay_out_afresh(self) -> None:
        self.layout_seed += 1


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
        """The finished runs that serve ``study``, with its methods alone and in its order."""
        started = self.started
        if not started or _design(started) != _design(study) or not set(study.methods) <= set(started.methods):
            return {}
        return {
            run: [row for method in study.methods for row in rows if row["method"] == method]
            for run, rows in self.finished.items()
        }

    def start(self, study: Study) -> None:
        self.finished, self.started = self.runs_of(study), replace(study, runs=1)


def _design(study: Study) -> dict[str, Any]:
    """What one method's results in one run depend on. The order along an axis is no part of it."""
    fields = asdict(study) | {"runs": None, "methods": None}
    return {name: set(value) if isinstance(value, tuple) else value for name, value in fields.items()}

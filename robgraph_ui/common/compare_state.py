"""What the Compare page remembers. It is here since the browser keeps it, whichever page is open."""

from dataclasses import dataclass, field

from .viewer import Reported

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

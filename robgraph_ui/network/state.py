"""What the Network page remembers."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from robgraph_core.plotting.picture import Picture
from robgraph_core.results.result import Result
from robgraph_core.selection.confidence import Confidence

from ..session.reported import Reported


@dataclass
class NetworkState:
    result: Result | None = None
    picture: Picture | None = None
    """The network on screen, and its result. They stay when later input turns out to be unusable."""
    drawn_from: Hashable = None
    reported: Reported = field(default_factory=Reported)
    new_layouts: int = 0
    """How many were asked for."""
    wants_layout: bool = False
    clicked_edge: tuple[int, ...] | None = None
    explained: tuple[str, int, int] | None = None
    """A table's fingerprint, and the pair chosen in it."""
    confidence: tuple[Hashable, Confidence | None] | None = None
    """With the data and settings that it belongs to."""
    subsamples: int = 50
    pasted: str = ""
    sought: str = ""
    """What the viewer's own search did not find."""
    everything: bool = False
    """Whether downloads have everything, and not only what is shown."""

    def click_edge(self, pair: list[int]) -> None:
        self.clicked_edge = tuple(self.picture.nodes[pair].tolist()) if self.picture else None

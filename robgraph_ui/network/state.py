"""What the Network page remembers."""

from collections.abc import Hashable
from dataclasses import dataclass

from robgraph_core.networks.network import Network
from robgraph_core.selection.confidence import Confidence
from robgraph_core.support.types import Floats


@dataclass(frozen=True)
class Picture:
    """The network on screen. It stays there when later input turns out to be unusable."""

    network: Network
    positions: Floats
    layout_id: str
    layout_key: Hashable
    """What the positions were found for. They stay for as long as it does."""
    title: str


@dataclass
class NetworkState:
    picture: Picture | None = None
    layout_seed: int = 0
    clicked_edge: tuple[int, int] | None = None
    explained: tuple[str, int, int] | None = None
    """A table's fingerprint, and the pair chosen in it."""
    confidence: tuple[Hashable, Confidence | None] | None = None
    """With the data and settings that it belongs to."""
    least_confidence: float = 0.0
    subsamples: int = 50

    def lay_out_afresh(self) -> None:
        self.layout_seed += 1

    def move_node(self, node: int, x: float, y: float) -> None:
        """Keep a dragged node's place, so that downloads look like the screen."""
        if self.picture and 0 <= node < len(self.picture.positions):
            self.picture.positions[node] = x, y

"""What the app remembers about one visitor, across reruns and pages."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from robgraph_core.analysis.analysis import Analysis, example_analysis
from robgraph_core.networks.network import Network
from robgraph_core.reading.unpack import File
from robgraph_core.support.types import Floats

from .cache import CACHE


@dataclass
class Picture:
    """The network on screen. It stays there when later input turns out to be unusable."""

    network: Network
    positions: Floats
    layout_id: str
    data_key: str
    title: str
    seed: int = 0


@dataclass
class Visitor:
    analysis: Analysis
    data_file: File | None = None
    groups_file: File | None = None
    picture: Picture | None = None
    problem: str | None = None
    """What was wrong with the last input, until the next one."""
    kept: dict[str, Any] = field(default_factory=dict)
    """Choices and results that belong to a single page."""
    intake: threading.Lock = field(default_factory=threading.Lock)
    """Streamlit starts a new run while the old one winds down, and only one may take in a file."""

    def change_settings(self, **changes: Any) -> None:
        self.analysis = replace(self.analysis, settings=self.analysis.settings.changed(**changes))
        self.problem = None

    def change_preparation(self, **changes: Any) -> None:
        self.analysis = replace(self.analysis, preparation=replace(self.analysis.preparation, **changes))
        self.problem = None


def load_example(name: str) -> Analysis:
    return CACHE.get(("example", name), lambda: example_analysis(name))


def visitor() -> Visitor:
    if "visitor" not in st.session_state:
        st.session_state["visitor"] = Visitor(load_example("simulated"))
    current: Visitor = st.session_state["visitor"]
    return current


def bound(key: str, value: Any, store: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that shows ``value`` and hands changes to ``store``.

    The truth lives in the Visitor, since Streamlit resets a widget when its page or its bounds change.
    """
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: store(st.session_state[key])}


def remembered(key: str, default: Any) -> dict[str, Any]:
    """Arguments for a widget whose value only has to survive visits to other pages."""
    kept = visitor().kept
    return bound(key, kept.setdefault(key, default), lambda value: kept.update({key: value}))

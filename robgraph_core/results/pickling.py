"""What the pickles of a Result, a Replication and a Contrast hold."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from ..analysis.analysis import Analysis
from ..analysis.left_open import LeftOpen
from ..analysis.saved import open_analysis, save_analysis
from ..migrations import pickles
from ..notes import notes_from, plain_notes
from ..reading.unpack import File
from ..support.options import from_json

_OF_A_CONTRAST = ("edges", "levels", "sizes", "p_value", "modules")


def analysis_state(analysis: Analysis) -> dict[str, Any]:
    """A Result's pickle holds the saved analysis, which every later release opens. The choices that were left to
    RobGraph go beside it, since a second cohort's own steps follow from them."""
    left_open = json.dumps(asdict(analysis.left_open))
    return pickles.with_version({"analysis": save_analysis(analysis), "left_open": left_open})


def analysis_from(state: dict[str, Any]) -> Analysis:
    state = pickles.without_version(state)
    left_open = from_json(LeftOpen, json.loads(state["left_open"]))
    return replace(open_analysis(File("", state["analysis"])), left_open=left_open)


def replication_state(whole: object) -> dict[str, Any]:
    """A Replication's pickle holds the Result whose analysis has the second cohort, or names the two levels."""
    return pickles.with_version({"whole": whole})


def result_from(state: dict[str, Any]) -> Any:
    """The earlier pickles have that Result under the same name. All else in them follows from it."""
    return pickles.without_version(state)["whole"]


def contrast_state(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """A Contrast's pickle holds its public attributes, and not the data."""
    tables = {name: attributes[name] for name in _OF_A_CONTRAST}
    return pickles.with_version(tables | {"notes": plain_notes(attributes["notes"])})


def contrast_from(state: dict[str, Any]) -> dict[str, Any]:
    state = pickles.contrast_state(state)
    return state | {"notes": notes_from(state["notes"])}

"""What the browser keeps of single pages: Compare's choices, and the simulation study with its finished runs.

Browsers hold these for weeks, so a change needs a new `VERSION`, and must still read the old.
"""

import hashlib
import json
import zlib
from dataclasses import asdict
from typing import Any

from robgraph_core import InputError
from robgraph_core.simulation.design import PRESETS, Run, Study
from robgraph_core.support.limits import MAX_UNPACKED_BYTES
from robgraph_core.support.options import from_json

from .page_states import COMPARISONS, CompareState, StudyState
from .state import Visitor

VERSION = 1


def choices(visitor: Visitor) -> str:
    """Empty while the visitor has done nothing on these pages."""
    compare, study = visitor.page(CompareState), visitor.page(StudyState)
    found = _choices(compare, study)
    return json.dumps(found) if study.finished or found != _choices(CompareState(), StudyState()) else ""


def _choices(compare: CompareState, study: StudyState) -> dict[str, Any]:
    return {
        "version": VERSION,
        "compare": {"compared": compare.compared, "what": compare.what, "layout_seed": compare.layout_seed},
        "study": {"preset": study.preset, "quick": study.quick, "edits": study.edits},
    }


def study_digest(visitor: Visitor) -> str:
    """Runs are seeded, so the study and their names say what they hold."""
    study = visitor.page(StudyState)
    return hashlib.sha256(repr((study.started, list(study.finished))).encode()).hexdigest() if study.finished else ""


def packed_study(visitor: Visitor) -> bytes:
    study = visitor.page(StudyState)
    found = {"started": study.started and asdict(study.started), "finished": list(study.finished.items())}
    return zlib.compress(json.dumps(found).encode(), 1)


def restore(visitor: Visitor, chosen: str, packed: bytes) -> None:
    """A study that this session has run is newer than the kept one, and stays."""
    compare, study = visitor.page(CompareState), visitor.page(StudyState)
    try:
        found = json.loads(chosen)
        if found["version"] > VERSION:
            raise InputError("They were kept by a newer RobGraph.")
        compared, what = found["compare"]["compared"], found["compare"]["what"]
        compare.compared = None if compared is None else [str(label) for label in compared]
        compare.what = what if what in COMPARISONS else None
        compare.layout_seed = abs(int(found["compare"]["layout_seed"]))
        if not study.finished:
            vars(study).update(vars(_study(found["study"], packed)))
    except (InputError, zlib.error, AttributeError, LookupError, TypeError, ValueError) as error:
        why = str(error) if isinstance(error, InputError) else "What the browser kept of them is damaged."
        raise InputError(f"The analysis is back, but not the simulation study or Compare's choices. {why}") from None


def _study(form: dict[str, Any], packed: bytes) -> StudyState:
    state = StudyState(form["preset"], bool(form["quick"]), dict(form["edits"]))
    if state.preset not in PRESETS:
        raise InputError(f"There is no preset {state.preset}.")
    if packed:
        found = json.loads(zlib.decompressobj().decompress(packed, MAX_UNPACKED_BYTES))
        state.started = from_json(Study, found["started"])
        state.finished = {Run(*run): [dict(row) for row in rows] for run, rows in found["finished"]}
    try:
        from_json(Study, json.loads(json.dumps(state.fields)))
    except InputError:  # The form was left half edited.
        state.edits = (
            asdict(state.started) | {"runs": max(run.run for run in state.finished) + 1} if state.started else {}
        )
    return state

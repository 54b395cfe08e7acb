"""The state in the pickle of a public class: its version, and a migration from each earlier one.

A pickle names only public classes, and holds all else as plain values. A change to any state needs a new `VERSION`.
The pickles that have no version hold an object's attributes as they were, with private classes among them.
"""

import math
from collections.abc import Iterable
from typing import Any, TypeVar

from ..errors import InputError
from .options import CLOUDS, CLUSTERS, are_found_clouds, cluster_level, note_with_a_topic, with_fixed_topics

VERSION = 1
_KEY = "robgraph_pickle_version"
Class = TypeVar("Class", bound=type)
State = dict[str, Any]


def public(cls: Class) -> Class:
    """Pickles then name the class as ``robgraph_core`` does, so that its file is free to move."""
    cls.__module__ = "robgraph_core"
    return cls


def with_version(state: State) -> State:
    return state | {_KEY: VERSION}


def without_version(state: State) -> State:
    if state.get(_KEY, 0) > VERSION:
        raise InputError(
            f"This object was pickled by a newer RobGraph (format {state[_KEY]}; this one reads up to {VERSION}). "
            "Upgrade RobGraph to open it."
        )
    return {name: value for name, value in state.items() if name != _KEY}


def note_state(state: State) -> State:
    """Of a note that was pickled as an object, alone or in a pickle without a version."""
    names = {"mend": "fix", "about": "topic"}
    state = {names.get(name, name): value for name, value in state.items()}
    fix = state.get("fix")
    about_clouds = fix and "cloud" in fix.label
    while fix and about_clouds:
        if adjust := fix.preparation.get("adjust"):
            fix.preparation["adjust"] = tuple(CLUSTERS if name == CLOUDS else name for name in adjust)
        fix = fix.otherwise
    return state


def estimate_state(state: State) -> State:
    return without_version(state) if _KEY in state else state | {"notes": _notes(state["notes"])}


def contrast_state(state: State) -> State:
    if _KEY in state:
        return without_version(state)
    import pandas as pd  # Notes import this file, and must stay light.

    # The second release tested neither the whole network nor its modules.
    modules = pd.DataFrame(columns=["name", "kind", "size", "p_value", "q_value", "members"])
    return {"p_value": math.nan, "modules": modules} | state | {"notes": _notes(state["notes"])}


def model_state(state: State) -> State:
    if _KEY in state:
        return without_version(state)
    import numpy as np
    import pandas as pd

    state = {"fdr": None} | state
    if network := state.pop("_network", None):
        state |= {"_graph": network.graph, "_names": list(network.names)}
    if "_graph" not in state:
        return state
    if (source := state.pop("_source", None)) is not None:
        is_data = isinstance(source, pd.DataFrame)
        state |= {"_data": source, "_covariance": None} if is_data else {"_covariance": source}
    if estimate := state.pop("_estimate", None):
        # The first release did not keep the diagonal of the fitted matrix, which `score` needs.
        unscaled = state["_settings"].scale == "none"
        units = np.where(estimate.usable & unscaled, estimate.scale, 1.0)
        state |= {"_covariance": estimate, "_units": units}
    if isinstance(data := state.get("_data"), pd.DataFrame):
        data = {"data": data, "degrees_of_freedom_used": data.attrs.get("degrees_of_freedom_spent", 0)}
    elif data is not None:
        data = vars(data)
    state.pop("precision_", None)  # It was on the fitted scale.
    # The MADs were not kept. The fitted matrix's diagonal gives them, but for what the projection added.
    scale, estimate = state["_settings"].scale, state.get("_covariance")
    state["_fitted_units"] = None
    if scale != "correlation" and estimate is not None and state["_settings"].graph not in ("tested", "correlation"):
        state["_fitted_units"] = estimate.scale / state["_units"] if scale == "mad" else np.ones(len(estimate.scale))
    graph = vars(state["_graph"])
    evidence = graph.get("evidence")
    return state | {
        "_graph": graph | {"evidence": evidence and evidence._asdict()},
        "_settings": vars(state["_settings"]),
        "_data": data,
        "notes_": _notes(state["notes_"]),
    }


def table_state(state: State) -> State:
    if _KEY in state:
        return without_version(state)
    import pandas as pd

    history = None
    if made_from := state.get("_made_from"):  # The third release kept only the last preparation.
        before, how = made_from
        history = {"source": before.source, "preparation": dict(vars(before.preparation.then(how)))}
    elif provenance := state.get("_history"):
        history = {"source": provenance.source, "preparation": dict(vars(provenance.preparation))}
    samples = state.get("samples", pd.DataFrame())
    if history:
        how = history["preparation"]
        with_fixed_topics(how)
        how["keep_as_is"] = tuple(how["keep_as_is"])
        if CLOUDS in how["adjust"] and CLUSTERS not in samples and are_found_clouds(samples.get(CLOUDS, ())):
            how["adjust"] = tuple(dict.fromkeys(CLUSTERS if name == CLOUDS else name for name in how["adjust"]))
            if CLOUDS in samples:
                samples = samples.assign(**{CLOUDS: samples[CLOUDS].map(cluster_level)})
                samples = samples.rename(columns={CLOUDS: CLUSTERS})
    reading, degrees = state["reading"], state.get("_degrees")
    return {
        "data": state["data"],
        "notes": _notes(state["notes"], prepared=bool(history)),
        "annotations": state["annotations"],
        "reading": reading and vars(reading),
        "samples": samples,
        "layers": state.get("layers", ()),
        "_history": history,
        "_degrees": degrees and vars(degrees),
    }


def _notes(notes: Iterable[Any], prepared: bool = False) -> list[State]:
    """Those of the first release are plain strings."""
    found = []
    for note in notes:
        kind, severity = (
            (note.kind.value, note.severity.name.lower()) if hasattr(note, "kind") else ("general", "remark")
        )
        kind, severity, topic = note_with_a_topic(kind, severity, prepared)
        fix = _fix(getattr(note, "fix", None))
        topic = getattr(note, "topic", "") or topic
        found.append({"text": str(note), "kind": kind, "severity": severity, "topic": topic, "fix": fix})
    return found


def _fix(fix: Any) -> State | None:
    return vars(fix) | {"otherwise": _fix(fix.otherwise)} if fix else None

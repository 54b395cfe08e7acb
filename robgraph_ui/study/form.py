"""The Simulation study page's form."""

import shlex
from dataclasses import asdict, replace
from typing import Any

import streamlit as st

from robgraph_core.registry import GRAPHS, METHODS, SCALES
from robgraph_core.simulation.design import MEASURES, PRESETS, SIDES, STRUCTURES, Study, method_label

from ..common.controls import entry_choice
from ..common.state import Visitor, bound, remembered

_METHODS = ["gamma_0.1", "gamma_0.3", "gamma_0.5", "gamma_0.7", *(name for name in METHODS if name != "gamma")]
_LEVELS = [level / 100 for level in range(0, 41, 5)]
_FLAGS = {"rules": "select", "n": "samples", "p": "variables", "runs": "runs"}


def preset_label(name: str) -> str:
    study = PRESETS[name]
    subject = MEASURES[study.rules[0]] + (
        "" if study.rules == ("covariance",) else f", {GRAPHS[study.graphs[0]].label}"
    )
    level = f", {study.epsilons[0]:.0%}" if name.startswith("table") else ""
    return f"{name.replace('figure', 'Figure ').replace('table', 'Table ')}: {subject}{level}"


def study_form(visitor: Visitor) -> dict[str, Any]:
    """The fields of a `Study`, not yet checked."""
    kept = visitor.kept

    def reset(**changes: Any) -> None:
        kept.update(changes)
        preset = PRESETS[kept.setdefault("preset", "table1")]
        for name, value in asdict(preset.quick() if kept.setdefault("quick", True) else preset).items():
            if "preset" in changes or not changes or name in ("runs", "p"):
                kept[f"study_{name}"] = list(value) if isinstance(value, tuple) else value

    def field(name: str) -> dict[str, Any]:
        return remembered(f"study_{name}", None)

    if "preset" not in kept:
        reset()
    st.selectbox(
        "Start from the paper's",
        list(PRESETS),
        format_func=preset_label,
        help="Sets all that follows.",
        **bound("preset", kept["preset"], lambda name: reset(preset=name)),
    )
    st.toggle(
        "Quick",
        help="Three runs of 40 variables: seconds, not minutes.",
        **bound("quick", kept["quick"], lambda quick: reset(quick=quick)),
    )
    runs, n, p = st.columns(3)
    runs.number_input("Runs", 1, 1000, help="Data sets for each setting.", **field("runs"))
    n.number_input("n", 10, 5000, help="Samples.", **field("n"))
    p.number_input("p", 4, 500, help="Variables.", **field("p"))
    st.multiselect(
        "Covariance methods", _METHODS, format_func=method_label, help="All see the same data.", **field("methods")
    )
    st.multiselect(
        "True graphs", list(STRUCTURES), format_func=STRUCTURES.__getitem__, help="Their shapes.", **field("structures")
    )
    st.multiselect(
        "Contamination levels", _LEVELS, format_func="{:.0%}".format, help="Shares of bad cells.", **field("epsilons")
    )
    with st.expander("More settings"):
        st.multiselect("Outliers", SIDES, help="Asymmetric ones are all too high.", **field("contaminations"))
        st.multiselect(
            "Graph estimators",
            list(GRAPHS),
            format_func=lambda name: GRAPHS[name].label,
            help="Each is tried.",
            **field("graphs"),
        )
        st.multiselect(
            "λ rules and measures",
            list(MEASURES),
            format_func=MEASURES.__getitem__,
            help="StARS has the paper's setting here.",
            **field("rules"),
        )
        st.number_input("Outlier size", 0.0, 1000.0, help="In SDs.", **field("outlier_size"))
        st.toggle("Whole rows", help="Whole samples are bad, not single cells.", **field("whole_rows"))
        entry_choice("Fit to", SCALES, **field("scale"))
        st.number_input("Seed", 0, help="The same seed gives the same results.", **field("seed"))
    return {name: kept[f"study_{name}"] for name in asdict(Study())}


def study_command(study: Study, preset: str) -> str:
    """The command for the same study."""
    words = ["robgraph", "simulate", "--preset", preset]
    for name, value in asdict(study).items():
        if value != getattr(PRESETS[preset], name):
            flag = "--" + _FLAGS.get(name, name if name == "whole_rows" else name.removesuffix("s")).replace("_", "-")
            values = value if isinstance(value, tuple) else [value]
            words += [flag] if value is True else [word for one in values for word in (flag, str(one))]
    return shlex.join([*words, "--out", "study"])


def finished_runs(visitor: Visitor, study: Study) -> dict[Any, Any]:
    """The runs of this study that are done. They are kept until a study of other settings is started."""
    key, runs = visitor.kept.get("finished", (None, {}))
    return runs if key == replace(study, runs=1) else {}


def keep_runs(visitor: Visitor, study: Study, runs: dict[Any, Any]) -> None:
    visitor.kept["finished"] = replace(study, runs=1), runs

"""Beside the data's name: what to focus on, and what to colour by."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import streamlit as st

from robgraph_core.analysis.search import find_variables, search, where_else
from robgraph_core.modules.set_titles import full_title, set_title
from robgraph_core.plotting.view import ColourBy, Focus
from robgraph_core.results.result import Result
from robgraph_core.support.wording import count, full_name, listing

from ..session.state import Visitor, bound, guarded, held
from ..widgets.text import notice
from .state import NetworkState

_MOST_MODULES, _MOST_ADDED = 200, 50


def focus_controls(visitor: Visitor, state: NetworkState, result: Result) -> None:
    """A list of thousands of names is sent only while its box is open."""
    with (box := st.popover("Focus", icon=":material/center_focus_strong:", key="focus_box", on_change="rerun")):
        if box.open:
            _choose_focus(visitor, state, result)
    if result.variables.sets or result.variables.layers or result.prepared.samples.shape[1]:
        with (box := st.popover("Colour", icon=":material/palette:", key="colour_box", on_change="rerun")):
            if box.open:
                _choose_colours(visitor, state, result)


def focus_line(visitor: Visitor, state: NetworkState) -> None:
    if (focus := visitor.analysis.view.focus) and state.picture and state.picture.in_focus:
        with st.container(horizontal=True, vertical_alignment="center", key="focus_line"):
            st.button(
                "Whole network",
                icon=":material/arrow_back:",
                on_click=guarded(partial(visitor.change_view, focus=None)),
            )
            notice(f"Around {focus.title}: {count(len(state.picture.names), 'variable')}", "caption")
            modules = [one.name for one in state.result.variables.modules] if state.result else []
            if focus.title in modules:
                place = {"module": str(modules.index(focus.title))}
                st.page_link("pages/modules.py", label="Its core and hubs", query_params=place)
            steps = {0: "Just these", 1: "1 step out", 2: "2 steps out"}
            st.segmented_control(
                "Steps",
                list(steps),
                format_func=steps.__getitem__,
                required=True,
                label_visibility="collapsed",
                **bound("steps", min(focus.steps, 2), lambda new: visitor.change_view(focus=replace(focus, steps=new))),
            )


def answer_search(visitor: Visitor, state: NetworkState, result: Result) -> int | None:
    """Say where the variable is that the viewer did not find. Gives a node for it to select, if there is one."""
    text, state.sought = state.sought, ""
    if not text or not state.picture:
        return None
    found, shown = search(visitor.analysis.table, text), state.picture
    places, analysed = {name: j for j, name in enumerate(shown.names)}, set(result.prepared.names)
    with st.container(horizontal=True, vertical_alignment="center", key="found"):
        if on_screen := [places[name] for name in found if name in places]:
            notice(f"“{text}” matches {listing((shown.labels[j] for j in on_screen), 10, 30)}.")
            return on_screen[0]
        if analysed.intersection(found):
            notice(f"“{text}” is outside this neighbourhood.")
        elif found:
            _offer(visitor, state, result, found[:_MOST_ADDED], text)
        else:
            notice(f"Nothing in the data's names or annotations matches “{text}”.", "warning")
    return None


def _offer(visitor: Visitor, state: NetworkState, result: Result, names: list[str], then_find: str = "") -> None:
    absent = where_else(visitor.analysis, result.prepared, names)

    def add() -> None:
        visitor.change_preparation(**absent.preparation)
        state.sought = then_find

    notice(absent.message)
    if absent.preparation:
        st.button("Add it" if len(names) == 1 else "Add them", on_click=guarded(add), key=f"add_{bool(then_find)}")


def _choose_focus(visitor: Visitor, state: NetworkState, result: Result) -> None:
    variables = result.variables

    def focus(title: str, nodes: Iterable[int], steps: int = 1) -> None:
        visitor.change_view(focus=Focus(title, tuple(variables.names[j] for j in nodes), steps))
        st.session_state["focus_box"] = False

    def choice(label: str, options: Iterable[str], chosen: Callable[[int], None]) -> None:
        texts = list(options)
        widget = bound(f"focus_{label}", None, lambda number: None if number is None else chosen(number))
        st.selectbox(label, range(len(texts)), index=None, format_func=texts.__getitem__, width=380, **widget)

    names = map(full_name, variables.names, variables.labels)
    choice("A variable", names, lambda j: focus(variables.labels[j], [j]))
    modules = variables.modules[:_MOST_MODULES]
    choice("A module", (one.name for one in modules), lambda k: focus(modules[k].name, modules[k].members, 0))
    if sets := variables.sets:
        choice(
            "A pathway or group",
            map(full_title, sets.names),
            lambda k: focus(set_title(sets.names[k]), sets.variables_in(sets.names[k])),
        )
    st.text_area("Or paste a list", placeholder="TP53, BRCA1, ESR1", height=68, **held(state, "pasted"))
    found, unknown = find_variables(visitor.analysis.table, re.split(r"[,;\t\n]", state.pasted))
    place = {name: j for j, name in enumerate(variables.names)}
    fitted = [place[name] for name in found if name in place]
    if unknown:
        notice(f"Not in the data: {listing(unknown)}.", "warning")
    if len(fitted) < len(found):
        _offer(visitor, state, result, [name for name in found if name not in place])

    def fit_only() -> None:
        visitor.change_preparation(include=tuple(found), exclude=(), keep_groups=(), top=None, also=())
        visitor.change_settings(n_edges=None)
        st.session_state["focus_box"] = False

    with st.container(horizontal=True):
        title = listing((variables.labels[j] for j in fitted), 3)
        st.button("Focus on these", disabled=not fitted, on_click=guarded(partial(focus, title, fitted)))
        st.button("Analyse only these", disabled=len(found) < 2, on_click=guarded(fit_only))


def _choose_colours(visitor: Visitor, state: NetworkState, result: Result) -> None:
    variables, colouring = result.variables, visitor.analysis.view.colour_by

    def choose(by: str, names: Iterable[str] = ()) -> None:
        visitor.change_view(colour_by=ColourBy(by, tuple(names)))

    if variables.sets:
        st.multiselect(
            "Colour by these sets",
            variables.sets.names,
            format_func=full_title,
            width=380,
            placeholder="Type to search",
            help="A variable in several takes the first.",
            **bound(
                "colour_sets", list(state.picture.colouring.sets if state.picture else ()), partial(choose, "sets")
            ),
        )
    if traits := list(variables.relations.traits):
        trait = next((name for name in colouring.names if colouring.by == "trait" and name in traits), None)
        widget = bound("colour_trait", trait, lambda name: choose("trait", [name]) if name else choose("auto"))
        st.selectbox("Colour by the link to a trait", traits, None, width=380, **widget)
    with st.container(horizontal=True):
        st.button("By modules", on_click=guarded(choose), args=("modules",))
        if variables.layers:
            st.button("By layers", on_click=guarded(choose), args=("layers",))
        st.button("Choose for me", on_click=guarded(choose), args=("auto",))

"""The Data page's forms: how the file is read, how it is prepared, and the groups."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from robgraph_core.analysis.inputs.files import Role
from robgraph_core.data.layers import layers_of
from robgraph_core.data.preparation import MERGES, OF_A_LAYER
from robgraph_core.reading.groups import read_group_file
from robgraph_core.reading.options import SEPARATORS
from robgraph_core.registry import TRANSFORMS
from robgraph_core.support.limits import MAX_VARIABLES_IN_APP

from ..session import loading
from ..session.state import Visitor, bound, guarded
from ..widgets.controls import entry_choice
from ..widgets.text import bullet_list

_ENCODINGS = ["utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "mac_roman", "cp850", "shift_jis", "gb18030", "euc_kr"]
_CODES = {
    (): "None",
    (0.0,): "0",
    (-1.0,): "−1",
    (-99.0,): "−99",
    (-999.0,): "−999",
    (999.0,): "999",
    (9999.0,): "9999",
}


def reading_overrides(visitor: Visitor) -> None:
    options, reading = visitor.analysis.origin.options, visitor.reading
    if not reading:
        return

    def option(name: str, value: Any) -> dict[str, Any]:
        return bound(
            f"read_{name}",
            value,
            lambda new: loading.reread(visitor, **{name: tuple(new) if isinstance(new, list) else new}),
        )

    def automatic(place: Any, label: str, name: str, choices: Sequence[Any], explanation: str, text: Any = str) -> None:
        place.selectbox(
            label,
            choices,
            None,
            text,
            placeholder="Automatic",
            help=explanation,
            **option(name, getattr(options, name)),
        )

    left, right = st.columns(2)
    left.selectbox(
        "Variables are in",
        ["columns", "rows"],
        help="The variables become the nodes.",
        **option("variables", reading.variables),
    )
    if reading.sheets:
        right.selectbox(
            "Sheet or part", reading.sheets, help="The file holds several.", **option("sheet", reading.sheet)
        )
    if candidates := list(dict.fromkeys([*options.keep, *reading.numeric_set_aside])):
        st.multiselect(
            "Keep as measurements",
            candidates,
            placeholder="Nothing that was set aside",
            help="These hold numbers, but looked like identifiers, dates, labels or totals.",
            **option("keep", list(options.keep)),
        )
    with st.expander("More ways to read it"):
        left, right = st.columns(2)
        automatic(left, "Separator", "separator", list(SEPARATORS), "What stands between the cells of a text file.")
        automatic(
            right,
            "Decimal mark",
            "decimal",
            [".", ","],
            "The other mark then groups thousands.",
            {".": "point", ",": "comma"}.get,
        )
        left.number_input(
            "Header row",
            0,
            value=None,
            placeholder="Automatic",
            help="From 1; 0 if there is none.",
            **option("header", options.header),
        )
        right.number_input(
            "Column of row names",
            0,
            value=None,
            placeholder="Automatic",
            help="From 1; 0 if there is none.",
            **option("label_column", options.label_column),
        )
        automatic(left, "Encoding", "encoding", _ENCODINGS, "Try another if accents look wrong.")
        automatic(
            right,
            "Number that means missing",
            "missing_codes",
            list(_CODES),
            "None keeps even −999 as a value.",
            _CODES.get,
        )


@dataclass
class PreparationState:
    layer: str = ""


def preparation_field(visitor: Visitor, name: str, layer: str = "") -> dict[str, Any]:
    how = visitor.analysis.preparation
    value = getattr(how.of_layer(layer) if name in OF_A_LAYER else how, name)

    def store(new: Any) -> None:
        visitor.change_preparation(**how.for_one(layer, {name: tuple(new) if isinstance(new, list) else new}))

    return bound(f"prepare_{name}", list(value) if isinstance(value, tuple) else value, store)


def preparation_form(visitor: Visitor) -> None:
    analysis, state = visitor.analysis, visitor.page(PreparationState)
    table, layer = analysis.table, ""
    if table.layers:
        layer = state.layer if state.layer in table.layers else table.layers[0]
        chosen_layer = bound("layer", layer, partial(setattr, state, "layer"))
        st.selectbox("Layer", table.layers, help="Each has its own transform and its own top N.", **chosen_layer)
    how, field = analysis.preparation.of_layer(layer), partial(preparation_field, visitor, layer=layer)
    left, right = st.columns(2)
    with left:
        entry_choice("Transform", TRANSFORMS, **field("transform"))
        st.checkbox("Zeros are missing", help="For data in which 0 means “not detected”.", **field("zeros_missing"))
        st.selectbox(
            "Merge variables",
            MERGES,
            None,
            lambda by: "That share a symbol" if by == "symbol" else "That are near copies",
            placeholder="No",
            help="Several probes of one gene hide each other's links.",
            **field("merge"),
        )
        st.checkbox(
            "Values at a detection limit are censored",
            help="Ct = 40 or a floor then means “somewhere beyond”.",
            **field("censor_limits"),
        )
    right.number_input(
        "Keep the top N variables",
        2,
        max(MAX_VARIABLES_IN_APP, how.top or 0),
        None,
        step=50,
        placeholder=f"All {len(layers_of(table)[layer].names):,}",
        help="Those with the largest robust spread (MAD), after the transform. The app fits up to "
        f"{MAX_VARIABLES_IN_APP:,}.",
        **field("top"),
    )
    right.slider(
        "Most missing cells in a variable",
        0.0,
        1.0,
        step=0.05,
        format="percent",
        help="Variables with a larger share are dropped.",
        **field("max_missing"),
    )
    chosen = any(
        (
            how.include,
            how.exclude,
            how.include_samples,
            how.exclude_samples,
            how.keep_groups,
            how.min_seen,
            how.leaves_only,
        )
    )
    choosing = st.expander(
        "Choose variables, samples and groups" + " (in use)" * bool(chosen), key="choosing", on_change="rerun"
    )
    if choosing.open:  # The lists can be long, so they are sent only when asked for.
        left, right = choosing.columns(2)
        samples = table.data.index.tolist()
        left.multiselect(
            "Only these variables",
            table.names,
            placeholder="All",
            help="All others are left out. Type to search.",
            **field("include"),
        )
        right.multiselect(
            "Without these variables", table.names, placeholder="None", help="Type to search.", **field("exclude")
        )
        left.multiselect(
            "Only these samples", samples, placeholder="All", help="Type to search.", **field("include_samples")
        )
        right.multiselect(
            "Without these samples", samples, placeholder="None", help="Type to search.", **field("exclude_samples")
        )
        left.number_input(
            "Seen in at least … samples", 0, help="Seen means neither 0 nor missing.", **field("min_seen")
        )
        right.number_input(
            "Fewest reads of a gene",
            0.0,
            step=1.0,
            format="%g",
            help="A gene stays if it has so many in half of the samples, or in most samples of one condition.",
            **field("min_count"),
        )
        right.checkbox("Only the lowest ranks", help="Of taxa nested in their ancestors.", **field("leaves_only"))
        if groups := sorted(set(analysis.matching.groups.values())):
            choosing.multiselect(
                "Only these groups", groups, placeholder="All", help="Keeps their variables.", **field("keep_groups")
            )


def groups_form(visitor: Visitor, names: list[str]) -> None:
    analysis = visitor.analysis
    origin, groups = analysis.origin, analysis.matching.groups
    left, right = st.columns(2, gap="large")
    with left:
        st.caption(f"{sum(name in groups for name in names):,} of the {len(names):,} variables have a group.")
        bullet_list(analysis.group_notes)
        if given := next((one for one in visitor.files if one.role is Role.GROUPS), None):
            found = read_group_file(given.opened.file, origin.variable_column, origin.group_column, analysis.table)
            if found.used:
                variable, group = found.used
                st.selectbox(
                    "Column of variables",
                    found.columns,
                    help="Its names are matched to those in the data.",
                    **bound(
                        "variable_column",
                        variable,
                        lambda new: loading.use_group_columns(visitor, new, None if new == group else group),
                    ),
                )
                st.selectbox(
                    "Column of groups",
                    [column for column in found.columns if column != variable],
                    help="The network is coloured by it.",
                    **bound("group_column", group, partial(loading.use_group_columns, visitor, variable)),
                )
        if annotations := list(analysis.table.annotations.columns):
            st.selectbox(
                "Use an annotation as the groups",
                annotations,
                None,
                placeholder="Choose one",
                help="The data file describes its variables in these ways.",
                **bound("annotation", origin.annotation, partial(loading.use_annotation, visitor)),
            )
        if groups:
            st.button(
                "Remove the groups",
                help="Colour by modules instead.",
                on_click=guarded(loading.remove_groups),
                args=(visitor,),
            )
    with right:
        st.caption("Double-click a group to change it, or paste a column of them.")
        # Another source of groups gets another editor, without the edits made to the last.
        source = (tuple(names), origin.groups_file, origin.group_column, origin.annotation, bool(groups))
        key = f"group_editor_{hash(source)}"
        st.data_editor(
            pd.DataFrame({"Variable": names, "Group": [groups.get(name, "") for name in names]}),
            hide_index=True,
            disabled=["Variable"],
            height=320,
            key=key,
            on_change=guarded(
                lambda: loading.edit_groups(
                    visitor,
                    {names[int(row)]: edit["Group"] for row, edit in st.session_state[key]["edited_rows"].items()},
                )
            ),
        )

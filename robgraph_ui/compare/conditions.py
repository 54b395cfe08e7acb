"""Two conditions: their networks on one layout, and the edges that differ."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from robgraph_core.analysis.conditions import Conditions
from robgraph_core.analysis.contrasted import Contrasted, run_contrast
from robgraph_core.drawing.islands import folds, union
from robgraph_core.exports.contrast import CONTRAST_EXPORTS
from robgraph_core.support.wording import count
from robgraph_core.tables.samples import is_categorical, level_names
from robgraph_core.tables.table import Table

from ..common import compute
from ..common.controls import EDGE_COLUMNS
from ..common.download import download_button
from ..common.pair_view import show_pair
from ..common.shell import plain_errors
from ..common.sources import sample_sheet_box
from ..common.state import Visitor, bound
from ..common.text import notice
from ..common.viewer import SIGN_STYLES, panel, show_network

_DOWNLOADS = {
    "differences.csv": "Differences (CSV)",
    "differences.graphml": "GraphML",
    "differences.svg": "Figure (SVG)",
    "differences.png": "Figure (PNG)",
    "report.html": "Report (HTML)",
    "analysis.robgraph": "Save the analysis",
}
_CHANGED: dict[str, Any] = {"opacity": 0.95, "width": 3}


@dataclass
class ConditionsState:
    last: Contrasted | None = None
    clicked: tuple[int, ...] | None = None


def choose_conditions(visitor: Visitor, table: Table) -> Conditions | None:
    """The sidebar's controls. None until there is a column with two levels."""
    levels = {
        str(name): level_names(column).value_counts(sort=False).index.tolist()
        for name, column in table.samples.items()
        if is_categorical(column) and 2 <= column.nunique() <= len(column) / 2
    }
    if not levels or visitor.analysis.origin.samples_file:
        sample_sheet_box(visitor)
    chosen = visitor.analysis.conditions
    if chosen and not set(chosen.levels) <= set(levels.get(chosen.by, ())):
        chosen = None

    def store(conditions: Conditions) -> None:
        visitor.analysis = replace(visitor.analysis, conditions=conditions)

    def choose_level(side: int, level: str) -> None:
        assert chosen
        pair = [*chosen.levels]
        pair[side], pair[1 - side] = level, pair[side] if pair[1 - side] == level else pair[1 - side]
        store(replace(chosen, levels=tuple(pair)))

    if levels:
        by = bound(
            "by", chosen and chosen.by, lambda name: store(Conditions(name, tuple(levels[name][:2]))) if name else None
        )
        st.selectbox("Column with the conditions", list(levels), index=None, **by)
    if chosen:
        for side, label in enumerate(("First", "Second")):
            st.selectbox(label, levels[chosen.by], **bound(label, chosen.levels[side], partial(choose_level, side)))
        share = bound("contrast_fdr", chosen.fdr, lambda fdr: store(replace(chosen, fdr=fdr)))
        st.select_slider(
            "False share", sorted({0.01, 0.05, 0.1, 0.2, chosen.fdr}), format_func="{:.0%}".format, **share
        )
    return chosen


def show_conditions(visitor: Visitor, table: Table, conditions: Conditions) -> None:
    compute.require_fittable(table)
    state, analysis = visitor.page(ConditionsState), visitor.analysis
    if not state.last or state.last.analysis is not analysis:
        state.last = run_contrast(analysis, table, conditions, partial(compute.for_table, table))
    result = state.last
    found, drawings = result.contrast, result.drawings
    graphs = [drawing.network.graph for drawing in drawings]
    panels = [
        panel(
            graph.first,
            graph.second,
            graph.weights,
            1 * (graph.weights < 0),
            str(level),
            f"{count(size, 'sample')} · {count(graph.n_edges, 'edge')}",
        )
        for graph, level, size in zip(graphs, found.levels, found.sizes, strict=False)
    ]
    changed, caption = graphs[2], f"{count(len(found.edges), 'edge')}, tested at {conditions.fdr:.0%} false"
    panels.append(
        panel(changed.first, changed.second, 2 * changed.weights, 2 + (changed.weights < 0), "What differs", caption)
        | {"measure": "Difference", "onlyLinked": True}
    )
    signs = drawings[2].network.signs
    styles = [
        *SIGN_STYLES,
        {"label": signs[0], "colour": "#B84FC4"} | _CHANGED,
        {"label": signs[1], "colour": "#1B9E77"} | _CHANGED,
    ]
    show_network(
        "conditions",
        drawings[0].network,
        drawings[0].positions,
        f"{table.fingerprint}{conditions}{analysis.settings.gamma}",
        panels,
        styles,
        on={"edge": lambda pair: setattr(state, "clicked", tuple(pair))},
        panelHeight=400,
        fold=folds(union(graphs)),
    )
    for note in found.notes:
        notice(note)
    st.caption("An edge drawn in only one condition need not differ: it may just have missed the cut in the other.")
    if len(found.edges):
        numbers = {
            name: st.column_config.NumberColumn(label, format="%.3f")
            for name, label in (
                ("first", f"In {found.levels[0]}"),
                ("second", f"In {found.levels[1]}"),
                ("difference", "Difference"),
            )
        }

        def pick() -> None:
            for row in st.session_state["differences"].selection.rows:
                state.clicked = int(changed.first[row]), int(changed.second[row])

        st.dataframe(
            found.edges,
            hide_index=True,
            column_config=EDGE_COLUMNS | numbers,
            key="differences",
            on_select=pick,
            selection_mode="single-row",
        )
    with st.container(horizontal=True):
        for name, label in _DOWNLOADS.items():
            make = partial(CONTRAST_EXPORTS[name[name.index(".") :]], result)
            download_button(label, make, name, icon=":material/download:")
    pair, state.clicked = state.clicked, None
    if pair:
        _pair_dialog(result, *sorted(pair))


@st.dialog("This pair in both conditions", width="large")
def _pair_dialog(result: Contrasted, first: int, second: int) -> None:
    found, table = result.differences, result.prepared
    with plain_errors():
        notice(f"{table.names[first]} – {table.names[second]}", "heading")
        for row in found.table(np.flatnonzero((found.first == first) & (found.second == second))).itertuples():
            verdict = "It differs" if row.q_value <= result.conditions.fdr else "No difference is shown"
            notice(
                f"{verdict}: partial correlation {row.first:.2f} in {found.levels[0]} and {row.second:.2f} in "
                f"{found.levels[1]}, q = {row.q_value:.2g}. The charts show the pair with nothing held fixed."
            )
        for side, column in enumerate(st.columns(2)):
            with column:
                notice(str(found.levels[side]), "heading")
                show_pair(
                    Table(table.data.iloc[found.rows[side]]),
                    first,
                    second,
                    result.analysis.settings.gamma,
                    f"condition_{side}",
                )

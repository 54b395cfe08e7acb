"""Was my file read correctly, and how should it be prepared?"""

import streamlit as st

from robgraph_ui.data import panels as data_panels
from robgraph_ui.data.charts import missing_bars, spread_boxes, value_histogram
from robgraph_ui.data.samples import samples_view
from robgraph_ui.frame.banner import banner
from robgraph_ui.frame.heading import data_heading
from robgraph_ui.frame.shell import page
from robgraph_ui.frame.sources import data_sources
from robgraph_ui.session import compute
from robgraph_ui.session.state import visitor
from robgraph_ui.widgets import charts
from robgraph_ui.widgets.errors import plain_errors
from robgraph_ui.widgets.text import bullet_list

PREVIEW_ROWS, PREVIEW_COLUMNS = 200, 60

with page():
    me = visitor()
    data_sources(me)
    with st.container():
        data_heading(me, link=False)
        banner(me, in_full=True)
    table = me.analysis.table
    with st.container(), plain_errors():
        table = compute.prepared(me.analysis)

    reading, preparing = st.container(key="wide_columns").columns(2, gap="large")
    with reading:
        st.subheader("How it was read", anchor=False)
        bullet_list(me.analysis.table.notes)
        data_panels.reading_overrides(me)
    with preparing:
        st.subheader("How it is prepared", anchor=False)
        data_panels.preparation_form(me)
        bullet_list(table.notes[len(me.analysis.table.notes) :])

    data = table.data
    preview, samples, spread, missing, groups = st.tabs(
        ["Preview", "Samples", "Distributions", "Missing values", "Groups"], key="data_tab", on_change="rerun"
    )
    if preview.open:
        with preview:
            shown = data.iloc[:PREVIEW_ROWS, :PREVIEW_COLUMNS]
            st.caption(
                "The table as it is analysed, with samples in rows and variables in columns"
                + ("." if shown.shape == data.shape else ": its first {} × {} cells.".format(*shown.shape))
            )
            st.dataframe(shown, height=320, placeholder="missing")
    if samples.open:
        with samples:
            samples_view(me)
    if spread.open:
        with spread:
            st.caption(
                "All cells. The method suits a roughly bell-shaped bulk; a long right tail asks for a logarithm."
            )
            charts.show(value_histogram(data), "histogram")
            st.caption("Quartiles and extremes of each variable (the first 60).")
            charts.show(spread_boxes(data), "variable_boxes")
            st.caption("The same for each sample (the first 60). One that stands apart may need excluding.")
            charts.show(spread_boxes(data.iloc[:60].T), "sample_boxes")
    if missing.open:
        with missing:
            if gaps := int(data.isna().to_numpy().sum()):
                st.caption(
                    f"{gaps:,} cells are missing ({gaps / data.size:.1%}). They get no weight. The variables with most:"
                )
                charts.show(missing_bars(data), "missing_variables")
                st.caption("The samples with most:")
                charts.show(missing_bars(data.T), "missing_samples")
            else:
                st.caption("No cell is missing.")
    if groups.open:
        with groups:
            data_panels.groups_form(me, table.names)

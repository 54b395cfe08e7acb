"""Which variables explain the correlation of a pair?"""

from functools import partial

import numpy as np
import streamlit as st

from robgraph_core.inference.explanation import correlated_without_edge
from robgraph_core.results.result import Result
from robgraph_core.support.wording import full_name

from ..session.state import bound
from ..widgets.pair_view import show_pair, show_test
from .state import NetworkState


def explain_any_pair(state: NetworkState, result: Result) -> None:
    table, correlation = result.prepared, result.fit.correlations_of
    names = list(map(full_name, table.names, result.variables.labels))
    key, first, second = state.explained or ("", 0, 0)
    if key != table.fingerprint:
        first, second = correlated_without_edge(correlation, result.fit.graph)

    def partners(j: int) -> list[int]:
        return [k for k in np.argsort(-np.abs(correlation(j)), kind="stable").tolist() if k != j]

    def choose(j: int, k: int | None = None) -> None:
        state.explained = table.fingerprint, j, partners(j)[0] if k is None else k

    left, right = st.columns(2, gap="large")
    with left:
        st.caption("Two variables can move together only because both follow others. Choose a pair to see which.")
        variables = range(len(table.names))
        st.selectbox("Variable", variables, format_func=names.__getitem__, **bound("why_first", first, choose))
        st.selectbox(
            "Its partner, most correlated first",
            partners(first),
            format_func=names.__getitem__,
            **bound("why_second", second, partial(choose, first)),
        )
        show_test(result, first, second)
    with right:
        show_pair(table, first, second, result.analysis.settings.gamma)

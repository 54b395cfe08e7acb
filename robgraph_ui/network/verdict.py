"""Under the edge slider: how far the edges can be believed, and what the network follows while it is held."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from robgraph_core.analysis.result import Result
from robgraph_core.fitting import Problem
from robgraph_core.graphs.graph import Graph
from robgraph_core.inference.edge_tests import EdgeTests
from robgraph_core.selection.edge_count import ladder
from robgraph_core.settings import USUAL_FDR
from robgraph_core.tables.advice import undermines_tests

from ..common import charts, compute
from ..common.controls import slider_reach
from ..common.frontend import component
from ..common.viewer import signed_panel
from .charts import criterion_chart


def path_id(result: Result) -> str:
    """Tells the viewer which component's previews are meant for it."""
    return f"{result.prepared.fingerprint[:16]}{result.fit.key}"


def show_verdict(result: Result, place: DeltaGenerator) -> None:
    fit, graph = result.fit, result.fit.graph
    if fit.tests:
        with place:
            doubted = undermines_tests(compute.advice(result.analysis), fit.tests.samples)
            _show_ranking(path_id(result), fit.tests, graph, doubted)
    if fit.problem:
        with st.sidebar:
            if fit.selection:
                charts.show(criterion_chart(fit.selection), "criterion")
            else:
                _show_path(result, fit.problem)
        passing = (compute.tests_beside(result.prepared, result.analysis.settings).q_of(graph) <= USUAL_FDR).sum()
        place.caption(
            f"λ = {graph.alpha:.5g} gives {graph.n_edges:,} edges, with shrunk weights. "
            f"{passing:,} of them pass the test."
        )


def _show_ranking(path: str, tests: EdgeTests, shown: Graph, doubted: bool) -> None:
    """The ranking goes out as far as the slider reaches."""
    edges = signed_panel(tests.graph(slider_reach(tests.size), shown.fdr))
    facts = {"count": shown.n_edges, "expected": shown.expected_false, "passing": tests.passing(shown.fdr)}
    component("ranking")(
        key="ranking", data={"pathId": path, "edges": edges, "fdr": shown.fdr, "doubted": doubted} | facts
    )


def _show_path(result: Result, problem: Problem) -> None:
    """The chart of edges against λ, with its solutions."""
    path = problem.path
    rungs = 60 if path.size <= 150 else 40 if path.size <= 1200 else 10
    graphs = compute.for_table(
        result.prepared, (*problem.key, "ladder"), lambda: list(ladder(path, slider_reach(path.size), rungs))
    )
    frames = [signed_panel(graph) | {"count": graph.n_edges} for graph in graphs]
    component("path")(key="path", data={"pathId": path_id(result), "frames": frames})

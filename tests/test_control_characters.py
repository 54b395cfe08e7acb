"""XML cannot hold control characters, which names may have."""

import io
from dataclasses import replace
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest

import robgraph_core as rg
from robgraph_core.exports.graph_files import gexf, graphml
from robgraph_core.plotting.colouring import by_groups
from robgraph_core.plotting.figure import network_figure
from robgraph_core.plotting.style import FigureStyle

from .test_echo import correlated

NAMES = ["a\x01b", "a\x02b", "bell\x07", "escape\x1b[0m", "end\uffffs", "plain é"]
WRITTEN = [r"a\x01b", r"a\x02b", r"bell\x07", r"escape\x1b[0m", r"end\uffffs", "plain é"]


@pytest.fixture(scope="module")
def result():
    return rg.analyze(pd.DataFrame(correlated(160, 6), columns=NAMES))


@pytest.fixture(scope="module")
def picture(result):
    """With such characters in its symbols, its groups and its title too."""
    plain = result.picture(result.analysis.view.of_everything())
    colouring = by_groups(["the\x03group"] * len(NAMES))
    labels = [f"symbol\x0b{j}\udcff" for j in range(len(NAMES))]
    return replace(plain, labels=labels, title="the\x00panel", colouring=colouring)


@pytest.mark.parametrize(("write", "read"), [(graphml, nx.read_graphml), (gexf, nx.read_gexf)])
def test_a_graph_file_is_read_back_with_every_node_and_edge(result, picture, write, read):
    graph = read(io.BytesIO(write(picture, result.edges, "partial_correlation")))
    assert list(graph) == WRITTEN
    first, written = graph.nodes[WRITTEN[0]], dict(zip(NAMES, WRITTEN, strict=True))
    assert (first["label"], first["color_group"]) == (r"symbol\x0b0\udcff", r"the\x03group")
    edges = {frozenset(map(written.get, pair)) for pair in zip(result.edges.source, result.edges.target, strict=True)}
    assert edges and set(map(frozenset, graph.edges)) == edges


def test_the_figure_is_read_back(picture):
    texts = set(ElementTree.fromstring(network_figure([picture], "svg", FigureStyle("the\x1btitle"))).itertext())
    assert {"symbol 0", "the group", "the title"} <= texts

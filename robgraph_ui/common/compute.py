"""The core's steps for a visitor's analysis, each cached by just what it depends on."""

import uuid
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from robgraph_core import InputError
from robgraph_core.analysis.analysis import Analysis
from robgraph_core.analysis.result import Result, require_pairs
from robgraph_core.covariance.outliers import Outliers, find_outliers
from robgraph_core.drawing.layout import lay_out
from robgraph_core.fitting import Fit, Problem, edge_tests, fit_graph
from robgraph_core.graphs.graph import Graph
from robgraph_core.inference.edge_tests import EdgeTests
from robgraph_core.networks.network import Network, build_network
from robgraph_core.selection.edge_count import ladder
from robgraph_core.settings import TESTED, USUAL_FDR, Settings
from robgraph_core.support.limits import MAX_EDGES_IN_APP, MAX_VARIABLES_IN_APP
from robgraph_core.support.types import Floats
from robgraph_core.tables.advice import Advice, advise
from robgraph_core.tables.preparation import Preparation
from robgraph_core.tables.prepare import prepare
from robgraph_core.tables.table import Table

from .cache import CACHE
from .state import Picture, Visitor

_READABLE_A_VARIABLE, _ALWAYS_READABLE = 1.5, 100
_LARGEST_SKETCH = 100


def prepared(analysis: Analysis) -> Table:
    table, how, groups = analysis.table, analysis.preparation, analysis.matching.groups
    if how == Preparation():
        return table
    # Notes and annotations travel with the result, so they belong in the key too.
    key = (table.fingerprint, table.story, how, tuple(groups.items()) if how.keep_groups else ())
    return CACHE.get(("prepared", *key), lambda: prepare(table, how, groups))


def for_table(table: Table, key: tuple[Hashable, ...], compute: Callable[[], Any]) -> Any:
    return CACHE.get((table.fingerprint, *key), compute)


def advice(analysis: Analysis) -> list[Advice]:
    table, how = prepared(analysis), analysis.preparation
    found: list[Advice] = for_table(table, ("advice", table.story, how), lambda: advise(table, how))
    return found


def require_fittable(table: Table) -> None:
    require_pairs(table)
    if len(table.names) > MAX_VARIABLES_IN_APP:
        raise InputError(
            f"The app fits at most {MAX_VARIABLES_IN_APP:,} variables, and there are {len(table.names):,}. "
            "Keep fewer on the Data page, or use the command line."
        )


def fitted(table: Table, settings: Settings) -> Fit:
    require_fittable(table)
    fit = fit_graph(table.data, settings, partial(for_table, table))
    if fit.graph.n_edges > MAX_EDGES_IN_APP:
        raise InputError(
            f"That gives {fit.graph.n_edges:,} edges, and the app draws up to {MAX_EDGES_IN_APP:,}. Ask for fewer."
        )
    return fit


def tests_beside(table: Table, settings: Settings) -> EdgeTests:
    """The tests of these settings or, beside a penalised graph, the refined ones at the same γ."""
    require_fittable(table)
    return edge_tests(
        table.data, settings if settings.tested else settings.changed(**TESTED), partial(for_table, table)
    )


def opening(table: Table, settings: Settings) -> Settings:
    """Until the visitor names a number, a tested network has the edges that pass, or as many of them as can
    be read, or a sketch if none does. The choice is spelled out, so that a report's recipe gives the same."""
    if not settings.tested or settings.density_given:
        return settings
    tests, p = tests_beside(table, settings), len(table.names)
    passing, readable = tests.passing(USUAL_FDR), max(round(_READABLE_A_VARIABLE * p), _ALWAYS_READABLE)
    if 0 < passing <= readable:
        return settings.changed(fdr=USUAL_FDR)
    return settings.changed(n_edges=readable if passing else min(p // 2, _LARGEST_SKETCH, len(tests.first)))


def result(visitor: Visitor) -> Result:
    """Fit, and update the visitor's picture. Nodes stay put for as long as the data does."""
    analysis, last = visitor.analysis, visitor.picture
    table = prepared(analysis)
    analysis = replace(analysis, settings=opening(table, analysis.settings))
    fit = fitted(table, analysis.settings)
    groups = analysis.groups_of(table)
    if last and last.network.graph is fit.graph and last.network.detected and not any(groups):
        network = last.network
    else:
        network = build_network(table.names, fit.graph, groups, last.network if last else None)
    if last and last.data_key == table.fingerprint:
        last.network = network
    else:
        seed = last.seed if last and not last.data_key else 0
        positions = lay_out([fit.graph], fit.correlation, seed)
        visitor.picture = last = Picture(network, positions, uuid.uuid4().hex, table.fingerprint, analysis.title, seed)
    return Result(analysis, table, fit, network, last.positions)


def lay_out_afresh(visitor: Visitor) -> None:
    if visitor.picture:
        visitor.picture.data_key = ""
        visitor.picture.seed += 1


def move_node(visitor: Visitor, move: tuple[int, float, float]) -> None:
    """Keep a dragged node's place, so that downloads look like the screen."""
    node, x, y = move
    if visitor.picture and 0 <= node < len(visitor.picture.positions):
        visitor.picture.positions[node] = x, y


def outliers(table: Table, gamma: float) -> Outliers:
    require_fittable(table)
    found: Outliers = for_table(table, ("outliers", gamma), lambda: find_outliers(table.data, gamma))
    return found


def path_id(result: Result) -> str:
    return f"{result.prepared.fingerprint[:16]}{result.fit.key}"


def path_ladder(table: Table, problem: Problem, most_edges: int) -> list[Graph]:
    """Solutions for the chart of edges against λ, and for the network to follow a dragged slider."""
    rungs = 60 if problem.path.size <= 150 else 40 if problem.path.size <= 1200 else 10
    graphs: list[Graph] = for_table(
        table, (*problem.key, "ladder"), lambda: list(ladder(problem.path, most_edges, rungs))
    )
    return graphs


def edge_count(visitor: Visitor) -> int:
    """The number of edges that the visitor asked for or, by way of λ or a rule, arrived at."""
    settings, table = visitor.analysis.settings, prepared(visitor.analysis)
    settings = opening(table, settings)
    if settings.alpha is None and settings.select is None and settings.fdr is None:
        p = len(table.names)
        return min(p, p * (p - 1) // 2) if settings.n_edges is None else settings.n_edges
    return fitted(table, settings).graph.n_edges


def compared(
    visitor: Visitor, methods: Mapping[str, Mapping[str, Any]], n_edges: int
) -> tuple[dict[str, Network], list[str], Floats, str]:
    """Each method's network, coloured like the first; their notes; one layout for all, and its id."""
    analysis, table = visitor.analysis, prepared(visitor.analysis)
    base = analysis.settings.changed(n_edges=n_edges, gamma=Settings.gamma)
    fits = {label: fitted(table, replace(base, **changes)) for label, changes in methods.items()}
    first = next(iter(fits.values()))
    coloured = build_network(table.names, first.graph, analysis.groups_of(table))
    key = (table.fingerprint, tuple(methods))
    if (visitor.kept.get("compare_layout") or [None])[0] != key:
        seed = visitor.kept["compare_seed"] = visitor.kept.get("compare_seed", -1) + 1
        positions = lay_out([fit.graph for fit in fits.values()], first.correlation, seed, aspect=1.2)
        visitor.kept["compare_layout"] = (key, positions, uuid.uuid4().hex)
    networks = {label: replace(coloured, graph=fit.graph) for label, fit in fits.items()}
    notes = list(dict.fromkeys(note for fit in fits.values() for note in fit.notes))
    _, positions, layout_id = visitor.kept["compare_layout"]
    return networks, notes, positions, layout_id

"""A picture of a module's most central members. Direct edges alone would leave them in scraps, since members mostly
share one cause, so their strongest correlations join them too."""

import numpy as np
import scipy

from ..fitting import edge_tests
from ..graphs.graph import Graph
from ..inference.cells.scores import unit_rows
from ..modules.set_titles import set_title
from ..plotting import palette
from ..plotting.colouring import MODULES, Colouring, by_groups
from ..plotting.layout import lay_out
from ..plotting.picture import EdgeStyle, Picture
from ..plotting.placement import digest
from ..settings import TESTED, USUAL_FDR
from ..support.types import Bools, Floats, Ints
from .fitted import Fitted
from .variables import Variables

CORE_SIZE = 28  # So many can all be labelled on a slide.
_PARTNERS = 2  # With more, co-expression hides the direct edges.
_MOST_TIED = 2  # A module's name may be that of these members, so they are always drawn.
_FAINT = "#A9B0B9"


def module_core(result: Fitted, number: int, size: int = CORE_SIZE) -> Picture:
    """Connected, and with every node labelled. All weights are plain correlations; an edge's style tells whether it
    passes in the tested network. Its edges are not the result's, so their places there are −1."""
    variables = result.variables
    module, nodes = variables.modules[number], _central_members(variables, number, size)
    unit = unit_rows(variables.relations.scores[nodes]).astype(float)
    correlations = np.clip(unit @ unit.T, -1, 1)
    fdr = result.analysis.settings.fdr or USUAL_FDR
    direct = _direct_signs(result, nodes, fdr)
    first, second = np.nonzero(np.triu(_strongest(correlations) | (direct != 0), 1))
    weights, signs = correlations[first, second], direct[first, second]
    positions = lay_out([Graph(np.nan, np.ones(len(nodes)), first, second, -weights, np.nan)])
    left_out = f"The {len(nodes):,} most central of {len(module.members):,} members"
    return Picture(
        names=[variables.names[j] for j in nodes],
        labels=[variables.labels[j] for j in nodes],
        positions=positions,
        layout_id=digest(np.append(positions, nodes)),
        colouring=_colouring(variables, number, nodes),
        first=first,
        second=second,
        weights=weights,
        styles=np.where(signs != 0, signs < 0, 2 + (weights < 0)),
        edge_styles=_edge_styles(fdr),
        measure="correlation",
        nodes=nodes,
        edges=np.full(len(first), -1),
        in_focus=True,
        every_label=True,
        left_out=(left_out,) if len(nodes) < len(module.members) else (),
    )


def _central_members(variables: Variables, number: int, size: int) -> Ints:
    most_tied, hubs = variables.modules[number].members[:_MOST_TIED], variables.relations.by_membership[number]
    return np.sort(list(dict.fromkeys([*most_tied, *hubs]))[:size])


def _direct_signs(result: Fitted, nodes: Ints, fdr: float) -> Floats:
    """Nodes × nodes, above the diagonal: the sign of each edge that passes, whichever network is on screen."""
    settings = result.analysis.settings
    if not (tests := result.fit.tests) or not settings.direct:
        tests = edge_tests(result.prepared, settings.changed(n_edges=None, **TESTED), result.remember)
    graph = tests.passed(fdr).among(np.isin(np.arange(tests.size), nodes))
    signs = np.zeros((len(nodes), len(nodes)))
    signs[graph.first, graph.second] = np.where(graph.weights < 0, -1, 1)
    return signs


def _strongest(correlations: Floats) -> Bools:
    """Each node's best partners, and the strongest tree that joins them all."""
    distances = 2 - np.abs(correlations)  # SciPy takes a distance of 0 for no edge.
    np.fill_diagonal(distances, 0)
    chosen: Bools = scipy.sparse.csgraph.minimum_spanning_tree(distances).toarray() > 0
    np.put_along_axis(chosen, np.argsort(distances, axis=1, kind="stable")[:, 1 : 1 + _PARTNERS], True, axis=1)
    return chosen | chosen.T


def _edge_styles(fdr: float) -> tuple[EdgeStyle, ...]:
    return (
        EdgeStyle(f"Direct, positive (FDR {100 * fdr:g}%)", palette.POSITIVE, strength=0.8, opacity=1.0),
        EdgeStyle(f"Direct, negative (FDR {100 * fdr:g}%)", palette.NEGATIVE, strength=0.8, opacity=1.0),
        EdgeStyle("Co-expression only", _FAINT, strength=0.1, opacity=0.7),
        EdgeStyle("Negative co-expression only", _FAINT, dashed=True, strength=0.1, opacity=0.7),
    )


def _colouring(variables: Variables, number: int, nodes: Ints) -> Colouring:
    """By the set that names the module; or else by the sign of membership, if that varies."""
    module, against = variables.modules[number], variables.relations.memberships[nodes] < 0
    if variables.sets and module.enriched is not None:
        name = module.enriched.set.iloc[0]
        if (inside := np.isin(nodes, variables.sets.variables_in(name))).any():
            return Colouring(MODULES, (f"In {set_title(name)}",), (~inside).astype(np.int64), "Other members")
    if against.any():
        ways = ["Rises with the eigengene", "Falls with the eigengene"]
        return by_groups([ways[int(one)] for one in against], ways, MODULES)
    return by_groups([module.name] * len(nodes), title=MODULES)

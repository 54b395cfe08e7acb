"""What goes into a paper: a methods paragraph of about 150 words, and a figure legend. `supplement` has the rest."""

from ...inference.steps import Step
from ...plotting.picture import Picture
from ...registry import GRAPHS, METHODS, RULES
from ...support.version import __version__
from ...support.wording import count
from ..network import Network
from .references import cited_in

_SOURCES = {"glasso": "Friedman et al. 2008", "nodewise": "Meinshausen and Bühlmann 2006", "clime": "Cai et al. 2011"}


def methods_paragraph(result: Network) -> str:
    n, p = result.prepared.data.shape
    kind = "A co-expression network" if result.graph.plain else "A Gaussian graphical model"
    sentences = [
        _on_preparation(result),
        f"{kind} of {count(p, 'variable')} in {count(n, 'sample')} was estimated with RobGraph {__version__}.",
        *(_on_tests(result) if result.fit.tests else _on_penalty(result)),
        *_on_modules(result),
    ]
    return " ".join(filter(None, sentences))


def references_of(result: Network) -> list[str]:
    pathways = result.analysis.pathways
    return [*cited_in(methods_paragraph(result)), *(pathways.credits if pathways else ())]


def _on_preparation(result: Network) -> str:
    """The steps that acted, the network's own normal scores among them."""
    tests, method = result.fit.tests, METHODS[result.analysis.settings.method]
    if result.graph.plain:
        scores = "Each variable was converted to normal scores." * method.robust
    elif tests and Step.SCORES in tests.acted:
        scores = f"{'All' if method.ranks else 'Skewed or discrete'} variables were transformed towards normal scores."
    else:
        scores = ""
    return " ".join([*result.steps, scores]).strip() or "Values were used as supplied, without further normalisation."


def _on_tests(result: Network) -> list[str]:
    settings, graph, tests = result.analysis.settings, result.graph, result.fit.tests
    assert tests
    passing, weights = tests.passing(graph.fdr), "" if graph.plain else "weighted "
    sources = "Benjamini and Hochberg 1995" + ("" if graph.plain else "; Ignatiadis et al. 2016")
    tested = (
        "Each pair was tested for zero correlation"
        if graph.plain
        else "Each pair was tested for zero partial correlation, conditional on neighbours selected by the scaled "
        "lasso (Sun and Zhang 2012)"
    )
    shown = "" if graph.n_edges == passing else f"; the {graph.n_edges:,} highest-ranked are shown"
    doubted = result.doubted
    return [
        f"Outlying values were down-weighted cell-wise by the γ-divergence (γ = {settings.gamma:g}; Katayama et al. "
        "2018)." * METHODS[settings.method].uses_gamma,
        f"{tested}, with {weights}Benjamini–Hochberg correction ({sources}).",
        f"At a {'nominal ' * doubted}false discovery rate (FDR) of {graph.fdr:g}, {count(passing, 'edge')} "
        f"{'was' if passing == 1 else 'were'} significant{shown}.",
        "The data do not meet the tests' assumptions, so the true FDR may be higher." * doubted,
    ]


def _on_penalty(result: Network) -> list[str]:
    settings, graph = result.analysis.settings, result.graph
    method, estimator = METHODS[settings.method], GRAPHS[settings.graph].label
    gamma = f" (γ = {settings.gamma:g}; Katayama et al. 2018)" * method.uses_gamma
    matrix = "covariance" if settings.scale == "none" else "correlation"
    rule = f", chosen by {RULES[settings.select].label}" if settings.select else ""
    name = estimator if estimator.isupper() else estimator.lower().replace("graphical", "the graphical")
    source = f" ({_SOURCES[settings.graph]})" if settings.graph in _SOURCES else ""
    return [
        f"The {matrix} matrix was estimated by the {method.label} method{gamma} and projected to be positive "
        "semi-definite.",
        f"The graph was fitted by {name}{source} at λ = {graph.alpha:.3g}{rule}, which gave "
        f"{count(graph.n_edges, 'edge')}.",
    ]


def _on_modules(result: Network) -> list[str]:
    variables, pathways = result.variables, result.analysis.pathways
    if not variables.modules:
        return []
    enriched = bool(pathways or result.analysis.matching.groups)
    sets = f"{pathways.species} pathways" if pathways else "the given sets"
    sets += ", taken through human orthologues where need be" * bool(pathways and pathways.through_orthologues)
    return [
        "Consensus Louvain clustering of the correlations (Blondel et al. 2008) gave "
        f"{count(len(variables.modules), 'stable module')}.",
        "Their eigengenes (Langfelder and Horvath 2008) were related to traits by F tests."
        * bool(variables.relations.traits),
        f"Enrichment in {sets} was assessed by hypergeometric tests." * enriched,
    ]


def figure_legend(result: Network, picture: Picture) -> str:
    graph, colouring = result.graph, picture.colouring
    kind = "Co-expression network" if graph.plain else "Network of direct dependences"
    failing = int(graph.unproven[picture.edges].sum())
    chosen = f"are significant at FDR {graph.fdr:g}" if result.fit.tests else f"were selected at λ = {graph.alpha:.3g}"
    coloured = f", and are coloured by {colouring.title.lower()}" * bool(colouring.groups)
    signs = "a known pair or a new one" if result.known_pairs else "its sign"
    return " ".join(
        [
            f"{kind} among {count(len(picture.names), 'variable')} in {count(len(result.prepared.data), 'sample')}.",
            f"Nodes grow with their degree{coloured}.",
            f"Of the {count(len(picture.first), 'edge')}, {len(picture.first) - failing:,} {chosen}"
            f"{'; dashed ones are not' * bool(failing)}."
            if failing
            else f"The {len(picture.first):,} edges {chosen}.",
            f"An edge's width gives the size of the {picture.measure}, and its colour {signs}.",
            *(f"{words}." for words in picture.left_out),
        ]
    )

"""How many edges a picture opens with, until someone asks for another number."""

from dataclasses import replace

from ..analysis.analysis import Analysis
from ..analysis.examples import EXAMPLES
from ..data.table import Table
from ..fitting import edge_tests
from ..inference.correlation import CorrelationTests
from ..inference.ranking import EdgeTests
from ..settings import TESTED, USUAL_FDR, Settings
from ..support.cache import Remember

SKETCH_EDGES = 100
_READABLE_A_VARIABLE, _ALWAYS_READABLE, _MOST_READABLE = 1.5, 100, 30_000


def readable_edges(tests: EdgeTests, fdr: float) -> int | None:
    """How many edges to draw: None for all that pass, if those can be read. Of co-expression they are each variable's
    best few, and if none passes, a sketch."""
    most = min(max(round(_READABLE_A_VARIABLE * tests.size), _ALWAYS_READABLE), _MOST_READABLE)
    if not (passing := tests.passing(fdr)):
        return min(tests.size // 2, SKETCH_EDGES, len(tests.first))
    wanted = min((tests.best_few(fdr) or passing) if isinstance(tests, CorrelationTests) else passing, most)
    return None if wanted == passing else wanted


def readable(table: Table, settings: Settings, remember: Remember) -> Settings:
    fdr = settings.fdr or USUAL_FDR
    return settings.changed(fdr=fdr, n_edges=readable_edges(edge_tests(table, settings, remember), fdr))


def opening(analysis: Analysis, table: Table, remember: Remember) -> Settings:
    """For a screen. The choice is spelled out, so that a report's recipe and a saved analysis give the same."""
    settings = analysis.settings
    if not settings.tested or settings.density_given:
        return settings
    in_focus = analysis.view.focus and not set(analysis.view.focus.names).isdisjoint(table.names)
    if in_focus and settings.direct and 0 < edge_tests(table, settings, remember).passing(USUAL_FDR) <= _MOST_READABLE:
        return settings.changed(fdr=USUAL_FDR)  # A neighbourhood has room for every edge that passes.
    return readable(table, settings, remember)


def usual_settings(analysis: Analysis, table: Table, remember: Remember) -> Settings:
    """Of the network that this kind opens with. All others take its layout, and so look alike."""
    if analysis.settings.tested:
        return readable(table, replace(Settings(**TESTED), graph=analysis.settings.graph), remember)
    example = EXAMPLES.get(analysis.origin.example or "")
    return Settings(n_edges=example.n_edges if example else None)

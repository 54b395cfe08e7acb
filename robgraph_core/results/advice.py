"""What would mislead in an analysis, for its banner, its report and its warnings alike."""

from ..analysis.analysis import Analysis
from ..diagnosis.advice import advise, with_fixes_tried
from ..diagnosis.diagnose import withdraws_the_count
from ..diagnosis.fitted import fitted_notes
from ..fitting import Fit, edge_tests
from ..inference.ranking import EdgeTests
from ..notes import Kind, Note, Severity, answered
from ..settings import TESTED, Settings
from ..support.checks import MIN_SAMPLES
from ..support.remember import Remember
from ..tables.table import Table
from .coexpression import for_coexpression


def advice_from_values(
    analysis: Analysis, prepared: Table, remember: Remember, compared: str | None = None
) -> list[Note]:
    """It is quick. It has no advice to adjust for the column that is ``compared``."""
    source, how = prepared.source, prepared.preparation
    key = ("advice", prepared.story, how, source.fingerprint, compared)
    found: list[Note] = remember(key, lambda: advise(source, prepared, how, compared))
    if not analysis.settings.tested:
        found = [note.but(severity=Severity.GRAVE) if note.kind is Kind.SCALE else note for note in found]
    return answered(found if analysis.settings.direct or compared else for_coexpression(found), how.keep_as_is)


def advice_from_network(prepared: Table, remember: Remember, fit: Fit | None = None) -> list[Note]:
    """What only the tested network shows. Unless it is to rest on ``fit``, that is the one at the usual γ, so that no
    setting changes what is said of the data."""
    how = prepared.preparation

    def notes(tests: EdgeTests | None) -> list[Note]:
        return answered(with_fixes_tried(fitted_notes(prepared, how, tests), prepared, how), how.keep_as_is)

    if fit:
        return notes(fit.tests)
    if len(prepared.names) < 2 or len(prepared.data) < MIN_SAMPLES:
        return []
    found: list[Note] = remember(
        ("fitted advice", how), lambda: notes(edge_tests(prepared, Settings(**TESTED), remember))
    )
    return found


def advice_on(analysis: Analysis, prepared: Table, remember: Remember, fit: Fit | None = None) -> list[Note]:
    """A grave fault explains much of what the network would show, and is to be fixed first."""
    found = advice_from_values(analysis, prepared, remember)
    if not analysis.settings.direct or withdraws_the_count(found):
        return found
    return [*found, *advice_from_network(prepared, remember, fit)]

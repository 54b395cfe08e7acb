"""All the warnings about a table, for the library and the command line."""

from collections.abc import Iterable
from typing import Any

from ..fitting import edge_tests
from ..notes import Kind, Note, Severity, answered, as_note, at_least
from ..settings import TESTED, Settings
from ..support.checks import MIN_SAMPLES
from ..tables.inputs import as_table
from .advice import advise, with_fixes_tried
from .fitted import fitted_notes


def diagnose(table: Any) -> list[Note]:
    """The warnings that the app and the command line give about a table, read or prepared.

    The tested network is fitted, since some troubles show only there.

    Parameters
    ----------
    table : Table, or any data that `RobustGraph.fit` takes

    Returns
    -------
    list of str
        The gravest first. If one has a ``fix``, ``fix.preparation`` holds the options of `prepare_table` that make
        it, to be given beside those used so far; ``fix.otherwise`` is the other answer to a question. Giving a
        warning's ``topic`` as ``keep_as_is`` accepts it.

    Examples
    --------
    >>> import robgraph_core as rg
    >>> table, _ = rg.load_example("two_conditions")
    >>> rg.diagnose(table)[0].fix.preparation
    {'adjust': ('batch',)}
    """
    table = as_table(table)
    source, how = table.source, table.preparation
    advice = advise(source, table, how)
    # A grave fault explains much of what the network would show, and is to be fixed first.
    if len(table.data) >= MIN_SAMPLES and not withdraws_the_count(advice):
        advice += with_fixes_tried(fitted_notes(table, how, edge_tests(table, Settings(**TESTED))), table, how)
    return at_least(Severity.WARNING, answered([*advice, *table.notes], how.keep_as_is))


def withdraws_the_count(notes: Iterable[str]) -> bool:
    """Whether more edges will be false than their q-values say."""
    return any(note.severity is Severity.GRAVE or note.kind is Kind.UNFIXED for note in map(as_note, notes))

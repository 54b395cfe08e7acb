"""All that would mislead in a prepared table, in the order in which it is to be put right.

The automatic preparation and the warnings both read these notes, so a step is taken exactly where a warning would
otherwise stand.
"""

from collections.abc import Callable, Iterator
from functools import partial

from ..data.table import Table
from ..notes import Note, Severity, answered, at_least
from ..settings import Settings
from ..support.cache import Remember
from .answers import answer_notes, cluster_code_notes
from .confounding import sheet_notes, time_notes
from .dependence import dependence_notes
from .design import name_notes, survival_notes
from .examined import Examined
from .facts import fact_notes
from .hidden_factors import factor_notes
from .redundancy import duplicate_notes, taxa_notes
from .scale import scale_notes, season_notes
from .values import value_notes
from .variables import few_samples_notes, flagged_notes, variable_notes

Check = Callable[[Examined], list[Note]]

_OF_WHAT_IS_KNOWN: tuple[Check, ...] = (
    duplicate_notes,
    fact_notes,
    name_notes,
    answer_notes,
    taxa_notes,
    season_notes,
    scale_notes,
    value_notes,
    cluster_code_notes,
    sheet_notes,
)
_OF_WHAT_IS_LEFT: tuple[Check, ...] = (time_notes, dependence_notes, factor_notes)
"""These would only find a grave trouble again under another name, so they wait until none stands."""
_WITHOUT_A_SAFE_FIX: tuple[Check, ...] = (variable_notes, few_samples_notes, flagged_notes, survival_notes)


def notes_in_turn(examined: Examined) -> Iterator[list[Note]]:
    """Those of each check that may have an automatic fix. A check runs only once its notes are asked for."""
    grave = False
    for check in (*_OF_WHAT_IS_KNOWN, *_OF_WHAT_IS_LEFT):
        if not (grave and check in _OF_WHAT_IS_LEFT):
            yield (notes := _checked(check, examined))
            grave = grave or bool(at_least(Severity.GRAVE, notes))


def advice_on(prepared: Table, settings: Settings, remember: Remember, compared: str | None = None) -> list[Note]:
    """The gravest first. ``remember`` is a cache for ``prepared``. A column that is ``compared`` is no trouble."""
    examined = Examined(prepared, settings.graph, remember, compared)
    found = [*notes_in_turn(examined), *(_checked(check, examined) for check in _WITHOUT_A_SAFE_FIX)]
    return answered(at_least(Severity.REMARK, (note for notes in found for note in notes)), examined.how.keep_as_is)


def _checked(check: Check, examined: Examined) -> list[Note]:
    found: list[Note] = examined.remember((check.__name__, *examined.key), partial(check, examined))
    return found

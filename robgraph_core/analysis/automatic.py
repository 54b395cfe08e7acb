"""What RobGraph decides when nobody else has: the safe steps of the preparation, and co-expression for few samples."""

from contextlib import suppress
from dataclasses import replace

from ..data.preparation import STEPS, Preparation, Stage
from ..data.table import Table
from ..diagnostics.checks import notes_in_turn
from ..diagnostics.examined import Examined
from ..diagnostics.variables import FEW_SAMPLES
from ..errors import InputError
from ..fitting import edge_tests
from ..inference.correlation import samples_for_direct_links
from ..notes import Note
from ..preprocessing.prepare import prepare
from ..settings import USUAL_FDR, Settings
from ..support.cache import Remember, within
from ..support.limits import MAX_TESTED_IN_APP
from ..support.options import changed
from .analysis import Analysis
from .left_open import LeftOpen

_TOO_FEW, _FAR_MORE = 0.05, 3  # direct edges for each variable; and times as many pairs that are correlated
_MOST_ROUNDS = 12  # No table needs as many.
_CHANGING_VALUES = ("transform", "censor_limits", "merge", "average", "adjust", "remove_past", "hidden_factors")


def prepared_table(analysis: Analysis, cache: Remember) -> Table:
    """``cache`` may serve any number of tables."""
    table = analysis.table
    return prepare(table, analysis.preparation, analysis.matching.groups, within(cache_of(table, cache), table.story))


def cache_of(table: Table, cache: Remember) -> Remember:
    return within(cache, table.fingerprint)


def decided(analysis: Analysis, cache: Remember) -> Analysis:
    """With all that is left open decided afresh, and spelled out. If the user's own steps fail, none is added."""
    left = analysis.left_open
    settings = (
        replace(analysis.settings, graph="tested") if left.graph and analysis.settings.tested else analysis.settings
    )
    own = replace(
        analysis, preparation=analysis.own_steps, settings=settings, left_open=replace(left, taken=Preparation())
    )
    with suppress(InputError):
        found = with_safe_steps(own, cache)
        if left.graph and settings.tested and _too_few_for_direct_links(prepared_table(found, cache), settings, cache):
            return with_safe_steps(replace(own, settings=replace(settings, graph="correlation")), cache)
        return found
    return own


def with_safe_steps(analysis: Analysis, cache: Remember) -> Analysis:
    """Each round takes the automatic fixes of the first check that has any. One that fails is left to its warning."""
    if not (left := analysis.left_open).steps:
        return analysis
    prepared = prepared_table(analysis, cache)
    for _ in range(_MOST_ROUNDS):
        examined = Examined(prepared, analysis.settings.graph, cache_of(prepared, cache))
        wanted = (_safe_steps(notes, examined.how, left, analysis.table) for notes in notes_in_turn(examined))
        if not (steps := next((steps for steps in wanted if changed(steps)), None)):
            break
        try:
            taken = replace(analysis.left_open, taken=analysis.left_open.taken.then(steps))
            further = replace(analysis, preparation=analysis.preparation.then(steps), left_open=taken)
            analysis, prepared = further, prepared_table(further, cache)
        except InputError:
            left = left.declining(steps)
    return analysis


def _safe_steps(notes: list[Note], how: Preparation, left: LeftOpen, table: Table) -> Preparation:
    found = Preparation()
    for note in notes:
        if note.fix and note.fix.automatic and note.topic not in how.keep_as_is:
            with suppress(InputError):  # It may contradict a step of the user's.
                steps = replace(how, **note.fix.preparation).without(how)
                if left.allows(steps) and not (_is_on_raw_values(steps) and _was_changed(table)):
                    found = found.then(steps)
    return found


def _is_on_raw_values(steps: Preparation) -> bool:
    return any(name == "for_layer" or STEPS[name].stage is Stage.EACH_LAYER for name in changed(steps))


def _was_changed(table: Table) -> bool:
    """Whether a program has prepared its values already."""
    how = table.before_conditioning.preparation
    return any(changed(how.of_layer(layer).only(*_CHANGING_VALUES)) for layer in table.layers or [""])


def _too_few_for_direct_links(table: Table, settings: Settings, cache: Remember) -> bool:
    (n, p), whole = table.data.shape, table.before_conditioning
    if p < 2 or n >= samples_for_direct_links(p):
        return False
    if p > MAX_TESTED_IN_APP:
        return n < FEW_SAMPLES
    if (passing := edge_tests(table, settings, cache_of(table, cache)).passing(USUAL_FDR)) >= max(_TOO_FEW * p, 2):
        return False
    correlated = edge_tests(whole, replace(settings, graph="correlation"), cache_of(whole, cache)).passing(USUAL_FDR)
    return correlated > _FAR_MORE * passing or (n < FEW_SAMPLES and not passing)

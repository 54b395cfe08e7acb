"""What the tested network shows: whether it rests on broad factors, dependent samples or a subgroup."""

from ..inference.ranking import EdgeTests
from ..notes import Kind, Note, Severity, at_least
from ..support.wording import count, listing
from ..tables.preparation import Preparation
from ..tables.subgroups import Subgroup, find_subgroups
from ..tables.table import Table
from .broad import broad_notes
from .dependence import RESEMBLING, closer_than_independent

_FEWEST_SAMPLES = 30
_SIZEABLE = 0.03  # of the samples. A smaller subgroup is only listed with the suspect cells.
_DEPENDENT = 1.55  # as `Tester.spread`. Real tables without replicates have up to 1.4.


def fitted_notes(prepared: Table, how: Preparation, tests: EdgeTests | None) -> list[Note]:
    """Warnings, and remarks on subgroups and on broad factors that earn none. A penalised graph has no ``tests``."""
    notes = broad_notes(prepared, how, tests)
    if not tests or not tests.tester or at_least(Severity.GRAVE, notes):
        return notes
    data = prepared.data.loc[:, tests.places >= 0]
    # Stormy spells and many faint links raise the spread too, and the tests allow for that.
    spread_out = tests.tester.spread > _DEPENDENT and tests.samples >= _FEWEST_SAMPLES
    if spread_out and closer_than_independent(data.to_numpy(float)):
        return [*notes, RESEMBLING]
    groups = [
        group
        for group in find_subgroups(data, (tests.tester.cells.trust.T < 0.5) & data.notna().to_numpy())
        if group.mark not in how.mark and len(group.samples) >= _SIZEABLE * tests.samples
    ]
    return [*notes, _subgroup_note(groups)] if groups else notes


def _subgroup_note(groups: list[Subgroup]) -> Note:
    each = "; ".join(f"{listing(group.variables, 3, 25)} in {count(len(group.samples), 'sample')}" for group in groups)
    message = (
        f"Some variables are outlying together: {each}. {'Each' if groups[1:] else 'That'} is probably a subgroup and "
        "no error. Those values were set aside, so these variables' edges describe the other samples. To make a "
        f"subgroup a covariate, mark it, as with --mark '{groups[0].mark}'."
    )
    return Note(message, Kind.SAMPLES, about="subgroups")

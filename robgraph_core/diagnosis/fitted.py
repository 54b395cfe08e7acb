"""What the tested network shows: whether it rests on broad factors, dependent samples or a subgroup."""

from ..inference.ranking import EdgeTests
from ..notes import Kind, Mend, Note, Severity, at_least
from ..support.wording import count, listing
from ..tables.preparation import Preparation
from ..tables.subgroups import find_subgroups
from ..tables.table import Table
from .broad import broad_notes
from .dependence import RESEMBLING

_FEWEST_SAMPLES = 30
_SIZEABLE = 0.03  # of the samples. A smaller subgroup is only listed with the suspect cells.
_DEPENDENT = 1.55  # as `Tester.spread`. Real tables without replicates have up to 1.4.


def fitted_notes(prepared: Table, how: Preparation, tests: EdgeTests | None) -> list[Note]:
    """Warnings, and a remark on broad factors that earn none. A penalised graph has no ``tests``."""
    notes = broad_notes(prepared, how, tests)
    if not tests or not tests.tester or at_least(Severity.GRAVE, notes):
        return notes
    if tests.tester.spread > _DEPENDENT and tests.samples >= _FEWEST_SAMPLES:
        return [*notes, Note(RESEMBLING, Kind.CONFOUNDING, Severity.GRAVE)]
    data = prepared.data.loc[:, tests.places >= 0]
    for group in find_subgroups(data, (tests.tester.cells.trust.T < 0.5) & data.notna().to_numpy()):
        if group.mark not in how.mark and len(group.samples) >= _SIZEABLE * tests.samples:
            message = (
                f"{listing(group.variables, 3, 25)} are far out together in {count(len(group.samples), 'sample')}. "
                "That is probably a subgroup and no error. Those cells were set aside, so these variables' edges "
                "describe the other samples."
            )
            mend = Mend("Make it a sample column", {"mark": (*how.mark, group.mark)})
            return [*notes, Note(message, Kind.SAMPLES, Severity.WARNING, mend)]
    return notes

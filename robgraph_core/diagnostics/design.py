"""What the design of the study lacks."""

from ..data.design import likeness_scores, study_design
from ..data.roles import ColumnRole
from ..data.sample_names import SUBJECT, design_in_names, parts_of_names
from ..notes import Fix, Kind, Note, Severity
from ..support.wording import listing
from .examined import Examined


def name_notes(examined: Examined) -> list[Note]:
    """Subjects that only the samples' names tell of."""
    table, how = examined.prepared, examined.how
    if how.subjects_in_names or how.average or SUBJECT in table.samples or study_design(table).subjects:
        return []
    if (parts := parts_of_names(table.data.index)).empty:
        return []
    if SUBJECT not in (found := design_in_names(parts, likeness_scores(table))):
        return []
    subjects = found[SUBJECT]
    example = listing(subjects.index[subjects == subjects[subjects.duplicated()].iloc[0]], 2, 25)
    message = f"Samples such as {example} share part of their name and are alike, so they seem to be of one subject."
    fix = Fix("Take the subjects from the names", {"subjects_in_names": True}, automatic=True)
    return [Note(message, Kind.CONFOUNDING, Severity.WARNING, fix, "subjects-in-names")]


def survival_notes(examined: Examined) -> list[Note]:
    return [
        Note(
            f"“{name}” looks like a survival time, but no column says which times ended in an event, so it was not "
            "tested. Were some of them censored? If so, add a column with 1 for an event and 0 for a censored time.",
            Kind.SAMPLES,
            Severity.WARNING,
            Fix("None was censored", {"design": (*examined.how.design, f"{name}={ColumnRole.TRAIT}")}),
            f"survival={name}",
        )
        for name, events in study_design(examined.prepared.before_conditioning).events.items()
        if events is None
    ]

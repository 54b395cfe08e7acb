"""What a column of the sample sheet can be in the design of a study. Nothing heavy is imported here."""

from collections.abc import Iterable
from enum import StrEnum

from ..settings import one_of


class ColumnRole(StrEnum):
    SUBJECT = "subject"
    TECHNICAL = "technical"
    CONDITION = "condition"
    TRAIT = "trait"
    SURVIVAL = "survival"
    """A time until an event, or until the end of follow-up."""
    EVENT = "event"
    CENSORED = "censored"
    """An event's opposite: it marks the times that ended without one."""
    IDENTIFIER = "identifier"


def chosen_roles(texts: Iterable[str]) -> dict[str, ColumnRole]:
    """Each is COLUMN=ROLE. Of two for one column, the later holds."""
    found = {}
    for text in texts:
        name, _, role = text.rpartition("=")
        one_of(role if name else text, [one.value for one in ColumnRole], "role of a column, as in donor=subject,")
        found[name] = ColumnRole(role)
    return found

"""A second cohort: other samples of the same variables, in which a network is checked."""

from dataclasses import dataclass, field

from ..errors import InputError
from ..tables.preparation import Preparation
from ..tables.table import Table


@dataclass(frozen=True, eq=False)
class Cohort:
    title: str
    table: Table
    """As read, with its own sample sheet."""
    files: tuple[str, ...] = ()
    """That of the table, then those of its sheets."""


@dataclass(frozen=True)
class ReplicationSettings:
    by: str = ""
    """A sample column whose levels are the cohorts, such as two periods, in place of a second table."""
    levels: tuple[str, ...] = ()
    """That in which the network is found, and that in which it is checked."""
    preparation: Preparation = field(default_factory=Preparation)
    """The second table's own steps, beside those that it takes from the first."""

    def __post_init__(self) -> None:
        if self.levels and len(set(self.levels)) != 2:
            raise InputError("Name two levels: that in which the network is found, and that in which it is checked.")

"""What a container yields."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import pandas as pd

from ...notes import Note
from ..cells import Cells


@dataclass(frozen=True)
class Matrix:
    """Numbers from a format that says what they are, and so needs none of the rules for cells."""

    values: Any
    """An array or a SciPy sparse array, the way round that the file has it."""
    variables_in: str
    reason: str
    variables: list[str] | None = None
    samples: list[str] | None = None
    about_variables: pd.DataFrame = field(default_factory=pd.DataFrame)
    about_samples: pd.DataFrame = field(default_factory=pd.DataFrame)


class Standing(IntEnum):
    """The sheet that is read unasked is the largest of the highest standing."""

    HIDDEN = 0
    USUAL = 1
    MAIN = 2
    """The format names it as its measurements."""


@dataclass(frozen=True)
class Sheet:
    name: str
    size: int
    """Roughly how many numbers it holds."""
    open: Callable[[list[Note]], Cells | Matrix]
    """Takes the list of notes to add to."""
    standing: Standing = Standing.USUAL

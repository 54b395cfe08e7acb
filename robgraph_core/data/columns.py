"""What a column of the sample sheet is, by its heading and its values."""

import re

import pandas as pd

from . import vocabulary as vocab
from .roles import ColumnRole
from .samples import is_categorical

_TECHNICAL = re.compile(
    r"(.* )?(batch|plate|run|lane|chip|site|study|cent(er|re)|slide|kit|lot|platform|flow ?cell|plex|operator|scanner|"
    r"instrument|dataset|file)(es|s|\d+)?( (id|no|nr|number|name|code|date|\d+))?"
)
_CAUSE = re.compile(r"(age|dos(e|age)|pmi|passage|days?|hours?|weeks?)( .{1,20})?|time( ?point)?")
_MOST_CONDITIONS = 12


def is_technical(name: str) -> bool:
    """A tumour's site is no place of measurement."""
    heading = vocab.words(name)
    anatomical = re.search(r"(body|tumou?r|primary|anatomic(al)?|biopsy|metasta\w+|sampling) site", heading)
    return bool(_TECHNICAL.fullmatch(heading)) and not anatomical


def describes_the_samples(column: pd.Series) -> bool:
    """Not so a number that only names each sample, nor a read counter's totals."""
    name = str(column.name)
    numbering = vocab.IDENTIFIER.fullmatch(vocab.words(name)) and column.nunique() == column.count()
    return not (numbering or vocab.COUNTER_SUMMARY.fullmatch(name))


def may_be_a_cause(column: pd.Series, role: ColumnRole | None) -> bool:
    """Any other trait, such as a weight or a survival time, may be an outcome. Conditioning on one links its causes.
    Two crossed columns have no role."""
    heading = vocab.words(str(column.name))
    if role is ColumnRole.TRAIT and not is_categorical(column):
        return bool(_CAUSE.fullmatch(heading) or vocab.RUN_METADATA.fullmatch(heading))
    return role in (None, ColumnRole.SUBJECT, ColumnRole.TECHNICAL, ColumnRole.CONDITION)


def few_valued(sheet: pd.DataFrame) -> list[str]:
    """The columns that could hold conditions or batches."""
    return [
        str(name)
        for name, column in sheet.items()
        if 1 < column.nunique() <= min(_MOST_CONDITIONS, len(column) / 2) and 2 * column.count() > len(column)
        if describes_the_samples(column) and not vocab.REPLICATE.fullmatch(vocab.words(str(name)))
    ]

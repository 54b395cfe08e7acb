"""Columns of the sample sheet as variables of the network."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..data.preparation import Preparation
from ..data.samples import chosen_by, is_categorical, level_names, sheet_column
from ..data.table import LAYER
from ..errors import InputError
from ..support.wording import in_a_row, listing
from .draft import Draft, Facts

TRAITS = "sample sheet"
"""The layer that they make."""
_MEASURED = "data"  # The layer of a single table, once columns of its sample sheet stand beside it.
_MOST_LEVELS_OFFERED = 30


def trait_values(sheet: pd.DataFrame, wanted: Iterable[str]) -> pd.DataFrame:
    """Each is a column's name, or COLUMN=LEVEL for 1 in that level and 0 in the others. A category is taken as it
    stands only if it has an order, or just two levels."""
    found = {}
    for name in dict.fromkeys(wanted):
        if name not in sheet and "=" in name:
            heading = next((one for one in sheet if name.startswith(f"{one}=")), name.partition("=")[0])
            found[name] = pd.Series(chosen_by(sheet, [name]), sheet.index, float).where(sheet[heading].notna())
            continue
        column = sheet_column(sheet, name)
        levels = sorted(level_names(column).dropna().unique())
        if column.dtype == "category" and column.cat.ordered:
            found[name] = column.cat.codes.astype(float).where(column.notna())
        elif column.dtype.kind in "iufb" and (len(levels) <= 2 or not is_categorical(column)):
            found[name] = column.astype(float).replace([np.inf, -np.inf], np.nan)
        elif len(levels) == 2:
            found |= trait_values(sheet, [f"{name}={levels[1]}"])
        else:
            way = " If they are amounts, set its type to numbers." * (column.dtype.kind in "iuf")
            raise InputError(
                f"“{name}” is a category whose levels ({listing(levels, 4)}) have no order, so it cannot be one "
                f"variable. Add one level, as in {name}={''.join(levels[:1])}, or adjust for it.{way}"
            )
    return pd.DataFrame(found, sheet.index)


def possible_traits(sheet: pd.DataFrame) -> list[str]:
    """All that `trait_values` takes, apart from categories with many levels."""
    found = []
    for name, column in sheet.items():
        ordered, levels = column.dtype == "category" and column.cat.ordered, column.nunique()
        if levels == 2 or (levels > 2 and (ordered or not is_categorical(column))):
            found.append(str(name))
        elif 2 < levels <= _MOST_LEVELS_OFFERED:
            found += [f"{name}={level}" for level in sorted(level_names(column).dropna().unique())]
    return found


def add_variables(draft: Draft, how: Preparation) -> Facts:
    traits = trait_values(draft.sheet, how.add_variables)
    traits.columns = [f"{name} ({TRAITS})" if name in draft.data else name for name in traits]
    draft.data = pd.concat([draft.data, traits], axis=1)
    about = draft.annotations.reindex(draft.data.columns)
    layers = np.where(draft.data.columns.isin(traits.columns), TRAITS, about[LAYER] if draft.layers else _MEASURED)
    draft.annotations = about.fillna("").assign(**{LAYER: layers})
    draft.layers = tuple(dict.fromkeys([*(draft.layers or [_MEASURED]), TRAITS]))
    return {"columns": in_a_row(traits)}

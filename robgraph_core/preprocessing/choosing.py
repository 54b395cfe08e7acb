"""The steps that keep some samples or variables, by their names, their groups or the sample sheet."""

import numpy as np

from ..data.names import is_named, require_known
from ..data.preparation import Preparation
from ..data.samples import chosen_by
from ..support.wording import count, in_a_row, listing, were
from .draft import Draft, Facts
from .resemblance import duplicates


def include_samples(draft: Draft, how: Preparation) -> Facts:
    dropped = draft.drop_samples(~is_named(draft.data.index, how.include_samples), "by name")
    return {"samples_were": were(len(draft.data), "sample")} if dropped else None


def exclude_samples(draft: Draft, how: Preparation) -> Facts:
    dropped = draft.drop_samples(is_named(draft.data.index, how.exclude_samples), "by name")
    return {"samples_were": were(dropped, "sample")} if dropped else None


def where(draft: Draft, how: Preparation) -> Facts:
    chosen = chosen_by(draft.sheet, how.where)
    dropped = draft.drop_samples(~chosen, "by the sample sheet")
    return {"values": listing(how.where), "others_were": were(dropped, "sample")} if dropped else None


def drop_duplicates(draft: Draft, _how: Preparation) -> Facts:
    dropped = draft.drop_samples(duplicates(draft.data.to_numpy()) != np.arange(len(draft.data)), "as duplicates")
    return {"samples_were": were(dropped, "sample")} if dropped else None


def include(draft: Draft, how: Preparation) -> Facts:
    dropped = draft.drop_variables(~is_named(draft.data.columns, how.include), "by name")
    return {"variables_were": were(draft.data.shape[1], "variable")} if dropped else None


def exclude(draft: Draft, how: Preparation) -> Facts:
    dropped = draft.drop_variables(is_named(draft.data.columns, how.exclude), "by name")
    return {"variables_were": were(dropped, "variable")} if dropped else None


def keep_groups(draft: Draft, how: Preparation) -> Facts:
    require_known(how.keep_groups, set(draft.groups.values()), "group")
    others = np.array([draft.groups.get(str(name)) not in how.keep_groups for name in draft.data.columns], bool)
    if not draft.drop_variables(others, "by their group"):
        return None
    return {"variables": count(draft.data.shape[1], "variable"), "groups": in_a_row(how.keep_groups)}

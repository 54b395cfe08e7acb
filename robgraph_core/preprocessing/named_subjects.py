"""Add to the sample sheet the design that the samples' names carry."""

from ..data.design import likeness_scores
from ..data.preparation import Preparation
from ..data.sample_names import SUBJECT, design_in_names, parts_of_names
from ..data.table import Table
from ..support.wording import listing
from .draft import Draft, Facts


def subjects_in_names(draft: Draft, _how: Preparation) -> Facts:
    found = design_in_names(parts_of_names(draft.data.index), likeness_scores(Table(draft.data)))
    if SUBJECT not in found or SUBJECT in draft.sheet:
        return None
    draft.sheet = draft.sheet.assign(**found)
    return {"number": found[SUBJECT].nunique(), "examples": listing(found[SUBJECT].unique()[:2])}

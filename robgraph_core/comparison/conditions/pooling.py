"""The conditions' samples together, without their differences in level and spread, ready to be relabelled.

Nothing is levelled unless some variable plainly differs, by rank tests, so that random labels get an exact test.
Levelling adds noise and breaks ties, and among mixed populations it would itself make the conditions differ.
Where conditions belong to subjects, it is the subjects that must differ.
Arrays are variables × the design's samples.
"""

import numpy as np
import scipy

from ...covariance.estimate import usable_variables
from ...covariance.margins import mad_margins
from ...covariance.ranks import rank_shares
from ...data.subjects import centred_within, chance_of_likeness, subject_means
from ...inference.cells.scores import resistant_scores
from ...inference.cells.shape import choose_shape, normal_scores
from ...numerics.arrays import row_means, row_medians, row_sds
from ...support.types import Bools, Floats
from .design import ConditionDesign

_BY_CHANCE = 0.01  # that any variable is levelled
_SHIFTED = 0.05  # the same for subjects' levels in all variables together, where a missed shift costs more


def pooled_values(values: Floats, design: ConditionDesign) -> Floats:
    columns, members = _columns(values, design)
    if (levelled := _to_level(columns, members, design)).any():
        columns[levelled] = _standardised(columns[levelled], members)
    return columns


def pooled_scores(values: Floats, design: ConditionDesign, gamma: float) -> Floats:
    """If one variable is levelled, all are: sums over many pairs feel shifts that are too small to show one by one."""
    columns, members = _columns(values, design)
    scores, usable = resistant_scores(columns, gamma=gamma), _usable(columns, members)
    if not _to_level(columns, members, design).any():
        return scores
    if design.few_subjects and len(design.units) >= 2 * len(design.unit_codes):
        # Levelled by condition, a few subjects could no longer be exchanged. Each less its own level, they can.
        columns = centred_within(np.where(np.isnan(scores), np.nan, columns).T, design.units).T.copy()
        scores = resistant_scores(columns, gamma=gamma)
        if not (usable & _unlike_subjects(np.abs(columns), design)).any():
            return scores
    kept = _without_far_cells(columns[usable], members, gamma)
    for mine in members:
        scores[np.ix_(usable, mine)] = normal_scores(kept.compress(mine, axis=1))
    return scores


def _without_far_cells(columns: Floats, members: list[Bools], gamma: float) -> Floats:
    """Cells are judged in all conditions at once, after levelling. Judged apart, a small condition keeps bad cells
    that a large one loses, and its correlations seem weaker. A second round has the steadier mean and SD."""
    parts = (columns.compress(mine, axis=1) for mine in members)
    discrete = np.any([choose_shape(part, gamma, np.zeros(len(part))).discrete for part in parts], axis=0)

    def near(z: Floats) -> Bools:
        return discrete[:, None] | ~np.isnan(resistant_scores(z, gamma=gamma))

    z = _standardised(columns, members)
    first = np.where(near(z), z, np.nan)
    for mine in members:
        kept = first.compress(mine, axis=1)
        z[:, mine] = (z[:, mine] - row_means(kept)[:, None]) / np.fmax(row_sds(kept), 1e-6)[:, None]
    return np.where(near(z), columns, np.nan)


def _columns(values: Floats, design: ConditionDesign) -> tuple[Floats, list[Bools]]:
    return values[design.samples].T.copy(), [design.codes == code for code in range(len(design.levels))]


def _usable(columns: Floats, members: list[Bools]) -> Bools:
    return np.all([usable_variables(columns[:, mine]) for mine in members], axis=0)


def _standardised(columns: Floats, members: list[Bools]) -> Floats:
    z = np.empty_like(columns)
    for mine in members:
        part = columns.compress(mine, axis=1)
        z[:, mine] = mad_margins(part).standardise(part)
    return z


def _to_level(columns: Floats, members: list[Bools], design: ConditionDesign) -> Bools:
    """The variables that differ in level or in spread."""
    usable, spreads = _usable(columns, members), np.abs(columns - row_medians(columns)[:, None])
    if not design.nested or (design.unit_codes < 0).any():
        return usable & (_unlike(columns, members) | _unlike(spreads, members))
    means = np.nan_to_num(subject_means(rank_shares(columns).T - 0.5, design.units))
    # Conditions that are closer than chance allows were levelled already, by the preparation.
    shifted = not _SHIFTED < chance_of_likeness(means, design.unit_codes) < 1 - _BY_CHANCE
    return usable & (shifted | _unlike_subjects(columns, design) | _unlike_subjects(spreads, design))


def _unlike_subjects(columns: Floats, design: ConditionDesign) -> Bools:
    means = subject_means(rank_shares(columns).T, design.units).T.copy()
    return _unlike(means, [design.unit_codes == code for code in range(len(design.levels))])


def _unlike(columns: Floats, members: list[Bools]) -> Bools:
    """By Kruskal and Wallis's test."""
    ranks = rank_shares(columns) - 0.5
    sums = (
        np.nansum(ranks[:, mine], axis=1) ** 2 / np.maximum((~np.isnan(ranks[:, mine])).sum(axis=1), 1)
        for mine in members
    )
    statistic = sum(sums) / np.maximum(np.nan_to_num(row_sds(ranks)) ** 2, 1e-12)
    return scipy.special.chdtrc(len(members) - 1, statistic) < _BY_CHANCE / 2 / len(columns)

"""Test every pair for a direct link, and rank the pairs.

docs/tested.md gives the method, `steps` names its parts, and `reference` has one pair's test in plain NumPy.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..cells.neighbourhoods import UNEXPLAINED, Neighbourhoods, find_neighbourhoods, searched
from ..cells.verdicts import Verdicts, verdicts_on
from ..covariance.estimate import thin_note
from ..notes import Note
from ..support.arrays import in_rows
from ..support.checks import data_matrix
from ..support.degrees import Data, degrees_of_freedom_used
from ..support.limits import WIDE, require_fit_memory
from ..support.types import Bools, Floats, Ints
from . import corrections
from .discoveries import chances, q_values
from .measured import measure, participants
from .ranking import EdgeTests
from .shuffling import chance_p_values
from .steps import NO_STEPS, Acted, Step, Without
from .tester import Tester

_EXAMINED_A_VARIABLE, _EXAMINED_AT_LEAST = 8, 2000
_PROBES = 2
_STRENGTH_COUNTS = 10.0
_OWN_EVIDENCE = 2.0  # A pair with a smaller z is marked down in proportion, however strong: it may well be indirect.


def examined(p: int, n_edges: int | None) -> int:
    """How many pairs get a close look for their rank, and as many for their evidence. It is the same for any usual
    number of edges, so their ranking is too."""
    usual = max(_EXAMINED_A_VARIABLE * p, _EXAMINED_AT_LEAST)
    return usual if (n_edges or 0) <= usual else 2 * (n_edges or 0)


def run_edge_tests(
    X: Data, method: str, gamma: float, most: int, scored: Floats | None = None, without: Without = NO_STEPS
) -> EdgeTests:
    """``most`` is from `examined`. ``scored`` says how far each variable takes normal scores, if the data is not
    to decide."""
    values, names = data_matrix(X)
    n, p = values.shape
    require_fit_memory(n, p, method, "tested")
    free = max(n - degrees_of_freedom_used(X), 2)
    columns = in_rows(values.T)
    taking_part = participants(columns, names, without)
    kept, copies, notes = taking_part.kept, taking_part.copies, list[Note](taking_part.notes)
    first, second, p_values = copies.originals, copies.copies, copies.p_values
    ranks, pairs, z = np.full(len(first), np.inf), len(first), copies.z
    acted: Acted = {Step.COPIES: len(first)} if len(first) else {}
    found = None
    if len(kept) > 1:
        run = partial(_examine, method=method, gamma=float(gamma), free=free, most=most, without=without)
        found = run(columns[kept], None if scored is None else scored[kept])
        own, pairs, acted = found.p_values, pairs + found.pairs, acted | found.acted
        if len(found.thin):
            least = corrections.least_shared((~np.isnan(columns[kept])).sum(axis=1))
            notes.append(thin_note(np.divmod(found.thin, len(kept)), names[kept], least, "could not be tested"))
        if n < corrections.FEW_SAMPLES and scored is None and Step.SHUFFLES not in without:
            ordered, unranked = np.sort(columns[kept], axis=1), partial(run, without=without | {Step.STRENGTH})
            chance = chance_p_values(
                own, found.pairs, lambda rng: unranked(rng.permuted(ordered, axis=1), None).p_values, _PROBES
            )
            if chance is not None:
                acted[Step.SHUFFLES] = (
                    "and p-values were raised to match" if (chance > own).any() else "which bore it out"
                )
                own = np.maximum(own, chance)
        first, second = np.r_[first, kept[found.first]], np.r_[second, kept[found.second]]
        p_values, ranks, z = np.r_[p_values, own], np.r_[ranks, found.ranks], np.r_[z, found.z]
    order = np.lexsort((second, first, p_values, -ranks))
    p_values = p_values[order]
    ranked = first[order], second[order], z[order], p_values, q_values(p_values, pairs), chances(p_values, pairs)
    places = np.full(p, -1)
    places[kept] = np.arange(len(kept))
    tester, verdicts = (found.tester, found.judged) if found else (None, None)
    return EdgeTests(n, pairs, *ranked, tester, verdicts, places, copies, acted, tuple(notes))


class _Examined(NamedTuple):
    tester: Tester
    judged: Verdicts
    acted: Acted
    pairs: int
    thin: Ints
    """The codes of the pairs that share too few samples."""
    first: Ints
    second: Ints
    z: Floats
    ranks: Floats
    p_values: Floats


def _examine(
    columns: Floats, scored: Floats | None, method: str, gamma: float, free: int, most: int, without: Without
) -> _Examined:
    (p, n), observed = columns.shape, ~np.isnan(columns)
    measured = measure(columns, method, gamma, free, scored, without)
    judgement, cells, acted = measured.judgement, measured.judgement.cells, dict(measured.acted)
    shortlists = searched(cells, judgement.correlated, judgement.neighbourhoods, max(UNEXPLAINED, 4 * most // p))
    found = find_neighbourhoods(cells, shortlists, free, with_strengths=Step.STRENGTH not in without)
    least = 0.0 if Step.SHARED_SAMPLES in without else corrections.least_shared(observed.sum(axis=1))
    spread = (
        1.0
        if Step.SPREAD in without
        else corrections.spread_of_residuals(found.residuals(cells), found.sparse(found.holds), least)
    )
    holds = found.held(Step.FIRM_HUBS not in without)
    if Step.NEIGHBOURS in without:
        holds = holds._replace(starts=0 * holds.starts)
    tester = Tester(
        cells, holds._replace(samples=holds.samples * n / free), found.unexplained, free / n, spread, without
    )

    codes, quick, strengths = _candidate_pairs(found)
    thin = _thin_pairs(observed, least, codes)
    enough, pairs = ~np.isin(codes, thin), p * (p - 1) // 2 - len(thin)
    codes, quick, strengths = codes[enough], quick[enough], strengths[enough]
    chosen = np.union1d(_best(quick, most), _best(_ranks(quick, np.abs(strengths)), most))
    first, second = np.divmod(codes[chosen], p)
    z, p_values = tester.test(first, second)
    weights = np.ones(len(z)) if Step.HUBS in without else corrections.hub_weights(p_values, first, second, p, pairs)
    step_counts = {
        Step.NEIGHBOURS: pairs,
        Step.SHARED_SAMPLES: len(thin),
        Step.PARTIAL_TRUST: Step.CELLS in acted,
        Step.SPREAD: spread > 1 and spread,
        Step.HUBS: (weights != 1).any(),
    } | dict.fromkeys(
        (Step.FIRM_HUBS, Step.SMALLER_SIDE, Step.RESIDUAL_SHAPE, Step.COUPLING, Step.FEW_SAMPLES, Step.STRENGTH), True
    )
    acted |= {step: detail for step, detail in step_counts.items() if detail and step not in without}
    p_values = np.minimum(p_values / weights, 1)
    judged = verdicts_on(measured.shape, judgement)
    return _Examined(tester, judged, acted, pairs, thin, first, second, z, _ranks(z, strengths[chosen]), p_values)


def _ranks(z: Floats, strengths: Floats) -> Floats:
    return np.abs(z + _STRENGTH_COUNTS * strengths) * np.minimum(np.abs(z), _OWN_EVIDENCE)


def _best(values: Floats, most: int) -> Ints:
    return np.argpartition(-values, most)[:most] if len(values) > most else np.arange(len(values))


def _candidate_pairs(found: Neighbourhoods) -> tuple[Ints, Floats, Floats]:
    """The codes of the pairs that are on a shortlist; about the size of each one's z; and its strength, which is
    the mean of both ends'. All other pairs count as p = 1."""
    listed = found.shortlists >= 0
    listed[:, 0], p = False, len(listed)
    mine, theirs = np.nonzero(listed)[0], found.shortlists[listed]
    codes, places = np.unique(np.minimum(mine, theirs) * p + np.maximum(mine, theirs), return_inverse=True)
    quick = np.zeros(len(codes), np.float32)
    np.maximum.at(quick, places, np.abs(found.evidence[listed]))
    return codes, quick, np.bincount(places, found.strengths[listed]) / 2


def _thin_pairs(observed: Bools, least: float, candidates: Ints) -> Ints:
    """The codes of the pairs that share fewer than ``least`` samples. In a wide table, only of the candidates."""
    p, n = observed.shape
    if 2 * observed.sum(axis=1).min() - n >= least:
        return candidates[:0]
    codes, bits = candidates if p > WIDE else np.flatnonzero(~np.tri(p, dtype=bool)), np.packbits(observed, axis=1)
    parts = (np.divmod(part, p) for part in np.array_split(codes, len(codes) * bits.shape[1] // 10**7 + 1))
    return codes[np.concatenate([np.bitwise_count(bits[j] & bits[k]).sum(axis=1) for j, k in parts]) < least]

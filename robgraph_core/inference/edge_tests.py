"""Test every pair for a direct link, and rank the pairs.

docs/tested.md gives the method, `steps` names its parts, and `reference` has one pair's test in plain NumPy.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..covariance.estimate import thin_note
from ..notes import Kind, Note, Severity
from ..numerics.arrays import in_rows
from ..settings import USUAL_FDR
from ..support.adjusted_data import Data, Unadjusted, degrees_of_freedom_used, unadjusted
from ..support.cache import Remember, forget, within
from ..support.checks import data_matrix
from ..support.limits import require_fit_memory
from ..support.types import Bools, Floats, Ints
from ..support.wording import count, listing
from . import corrections
from .candidates import Candidates, choose_candidates, ranks
from .cells.blocks import with_totals
from .cells.neighbourhoods import Neighbourhoods
from .cells.totals import is_long
from .cells.verdicts import Verdicts, verdicts_on
from .copies import at_least_the_best_match, best_match_chances
from .discoveries import chances, q_values
from .latent import latent_scale, may_be_ratings
from .measured import Participants, measure, participants
from .panels import tested_where_measured
from .ranking import EdgeTests
from .shuffling import PROBES, chance_p_values
from .steps import NO_STEPS, Acted, Step, Without, acted_in_permutations, acted_in_tests
from .tester import Tester, conditioned_on, inflation_factor, select_neighbours
from .weights import learnt_weights

_EXAMINED_A_VARIABLE, _EXAMINED_AT_LEAST = 8, 2000
_WORTH_RETESTING = 0.3  # A pair with a larger q-value passes at no usual FDR.


def examined(p: int, n_edges: int | None) -> int:
    """How many pairs get a close look for their rank, and as many for their evidence. It is the same for any usual
    number of edges, so their ranking is too."""
    usual = max(_EXAMINED_A_VARIABLE * p, _EXAMINED_AT_LEAST)
    return usual if (n_edges or 0) <= usual else 2 * (n_edges or 0)


def run_edge_tests(
    X: Data,
    method: str,
    gamma: float,
    most: int,
    scored: Floats | None = None,
    without: Without = NO_STEPS,
    remember: Remember = forget,
) -> EdgeTests:
    """``most`` is from `examined`. ``scored`` says how far each variable takes normal scores, if the data is not
    to decide."""
    values, names = data_matrix(X)
    n, p = values.shape
    require_fit_memory(n, p, method, "tested")
    free = max(n - degrees_of_freedom_used(X), 2)
    columns = in_rows(values.T)
    taking_part = participants(columns, names, without)
    if len(kept := taking_part.kept) < 2:
        return _in_order(n, p, taking_part, None, [])
    examine = partial(_examine, method=method, gamma=float(gamma), free=free, most=most)
    given = None if scored is None else scored[kept]
    raw = unadjusted(X) if may_be_ratings(n, p) else None
    raw = raw and raw._replace(values=raw.values[:, kept])
    found = examine(columns[kept], given, without=without, remember=within(remember, kept.tobytes()), raw=raw)
    if scored is None:  # Otherwise the table is one of several conditions, whose labels are permuted instead.
        found = _checked_by_permutations(found, columns, kept, examine, without)
    notes = _thin_notes(found.candidates.thin, columns, names, kept) + _retested_notes(found, names[kept])
    return _in_order(n, p, taking_part, found, notes)


class _Examined(NamedTuple):
    tester: Tester
    judged: Verdicts
    acted: Acted
    candidates: Candidates
    z: Floats
    p_values: Floats
    retested: Ints
    """The candidates that were tested again, where a variable that may lie between their ends is measured."""


def _examine(
    columns: Floats,
    scored: Floats | None,
    method: str,
    gamma: float,
    free: int,
    most: int,
    without: Without,
    remember: Remember = forget,
    raw: Unadjusted | None = None,
) -> _Examined:
    measured = measure(columns, method, gamma, free, scored, without, remember)
    cells, observed = measured.judgement.cells, ~np.isnan(columns)
    rounded = is_long(*columns.shape) and Step.ROUNDING not in without
    cells = with_totals(cells) if rounded else cells
    neighbours = select_neighbours(cells, measured.judgement, free, most, without)
    least_shared = corrections.least_shared(observed.sum(axis=1), without)
    inflation = inflation_factor(columns, cells, neighbours, least_shared, without)
    tester = conditioned_on(neighbours, cells, free, inflation, without)
    if Step.LATENT not in without:
        rated, covariates = (raw.values.T, raw.directions) if raw else (columns, None)
        tester = replace(tester, latent=latent_scale(rated, measured.shape.z, cells.trust, cells.filled, covariates))
    candidates = choose_candidates(neighbours, observed, least_shared, most)
    z, unweighted, retested = _tested(tester, candidates, observed, neighbours.shortlists)
    p_values = _weighted(unweighted, candidates, columns, tester, neighbours)

    pairs, thin, weighted = candidates.pairs, len(candidates.thin), bool((p_values != unweighted).any())
    acted = acted_in_tests(measured.acted, rounded, pairs, thin, inflation, weighted, without)
    acted |= {Step.LATENT: tester.latent.ratings} if tester.latent else {}
    acted |= {Step.PANELS: len(retested)} if len(retested) else {}
    return _Examined(tester, verdicts_on(measured.shape, measured.judgement), acted, candidates, z, p_values, retested)


def _tested(tester: Tester, candidates: Candidates, observed: Bools, shortlists: Ints) -> tuple[Floats, Floats, Ints]:
    """The z and p-value of each candidate, and which were tested again."""
    first, second = candidates.first, candidates.second
    z, p_values = tester.test(first, second)
    if observed.all() or Step.PANELS in tester.without:
        return z, p_values, first[:0]
    hopeful = np.flatnonzero(q_values(p_values, candidates.pairs) <= _WORTH_RETESTING)
    doubted, again, samples = tested_where_measured(tester, observed, shortlists, first[hopeful], second[hopeful])
    retested = hopeful[doubted]
    z[retested] = corrections.lesser(z[retested], again)
    p_values[retested] = tester.p_values(z[retested], samples)
    return z, p_values, retested


def _weighted(
    p_values: Floats, candidates: Candidates, columns: Floats, tester: Tester, found: Neighbourhoods
) -> Floats:
    if Step.WEIGHTS in tester.without:
        return p_values
    coefficients = found.sparse(found.coefficients)
    weights = learnt_weights(p_values, candidates.codes, candidates.thin, columns, tester.cells.filled, coefficients)
    return np.minimum(p_values / weights, 1)


def _checked_by_permutations(
    found: _Examined, columns: Floats, kept: Ints, examine: Callable[..., _Examined], without: Without
) -> _Examined:
    if columns.shape[1] >= corrections.FEW_SAMPLES or Step.SHUFFLES in without:
        return found
    ordered, best = np.sort(columns[kept], axis=1), best_match_chances(columns[kept])
    first, second = found.candidates.first, found.candidates.second
    found = found._replace(p_values=at_least_the_best_match(found.p_values, best[first], best[second]))

    def permuted(rng: np.random.Generator) -> Floats:
        return examine(rng.permuted(ordered, axis=1), None, without=without | {Step.STRENGTH}).p_values

    if (chance := chance_p_values(found.p_values, found.candidates.pairs, permuted, PROBES)) is None:
        return found
    acted = found.acted | acted_in_permutations(bool((chance > found.p_values).any()))
    return found._replace(p_values=np.maximum(found.p_values, chance), acted=acted)


def _thin_notes(thin: Ints, columns: Floats, names: np.ndarray, kept: Ints) -> list[Note]:
    if not len(thin):
        return []
    least = corrections.least_shared((~np.isnan(columns[kept])).sum(axis=1))
    return [thin_note(np.divmod(thin, len(kept)), names[kept], least, "could not be tested")]


def _retested_notes(found: _Examined, names: np.ndarray) -> list[Note]:
    candidates = found.candidates
    lost = found.retested[q_values(found.p_values, candidates.pairs)[found.retested] > USUAL_FDR]
    if not len(lost):
        return []
    pairs = (f"{names[j]}–{names[k]}" for j, k in zip(candidates.first[lost], candidates.second[lost], strict=True))
    message = (
        f"A direct link could not be shown for {count(len(lost), 'correlated pair')}: {listing(pairs, 4)}. A variable "
        "that may explain the correlation is missing in most of the pair's samples, so only the other samples could "
        "be used. More samples with all variables measured would help."
    )
    return [Note(message, Kind.UNUSABLE, Severity.CAUTION)]


def _in_order(n: int, p: int, taking_part: Participants, found: _Examined | None, notes: list[Note]) -> EdgeTests:
    """The copies, then the tested pairs by rank, with their q-values."""
    kept, copies = taking_part.kept, taking_part.copies
    first, second, z, p_values = copies.originals, copies.copies, copies.z, copies.p_values
    merits, pairs = np.full(len(first), np.inf), len(first)
    acted: Acted = {Step.COPIES: len(first)} if len(first) else {}
    if found:
        own = found.candidates
        first, second = np.r_[first, kept[own.first]], np.r_[second, kept[own.second]]
        z, p_values = np.r_[z, found.z], np.r_[p_values, found.p_values]
        merits, pairs, acted = np.r_[merits, ranks(found.z, own.strengths)], pairs + own.pairs, acted | found.acted
    order = np.lexsort((second, first, p_values, -merits))
    p_values = p_values[order]
    ranked = first[order], second[order], z[order], p_values, q_values(p_values, pairs), chances(p_values, pairs)
    places = np.full(p, -1)
    places[kept] = np.arange(len(kept))
    tester, verdicts = (found.tester, found.judged) if found else (None, None)
    return EdgeTests(n, pairs, *ranked, tester, verdicts, places, copies, acted, (*taking_part.notes, *notes))

"""Unlabelled batches and other broad factors. Real data always has some, so a warning is earned by what a refit
without them loses."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..cells.neighbourhoods import SURE, closest, find_neighbourhoods, shortlisted
from ..fitting import edge_tests
from ..inference.ranking import EdgeTests
from ..inference.tester import Tester
from ..notes import Fix, Kind, Note, Severity
from ..settings import TESTED, USUAL_FDR, Settings
from ..support.degrees import AdjustedData
from ..support.types import Floats
from ..support.wording import count, listing
from ..tables.adjustment import adjusted
from ..tables.broad_factors import count_broad_factors
from ..tables.clouds import FOUND_CLUSTERS, find_clouds
from ..tables.factor_removal import without_factors
from ..tables.factors import leading_scores
from ..tables.preparation import Preparation
from ..tables.resemblance import scores_of
from ..tables.table import Table
from ..tables.value_kinds import kind_of

_FEWEST_EDGES, _FEWEST_VARIABLES, _FEWEST_SAMPLES = 10, 20, 30
_FEWEST_GONE = 12.5  # edges
_MOST_VARIABLES = 1000
_WELL_FOUNDED, _PLAINLY_FAILS = 0.05, 0.3  # as q-values. Edges between them come and go with any change.
# The share of edges that must go. Under batches it is close to the false share. Taking out a real network's own
# leading components costs it about a quarter of its edges, and more with each.
_GO_WITH_CLOUDS, _GO_WITH_FACTORS, _GO_WITH_EACH = 0.15, 0.26, 0.035
_GO_AMONG_MANY, _FAINT_FACTORS = 0.12, 1.02  # It loses more still if faint factors remain, as `Tester.spread` shows.
_REGULATES, _ALONE = 0.12, 2.5  # A regulator has edges to this share of the variables, and this many times the next's.
_MUCH = 0.1  # of the variance, where there are too few edges to go by
_ABOVE_NOISE, _STRONG = 1.5, 1.6  # times the largest eigenvalue that noise gives
_MIRRORED = 0.4  # of the degrees of freedom. Adjusting for pairs uses half, and leaves mirror images, not clouds.
_MOST_FURTHER = 3  # factors. More beneath the first structure are mostly the biology, and take the network with them.
BROAD, MOST_AUTOMATIC = 0.25, 10
_TURNS = 30
_MEDIAN_SQUARE, _DENSE = (
    0.455,
    0.6,
)  # Of normal loadings, the median square is 0.455 of the mean. Ask for this much of it.


class _Refit(NamedTuple):
    values: Floats
    degrees_used: int
    tests: EdgeTests | None


def broad_notes(prepared: Table, how: Preparation, tests: EdgeTests | None) -> list[Note]:
    """At most one, whose fix takes out clouds and factors at once. What is left after that is only a caution.
    Without ``tests``, only clouds that explain much are told of. A questionnaire's factors are its scales."""
    if kind_of(prepared.source) == "ratings":
        return []
    data = prepared.data.iloc[:, :: len(prepared.names) // _MOST_VARIABLES + 1]
    if tests and data.shape != prepared.data.shape:
        tests = edge_tests(AdjustedData(data, prepared.degrees_of_freedom_used), Settings(**TESTED))
    fit = _Refit(data.to_numpy(float), prepared.degrees_of_freedom_used, tests if _telling(tests) else None)
    if not (note := _cloud_note(prepared, how, fit) or _factor_note(fit)):
        return []
    if note.fix and (how.hidden_factors or set(FOUND_CLUSTERS) & set(how.adjust)):
        return [note.prefixed("Not all broad structure was taken out. ").but(severity=Severity.CAUTION, fix=None)]
    return [note]


def _telling(tests: EdgeTests | None) -> bool:
    return bool(tests and tests.passing(USUAL_FDR) >= _FEWEST_EDGES and tests.samples >= _FEWEST_SAMPLES)


def _cloud_note(prepared: Table, how: Preparation, fit: _Refit) -> Note | None:
    name = next((name for name in FOUND_CLUSTERS if name not in prepared.source.samples), None)
    if (
        not name
        or name in how.adjust
        or FOUND_CLUSTERS[1] in how.adjust
        or fit.degrees_used > _MIRRORED * len(fit.values)
    ):
        return None
    clouds = find_clouds(prepared.data.to_numpy(float))
    if not (last := int(clouds.max())):
        return None
    if fit.tests:
        design = np.column_stack([np.ones(len(clouds)), np.eye(last + 1)[clouds, 1:]])
        share, fit = _refitted(fit.tests, adjusted(fit.values, design), fit.degrees_used + last)
        effect = f"{share:.0%} of the edges go when that is taken out"
    else:
        scores = pd.DataFrame(scores_of(fit.values))
        share = float((scores.groupby(clouds).transform("mean") ** 2).sum().sum() / (scores**2).sum().sum())
        effect = "what differs between them seems linked"
    if share <= (_GO_WITH_CLOUDS if fit.tests else _MUCH):
        return None
    message = (
        f"The samples fall into {last + 1} clusters, as batches or tissues do, and {effect}. The smallest has "
        f"{count(int((clouds == last).sum()), 'sample')}: {listing(prepared.data.index[clouds == last], 4, 25)}."
    )
    fix = Fix("Adjust for the clusters", {"adjust": (*how.adjust, name)})
    if further := _further_factors(fit):
        message += f" Beneath them lie{'s' * (further == 1)} {count(further, 'broad factor')}, to be removed as well."
        fix = Fix("Remove clusters and factors", {**fix.preparation, "hidden_factors": further})
    return Note(message, Kind.CONTRAST, Severity.GRAVE, fix, "clusters")


def _factor_note(fit: _Refit) -> Note | None:
    if not (found := _factors(fit)):
        return None
    number = found.number + (_further_factors(found.without) if found.harmful else 0)
    message = f"{count(number, 'broad factor')} run{'s' * (number == 1)} through the variables"
    them = "it is" if number == 1 else "they are"
    goes = f"{'at least ' * (number > found.number)}{found.share:.0%} of the edges go when {them} removed."
    if not found.harmful:
        return Note(f"{message}, and {goes}", Kind.CONTRAST, about="factors")
    message += f", as unlabelled batches do, and {goes} A real response that many variables share would go too."
    fix = Fix("Remove it" if number == 1 else "Remove them", {"hidden_factors": number})
    return Note(message, Kind.CONTRAST, Severity.GRAVE, fix, "factors")


class _Factors(NamedTuple):
    number: int
    share: float
    """Of the edges, that go with them."""
    harmful: bool
    without: _Refit


def _factors(fit: _Refit) -> _Factors | None:
    values, degrees_used, tests = fit
    if not tests or not _telling(tests) or not tests.tester or tests.tester.size < _FEWEST_VARIABLES:
        return None
    most = min(2 * MOST_AUTOMATIC, min(values.shape) // 3)
    leading = (dense := _dense_factors(tests.tester, most)) and min(dense, count_broad_factors(values, degrees_used))
    if not (number := max(_left_factors(tests.tester, most), leading)):
        return None
    share, after = _refitted(tests, without_factors(values, number)[0], degrees_used + number)
    faint = bool(after.tests and after.tests.tester and after.tests.tester.spread > _FAINT_FACTORS)
    enough = _GO_WITH_FACTORS + _GO_WITH_EACH * number + _GO_AMONG_MANY * faint
    enough = max(enough, _FEWEST_GONE / max(tests.passing(_WELL_FOUNDED), 1))
    return _Factors(number, share, share > enough and not _measured(tests, number), after)


def _further_factors(fit: _Refit) -> int:
    """Those that show only once the strongest structure is out."""
    return found.number if (found := _factors(fit)) and found.harmful and found.number <= _MOST_FURTHER else 0


def _dense_factors(tester: Tester, most: int) -> int:
    """How many strong components reach nearly all variables, even when turned (by varimax) to reach as few as they
    can. Those of a network's own modules then leave most variables alone."""
    table = tester.cells.filled.astype(float)
    (p, n), table = table.shape, table / np.maximum(np.linalg.norm(table, axis=1, keepdims=True), 1e-9)
    loadings = table @ leading_scores(table.T, most)
    strengths = (loadings**2).sum(axis=0)
    left = (p - strengths.cumsum()) / (p - 1 - np.arange(most))
    strong = int(np.logical_and.accumulate(strengths > _STRONG * left * (1 + math.sqrt(p / n)) ** 2).sum())
    if not strong:
        return 0
    turned = loadings = loadings[:, :strong]
    for _ in range(_TURNS):
        u, _, v = np.linalg.svd(loadings.T @ (turned**3 - turned * (turned**2).mean(axis=0)))
        turned = loadings @ u @ v
    noise = (1 - (turned**2).sum(axis=1)).mean() / n
    typical = np.median(turned**2, axis=0) / _MEDIAN_SQUARE - noise
    return int((typical > _DENSE * ((turned**2).mean(axis=0) - noise)).sum())


def _left_factors(tester: Tester, most: int) -> int:
    """How many broad factors the sure neighbours leave. They are no part of any true network."""
    cells = tester.cells
    p, free = tester.size, cells.values.shape[1] * tester.free_share
    found = find_neighbourhoods(cells, shortlisted(closest(cells.filled, cells.filled)), free, SURE)
    left = find_neighbourhoods(cells, found.mutual(), free, SURE).residuals(cells).astype(float)
    left /= np.maximum(np.linalg.norm(left, axis=1, keepdims=True), 1e-9)
    squares = (left @ leading_scores(left.T, most)) ** 2
    strengths = squares.sum(axis=0)
    strong = strengths > _ABOVE_NOISE * (1 + math.sqrt(p / free)) ** 2
    return int(np.logical_and.accumulate(strong & (strengths**2 > BROAD * p * (squares**2).sum(axis=0))).sum())


def _measured(tests: EdgeTests, factors: int) -> bool:
    """A regulator that was measured makes a factor too, and its links are real."""
    degrees = np.sort(tests.passed(USUAL_FDR).degrees())[::-1]
    last, following = degrees[factors - 1 : factors + MOST_AUTOMATIC - 1], degrees[factors : factors + MOST_AUTOMATIC]
    return bool((last[: len(following)] > np.maximum(_REGULATES * len(degrees), _ALONE * following)).any())


def _refitted(tests: EdgeTests, values: Floats, degrees_used: int) -> tuple[float, _Refit]:
    """With the share of the edges that go."""
    after = edge_tests(AdjustedData(values, degrees_used), Settings(**TESTED))
    gone = after.q_of(tests.passed(_WELL_FOUNDED if tests.passing(_WELL_FOUNDED) else USUAL_FDR)) > _PLAINLY_FAILS
    return float(gone.mean()), _Refit(values, degrees_used, after)

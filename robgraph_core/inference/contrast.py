"""Which direct links differ between two conditions?

Each condition is standardised and cleaned on its own, so means, scales and bad cells may differ. A pair's
partial correlation is then taken in both, given the same variables: the neighbours that the end with fewer has
in either condition. That alone would let a change elsewhere show as a change in a link's strength, so the
partial correlations given both ends' neighbours, which are the ones reported, must bear it out.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from ..covariance.estimate import usable_variables
from ..errors import InputError
from ..graphs.graph import Graph
from ..notes import Kind, Note, Severity
from ..settings import USUAL_FDR, Settings
from ..support.checks import SPENT, data_matrix, spent_degrees
from ..support.progress import step
from ..support.types import Floats, Ints
from ..support.wording import count, listing
from . import calibration
from .edge_tests import EdgeTests, examined, run_edge_tests
from .neighbourhoods import Neighbourhoods
from .shape import choose_shape
from .tester import Tester

FEWEST_SAMPLES = 15
_NULL_PAIRS = 3000
_LEEWAY = 1.0  # How far the z given one end's neighbours may exceed that given both ends'.
_LEEWAY_IF_GONE = 3.0  # The same, if the link is missing or reversed in one condition.
_LEEWAY_A_UNIT = 2.0  # of the latter z, at most, so that weights that hardly differ are never a finding
_STILL_THERE = 1.5  # in standard errors of one condition
_PRICE_OF_CHOICE = 2.0  # Further samples that a neighbour costs: it fits best in the condition that chose it.
_PLAINLY_LINKED = 2.5  # in standard errors of the two conditions together


@dataclass(frozen=True, eq=False)
class Contrast:
    """The result of `compare_conditions`.

    Attributes
    ----------
    edges : DataFrame
        The pairs that differ, most evidence first: source, target; first and second, their partial
        correlations in the two conditions; difference, which is second − first; p_value and q_value.
    levels : tuple
        The first and the second label.
    sizes : tuple of int
        Their numbers of samples.
    notes : list of str
    """

    edges: pd.DataFrame
    levels: tuple[object, object]
    sizes: tuple[int, int]
    notes: list[Note]


@dataclass(frozen=True, eq=False)
class Differences:
    """The pairs that were looked at, most evidence first, with what they were found from."""

    names: np.ndarray
    levels: tuple[object, object]
    rows: tuple[Ints, Ints]
    tests: tuple[EdgeTests, EdgeTests]
    first: Ints
    second: Ints
    weights: Floats
    """Shape (2, pairs): the partial correlations in each condition."""
    p_values: Floats
    q_values: Floats
    detectable: float
    """About the least change in an edge that would pass on its own."""
    notes: tuple[Note, ...]

    def passing(self, fdr: float) -> int:
        return int(np.searchsorted(self.q_values, fdr, side="right"))

    def graph(self, fdr: float) -> Graph:
        """The pairs that differ. A weight is half the difference, which keeps it within ±1."""
        best = slice(self.passing(fdr))
        change = (self.weights[1] - self.weights[0])[best]
        return Graph(math.nan, np.ones(len(self.names)), self.first[best], self.second[best], -change / 2, math.nan)

    def table(self, pairs: slice | Ints) -> pd.DataFrame:
        before, after = self.weights[:, pairs]
        ends = {"source": self.first, "target": self.second}
        named = {heading: pd.array(self.names[end[pairs]], dtype="str") for heading, end in ends.items()}
        tests = {"p_value": self.p_values[pairs], "q_value": self.q_values[pairs]}
        return pd.DataFrame(named | {"first": before, "second": after, "difference": after - before} | tests)

    def at(self, fdr: float) -> Contrast:
        sizes, notes = (len(self.rows[0]), len(self.rows[1])), list(self.notes)
        if not self.passing(fdr):
            reach = (
                f"a partial correlation would have to change by about {self.detectable:.2f} to show"
                if self.detectable < 1
                else "hardly any change could show. More samples or fewer variables would help"
            )
            told = (
                f"No edge differs at a false share of {100 * fdr:g}%. With {sizes[0]:,} and {sizes[1]:,} "
                f"samples, {reach}."
            )
            notes.append(Note(told, Kind.DENSITY))
        return Contrast(self.table(slice(self.passing(fdr))), self.levels, sizes, notes)


def compare_conditions(X: ArrayLike, labels: ArrayLike, fdr: float = USUAL_FDR, *, gamma: float = 0.3) -> Contrast:
    """The pairs whose partial correlation differs between two conditions, with a false share of about ``fdr``.

    ``labels`` has one of two values for each row of ``X``; a Series is matched to a DataFrame by its index.
    The first condition is the one that comes first, or the first category of a Categorical.
    """
    Settings(graph="tested", fdr=fdr, gamma=gamma)
    return find_differences(X, labels, gamma).at(fdr)


def find_differences(X: ArrayLike, labels: ArrayLike, gamma: float) -> Differences:
    values, names = data_matrix(X)
    levels, rows, notes = _conditions(X, labels, len(values))
    parts = [np.ascontiguousarray(values[mine].T) for mine in rows]
    usable = usable_variables(parts[0]) & usable_variables(parts[1])
    # Normal scores change a correlation a little, so both conditions take them for the same variables.
    skewed = np.zeros(len(names), bool)
    for part in parts if usable.any() else []:
        skewed[usable] |= choose_shape(part[usable], gamma).skewed
    tests = []
    for number, part in enumerate(parts):
        frame = pd.DataFrame(part.T, columns=names)
        frame.attrs[SPENT] = round(spent_degrees(X) * len(frame) / len(values))
        with step(number, 2, "Fitting each condition"):
            tests.append(run_edge_tests(frame, "refined", gamma, examined(len(names), None), skewed))
    both = (tests[0].places >= 0) & (tests[1].places >= 0)
    if both.sum() < 2:
        raise InputError("Fewer than two variables vary in both conditions, so there is no pair to compare.")
    if not both.all():
        told = (
            f"{count(int((~both).sum()), 'variable')} constant, nearly empty or a copy in a condition, and not compared"
        )
        notes.append(Note(f"{told}: {listing(names[~both])}.", Kind.UNUSABLE, Severity.WARNING))
    found = _tested_pairs(tests, both)
    return Differences(names, levels, rows, (tests[0], tests[1]), *found, tuple(notes))


def _conditions(X: ArrayLike, labels: ArrayLike, n: int) -> tuple[tuple[object, object], tuple[Ints, Ints], list[Note]]:
    if np.ndim(labels) != 1:
        raise InputError("The labels must be one list, with a condition for each sample.")
    series = pd.Series(labels)
    if (
        isinstance(X, pd.DataFrame)
        and isinstance(labels, pd.Series)
        and labels.index.is_unique
        and X.index.isin(labels.index).all()
    ):
        series = labels.reindex(X.index)
    if len(series) != n:
        raise InputError(f"There are {len(series):,} labels for {count(n, 'sample')}. Give one for each.")
    present = series.dropna().drop_duplicates()
    levels = (present.sort_values() if series.dtype == "category" else present).tolist()
    if len(levels) != 2:
        raise InputError(
            f"Two conditions are needed, and the labels have {len(levels):,}: {listing(levels)}. Keep the "
            f"samples of two."
        )
    rows = [np.flatnonzero(series.isin([level])) for level in levels]
    for level, mine in zip(levels, rows, strict=True):
        if len(mine) < FEWEST_SAMPLES:
            raise InputError(
                f"“{level}” has only {count(len(mine), 'sample')}. Comparing networks takes at least "
                f"{FEWEST_SAMPLES} in "
                "each condition, and about 100 to find much. Pool related conditions, or look at one network "
                "of all samples."
            )
    left = int(series.isna().sum())
    notes = [Note(f"{count(left, 'sample')} in neither condition took no part.", Kind.SAMPLES)] if left else []
    return (levels[0], levels[1]), (rows[0], rows[1]), notes


def _tested_pairs(tests: list[EdgeTests], both: np.ndarray) -> tuple[Ints, Ints, Floats, Floats, Floats, float]:
    """Those that either condition looked at closely. A pair that is unlinked in both cannot differ."""
    p, kept = len(both), np.flatnonzero(both)
    testers, pairs = _with_common_neighbours(tests, both), len(kept) * (len(kept) - 1) // 2

    first, second = np.divmod(np.union1d(tests[0].pair_codes(), tests[1].pair_codes()), p)
    first, second = (end[both[first] & both[second]] for end in (first, second))
    if not len(first):
        raise InputError("No two variables share enough samples in either condition. Drop the sparse ones.")
    ends = np.random.default_rng(0).choice(kept, (2, _NULL_PAIRS))
    neighbours, places = testers[0].neighbourhoods.chosen(), tests[0].places[ends]
    ends = ends[:, (ends[0] != ends[1]) & ((neighbours + neighbours.T)[places[0], places[1]] == 0)]
    nulls = _z(*_fisher(tests, testers, ends[0], ends[1], 3)) ** 2
    spread = calibration.spread_of_nulls(nulls, len(np.unique(ends.min(axis=0) * p + ends.max(axis=0))))
    fisher, variances = _fisher(tests, testers, first, second, 3)
    weights, whole = np.tanh(fisher), _z(fisher, variances) / math.sqrt(spread)
    usual = float(np.median(variances.sum(axis=0))) * spread
    sizes = testers[0].neighbourhoods.sizes[tests[0].places]
    share = (1 + np.sign(sizes[second] - sizes[first])) / 2
    one, other = (np.array(_fisher(tests, testers, first, second, side)) for side in (1, 2))
    fisher, variances = share * one + (1 - share) * other
    variances *= 1 + _PRICE_OF_CHOICE * np.minimum(sizes[first], sizes[second]) * variances
    z = _z(fisher, variances) / math.sqrt(spread)
    # A change elsewhere can make a link weaker or stronger, but cannot remove it or turn it round.
    own = fisher / np.sqrt(variances * spread)
    in_both = (own[0] * own[1] > 0) & (np.abs(own).min(axis=0) > _STILL_THERE)
    leeway = np.where(in_both, _LEEWAY, np.clip(_LEEWAY_A_UNIT * np.abs(whole), _LEEWAY, _LEEWAY_IF_GONE))
    z = np.minimum(np.abs(z), leeway + np.abs(whole)) * (z * whole > 0)
    safety = max(calibration.safety_factor(tester.n, tester.basis.uncertainty) for tester in testers)
    # Where nothing differs, the pooled link says nothing of the difference. So half of the false share may
    # be spent on the few pairs that are plainly linked, which is where most changes are.
    linked = np.abs((fisher / variances).sum(axis=0)) > _PLAINLY_LINKED * np.sqrt((1 / variances).sum(axis=0))
    favour = 0.5 + 0.5 * pairs / max(int(linked.sum()), 1)
    p_values = np.minimum(2 * scipy.special.ndtr(-np.abs(z)) * safety, 1.0)
    q_values = np.maximum(calibration.q_values(p_values / np.where(linked, favour, 0.5), pairs), p_values)
    order = np.lexsort((-np.abs(z), q_values))
    detectable = -scipy.special.ndtri(USUAL_FDR / 2 / safety * (favour if linked.any() else 1) / pairs) * math.sqrt(
        usual
    )
    return first[order], second[order], weights[:, order], p_values[order], q_values[order], float(detectable)


def _fisher(
    tests: list[EdgeTests], testers: list[Tester], first: Ints, second: Ints, sides: int
) -> tuple[Floats, Floats]:
    """Each condition's partial correlations on Fisher's scale, and their variances."""
    tails = np.empty((2, len(first)))
    found = [
        tester.weigh(one.places[first], one.places[second], sides, own)
        for tester, one, own in zip(testers, tests, tails, strict=True)
    ]
    weights, variances = np.array(found).transpose(1, 0, 2)
    # A condition that happens to lack the far samples would understate its own noise.
    return np.arctanh(weights), variances * np.maximum(tails.max(axis=0), 1.0)


def _z(fisher: Floats, variances: Floats) -> Floats:
    return (fisher[1] - fisher[0]) / np.sqrt(variances.sum(axis=0))


def _with_common_neighbours(tests: list[EdgeTests], both: np.ndarray) -> list[Tester]:
    testers, kept = [one.tester for one in tests if one.tester], [np.flatnonzero(one.places >= 0) for one in tests]
    shared = {}
    for j in np.flatnonzero(both):
        own = [
            names[tester.neighbourhoods.of(one.places[j])]
            for one, tester, names in zip(tests, testers, kept, strict=True)
        ]
        shared[j] = (neighbours := np.union1d(*own))[both[neighbours]]
    widest, common = max(max(map(len, shared.values())), 1), []
    for one, tester, names in zip(tests, testers, kept, strict=True):
        found = Neighbourhoods(
            np.zeros((len(names), widest), np.int64), np.zeros(len(names), np.int64), tester.neighbourhoods.unexplained
        )
        for j, neighbours in shared.items():
            found.sizes[one.places[j]], found.members[one.places[j], : len(neighbours)] = (
                len(neighbours),
                one.places[neighbours],
            )
        common.append(replace(tester, neighbourhoods=found))
    return common

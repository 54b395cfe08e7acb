"""Does a network hold in a second cohort? ``python -m benchmarks.replication [SECTION ...]``."""

import sys
import warnings
from functools import cache, partial

import numpy as np
import pandas as pd

import robgraph_core as rg
from robgraph_core.comparison.replication.edges import EdgeReplication, replicate_edges
from robgraph_core.comparison.replication.modules import preservation, projected_eigengenes
from robgraph_core.data.table import Table
from robgraph_core.fitting import fit_graph
from robgraph_core.graphs.gaussian_model import likeliest_covariance
from robgraph_core.graphs.graph import Graph
from robgraph_core.inference.cells.scores import resistant_scores
from robgraph_core.modules.partition import find_modules
from robgraph_core.modules.traits import FINDING, Relations
from robgraph_core.settings import PAPER, TESTED, USUAL_FDR, Settings
from robgraph_core.simulation.contamination import Contamination

from .common import figure, heading, seconds
from .learnt import STEADY, learnt_truth, real_table

SEED, MISSING, BRCA = 2031, 30, "tcga_brca_counts"
KINDS = {
    "Tested": Settings(**TESTED),
    "Co-expression": Settings(method="refined", graph="correlation"),
    "Co-expression, 1,000 edges": Settings(method="refined", graph="correlation", n_edges=1000),
    "Penalised": Settings(**PAPER),
}


class Study:
    """A first cohort, fitted."""

    def __init__(self, data: pd.DataFrame, kind: str = "Tested") -> None:
        self.data, self.settings = data, KINDS[kind]
        self.graph: Graph = fit_graph(data, self.settings).graph
        partition = find_modules(data)
        self.relations = Relations(partition.scores, partition.members(), {}, np.ones((len(data), 1)), 0)

    def edges(self, second: pd.DataFrame) -> EdgeReplication:
        places = second.columns.get_indexer(self.data.columns)
        return replicate_edges(self.graph, Table(second), places, self.settings, lambda _, work: work())

    def modules(self, second: pd.DataFrame) -> np.ndarray:
        scores = resistant_scores(np.ascontiguousarray(second.to_numpy().T))
        places = second.columns.get_indexer(self.data.columns)
        projected_eigengenes(self.relations, scores, places)
        return preservation(self.relations, scores, places).q_value.to_numpy()


@cache
def halves(name: str, run: int, kind: str = "Tested") -> tuple[Study, pd.DataFrame]:
    """The second lacks `MISSING` variables. Returns are split into an earlier and a later period."""
    data, rng = real_table(name), np.random.default_rng([SEED, run])
    one, other = np.array_split(np.arange(len(data)) if name == "S&P returns" else rng.permutation(len(data)), 2)
    return Study(data.iloc[one], kind), data.iloc[other, rng.permutation(data.shape[1])[MISSING:]]


def share(q_values: np.ndarray, level: float = USUAL_FDR) -> float:
    """Of those that could be tested."""
    return float((q_values <= level).sum() / max(np.isfinite(q_values).sum(), 1))


def corrupt(data: pd.DataFrame, level: float, rng: np.random.Generator) -> pd.DataFrame:
    values = Contamination(level, True, 8).apply(data.to_numpy(), rng, data.mean().to_numpy(), data.std().to_numpy())
    return pd.DataFrame(values[0], columns=data.columns)


def shuffle(data: pd.DataFrame, what: str, rng: np.random.Generator) -> pd.DataFrame:
    if what == "names":
        return data.set_axis(rng.permutation(data.columns), axis=1)
    return pd.DataFrame(rng.permuted(data.to_numpy(), axis=0), columns=data.columns)


def against(name: str, value: float | np.floating, target: float, most: bool = False, form: str = ".0%") -> None:
    wanted = f"at {'most' if most else 'least'} {target:{form}}"
    figure(name, f"{value:{form}}", wanted, wanted, bool(value <= target if most else value >= target))


def targets() -> None:
    heading(f"Halves of {BRCA}, {MISSING} genes missing, 5 splits", "Figure", "Measured", "Target")
    splits, rng = [halves(BRCA, run) for run in range(5)], np.random.default_rng(SEED)
    against("Edges that replicate", np.mean([share(one.edges(other).q_values) for one, other in splits]), 0.7)
    against("Modules preserved", np.mean([share(one.modules(other), FINDING) for one, other in splits]), 0.8)
    spoilt = [share(one.edges(corrupt(other, 0.1, rng)).q_values) for one, other in splits]
    against("Edges that replicate, 10% of cells corrupt", np.mean(spoilt), 0.6)
    for what in ("values", "names"):
        runs = [(one, shuffle(other, what, rng)) for one, other in splits for _ in range(12)]
        found = np.array([(share(one.edges(new).q_values), share(one.modules(new), FINDING)) for one, new in runs]) > 0
        for label, hits in zip(("edge", "module", "edge or module"), (*found.T, found.any(axis=1)), strict=True):
            against(f"Of {len(runs)} runs with {what} shuffled, those with any {label}", hits.mean(), 0.15, True)
    times = np.sum([timings(one, other) for one, other in splits], axis=0)
    ratio = (times[0] + times[1]) / (times[2] + times[3])
    against("Time over that of fitting the second table's network and modules", ratio, 1.5, True, ".2f")
    against("The same, for edges alone", times[0] / times[2], 1.5, True, ".2f")


def timings(one: Study, other: pd.DataFrame) -> np.ndarray:
    """Of replicating edges and modules, and of fitting them. They take turns, so that other load hits all alike."""
    works = one.edges, one.modules, partial(fit_graph, settings=one.settings), find_modules
    return np.min([[seconds(partial(work, other), 1) for work in works] for _ in range(3)], axis=0)


def thinned(covariance: np.ndarray, linked: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The likeliest covariance with a random half of the links."""
    kept = np.triu(linked & (rng.random(linked.shape) < 0.5))
    kept = kept | kept.T
    return likeliest_covariance(covariance, kept, 1e-6), kept


def drawn(covariance: np.ndarray, n: int, rng: np.random.Generator) -> pd.DataFrame:
    return corrupt(pd.DataFrame(rng.standard_normal((n, 200)) @ np.linalg.cholesky(covariance).T), 0.05, rng)


def learnt() -> None:
    title = f"Truths learnt from {len(STEADY)} tables; the second lacks half the links; 5% bad cells; 3 runs each"
    heading(title, "Edges said to replicate that the second truth lacks", "Measured", "Target")
    rng, counts = np.random.default_rng(SEED), {n: np.zeros(2) for n in (40, 100, 400)}
    for name in STEADY:
        for _ in range(3):
            study, (covariance, kept) = Study(drawn(learnt_truth(name)[0], 400, rng)), thinned(*learnt_truth(name), rng)
            for n, tally in counts.items():
                said = study.edges(drawn(covariance, n, rng)).q_values <= USUAL_FDR
                tally += (said & ~kept[study.graph.first, study.graph.second]).sum(), said.sum()
    for n, tally in counts.items():
        against(f"400 samples, then {n}", tally[0] / tally[1], 0.15, True)


def others() -> None:
    columns = (f"{size}: replicate / modules" for size in ("Other half", "40 samples", "20", "8"))
    heading("Other data and graphs, 2 splits", "Data", "Graph", *columns, "Names shuffled: any edge / module, of 10")
    for name in (BRCA, "cptac_colon_paired", "liver_male", "S&P returns"):
        for kind in KINDS:
            splits, cells, rng = [halves(name, run, kind) for run in (10, 11)], [], np.random.default_rng(SEED)
            for n in (None, 40, 20, 8):
                found = [(one.edges(other[:n]), one.modules(other[:n])) for one, other in splits]
                shares = np.mean([(share(one.q_values), share(q, FINDING)) for one, q in found], axis=0)
                cells.append(" / ".join(f"{value:.0%}" for value in shares))
            runs = [(one, shuffle(other, "names", rng)) for one, other in splits for _ in range(5)]
            hits = np.array([(share(one.edges(new).q_values), share(one.modules(new), FINDING)) for one, new in runs])
            print(f"| {name} | {kind} | {' | '.join(cells)} | {' / '.join(map(str, (hits > 0).sum(axis=0)))} |")


SECTIONS = {section.__name__: section for section in (targets, learnt, others)}

if __name__ == "__main__":
    warnings.simplefilter("ignore", rg.RobGraphWarning)
    for chosen in sys.argv[1:] or SECTIONS:
        SECTIONS[chosen]()

"""What each step of the tested network is worth: ``python -m benchmarks.steps [RUNS]``.

Each has a kind of data that calls for it, on which the fit runs with the step and without.
"""

import sys
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import robgraph_core as rg
from robgraph_core.inference.edge_tests import examined, run_edge_tests
from robgraph_core.inference.ranking import EdgeTests, interval
from robgraph_core.inference.steps import Step
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.truth import true_model

from .common import SEED, heading
from .tested import means
from .trouble_cases import interleaved_panels

Data = tuple[np.ndarray, np.ndarray]
"""A table, and the true partial correlations, or just which pairs are linked."""
Maker = Callable[[np.random.Generator], Data]


def graph(
    structure: str, n: int, spoil: Callable[[np.ndarray, np.random.Generator], np.ndarray] | None = None
) -> Maker:
    def make(rng: np.random.Generator) -> Data:
        truth = true_model(structure, 60, rng)
        X = truth.sample(n, rng)
        return spoil(X, rng) if spoil else X, truth.graph.partial_correlations()

    return make


def noise(draw: Callable[[np.random.Generator], np.ndarray]) -> Maker:
    def make(rng: np.random.Generator) -> Data:
        X = draw(rng).astype(float)
        return X, np.eye(X.shape[1], dtype=bool)

    return make


def bad(level: float, size: float) -> Callable[[np.ndarray, np.random.Generator], np.ndarray]:
    return lambda X, rng: Contamination(level, True, size).apply(X, rng)[0]


def _doubled(rng: np.random.Generator) -> Data:
    X, linked = graph("chain", 100)(rng)
    return np.hstack([X, 3 - 2 * X]), np.block([[linked, linked], [linked, linked]])


def _regulated(rng: np.random.Generator) -> Data:
    truth, regulator = true_model("chain", 100, rng), rng.normal(size=(200, 1))
    X = np.hstack([truth.sample(200, rng) + regulator * rng.uniform(0.5, 1, 100), regulator])
    return X, np.pad(truth.graph.precision() != 0, (0, 1), constant_values=True)


def _serial(X: np.ndarray, _rng: np.random.Generator) -> np.ndarray:
    for i in range(1, len(X)):
        X[i] = 0.6 * X[i - 1] + 0.8 * X[i]
    return X


def _two_panels(X: np.ndarray, _rng: np.random.Generator) -> np.ndarray:
    X[63:, :30] = X[:57, 30:] = np.nan
    return X


def _overlapping_panels(X: np.ndarray, _rng: np.random.Generator) -> np.ndarray:
    X[600:, ::2] = X[:400, 1::2] = np.nan
    return X


def _rated(X: np.ndarray, _rng: np.random.Generator) -> np.ndarray:
    return np.digitize(X / X.std(axis=0), [-1.3, -0.5, 0.5, 1.3]).astype(float)


def _interleaved(rng: np.random.Generator) -> Data:
    (data, truth, _), linked = interleaved_panels(rng), np.eye(60, dtype=bool)
    linked[tuple(np.transpose(truth))] = True
    return data.to_numpy(), linked | linked.T


def _seen_together(rng: np.random.Generator) -> np.ndarray:
    return (rng.random((300, 60)) < 0.6 * np.repeat(rng.random((300, 3)) < 0.3, 20, axis=1)) * rng.choice(
        [-1, 1], (300, 60)
    )


def _mostly_zero(rng: np.random.Generator) -> np.ndarray:
    return (rng.random((40, 100)) < 0.15) * rng.lognormal(size=(40, 100))


def _on_or_off(rng: np.random.Generator) -> np.ndarray:
    return rng.normal(10 * (rng.random((14, 400)) < 0.5))


def _dense(rng: np.random.Generator) -> Data:
    """Many weak links among correlated variables, as in real tables."""
    upper = np.triu(rng.random((60, 60)) < np.where(np.equal.outer(*[np.arange(60) // 15] * 2), 0.35, 0.01), 1)
    links = (upper | upper.T).astype(float)
    precision = np.diag(links.sum(axis=1) + 0.3) - links
    return rng.multivariate_normal(np.zeros(60), np.linalg.inv(precision), 100), precision != 0


def _true(tests: EdgeTests, linked: np.ndarray) -> np.ndarray:
    return linked[tests.first, tests.second] != 0


def _links(linked: np.ndarray) -> int:
    return int(np.count_nonzero(np.triu(linked, 1)))


def _covered(tests: EdgeTests, true: np.ndarray) -> float:
    """The share of the true edges that pass whose 95% interval holds the true value."""
    assert tests.tester
    first, second = (end[_passes(tests) & _true(tests, true)] for end in (tests.first, tests.second))
    low, high = interval(*tests.tester.weigh(tests.places[first], tests.places[second]))
    return float(np.mean((low <= true[first, second]) & (true[first, second] <= high)))


def _passes(tests: EdgeTests) -> np.ndarray:
    return tests.q_values <= 0.1


TAIL = "Unlinked pairs with p < 0.01, in 100"
MEASURES: dict[str, Callable[[EdgeTests, np.ndarray], float]] = {
    "FDR": lambda tests, linked: (_passes(tests) & ~_true(tests, linked)).sum() / max(tests.passing(0.1), 1),
    "Runs with an edge": lambda tests, _: float(tests.passing(0.1) > 0),
    "Share found": lambda tests, linked: (_passes(tests) & _true(tests, linked)).sum() / _links(linked),
    "True in the top K": lambda tests, linked: _true(tests, linked)[: _links(linked)].mean(),
    TAIL: lambda tests, linked: 100 * (tests.p_values[~_true(tests, linked)] < 0.01).sum() / _links(linked == 0),
    "Coverage": _covered,
    "Cells in doubt": lambda tests, _: float((tests.tester.cells.trust < 1).mean()) if tests.tester else 0.0,
    "Edges": lambda tests, _: tests.passing(0.1),
}


class Case(NamedTuple):
    data: str
    make: Maker
    measure: str
    beside: tuple[Step, ...] = ()
    """Steps that mend the same trouble, and are left out of both fits."""


CASES = {
    Step.COPIES: Case("A chain of 60, each variable twice, n = 100", _doubled, "Edges"),
    Step.SCORES: Case("Random graph, log-normal, n = 200", graph("random", 200, lambda X, _: np.exp(X)), "Share found"),
    Step.CELLS: Case("Chain, 10% at ±10, n = 200", graph("chain", 200, bad(0.1, 10)), "Share found"),
    Step.SURE_JUDGES: Case(
        "Noise, t with 3 d.f. cell by cell, n = 100",
        noise(lambda rng: rng.standard_t(3, (100, 60))),
        "Runs with an edge",
    ),
    Step.SAMPLE_SCALES: Case(
        "Random graph, multivariate t with 3 d.f., n = 200",
        graph("random", 200, lambda X, rng: X / np.sqrt(rng.chisquare(3, (len(X), 1)))),
        "Share found",
    ),
    Step.ROUNDING: Case("Random graph, 5% at ±10, n = 500", graph("random", 500, bad(0.05, 10)), "Cells in doubt"),
    Step.NEIGHBOURS: Case("Modules, n = 200", graph("modules", 200), "FDR"),
    Step.FIRM_HUBS: Case("A chain of 100 under one measured regulator, n = 200", _regulated, "FDR"),
    Step.SMALLER_SIDE: Case("Hub, n = 100", graph("hub", 100), "Share found"),
    Step.SHARED_SAMPLES: Case(
        "Chain, in two panels of 63 samples that share 6", graph("chain", 120, _two_panels), "Share found"
    ),
    Step.PARTIAL_TRUST: Case("Random graph, 10% at ±3, n = 200", graph("random", 200, bad(0.1, 3)), "Share found"),
    Step.RESIDUAL_SHAPE: Case("Noise that is 85% zeros, n = 40", noise(_mostly_zero), "Runs with an edge"),
    Step.COUPLING: Case(
        "Noise that is 0 in whole blocks of variables, n = 300",
        noise(_seen_together),
        "Runs with an edge",
        (Step.LATENT,),
    ),
    Step.SPREAD: Case("Chain, serial at 0.6, n = 200", graph("chain", 200, _serial), "FDR"),
    Step.LATENT: Case("Modules, five levels, n = 2,000", graph("modules", 2000, _rated), "FDR"),
    Step.PANELS: Case("Chains, in two interleaved panels of 108 samples that share 20", _interleaved, "FDR"),
    Step.FEW_SAMPLES: Case("Hub, 10% at ±10, n = 50", graph("hub", 50, bad(0.1, 10)), TAIL),
    Step.WEIGHTS: Case("Hub, n = 100", graph("hub", 100), "Share found"),
    Step.SHUFFLES: Case("On-or-off noise, n = 14", noise(_on_or_off), "Runs with an edge"),
    Step.STRENGTH: Case("Dense blocks of weak links, n = 100", _dense, "True in the top K"),
    Step.UNCERTAIN_VALUES: Case("Chain, 10% at ±3, n = 800", graph("chain", 800, bad(0.1, 3)), "Coverage"),
    Step.UNKNOWN_NEIGHBOURS: Case(
        "Modules, in two panels of 600 samples that share 200", graph("modules", 1000, _overlapping_panels), "Coverage"
    ),
}


def worth(task: tuple[str, int]) -> list[float]:
    """With the step, and without."""
    step = Step[task[0]]
    X, linked = CASES[step].make(np.random.default_rng([SEED, task[1]]))
    with warnings.catch_warnings(action="ignore", category=rg.RobGraphWarning):
        fits = (
            run_edge_tests(
                X, "refined", 0.3, examined(X.shape[1], None), without=frozenset(without + CASES[step].beside)
            )
            for without in ((), (step,))
        )
        return [float(MEASURES[CASES[step].measure](tests, linked)) for tests in fits]


def main(runs: int) -> None:
    found = means(worth, [(step.name,) for step in Step], runs)
    heading(f"What each step is worth, {runs} runs", "Step", "Data", "Measure", "With", "Without")
    for step in Step:
        figures = " | ".join(f"{value:.{0 if value > 10 else 2}f}" for value in found[step.name,])
        print(f"| {step.title} | {CASES[step].data} | {CASES[step].measure} | {figures} |")


if __name__ == "__main__":
    from benchmarks import steps  # Workers import the task by its module's name.

    steps.main(int(sys.argv[1]) if sys.argv[1:] else 100)

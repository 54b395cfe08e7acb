"""Carry out a simulation study, keeping each finished run so that it can resume."""

import json
import math
import os
from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..covariance.estimate import estimate_covariance
from ..covariance.projection import fitted_matrix
from ..errors import InputError
from ..exports.spreadsheet import write_files
from ..fitting import edge_tests
from ..graphs.graph import Graph
from ..graphs.path import GraphPath
from ..registry import GRAPHS, RULES
from ..selection.rules import alpha_grid, solutions, stars
from ..settings import USUAL_FDR, Settings
from ..support.execution import Execution, run_tasks
from ..support.limits import estimate_memory, require_memory
from ..support.types import Floats
from ..support.wording import listing
from .contamination import Contamination
from .design import Run, Study, method_settings
from .scores import false_share, precision_error, rates
from .truth import run_generator, true_model

FORMAT = 1
KEYS = ["graph", "rule", "epsilon", "contamination", "method", "structure"]
MEASURED = ["alpha", "edges", "mse", "tpr", "fpr", "covariance_error"]
_ROC_STEPS = 25
_ROC_REACH = 0.35  # of all pairs, for a tested graph

Row = dict[str, Any]


def run_study(
    study: Study,
    folder: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Run a simulation study.

    Parameters
    ----------
    study : Study
    folder : path, optional
        Finished runs are kept there, and a later call does only those still missing.
    workers : int, optional
        Local processes; one a core by default.
    scheduler : str, optional
        The address of a Dask scheduler, to use instead. The results depend on neither.

    Returns
    -------
    DataFrame
        A row for each run, method, graph estimator and rule, and each step of a ROC curve.

    Examples
    --------
    >>> import robgraph_core as rg
    >>> study = rg.Study(structures="chain", contaminations="symmetric", methods="gamma_0.3", p=6, runs=2)
    >>> rg.run_study(study, workers=1).run.tolist()
    [0, 1]
    """
    execution = Execution(workers, scheduler)
    place = None if folder is None else Path(folder)
    finished = _resume(study, place) if place else {}
    for run, rows in remaining_runs(study, finished, execution):
        finished[run] = rows
        if place:
            write_files({_run_file(place, run): json.dumps(rows).encode()})
    return tidy(study, finished)


def remaining_runs(
    study: Study, finished: dict[Run, list[Row]], execution: Execution
) -> Iterator[tuple[Run, list[Row]]]:
    require_memory(2 * estimate_memory(study.n, study.p), "Each run", "Lower n or p.")
    waiting = [run for run in study.all_runs() if run not in finished]
    return run_tasks(partial(one_run, study), waiting, execution, "Simulating")


def tidy(study: Study, finished: dict[Run, list[Row]]) -> pd.DataFrame:
    rows = [row | run._asdict() for run in study.all_runs() for row in finished.get(run, [])]
    tested = any(GRAPHS[graph].tests_edges for graph in study.graphs)
    return pd.DataFrame(rows, columns=[*KEYS, "run", "step", *MEASURED, *["false_share"] * tested])


def summarise(results: pd.DataFrame) -> pd.DataFrame:
    """Means over runs, with the SDs as ``*_sd``."""
    grouped = results.groupby([*KEYS, "step"], sort=False)[
        [name for name in (*MEASURED, "false_share") if name in results]
    ]
    return grouped.mean().join(grouped.std().add_suffix("_sd")).assign(runs=grouped.size()).reset_index()


def one_run(study: Study, run: Run) -> list[Row]:
    rng = run_generator(study.seed, run.structure, run.run)
    truth = true_model(run.structure, study.p, rng)
    contamination = Contamination(run.epsilon, run.contamination == "symmetric", study.outlier_size, study.whole_rows)
    X, _ = contamination.apply(truth.sample(study.n, rng), rng)
    seed, rows = int(rng.integers(2**31)), []
    for method in study.methods:
        settings = replace(method_settings(method), scale=study.scale, random_state=seed)
        estimate = estimate_covariance(X, settings.method, settings.gamma)
        error = round(float(np.abs(estimate.covariance - truth.covariance).max()), 6)
        common = {"method": method, "covariance_error": error}
        if "covariance" in study.rules:
            rows.append(common | {"graph": "none", "rule": "covariance", "step": 0})
        matrix = fitted_matrix(estimate, X, settings.scale, settings.floor).values
        for name, rule in study.fits():
            chosen = replace(settings, graph=name)
            for step, graph in enumerate(_graphs(X, matrix, chosen, rule)):
                fpr, tpr = rates(graph, truth.graph)
                scores = {"alpha": graph.alpha, "mse": precision_error(graph, truth.graph), "tpr": tpr, "fpr": fpr}
                if name == "nodewise" or chosen.tested:  # They estimate regressions, not a precision matrix.
                    del scores["mse"]
                if chosen.tested:
                    del scores["alpha"]
                scores["false_share"] = false_share(graph, truth.graph)
                rounded = {key: round(value, 6) for key, value in scores.items()}
                rows.append(common | {"graph": name, "rule": rule, "step": step, "edges": graph.n_edges} | rounded)
    return rows


def _graphs(X: Floats, matrix: Floats, settings: Settings, rule: str) -> list[Graph]:
    if settings.tested:
        most = math.ceil(_ROC_REACH * len(matrix) * (len(matrix) - 1) / 2)
        tests = edge_tests(X, settings.changed(n_edges=most if rule == "roc" else None))
        if rule != "roc":
            return [tests.passed(USUAL_FDR)]
        return [tests.best(int(size)) for size in np.r_[0, np.geomspace(1, most, _ROC_STEPS - 1).round()]]
    path = GraphPath(matrix, settings)
    if rule == "roc":
        return solutions(path, alpha_grid(path, _ROC_STEPS, 0.05))
    choose = partial(stars, as_in_paper=True) if rule == "stars" else RULES[rule].load()
    return [path.solve(choose(X, path, settings).alpha)]


def _run_file(folder: Path, run: Run) -> Path:
    return folder / "runs" / ("_".join(map(str, run)) + ".json")


def _resume(study: Study, folder: Path) -> dict[Run, list[Row]]:
    """Runs are seeded one by one, so their number is the one setting that may differ."""
    manifest = folder / "study.json"
    wanted = json.loads(json.dumps(asdict(study) | {"format": FORMAT, "runs": None}))
    try:
        if manifest.exists():
            stored = json.loads(manifest.read_bytes())
            if differing := [f"{key} is {stored.get(key)}" for key in wanted if stored.get(key) != wanted[key]]:
                raise InputError(
                    f"{folder} holds a study with other settings ({listing(differing)}). Use those, or another folder."
                )
        elif any((folder / name).exists() for name in ("runs", "results.csv", "summary.csv", "figures.html")):
            raise InputError(f"{folder} holds results of unknown settings. Choose another folder.")
        else:
            folder.mkdir(parents=True, exist_ok=True)
            write_files({manifest: json.dumps(wanted, indent=1).encode()})
        (folder / "runs").mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot use the folder {folder}: {error.strerror}. Choose another.") from error
    except (json.JSONDecodeError, UnicodeError, AttributeError) as error:
        raise InputError(f"{manifest} is damaged. Choose another folder.") from error
    finished = {}
    for run in study.all_runs():
        try:
            finished[run] = json.loads(_run_file(folder, run).read_bytes())
        except (OSError, ValueError):  # Not yet run, or cut short by a power failure.
            continue
    return finished

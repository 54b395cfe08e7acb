"""``robgraph simulate``."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..registry import GRAPHS, SCALES
from ..simulation.design import MEASURES, PRESETS, SIDES, STRUCTURES
from . import options
from .console import reporting, tell


@click.command()
@click.option("--preset", type=click.Choice(list(PRESETS), case_sensitive=False), default="table1", show_default=True)
@click.option("--structure", "structures", multiple=True, type=click.Choice(list(STRUCTURES)), help="True graphs.")
@click.option("--epsilon", "epsilons", multiple=True, type=float, help="Shares of bad cells.")
@click.option(
    "--contamination", "contaminations", multiple=True, type=click.Choice(SIDES), help="Sides of the outliers."
)
@click.option("--method", "methods", multiple=True, help="Covariance methods, as for fit; gamma_0.5 sets γ too.")
@click.option("--graph", "graphs", multiple=True, type=click.Choice(list(GRAPHS)), help="Graph estimators.")
@click.option("--select", "rules", multiple=True, type=click.Choice(list(MEASURES)), help="Rules for λ, or measures.")
@click.option("-n", "--samples", "n", type=int, help="Samples in each run.")
@click.option("-p", "--variables", "p", type=int, help="Variables in each run.")
@click.option("--outlier-size", type=float, help="How far out bad cells lie, in SDs.")
@click.option("--whole-rows/--cell-wise", default=None, help="What is corrupted.")
@click.option("--scale", type=click.Choice(list(SCALES)), help="The presets use none, as the paper does.")
@click.option("--runs", type=int, help="Runs for each setting.")
@click.option("--seed", type=int)
@click.option("--quick", is_flag=True, help="Three runs of 40 variables, unless those are given.")
@options.executing
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="A folder for results, figures and resuming."
)
def simulate(
    preset: str, quick: bool, workers: int | None, scheduler: str | None, out: Path | None, **given: Any
) -> None:
    """Run a simulation study: one of the paper's, with any of its axes replaced.

    Repeat an option to give several values. Without --out, the tidy results go to standard output as
    CSV. With it, the same command resumes an interrupted study.
    """
    from ..exports.spreadsheet import csv_bytes, write_files
    from ..simulation.figures import figures_html
    from ..simulation.study import run_study, summarise

    with reporting():
        study = PRESETS[preset].quick() if quick else PRESETS[preset]
        study = replace(study, **{name: value for name, value in given.items() if value not in (None, ())})
        for note in study.skipped():
            tell(f"Note: {note}")
        results = run_study(study, out, workers=workers, scheduler=scheduler)
        if out is None:
            click.echo(csv_bytes(results), nl=False)
            return
        files = {
            "results.csv": csv_bytes(results),
            "summary.csv": csv_bytes(summarise(results)),
            "figures.html": figures_html(results).encode(),
        }
        write_files({out / name: content for name, content in files.items()})
        tell(f"Wrote {', '.join(files)} in {out}.")

"""The paper's tables and figures beside ours: ``python -m benchmarks.paper FOLDER``.

It runs, or resumes, every preset in FOLDER, prints the tables of docs/simulation.md, and draws its figures.
"""

import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd

import robgraph_core as rg
from robgraph_core.simulation.design import PAPER_STRUCTURES, PRESETS, method_label
from robgraph_core.simulation.figures import study_figures
from robgraph_core.simulation.study import summarise

from .browser import chromium
from .common import heading

RUNS = dict.fromkeys(PRESETS, 10) | {"table1": 100, "tableS1": 20, "tableS2": 20, "figure2": 30}
PAPER = Path(__file__).parents[1] / "tests" / "reference" / "paper_tables.csv"


def print_table(name: str, results: pd.DataFrame) -> None:
    paper = pd.read_csv(PAPER)
    both = summarise(results).merge(paper, on=list(paper.columns[:5]), suffixes=("", "_paper"))
    scores = [score for score in ("mse", "tpr", "fpr") if both[score].notna().all()]
    title = f"{name}, {RUNS[name]} runs: {' / '.join(scores).upper()}, ours above the paper's"
    heading(title, "Outliers", "Method", *PAPER_STRUCTURES.values())
    for (side, method), rows in both.groupby(["contamination", "method"], sort=False):
        cells = [
            "<br>".join(" / ".join(f"{row[score + whose]:.3f}" for score in scores) for whose in ("", "_paper"))
            for _, row in rows.iterrows()
        ]
        print(f"| {side} | {method_label(str(method))} | {' | '.join(cells)} |")


def draw(results: pd.DataFrame, path: Path) -> None:
    _, figure = next(study_figures(results))
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1000, "height": 600})
        page.set_content(figure.update_layout(template="plotly_white").to_html(config={"staticPlot": True}))
        page.locator(".js-plotly-plot").screenshot(path=path)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    for name in sorted(PRESETS, key=lambda name: not name.startswith("table")):
        results = rg.run_study(replace(PRESETS[name], runs=RUNS[name]), folder / name)
        if name.startswith("table"):
            print_table(name, results)
        else:
            draw(results, folder / f"{name}.png")

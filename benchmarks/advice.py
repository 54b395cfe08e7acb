"""Where the advice leads on real tables: ``python -m benchmarks.advice [NAME ...]``.

It is followed as a user would, on each table of the shared ``truth`` and ``field/real`` folders whose name holds one
of the names given. It should never fail, take at most three rounds, and keep 90% of the known pairs.
"""

import sys
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import robgraph_core as rg
from robgraph_core.analysis.assembly import MANY_VARIABLES
from robgraph_core.notes import Fix
from robgraph_core.settings import TESTED

from .common import SHARED, heading
from .troubles import follow_advice

_TOP = 1000  # variables, which the app keeps of a table with many
_MOST_ROUNDS, _KEPT = 3, 0.9
_NO_TABLES = ("samples.csv", "truth.csv", "annotation.csv", "groups", "samplesheet")
_SHEETS = {"salmon_pine.tsv": "samplesheet_pine.csv"}


class Study(NamedTuple):
    data: Path
    sheet: Path
    truth: Path


def studies() -> dict[str, Study]:
    """A sheet or a truth need not exist."""
    found = {}
    for path in [*sorted(SHARED.glob("truth/*/*.csv")), *sorted(SHARED.glob("field/real/*"))]:
        if not path.name.startswith(_NO_TABLES):
            name = f"{path.parent.name}/{path.name}".removeprefix("real/").removesuffix("/data.csv")
            found[name] = Study(path, path.with_name(_SHEETS.get(name, "samples.csv")), path.with_name("truth.csv"))
    return found


def pairs_of(edges: pd.DataFrame) -> set[frozenset[str]]:
    return {frozenset(pair) for pair in zip(edges.source, edges.target, strict=True)}


def network(table: rg.Table) -> set[frozenset[str]]:
    return pairs_of(rg.RobustGraph(**TESTED).fit(table).edges_)


def described(fix: Fix) -> str:
    """Of an option that gathers values, only the latest is new."""
    return ", ".join(
        f"{name}={value[-1] if isinstance(value, tuple) and value else value}"
        for name, value in fix.preparation.items()
    )


def outcome(study: Study) -> tuple[list[str], list[str]]:
    """The cells of its row, and the targets that it misses."""
    table = rg.read_table(study.data)
    if study.sheet.exists():
        table = rg.prepare_table(table, samples=rg.read_samples(study.sheet))
    options: dict[str, Any] = {"top": _TOP} if len(table.names) > MANY_VARIABLES else {}
    followed = follow_advice(table, **options)
    before = network(rg.prepare_table(table, **options))
    after = network(followed.table) if followed.fixes else before
    missed, known = ["takes too many rounds"] * (len(followed.fixes) > _MOST_ROUNDS), ""
    if study.truth.exists():
        truth = pairs_of(pd.read_csv(study.truth, dtype=str))
        known = f"{len(before & truth):,} → {len(after & truth):,}"
        missed += ["loses known pairs"] * (len(after & truth) < _KEPT * len(before & truth))
    left = "; ".join(f"{note.about or note.kind} ({note.severity.name.lower()})" for note in followed.left)
    fixes = "; ".join(map(described, followed.fixes))
    return [fixes, str(len(followed.fixes)), "", left, f"{len(before):,} → {len(after):,}", known], missed


def main(names: list[str]) -> None:
    chosen = {name: study for name, study in studies().items() if not names or any(part in name for part in names)}
    if not chosen:
        sys.exit(f"No such table is in {SHARED}. It has: {', '.join(studies()) or 'none'}.")
    heading("Following the advice", "Table", "Fixes", "Rounds", "Error", "Warnings left", "Edges", "Known pairs")
    warnings.simplefilter("ignore", rg.RobGraphWarning)
    for name, study in chosen.items():
        try:
            cells, missed = outcome(study)
        except Exception as error:
            cells, missed = ["", "", f"{type(error).__name__}: {error}", "", "", ""], ["ends in an error"]
        print(f"| {name} | {' | '.join(cell.replace('|', '/') for cell in cells)} |", flush=True)
        for target in missed:
            print(f"{name} {target}", file=sys.stderr)


if __name__ == "__main__":
    main(sys.argv[1:])

"""Naming real modules by the open collections: ``python -m benchmarks.pathways``."""

import os
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import robgraph_core as rg
from robgraph_core.analysis.automatic import prepared_table
from robgraph_core.modules.pathways.collections import collections_for
from robgraph_core.modules.pathways.pathways import find_pathways
from robgraph_core.modules.pathways.species import guess_species
from robgraph_core.plotting.view import View
from robgraph_core.support.cache import Memory, forget
from robgraph_core.support.downloads import fetch

from .common import SHARED, heading

_TABLES = ("cptac_colon_paired", "liver_male", "tcga_brca_counts", "tcga_breast_subtypes", "tcga_kirc_paired")
_COLUMNS = {
    "Previous symbols": "prev_symbol",
    "Ensembl": "ensembl_gene_id",
    "Entrez": "entrez_id",
    "UniProt": "uniprot_ids",
}
_SHUFFLES = 100


def analysed(folder: Path, pathways: str | None = "auto") -> rg.Result:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rg.RobGraphWarning)
        return rg.analyze(folder / "data.csv", *folder.glob("annotation.csv"), pathways=pathways)


def kinds_of_identifier(result: rg.Result) -> dict[str, list[str]]:
    """The variables' names in each kind that the species' table has. A gene without one keeps its label."""
    pathways, labels = result.analysis.pathways, result.variables.labels
    assert pathways
    path = fetch(next(one for one in collections_for(pathways.species) if one.kind == "identifiers").file)
    genes = pd.read_csv(path, sep="\t", dtype=str).rename(columns={"ensembl": "ensembl_gene_id"})
    symbols = [gene.symbol if (gene := pathways.genes.get(name)) else "" for name in result.variables.names]
    genes = genes.drop_duplicates("symbol").set_index("symbol").reindex(symbols).reset_index(drop=True)
    others = {
        kind: genes[column].str.split("|").str[0].fillna(pd.Series(labels)).tolist()
        for kind, column in _COLUMNS.items()
        if column in genes
    }
    return {"Symbols": labels} | others


def named(result: rg.Result, names: list[str]) -> int:
    """How many of the same modules are enriched at q ≤ 0.05, if the variables are called so and nothing else."""
    repeats = pd.Series(names).groupby(names).cumcount()
    distinct = [f"{name} ({repeat + 1})" if repeat else name for name, repeat in zip(names, repeats, strict=True)]
    table = rg.Table(result.prepared.data.set_axis(distinct, axis=1))
    pathways = find_pathways(table, str(guess_species(table)))
    variables = replace(
        result.variables, table=table, pathways=pathways, remember=forget, within_conditions=result.variables.partition
    )
    return sum(module.enriched is not None for module in variables.modules)


def share_named_by_chance(result: rg.Result) -> float:
    """Shuffling the names is the same as shuffling the modules' members."""
    sets, members = result.variables.open_sets, result.variables.partition.members()
    assert sets
    orders = (np.random.default_rng(seed).permutation(len(result.variables.names)) for seed in range(_SHUFFLES))
    return float(np.mean([sets.enrichment([order[one] for one in members]).q_value.min() <= 0.05 for order in orders]))


def _seconds(folder: Path) -> tuple[float, float]:
    """To a first picture; and more, to the same by pathway."""
    started = time.perf_counter()
    (plain := analysed(folder, None)).readable().picture(View())
    between = time.perf_counter()
    analysis = plain.analysis.with_pathways_asked_for("auto", None)
    replace(plain, analysis=analysis, prepared=prepared_table(analysis, Memory())).readable().picture(View())
    return between - started, time.perf_counter() - between


def main() -> None:
    os.environ["ROBGRAPH_DATA_DIR"] = str(SHARED / "data")
    kinds = ["Symbols", *_COLUMNS]
    columns = ("Data", "Modules", *kinds, "Shuffled: runs with a name", "First picture", "Pathways add")
    heading(f"Modules that are enriched, by the kind of identifier; and {_SHUFFLES} shuffles", *columns)
    for name in _TABLES:
        result = analysed(SHARED / "truth" / name)
        found = {kind: named(result, names) for kind, names in kinds_of_identifier(result).items()}
        first, added = np.min([_seconds(SHARED / "truth" / name) for _ in range(3)], axis=0)
        counts = " | ".join(str(found.get(kind, "")) for kind in kinds)
        times = f"{first:.1f} s | {added:.1f} s ({added / first:.1f}×)"
        print(f"| {name} | {len(result.modules)} | {counts} | {share_named_by_chance(result):.0%} | {times} |")


if __name__ == "__main__":
    main()

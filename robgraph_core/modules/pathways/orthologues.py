"""The genes of other species that have a human counterpart, from the R package babelgene."""

import tempfile
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import pandas as pd

from ...support.downloads import READABLE_BY_ALL, cache_folder
from ...support.progress import announce

_COLUMNS = ["taxon_id", "symbol", "entrez", "ensembl", "human_symbol", "support_n"]
_LEAST_SUPPORT = 2  # databases that agree


@lru_cache(1)
def read_orthologues(path: Path) -> pd.DataFrame:
    """R's format is slow to read, so a plain copy is kept beside the downloads."""
    for folder in (path.parent, cache_folder()):
        if (plain := folder / f"{path.stem}.tsv.gz").is_file():
            return pd.read_csv(plain, sep="\t", dtype=str, na_filter=False)
    import rdata

    announce("Converting the table of orthologues. This takes about half a minute, and is done once.")
    table = rdata.read_rda(path, default_encoding="utf-8")["orthologs_df"][_COLUMNS]
    table = table.convert_dtypes().astype("string").fillna("").astype(object)
    with suppress(OSError), tempfile.TemporaryDirectory(dir=_made(plain.parent)) as aside:
        table.to_csv(written := Path(aside) / plain.name, sep="\t", index=False)
        written.chmod(READABLE_BY_ALL)
        written.replace(plain)
    return table


def _made(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def genes_of_taxon(orthologues: pd.DataFrame, taxon: int) -> pd.DataFrame:
    """In the columns of HGNC's table."""
    own = orthologues[(orthologues.taxon_id == str(taxon)) & (orthologues.symbol != "")].drop_duplicates("symbol")
    return own[["symbol", "entrez", "ensembl"]].set_axis(["symbol", "entrez_id", "ensembl_gene_id"], axis=1)


def counterparts(orthologues: pd.DataFrame, taxon: int) -> dict[str, list[str]]:
    """For each human symbol, the species' genes of which it is the best-supported orthologue. All are in capitals."""
    own = orthologues[(orthologues.taxon_id == str(taxon)) & (orthologues.symbol != "")]
    support = own.support_n.astype(int)
    own = own[(support >= _LEAST_SUPPORT) & (support == support.groupby(own.symbol).transform("max"))]
    found: dict[str, list[str]] = {}
    for human, symbol in zip(own.human_symbol.tolist(), own.symbol.tolist(), strict=True):
        found.setdefault(human.upper(), []).append(symbol.upper())
    return found

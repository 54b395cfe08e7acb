"""Example data: three that need no network, and the paper's two, fetched on request."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..data.table import Table
from ..notes import Note
from ..settings import one_of
from ..support.downloads import Published, fetch
from . import simulated_examples as invented

_RAW = "https://raw.githubusercontent.com"
_GENES = Published(
    "Gene.rda",
    (f"{_RAW}/haodongucsb/edgeSelection/b4c0bc409bc099047f8a2e6226de149375db3020/data/Gene.rda",),
    "e7424f95b8757878c451738acfda5a141dac55006bc2a886c27f94ffa62ecfb2",
    36_178,
)
_STOCKS = Published(
    "stockdata.rda",
    (f"{_RAW}/cran/huge/3bff80f158fb1ff2069dbda50f532bd7ed730130/data/stockdata.rda",),
    "e38106c30660cc759e2ad199be0d618cd035bbbd40d7236e93cdc7c5931107d6",
    719_601,
)

# From Wille et al. (2004). The other 19 genes belong to the MEP pathway.
_MVA = "AACT1 AACT2 DPPS1 DPPS3 FPPS1 FPPS2 GGPPS3 GGPPS4 HMGR1 HMGR2 HMGS IPPI2 MK MPDC1 MPDC2"
_MITOCHONDRIAL = "DPPS2 GGPPS1mt GGPPS5 GGPPS9 UPPS1"


@dataclass(frozen=True)
class Example:
    label: str
    credit: str
    load: Callable[[], tuple[pd.DataFrame, pd.Series]]
    n_edges: int | None
    """For the paper's method. Without it, the example opens on the tested network."""
    transform: str = "none"
    downloaded: bool = False
    samples: Callable[[], pd.DataFrame] = pd.DataFrame
    annotations: Callable[[], pd.DataFrame] = pd.DataFrame


def load_example(name: str) -> tuple[Table, pd.Series]:
    """An example's table and groups: "simulated", "two_conditions", "breast_cancer", "arabidopsis" or "sp500".

    The last two are taken from the folder in ROBGRAPH_DATA_DIR if it has them, and are otherwise
    downloaded once, checksummed and cached. "sp500" holds prices: analyse their log returns.

    Parameters
    ----------
    name : str

    Returns
    -------
    table : Table
    groups : Series
        Each variable's group.

    Examples
    --------
    >>> import robgraph_core as rg
    >>> table, groups = rg.load_example("simulated")
    >>> len(table.names), groups.nunique()
    (60, 5)
    """
    one_of(name, EXAMPLES, "example")
    example = EXAMPLES[name]
    data, groups = example.load()
    return Table(data, [Note(example.credit)], samples=example.samples(), annotations=example.annotations()), groups


def _breast_cancer() -> tuple[pd.DataFrame, pd.Series]:
    from sklearn.datasets import load_breast_cancer

    data = load_breast_cancer(as_frame=True).data
    kinds = {"Size": ("radius", "perimeter", "area"), "Texture": ("texture",), "Indentation": ("concav", "compact")}
    groups = {
        name: next((kind for kind, words in kinds.items() if any(word in name for word in words)), "Outline")
        for name in data.columns
    }
    return data.set_axis([f"biopsy {i + 1}" for i in range(len(data))]), pd.Series(groups)


def _arabidopsis() -> tuple[pd.DataFrame, pd.Series]:
    frame = _published(_GENES)["Gene"]
    genes = [str(gene) for gene in frame.columns]
    pathways = dict.fromkeys(genes, "MEP") | dict.fromkeys(_MVA.split(), "MVA")
    pathways |= dict.fromkeys(_MITOCHONDRIAL.split(), "Mitochondrion")
    arrays = [f"array {i + 1}" for i in range(len(frame))]
    return pd.DataFrame(frame.to_numpy(float), index=arrays, columns=genes), pd.Series(pathways)


def _sp500() -> tuple[pd.DataFrame, pd.Series]:
    stocks = _published(_STOCKS)["stockdata"]
    tickers, sectors, _ = np.asarray(stocks["info"]).reshape(3, -1).tolist()
    prices = np.asarray(stocks["data"], dtype=float)
    days = [f"day {i + 1}" for i in range(len(prices))]
    return pd.DataFrame(prices, index=days, columns=tickers), pd.Series(sectors, index=tickers)


def _companies() -> pd.DataFrame:
    tickers, _, names = np.asarray(_published(_STOCKS)["stockdata"]["info"]).reshape(3, -1).tolist()
    return pd.DataFrame({"company": [name.strip('" ') for name in names]}, index=tickers)


def _published(file: Published) -> Any:
    import rdata

    return rdata.read_rda(fetch(file), default_encoding="ascii")


EXAMPLES = {
    "simulated": Example(
        "Simulated gene expression",
        "Simulated, not measured: 60 invented genes in five pathways, with 5% of the cells corrupt.",
        invented.simulated,
        70,
    ),
    "two_conditions": Example(
        "Simulated trial, in batches",
        "Simulated, not measured: 60 invented genes in control and treated samples, from three batches, with "
        "5% of the cells corrupt.",
        invented.trial,
        None,
        samples=invented.trial_sheet,
    ),
    "breast_cancer": Example(
        "Breast cancer cell nuclei",
        "Breast Cancer Wisconsin (Diagnostic), by Wolberg, Street and Mangasarian, as scikit-learn ships it. "
        "The groups are RobGraph's sorting of the features by name.",
        _breast_cancer,
        60,
    ),
    "arabidopsis": Example(
        "Arabidopsis genes",
        "Isoprenoid genes of Arabidopsis thaliana, from Wille et al. (2004), Genome Biology 5:R92.",
        _arabidopsis,
        30,
        downloaded=True,
    ),
    "sp500": Example(
        "S&P 500 stocks",
        "Daily closing prices, 2003 to 2007, from the R package huge (Zhao et al. 2012).",
        _sp500,
        2500,
        "log-returns",
        downloaded=True,
        annotations=_companies,
    ),
}

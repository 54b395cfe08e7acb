"""Variables by the symbols that the network's picture gives them."""

from collections import Counter

import pandas as pd

from robgraph_core.data.identifiers import symbols_of
from robgraph_core.data.table import Table
from robgraph_core.support.wording import full_name


def distinct_labels(table: Table) -> dict[str, str]:
    """By name. Variables that share a symbol are told apart by their identifiers."""
    symbols = symbols_of(table)
    uses = Counter(symbols)
    return {
        name: symbol if uses[symbol] == 1 else full_name(name, symbol)
        for name, symbol in zip(table.names, symbols, strict=True)
    }


def with_symbols(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """With a last column, ``symbol``, for each row's ``variable``, if the table has symbols."""
    if (symbols := symbols_of(table)) == table.names:
        return rows
    return rows.assign(symbol=rows["variable"].map(dict(zip(table.names, symbols, strict=True))))

"""Find the closing price among one security's columns, in any language."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...support.arrays import row_medians
from ...tables import vocabulary as vocab
from ...tables.dates import parse_dates

PRICE_FIELDS = {
    "adj close": "Adj Close", "adjusted": "Adj Close", "adjusted close": "Adj Close", "close": "Close",
    "close last": "Close", "open": "Open", "high": "High", "low": "Low", "volume": "Volume",
    "dividends": "Dividends", "stock splits": "Stock Splits", "capital gains": "Capital Gains",
}  # fmt: skip

_CLOSE = re.compile(
    r"(adj\w* )?(close|closing|last|price|settle|zuletzt|schluss\w*|último|ultimo|cierre|dernier|clôture|fechamento|"
    r"chiusura|slot\w*|laatste|zamkni[eę]cie|ostatnio|kapanış|şimdi|цена|закрытие|收盘价?|收盤價?|終値|종가)( \w+)?"
)
_ROWS_COMPARED = 400
_NEARLY_ALWAYS = 0.95
_PRICES_APART = 0.3  # A day's open, high, low and close lie within this share of each other.


def price_column(names: Sequence[str]) -> int | None:
    """The closing price, if these are the English headings of one security's open, high, low and close."""
    fields = [PRICE_FIELDS.get(vocab.words(name)) for name in names[:20]]
    if not {"Open", "High", "Low", "Close"} <= set(fields):
        return None
    return fields.index("Adj Close" if "Adj Close" in fields else "Close")


def closing_price(data: pd.DataFrame) -> int | None:
    """The column of closing prices if the table is one security's, by its headings or else by its values.

    Two columns then bound two others, and each day's close is nearer to the next open than the reverse.
    """
    if (named := price_column(list(data.columns))) is not None:
        return named
    dates = parse_dates(data.index) if 4 <= data.shape[1] <= 20 else None
    if dates is None:
        return None
    values = data.to_numpy()[np.argsort(dates)][:_ROWS_COMPARED]
    levels = row_medians(values.T)
    for anchor in levels[levels > 0]:
        prices = np.flatnonzero(np.abs(levels / anchor - 1) < _PRICES_APART)
        block = values[:, prices][~np.isnan(values[:, prices]).any(axis=1)]
        if not 4 <= len(prices) <= 7 or len(block) < 3:
            continue
        high, low = ((block == extreme(block, axis=1, keepdims=True)).mean(axis=0) for extreme in (np.max, np.min))
        headed = [int(j) for j in prices if _CLOSE.fullmatch(vocab.words(str(data.columns[j])))]
        inner = [place for place in range(len(prices)) if place not in (high.argmax(), low.argmax())]
        if headed and high.max() >= 0.5:
            return max(headed, key=lambda j: str(data.columns[j]).lower().startswith("adj"))
        if min(high.max(), low.max()) >= _NEARLY_ALWAYS and len(inner) == 2:
            first, second = block[:, inner].T
            if min((first > second).mean(), (first < second).mean()) > 0:  # Four ranked series would never cross.
                closes_first = np.abs(first[:-1] - second[1:]).mean() < np.abs(second[:-1] - first[1:]).mean()
                return int(prices[inner[not closes_first]])
    return None

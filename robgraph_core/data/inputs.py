"""Whatever a caller gives as data, as a `Table`."""

from dataclasses import replace
from typing import Any

import pandas as pd

from ..errors import InputError
from ..support.checks import as_floats, as_pandas, is_anndata, variable_names
from ..support.wording import listing
from .alignment import row_numbers
from .table import Table


def as_table(X: Any) -> Table:
    """``X`` is a Table, an array, AnnData, or a pandas, Polars or pyarrow table.

    The values become plain floats. Labels stay as they are, and ``names`` has their text. An array's variables are
    x0, x1, …, as `RobustGraph` calls them.
    """
    if isinstance(X, Table):
        data, samples = _float_frame(X.data), X.samples
        if not all(isinstance(name, str) for name in samples.columns):
            samples = samples.rename(columns=str)
        return X if data is X.data and samples is X.samples else replace(X, data=data, samples=samples)
    data = _float_frame(X)
    if not is_anndata(X):
        return Table(data)
    for labels, noun in ((data.index, "obs"), (data.columns, "var")):
        if labels.has_duplicates:
            repeated = listing(labels[labels.duplicated()].unique())
            raise InputError(f"The {noun}_names are repeated: {repeated}. Call {noun}_names_make_unique() first.")
    annotations = X.var.astype(object).where(X.var.notna(), "").map(str).rename(columns=str)
    return Table(data, annotations=annotations, samples=X.obs.rename(columns=str))


def _float_frame(X: Any) -> pd.DataFrame:
    X = as_pandas(X)
    if not isinstance(X, pd.DataFrame):
        values = as_floats(X)
        return pd.DataFrame(values, row_numbers(len(values)), variable_names(values, values.shape[1]))
    if all(dtype == "float64" for dtype in set(X.dtypes.tolist())):
        return X
    frame = pd.DataFrame(as_floats(X), X.index, X.columns)
    frame.attrs = dict(X.attrs)
    return frame

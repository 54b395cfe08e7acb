"""Columns of text, alike under pandas 2 and 3."""

from typing import Any

import numpy as np
import pandas as pd

_HAS_STR_DTYPE = int(pd.__version__.split(".")[0]) >= 3


def text_column(values: Any) -> Any:
    """An array of ``values`` as text with NaN for gaps, of the type that this pandas's own ``read_csv`` gives.

    Use it in place of the dtype "str" wherever there may be gaps: pandas 2 turns those into the words "nan" and "None".
    """
    if _HAS_STR_DTYPE:
        return pd.array(values, dtype="str")
    return pd.array(values, dtype="string[pyarrow]").to_numpy(object, na_value=np.nan)

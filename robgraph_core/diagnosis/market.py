"""The one factor that moves all prices together."""

import numpy as np

from ..notes import Fix, Kind, Note, Severity
from ..tables.factors import leading_scores
from ..tables.preparation import Preparation
from ..tables.resemblance import scores_of
from ..tables.table import Table

_DOMINATES, _NEXT_TIMES = 0.15, 3.0  # of the variance; and as many times the next component's
_NEARLY_ALL = 0.9  # of the variables rise with it
_FEWEST_VARIABLES, _FEWEST_SAMPLES, _MOST_VARIABLES = 50, 30, 1000


def market_notes(prepared: Table, how: Preparation) -> list[Note]:
    n, p = prepared.data.shape
    if how.hidden_factors or p < _FEWEST_VARIABLES or n < _FEWEST_SAMPLES:
        return []
    scores = scores_of(prepared.data.to_numpy(float)[:, :: p // _MOST_VARIABLES + 1]).astype(float)
    loadings = scores.T @ leading_scores(scores, 2)
    first, second = (loadings**2).sum(axis=0) / (scores**2).sum()
    together = max(np.mean(loadings[:, 0] > 0), np.mean(loadings[:, 0] < 0))
    if first < max(_DOMINATES, _NEXT_TIMES * second) or together < _NEARLY_ALL:
        return []
    message = (
        f"The market moves all these prices together, and makes {first:.0%} of their variance. Without it, the network "
        "shows what else ties them, such as their industries."
    )
    return [Note(message, Kind.CONTRAST, Severity.WARNING, Fix("Remove the market", {"hidden_factors": 1}), "market")]

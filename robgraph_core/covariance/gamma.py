"""The γ-divergence covariance of Katayama, Fujisawa and Drton."""

from ..support.types import Floats
from .gamma_correlation import gamma_correlation
from .gamma_scale import gamma_location_scale
from .margins import Margins, Moments, defined_margins
from .ranks import rank_tied_pairs


def gamma_margins(columns: Floats, gamma: float) -> Margins:
    return defined_margins(columns, *gamma_location_scale(columns, gamma))


def estimate(columns: Floats, gamma: float) -> Moments:
    margins = gamma_margins(columns, gamma)
    correlation = gamma_correlation(margins.standardise(columns), gamma)
    return Moments(margins, rank_tied_pairs(correlation, columns, margins.tied))

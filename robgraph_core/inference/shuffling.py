"""A check of normal theory on the data itself, shuffled so that there is nothing to find."""

from collections.abc import Callable

import numpy as np

from ..settings import USUAL_FDR
from ..support.progress import step
from ..support.types import Floats
from .discoveries import q_values

SHUFFLES = 12  # just enough for a lone finding to pass at 0.1
PROBES = 2  # the lead at which the shuffles that find nothing end the check
_WORTH_CHECKING = 0.5  # With no q-value below this, there is no claim to check.
BY_CHANCE = 5  # Where the theory holds, more shuffles than this find something once in 50 times.
_SUSPECT = 0.2  # A shuffle with a q-value below this casts doubt on the theory.
_MANY = 1000  # So many findings allow 100 false ones, which a single shuffle counts to within a tenth.


def chance_p_values(
    p_values: Floats, pairs: int, shuffled: Callable[[np.random.Generator], Floats], probes: int, tolerated: int = 2
) -> Floats | None:
    """For each p-value, the share of all pairs that get one as small once the data is shuffled.

    ``shuffled`` gives the p-values of one shuffle. Even a sound theory lets one in five find something, so they stop,
    as in Wald's sequential test, once those that find nothing are ``probes`` ahead. If none found anything, the shares
    are 0. The first ``probes`` suffice too if `_MANY` findings outlast them. If more than ``tolerated`` shuffles find
    something, each count is raised by one, since the shuffles are few. It gives None if there was no finding to check.
    """
    rng, seen, suspects = np.random.default_rng(0), list[Floats](), 0
    ascending = np.sort(p_values)
    if not (q_values(ascending, pairs) < _WORTH_CHECKING).any():
        return None

    def shares(values: Floats) -> Floats:
        counts = np.searchsorted(np.sort(np.concatenate(seen)), values * (1 + 1e-9), side="right")
        return np.minimum((counts + (suspects > tolerated)) / (len(seen) * pairs), 1.0)

    for done in range(SHUFFLES):
        if done - suspects == suspects + probes:
            return shares(p_values) if suspects else np.zeros(len(p_values))
        if done == probes and (q_values(np.maximum(ascending, shares(ascending)), pairs) <= USUAL_FDR).sum() >= _MANY:
            break
        with step(done, SHUFFLES, "Checking the tests on permuted data"):
            seen.append(shuffled(rng))
        suspects += bool((q_values(seen[-1], pairs) < _SUSPECT).any())
    return shares(p_values)

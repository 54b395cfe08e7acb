"""A tuned term, with a way to switch it off and the harm that it prevents."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Term(NamedTuple):
    module: object
    name: str
    off: object
    harm: Callable[[np.random.Generator], float]
    least: float
    """By which the harm must grow without it."""
    runs: int = 2

    def __str__(self):
        return f"{self.module.__name__.rpartition('.')[2]}.{self.name}"

    def worth(self, monkeypatch):
        with_it = self._mean_harm()
        monkeypatch.setattr(self.module, self.name, self.off)
        return self._mean_harm() - with_it

    def _mean_harm(self):
        return np.mean([self.harm(np.random.default_rng(run)) for run in range(self.runs)])

"""RobGraph: networks of direct dependence that stay right when single cells are corrupt.

The names listed here are the public interface. The modules behind them are not, and load on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._progress import progress
from ._version import __version__
from .errors import InputError, RobGraphWarning

if TYPE_CHECKING:
    from .covariance.estimate import CovarianceEstimate, estimate_covariance
    from .covariance.projection import nearest_psd
    from .datasets import load_example
    from .graphs.clime import clime
    from .graphs.glasso import graphical_lasso
    from .graphs.nodewise import nodewise_lasso
    from .io.groups import read_groups
    from .io.tables import read_table
    from .limits import estimate_memory
    from .model import RobustGraph
    from .outliers import Outliers, find_outliers
    from .prepare import prepare_table
    from .simulation.design import Study
    from .simulation.study import run_study
    from .table import Table

_HOMES = {
    "CovarianceEstimate": "covariance.estimate",
    "Outliers": "outliers",
    "RobustGraph": "model",
    "Study": "simulation.design",
    "Table": "table",
    "clime": "graphs.clime",
    "estimate_covariance": "covariance.estimate",
    "estimate_memory": "limits",
    "find_outliers": "outliers",
    "graphical_lasso": "graphs.glasso",
    "load_example": "datasets",
    "nearest_psd": "covariance.projection",
    "nodewise_lasso": "graphs.nodewise",
    "prepare_table": "prepare",
    "read_groups": "io.groups",
    "read_table": "io.tables",
    "run_study": "simulation.study",
}

__all__ = [
    "CovarianceEstimate",
    "InputError",
    "Outliers",
    "RobGraphWarning",
    "RobustGraph",
    "Study",
    "Table",
    "__version__",
    "clime",
    "estimate_covariance",
    "estimate_memory",
    "find_outliers",
    "graphical_lasso",
    "load_example",
    "nearest_psd",
    "nodewise_lasso",
    "prepare_table",
    "progress",
    "read_groups",
    "read_table",
    "run_study",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__

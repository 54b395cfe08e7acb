"""RobGraph: networks of direct dependence that stay right when single cells are corrupt.

The names listed here are the public interface. The modules behind them are not, and load on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import InputError, RobGraphWarning
from .migrations.former_names import serve_former_names
from .support.progress import progress
from .support.version import __version__

if TYPE_CHECKING:
    from .analysis.examples import load_example
    from .covariance.estimate import CovarianceEstimate, estimate_covariance
    from .covariance.projection import nearest_psd
    from .data.layers import join_tables
    from .data.table import Table
    from .graphs.clime import clime
    from .graphs.glasso import graphical_lasso
    from .graphs.nodewise import nodewise_lasso
    from .inference.outliers import Outliers, find_outliers
    from .model import RobustGraph
    from .modules.traits import relate_modules
    from .preprocessing.prepare import prepare_table
    from .reading.groups import read_groups
    from .reading.read import read_table
    from .reading.samples import read_samples
    from .results.analyze import analyze, diagnose
    from .results.contrast import Contrast, compare_conditions
    from .results.replication import Replication
    from .results.result import Result
    from .simulation.design import Study
    from .simulation.study import run_study
    from .support.limits import estimate_memory

_HOMES = {
    "Contrast": "results.contrast",
    "CovarianceEstimate": "covariance.estimate",
    "Outliers": "inference.outliers",
    "Replication": "results.replication",
    "Result": "results.result",
    "RobustGraph": "model",
    "Study": "simulation.design",
    "Table": "data.table",
    "analyze": "results.analyze",
    "clime": "graphs.clime",
    "compare_conditions": "results.contrast",
    "diagnose": "results.analyze",
    "estimate_covariance": "covariance.estimate",
    "estimate_memory": "support.limits",
    "find_outliers": "inference.outliers",
    "graphical_lasso": "graphs.glasso",
    "join_tables": "data.layers",
    "load_example": "analysis.examples",
    "nearest_psd": "covariance.projection",
    "nodewise_lasso": "graphs.nodewise",
    "prepare_table": "preprocessing.prepare",
    "read_groups": "reading.groups",
    "read_samples": "reading.samples",
    "read_table": "reading.read",
    "relate_modules": "modules.traits",
    "run_study": "simulation.study",
}

__all__ = [
    "Contrast",
    "CovarianceEstimate",
    "InputError",
    "Outliers",
    "Replication",
    "Result",
    "RobGraphWarning",
    "RobustGraph",
    "Study",
    "Table",
    "__version__",
    "analyze",
    "clime",
    "compare_conditions",
    "diagnose",
    "estimate_covariance",
    "estimate_memory",
    "find_outliers",
    "graphical_lasso",
    "join_tables",
    "load_example",
    "nearest_psd",
    "nodewise_lasso",
    "prepare_table",
    "progress",
    "read_groups",
    "read_samples",
    "read_table",
    "relate_modules",
    "run_study",
]

serve_former_names()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__

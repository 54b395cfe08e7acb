"""The classes that the pickles of earlier releases name, in modules that have since moved or changed.

``pickle`` imports a module and asks it for a name, and offers no other way in. So an import hook answers for them.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

_ROOT = "robgraph_core"

_MOVED = {
    "conditions.differences:Contrast": ":Contrast",
    "inference.contrast:Contrast": ":Contrast",
    "covariance.outliers:Outliers": ":Outliers",
    "outliers:Outliers": ":Outliers",
    "table:Table": ":Table",
    "tables.table:Table": ":Table",
    "tables.preparation:Preparation": ".data.preparation:Preparation",
    "notes:Mend": ".notes:Fix",
    "results.result:_reopened": ".migrations.former_names:_result",
}
"""Each with where it is now."""

_RECORDS = {
    # A migration reads their attributes.
    "io.options": "Reading",
    "network": "Network",
    "networks.network": "Network",
    "support.degrees": "AdjustedData",
    "tables.degrees": "DegreesUsed",
    "tables.table": "Provenance Reading",
    # The fourth release pickled a Replication with its cache, which is dropped.
    "cells.blocks": "JudgedCells",
    "cells.neighbourhoods": "Holds Neighbourhoods Rule",
    "cells.shape": "Shape",
    "cells.totals": "Totals",
    "cells.verdicts": "Verdicts",
    "conditions.design": "ConditionDesign",
    "conditions.differences": "Differences",
    "conditions.steps": "Safeguard",
    "drawing.view": "ColourBy Focus NodeLayout View",
    "inference.copies": "Copies",
    "inference.correlation": "CorrelationTests",
    "inference.halves": "Halves",
    "inference.ranking": "EdgeTests",
    "inference.tester": "Tester",
    "networks.gene_sets": "GeneSets",
    "networks.modules": "Module",
    "networks.partition": "Partition",
    "networks.traits": "Relations Trait",
    "pathways.genes": "Gene GeneNames",
    "pathways.pathways": "Pathways",
    "replication.edges": "EdgeReplication",
    "results.second_cohort": "SecondCohort",
    "support.remember": "Memory _within",
    "tables.factors": "Factors",
    "tables.resemblance": "Nearest",
    "tables.subgroups": "Subgroup",
    "tables.subjects": "Strata Subjects",
}
"""By module. Where it no longer has one of these, a `Record` takes its place."""

_MODULES = {f"{_ROOT}.{name.partition(':')[0]}" for name in (*_MOVED, *_RECORDS)}
_PACKAGES = {name.rpartition(".")[0] for name in _MODULES} - {_ROOT}


class Record:
    """Takes whatever a pickle holds of a private class."""

    def __init__(self, *_values: object) -> None:
        pass


def _result(saved: bytes) -> Any:
    """The fourth release pickled a Result as a call with its saved analysis."""
    result = object.__new__(resolve_name(f"{_ROOT}:Result"))
    result.__setstate__({"analysis": saved, "left_open": "{}"})
    return result


def _former(module: str, name: str) -> Any:
    within = module.removeprefix(f"{_ROOT}.")
    if place := _MOVED.get(f"{within}:{name}"):
        return resolve_name(_ROOT + place)
    if name in _RECORDS.get(within, "").split():
        return Record
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _PresentModule(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_former, module.__name__)


class _Hook:
    """Finds the modules above. It also loads those that are gone, which have nothing but their former names."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _MODULES and name not in _PACKAGES:
            return None
        spec = PathFinder.find_spec(name, path, target)
        if spec is None or spec.origin is None:  # An upgrade may leave a folder with only __pycache__ in it.
            return ModuleSpec(name, self, is_package=name in _PACKAGES)  # type: ignore[arg-type]
        if name in _MODULES and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _PresentModule(name, spec.origin)
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_former, module.__name__)


_HOOK = _Hook()


def serve_former_names() -> None:
    if _HOOK not in sys.meta_path:
        sys.meta_path.insert(0, _HOOK)

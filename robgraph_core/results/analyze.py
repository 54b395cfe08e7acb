"""From files or tables to a result in one call, with the app's defaults."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..analysis.analysis import Analysis
from ..analysis.assembly import first_preparation
from ..analysis.files import Given, Role
from ..analysis.gathering import gathered
from ..analysis.in_memory import known_inputs, opened
from ..errors import InputError, RobGraphWarning
from ..exports.saved import open_analysis
from ..notes import Note, Severity, at_least
from ..registry import GRAPHS
from ..settings import PAPER, TESTED, USUAL_FDR, ModuleSettings, Settings
from ..support.remember import Memory
from ..support.wording import listing
from ..tables.preparation import Preparation
from ..tables.prepare import preparation_from
from .opening import direct_or_coexpression
from .result import Result, prepared_table, require_pairs, run_analysis

_PREPARATION, _SETTINGS, _OF_MODULES = (
    {field.name for field in fields(kind)} for kind in (Preparation, Settings, ModuleSettings)
)
_KEYWORDS = {
    Role.LAYER: "join_tables",
    Role.SAMPLES: "samples=",
    Role.GROUPS: "groups=",
    Role.KNOWN: "known=",
    Role.COHORT: "result.replicate",
    Role.MORE_SAMPLES: "stack=",
}


def analyze(
    *inputs: Any,
    samples: Any = None,
    groups: Any = None,
    identifiers: Any = None,
    known: Any = None,
    stack: Any = None,
    pathways: str | None = None,
    species: str | None = None,
    **options: Any,
) -> Result:
    """Find the network of a table, with its modules and what they go with, as the app does.

    Unless told otherwise it is the tested network, with every pair that passes at a false discovery rate of 0.1; or
    co-expression, if there are too few samples for direct links. Of a table with over 2,000 variables, the 1,000 most
    variable are kept unless ``top`` is given; ``top=None`` keeps all. Warnings are raised as `RobGraphWarning`.

    Parameters
    ----------
    *inputs : paths, DataFrames, Tables, arrays or AnnData
        In any mix and order. Each gets its role from its content: the data, a further layer, a sample sheet, groups,
        an identifier map, known pairs, or a saved analysis.
    samples, groups, identifiers, known : path, DataFrame, Series or dict
        The same, with their roles named. A dict of groups maps each variable to its group, or each set to its members.
        ``groups`` may also name one of the data's annotations, such as a column of AnnData's ``var``.
    stack : path or table, or a list of them
        More samples of the same variables. Unless ``adjust`` is given, each table is adjusted for as a batch.
    pathways : "auto" or "none"
        "auto" names the modules by open collections of gene sets, if the variables look like human or mouse genes. It
        downloads those once, and sends nothing of yours.
    species : "human" or "mouse"
        In place of the guess. It asks for the pathways too.
    **options
        ``module_resolution`` and ``unsigned_modules``, and those of `prepare_table` and of `RobustGraph`.
        With both ``fdr`` and ``n_edges``, it is the first
        ``n_edges`` of the pairs that pass; if fewer pass, the best of the others follow, with a warning.

    Returns
    -------
    Result

    Examples
    --------
    >>> import robgraph_core as rg
    >>> table, pathways = rg.load_example("two_conditions")
    >>> result = rg.analyze(table, groups=pathways, adjust="batch")
    >>> bool((result.edges.q_value <= 0.1).all()), result.warnings
    (True, [])
    """
    if unknown := [name for name in options if name not in _PREPARATION | _SETTINGS | _OF_MODULES]:
        raise InputError(f"There is no option {listing(unknown)}. See help(prepare_table) and help(RobustGraph).")
    if not inputs:
        raise InputError("Give the data: a file's name, a DataFrame, a Table or AnnData.")
    files = [Given(opened(one, f"table {place + 1}" if inputs[1:] else "the data")) for place, one in enumerate(inputs)]
    annotation = groups if isinstance(groups, str) and _is_annotation(groups, files) else None
    groups = None if annotation else groups
    if isinstance(groups, list | tuple | np.ndarray):
        raise InputError("groups= needs the variables' names. Give one file, or dict(zip(variables, groups)).")
    named = [
        Given(opened(one, role, role), role)
        for role, given in ((Role.SAMPLES, samples), (Role.IDENTIFIERS, identifiers), (Role.GROUPS, groups))
        for one in _each(given)
    ]
    named += [Given(opened(one, Role.KNOWN, Role.KNOWN), Role.KNOWN) for one in known_inputs(known)]
    named += [Given(opened(one, f"table {k + 2}"), Role.MORE_SAMPLES) for k, one in enumerate(_each(stack))]
    saved = next((open_analysis(one.opened.file) for one in files if one.opened.is_saved), None)
    analysis, doubts = gathered(files, named, saved, _KEYWORDS)
    analysis = analysis.with_annotation(annotation) if annotation else analysis
    analysis = _with_options(analysis, options, fresh=not saved)
    analysis, notes = analysis.with_pathways_asked_for(pathways, species)
    doubts += notes
    prepared, remember = prepared_table(analysis), Memory()
    require_pairs(prepared)
    if not saved and "graph" not in options and analysis.settings.tested:
        analysis = replace(analysis, settings=direct_or_coexpression(prepared, analysis.settings, remember))
    result = run_analysis(analysis, prepared, remember)
    doubts += _beyond_the_fdr(result) if options.get("fdr") else []
    for note in at_least(Severity.CAUTION, dict.fromkeys([*doubts, *result.warnings, *result.notes])):
        warnings.warn(note, RobGraphWarning, stacklevel=2)
    return result


def _is_annotation(name: str, files: list[Given]) -> bool:
    if os.path.exists(name):  # noqa: PTH110, since Path.exists raises on a name that is too long
        return False
    tables = (one.opened.table_if_any(one.options) for one in files if not one.opened.is_saved)
    return any(table and name in table.annotations for table in tables)


def _beyond_the_fdr(result: Result) -> list[Note]:
    if not (failing := int(result.graph.unproven.sum())):
        return []
    words = f"Of the {result.graph.n_edges:,} edges, {failing:,} do not pass. Leave out n_edges for only those that do."
    return [Note(words, severity=Severity.CAUTION)]


def _each(given: Any) -> list[Any]:
    return [] if given is None else given if isinstance(given, list) else [given]


def _with_options(analysis: Analysis, options: Mapping[str, Any], fresh: bool) -> Analysis:
    """A saved analysis keeps the choices that are not given anew."""
    steps = {name: value for name, value in options.items() if name in _PREPARATION}
    chosen = {name: value for name, value in options.items() if name in _SETTINGS}
    if not isinstance(seed := chosen.get("random_state", 0), int | np.integer):
        chosen["random_state"] = int((seed or np.random).randint(2**31 - 1))
    how, settings = analysis.preparation, analysis.settings
    if fresh:
        how = first_preparation(analysis.table, bool(analysis.origin.stacked_files))
        how = replace(how, for_layer=()) if "top" in steps else how
        graph = GRAPHS.get(chosen.get("graph", ""))
        penalised = (
            not graph.tests_edges if graph else any(chosen.get(name) is not None for name in ("alpha", "select"))
        )
        settings = Settings(**PAPER if penalised else TESTED)
    settings, given = settings.changed(**chosen), preparation_from(**steps)
    if settings.tested and not settings.density_given:
        settings = settings.changed(fdr=USUAL_FDR)
    changes: dict[str, Any] = {name: getattr(given, name) for name in steps} | {
        "for_layer": (*how.for_layer, *given.for_layer)
    }
    modules = replace(analysis.module_settings, **{name: options[name] for name in _OF_MODULES & options.keys()})
    return replace(analysis, preparation=replace(how, **changes), settings=settings, module_settings=modules)

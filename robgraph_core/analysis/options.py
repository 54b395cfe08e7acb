"""The options of `analyze` and of the commands, which mean the same in both."""

from collections.abc import Collection, Mapping
from dataclasses import fields, replace
from typing import Any

from ..data.names import several
from ..data.preparation import STEPS, Preparation
from ..errors import InputError
from ..preprocessing.prepare import preparation_from
from ..registry import GRAPHS
from ..settings import PAPER, TESTED, ModuleSettings, Settings
from ..support.wording import listing
from .analysis import Analysis
from .inputs.same_variables import FILE, NO_BATCHES

_SETTINGS, _OF_MODULES = ({field.name for field in fields(kind)} for kind in (Settings, ModuleSettings))


def require_options(names: Collection[str]) -> None:
    """Of those that `analyze` takes beside its named parameters."""
    if unknown := [name for name in names if name not in {*STEPS, *_SETTINGS, *_OF_MODULES}]:
        raise InputError(f"There is no option {listing(unknown)}. See help(prepare_table) and help(RobustGraph).")


def settings_asked_for(usual: Settings, options: Mapping[str, Any], keep_method: bool = False) -> Settings:
    """A tested graph or an FDR asks for our own method, and a penalised graph, λ or a rule for the paper's."""
    chosen = {name: value for name, value in options.items() if name in _SETTINGS}
    if graph := GRAPHS.get(chosen.get("graph", "")):
        tested = graph.tests_edges
    elif any(chosen.get(name) is not None for name in ("alpha", "select")):
        tested = False
    else:
        tested = usual.tested or chosen.get("fdr") is not None
    if tested != usual.tested:
        chosen = (TESTED if tested else PAPER) | ({"method": usual.method} if keep_method else {}) | chosen
    return usual.changed(**chosen)


def with_options(analysis: Analysis, options: Mapping[str, Any]) -> Analysis:
    """Those about the table and its modules. Unlike a choice in the app, one that does not apply is an error."""
    if annotation := options.get("annotation"):
        analysis = analysis.with_annotation(annotation)
    analysis = analysis.with_pathways_asked_for(options.get("pathways"), options.get("species"))
    analysis = _with_steps(analysis, {name: value for name, value in options.items() if name in STEPS})
    if isinstance(names := options.get("module_names"), Mapping):
        options = {**options, "module_names": tuple(f"{old}={new}" for old, new in names.items())}
    elif "module_names" in options:
        options = {**options, "module_names": several(names)}
    left = analysis.left_open
    return replace(
        analysis.comparing(options.get("compared")),
        module_settings=replace(
            analysis.module_settings, **{name: options[name] for name in _OF_MODULES & set(options)}
        ),
        replication=options.get("replication") or analysis.replication,
        left_open=replace(
            left, steps=left.steps and options.get("auto_prepare", True), graph=left.graph and "graph" not in options
        ),
    )


def _with_steps(analysis: Analysis, options: Mapping[str, Any]) -> Analysis:
    """Each replaces what stood, and RobGraph then leaves it alone. It may still add to a list that is not empty."""
    if not options:
        return analysis
    how, given = analysis.preparation, preparation_from(**options)
    changes: dict[str, Any] = {name: getattr(given, name) for name in options}
    kept = [one for one in how.for_layer if not ("top" in options and ":top=" in one)]
    changes["for_layer"] = (*kept, *given.for_layer)
    if analysis.origin.stacked_files and FILE in how.adjust:
        others = tuple(name for name in changes.get("adjust", how.adjust) if name != FILE)
        wanted = FILE in given.adjust or (NO_BATCHES not in given.keep_as_is and changes.get("adjust") != ())
        changes["adjust"] = given.adjust if FILE in given.adjust else (*others, *[FILE] * wanted)
    fixed = [name for name in options if not (changes[name] and isinstance(changes[name], tuple))]
    fixed += ["given_factors"] * ("hidden_factors" in options)
    left = analysis.left_open.declining(Preparation(for_layer=given.for_layer), *fixed)
    return replace(analysis, preparation=replace(how, **changes), left_open=left)

"""An analysis is a function of the files, their roles and the user's choices. This is that function."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from ..data.covariates import SEASON, TREND
from ..data.grouping import Matching
from ..data.preparation import OF_A_LAYER, Preparation
from ..data.sample_names import SUBJECT
from ..data.samples import crossed, level_names
from ..data.table import Table
from ..data.variable_names import matcher_of
from ..errors import InputError
from ..modules.pathways.pathways import Pathways, pathways_like
from ..plotting.view import View
from ..preprocessing.averaging import AUTO
from ..preprocessing.clusters import CLUSTERS
from ..preprocessing.periods import PERIOD
from ..preprocessing.subgroups import SEPARATOR
from ..settings import TESTED, ModuleSettings, Settings
from ..support.cache import Remember
from ..support.options import changed
from .analysis import Analysis
from .assembly import assemble, first_preparation
from .automatic import decided
from .comparisons import Conditions, ReplicationSettings
from .inputs.files import Given, Role
from .inputs.same_variables import FILE
from .left_open import LeftOpen
from .options import with_options


@dataclass(frozen=True, eq=False)
class EditedGroups:
    matching: Matching
    names: Collection[str]
    """The variables that were there to be edited. Others keep the groups that the files give them."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Choices:
    """All that the user chose, whether or not it applies to the files as they are now."""

    preparation: Preparation = field(default_factory=Preparation)
    written_for: tuple[str, ...] = ()
    """The layers that the preparation is about."""
    layers: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The options of each layer that there has been."""
    settings: Settings = field(default_factory=lambda: Settings(**TESTED))
    conditions: Conditions | None = None
    view: View = field(default_factory=View)
    module_settings: ModuleSettings = field(default_factory=ModuleSettings)
    replication: ReplicationSettings = field(default_factory=ReplicationSettings)
    annotation: str | None = None
    edited: EditedGroups | None = None
    groups_removed: bool = False
    """Those of an example or a saved analysis."""
    pathways: tuple[Pathways, Table] | None = None
    """With the table that they were matched to."""
    left_open: LeftOpen = field(default_factory=lambda: LeftOpen(steps=True, graph=True))


def layer_names(table: Table, files: Sequence[Given]) -> tuple[str, ...]:
    """A single table has the name that it would have as a layer."""
    return table.layers or (next((one.opened.stem for one in files if one.leads), "data"),)


def choices_in(analysis: Analysis, files: Sequence[Given], groups_removed: bool = False) -> Choices:
    how, origin, names = analysis.own_steps, analysis.origin, layer_names(analysis.table, files)
    return Choices(
        preparation=how,
        written_for=names,
        layers={name: {k: v for k, v in changed(how.of_layer(name)).items() if k in OF_A_LAYER} for name in names},
        settings=analysis.settings,
        conditions=analysis.conditions,
        view=analysis.view,
        module_settings=analysis.module_settings,
        replication=analysis.replication,
        annotation=origin.annotation,
        edited=EditedGroups(analysis.matching, set(analysis.table.names)) if origin.groups_edited else None,
        groups_removed=groups_removed,
        pathways=(analysis.pathways, analysis.with_pathways(None).table) if analysis.pathways else None,
        left_open=replace(analysis.left_open, taken=Preparation()),
    )


def for_files(choices: Choices, before: Sequence[Given], files: Sequence[Given]) -> Choices:
    """What follows from the files that are new since ``before``: groups replace those chosen, a second cohort starts
    without steps of its own, and stacked tables are batches."""

    def opened(some: Sequence[Given], role: Role) -> list[object]:
        return [one.opened for one in some if one.role is role]

    if groups := opened(files, Role.GROUPS):
        choices = replace(choices, groups_removed=False)
        if groups != opened(before, Role.GROUPS):
            choices = replace(choices, annotation=None, edited=None)
    if (cohort := opened(before, Role.COHORT)) and cohort != opened(files, Role.COHORT):
        choices = replace(choices, replication=ReplicationSettings())
    elif before and not cohort and opened(files, Role.COHORT):  # It takes the place of a part of the table.
        choices = replace(choices, replication=replace(choices.replication, by="", levels=()))
    how = choices.preparation
    if opened(files, Role.MORE_SAMPLES) and not opened(before, Role.MORE_SAMPLES) and FILE not in how.adjust:
        choices = replace(choices, preparation=replace(how, adjust=(*how.adjust, FILE)))
    return choices


def with_those_waiting(now: Choices, wanted: Choices, applied: Choices) -> Choices:
    """``wanted`` gave ``applied``, which the user has since changed to ``now``. What did not apply is still wanted."""
    steps: dict[str, Any] = {}
    for name in (one.name for one in fields(Preparation) if one.name not in (*OF_A_LAYER, "for_layer")):
        current, asked, given = (getattr(one.preparation, name) for one in (now, wanted, applied))
        if isinstance(current, tuple):
            steps[name] = tuple(dict.fromkeys([*current, *(one for one in asked if one not in given)]))
        else:
            steps[name] = asked if current == given else current
    untouched = {
        name: getattr(wanted, name)
        for name in ("conditions", "replication", "annotation")
        if getattr(now, name) == getattr(applied, name)
    }
    if not now.pathways and not applied.pathways:
        untouched["pathways"] = wanted.pathways
    if now.edited and applied.edited and now.edited.matching is applied.edited.matching:
        untouched["edited"] = wanted.edited
    try:
        preparation = replace(now.preparation, **steps)
    except InputError:  # A later choice rules out one that was waiting.
        preparation = now.preparation
    return replace(now, preparation=preparation, layers={**wanted.layers, **now.layers}, **untouched)


def analysis_of(
    files: Sequence[Given],
    base: Analysis | None,
    choices: Choices,
    cache: Remember,
    options: Mapping[str, Any] | None = None,
) -> Analysis:
    """The app, `analyze` and the commands all get their analysis here. ``base`` is the example or the saved analysis,
    unless a file is the data. ``options`` are those of a call or a command, and come last."""
    return decided(with_options(as_chosen(files, base, choices), options or {}), cache)


def as_chosen(files: Sequence[Given], base: Analysis | None, choices: Choices) -> Analysis:
    """Without what is left open. Choices that name what is not there are left out."""
    analysis = _with_pathways(_with_groups(assemble(files, base), choices).with_pathways(None), choices)
    table, names = analysis.table, layer_names(analysis.table, files)
    how = _applicable(_for_the_layers(choices, table, names), analysis)
    how = how if base else analysis.preparation.then(how)  # A program's Table may bring steps for its edges.
    columns = {*table.samples, *how.as_category, *how.mark, *[PERIOD] * bool(how.split)}
    return replace(
        analysis,
        preparation=how,
        left_open=choices.left_open.for_layers(choices.written_for, names),
        settings=choices.settings,
        conditions=choices.conditions if choices.conditions and choices.conditions.by in columns else None,
        view=choices.view,
        module_settings=choices.module_settings,
        replication=choices.replication if choices.replication.by in {"", *columns} else ReplicationSettings(),
    )


def _with_groups(analysis: Analysis, choices: Choices) -> Analysis:
    if choices.groups_removed:
        analysis = analysis.without_groups()
    if choices.annotation and choices.annotation in analysis.table.annotations:
        analysis = analysis.with_annotation(choices.annotation)
    if not (edited := choices.edited):
        return analysis
    names, given, matching = set(analysis.table.names), analysis.matching, edited.matching
    if names != set(edited.names):
        sources = ((given, names.difference(edited.names)), (matching, names))
        groups = {name: group for one, some in sources for name, group in one.groups.items() if name in some}
        sets: dict[str, list[str]] = {}
        for one, some in sources if given.sets or matching.sets else ():
            for label, members in one.all_sets().items():
                sets.setdefault(label, []).extend(name for name in members if name in some)
        matching = Matching(groups, matching.notes, sets)
    return replace(analysis, matching=matching, origin=replace(analysis.origin, groups_edited=True))


def _for_the_layers(choices: Choices, table: Table, names: tuple[str, ...]) -> Preparation:
    """Each layer has its own options. A new one inherits no other's transform."""
    if names == choices.written_for:
        return choices.preparation
    how = choices.preparation.without_layer_options()
    fresh = first_preparation(table)
    for layer, name in zip(table.layers or [""], names, strict=True):
        how = replace(how, **how.for_one(layer, choices.layers.get(name, changed(fresh.of_layer(layer)))))
    return how


def _applicable(how: Preparation, analysis: Analysis) -> Preparation:
    table = analysis.table
    variables, samples = set(table.names), set(map(str, table.data.index))
    marks = tuple(mark for mark in how.mark if variables.issuperset(mark.split(SEPARATOR)))
    columns = {*table.samples, *variables, *marks, *[PERIOD] * bool(how.split), *[SUBJECT] * how.subjects_in_names}

    def among(chosen: Sequence[str], known: Collection[str]) -> tuple[str, ...]:
        return tuple(one for one in chosen if one in known)

    def has_level(one: str) -> bool:
        name, is_level, level = one.partition("=")
        if one in columns or name not in table.samples:
            return one in columns or name in columns
        return not is_level or level in set(level_names(table.samples[name]))

    def found(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name in variables or matcher_of(table).places(name))

    return replace(
        how,
        include=found(how.include),
        exclude=found(how.exclude),
        also=found(how.also),
        design=tuple(one for one in how.design if one.rpartition("=")[0] in columns),
        include_samples=among(how.include_samples, samples),
        exclude_samples=among(how.exclude_samples, samples),
        keep_groups=among(how.keep_groups, set(analysis.matching.groups.values())),
        where=tuple(filter(has_level, how.where)),
        add_variables=tuple(filter(has_level, how.add_variables)),
        as_category=among(how.as_category, columns),
        as_number=among(how.as_number, columns),
        adjust=among(how.adjust, columns | {TREND, SEASON, CLUSTERS}),
        given=tuple(name for name in how.given if name in columns or crossed(name, columns)),
        average=how.average if how.average in columns | {AUTO} else None,
        mark=marks,
    )


def _with_pathways(bare: Analysis, choices: Choices) -> Analysis:
    """Another layer or an identifier map may bring other genes, so they are matched again."""
    if not choices.pathways:
        return bare
    try:
        pathways = pathways_like(*choices.pathways, bare.table)
    except InputError:
        return bare
    return bare.named_by(pathways)

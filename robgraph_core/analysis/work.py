"""Someone's work, and the one transition that every change to its files or groups goes through."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from ..data.preparation import Preparation
from ..plotting.view import ColourBy
from ..settings import TESTED, USUAL_FDR
from ..support.cache import Remember
from .analysis import Analysis
from .choices import Choices, analysis_of, choices_in, for_files, with_those_waiting
from .inputs.corrected_copies import is_version_of
from .inputs.files import Given, Role
from .steps import steps_in_force

Base = Callable[[Given | None, str | None], Analysis | None]
"""Opens what an analysis starts from: its leading file if that is a saved analysis, or else the example named."""


@dataclass(frozen=True, eq=False)
class Work:
    analysis: Analysis
    files: tuple[Given, ...] = ()
    """If none of them leads, it began with an example."""
    asked: tuple[Choices, Choices] | None = field(default=None, repr=False)
    """What was wanted at the last transition, and what of that applied. The rest comes back when it does."""

    @property
    def lead(self) -> Given | None:
        return _lead(self.files)

    @property
    def waiting(self) -> Preparation:
        """The steps that the user chose, and that wait for a sheet or a variable to come back."""
        return self.choices.preparation.without_layer_options().without(self.analysis.preparation)

    def waiting_for(self, steps: Preparation) -> "Work":
        applied = choices_in(self.analysis, self.files)
        return replace(self, asked=(replace(applied, preparation=applied.preparation.then(steps)), applied))

    @property
    def choices(self) -> Choices:
        """Settings, steps and the view need no file to be read, so they are changed on the analysis itself."""
        grouped = self.analysis.matching.groups or any(one.role is Role.GROUPS for one in self.files)
        now = choices_in(self.analysis, self.files, groups_removed=not grouped)
        return with_those_waiting(now, *self.asked) if self.asked else now


@dataclass(frozen=True)
class Change:
    files: Sequence[Given]
    choose: Callable[[Choices], Choices] = lambda choices: choices
    example: str | None = None
    """To be opened, in place of the data."""
    said: tuple[str, ...] = ()
    """What there is to tell of the new files."""


def transition(work: Work, change: Change, base_of: Base, cache: Remember) -> tuple[Work, list[str]]:
    """The new work, and what it no longer has of the old. Nothing is changed if it raises."""
    files, old = tuple(change.files), work.analysis
    base = base_of(_lead(files), change.example or old.origin.example)
    wanted = change.choose(_carried(work, files, base, bool(change.example)))
    analysis = analysis_of(files, base, wanted, cache)
    if _goes_on(work, files) and not change.example and (fresh := _without_what_is_stale(old, analysis, wanted)):
        wanted, analysis = fresh, analysis_of(files, base, fresh, cache)
    new = Work(analysis, files, (wanted, choices_in(analysis, files)))
    return new, dropped(work, new)


def _lead(files: Sequence[Given]) -> Given | None:
    return next((one for one in files if one.leads), None)


def _measured(files: Sequence[Given]) -> list[Given]:
    return [one for one in files if one.leads or one.role is Role.LAYER]


def _goes_on(work: Work, files: Sequence[Given]) -> bool:
    """Whether it is the same study: some of its measurements stay, perhaps as a corrected copy."""
    lead = _lead(files)
    if not lead or not work.lead:
        return lead is work.lead
    if lead.role is Role.SAVED:
        return lead.opened is work.lead.opened
    return any(is_version_of(new, old) for new in _measured(files) for old in _measured(work.files))


def _carried(work: Work, files: Sequence[Given], base: Analysis | None, example: bool) -> Choices:
    """The choices that go on to these files."""
    if example or not _goes_on(work, files):
        if not base:
            settings = work.analysis.settings.changed(n_edges=None, **TESTED)
            return for_files(Choices(settings=settings), (), files)
        choices, before = choices_in(base, files), list[Given]()
        if not example and base.settings.tested and not base.settings.density_given:
            choices = replace(choices, settings=base.settings.changed(fdr=USUAL_FDR))  # as the command that saved it
    else:
        choices, before = work.choices, list(work.files)
    renamed = {
        new.opened.stem: choices.layers[old.opened.stem]
        for new in _measured(files)
        for old in _measured(before)
        if old.opened.stem in choices.layers and old.opened not in _opened(files) and is_version_of(new, old)
    }
    return for_files(replace(choices, layers={**choices.layers, **renamed}), before, files)


def _opened(files: Sequence[Given]) -> list[object]:
    return [one.opened for one in files]


def _without_what_is_stale(old: Analysis, new: Analysis, choices: Choices) -> Choices | None:
    """A number of edges is about certain variables, and a colouring about certain groups."""
    same_names = set(old.table.names) == set(new.table.names)
    if same_names and old.origin.groups_file == new.origin.groups_file:
        return None
    settings, view = choices.settings, choices.view
    if not same_names and settings.n_edges is not None:
        settings = settings.changed(n_edges=None, fdr=settings.fdr)
    if view.colour_by.by != "trait":
        view = replace(view, colour_by=ColourBy())
    return replace(choices, settings=settings, view=view)


def dropped(old: Work, new: Work) -> list[str]:
    """In a few words each: the files that went or lost their use, and the choices that are no longer in force."""
    before, after = old.analysis, new.analysis
    now = {one.opened: one for one in new.files}
    gone = [one.name for one in old.files if one.opened not in now or (one.role and not now[one.opened].role)]
    gone = [f"the earlier {name}" if name in [one.name for one in new.files if one.role] else name for name in gone]
    if not old.files and before.origin.example != after.origin.example and old.asked is None and not _worked_on(before):
        return gone
    in_force = _steps(new)
    gone += [step for step in _steps(old) if step not in in_force]
    lost = {
        "the edits to the groups": before.origin.groups_edited and not after.origin.groups_edited,
        "the groups": before.matching.groups and not after.matching.groups and old.files,
        "the pathways": before.pathways and not after.pathways,
        "the comparison of conditions": before.conditions and not after.conditions,
        "the number of edges": before.settings.n_edges is not None and after.settings.n_edges is None and old.files,
    }
    return gone + [name for name, is_lost in lost.items() if is_lost]


def _worked_on(example: Analysis) -> bool:
    return example.origin.groups_edited or any(step.names for step in steps_in_force(example.own_steps))


def _steps(work: Work) -> list[str]:
    """Each layer's own are named alike whether it stands alone or not. A layer that went takes them along."""
    how, choices = work.analysis.own_steps, choices_in(work.analysis, work.files)
    plain = how.without_layer_options()
    own = [step.words for options in choices.layers.values() for step in steps_in_force(Preparation(**options))]
    return list(dict.fromkeys([*own, *(" ".join([step.words, *step.names]) for step in steps_in_force(plain))]))

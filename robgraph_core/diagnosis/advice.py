"""Recognise data that needs preparing, and say which change would fix it."""

from dataclasses import replace
from functools import partial, reduce

from ..notes import Fix, Kind, Note, Severity, at_least
from ..support.options import changed
from ..support.wording import count
from ..tables.covariates import SEASON
from ..tables.dates import parse_dates
from ..tables.layers import layers_of
from ..tables.preparation import Preparation
from ..tables.presence import ancestors
from ..tables.samples import pairing_columns
from ..tables.table import Table
from ..tables.value_kinds import common_total, kind_of
from ..tables.vocabulary import MAXQUANT_FLAGS, words
from .answers import answer_notes, cluster_code_notes
from .confounding import confounding_notes, explained_shares
from .market import market_notes
from .redundancy import duplicate_notes, redundancy_notes
from .scale import scale_note
from .trial import tried
from .values import copy_notes, value_notes

FEW_SAMPLES, _TOO_FEW_TO_TEST = 30, 10
_DROPPING = {"min_seen", "max_missing"}
_MOSTLY_SEASON, _TWO_YEARS = 0.6, 700


def advise(table: Table, prepared: Table, how: Preparation, compared: str | None = None) -> list[Note]:
    """The most pressing first, each fix tried. ``table`` is as it was read. A column whose levels are ``compared`` is
    no batch, nor is one that pairs their samples."""
    checks = partial(_findings, table, kinds_of(table, how), compared)
    found = checks(prepared, how)
    return [tried(note, prepared, how, checks, found) for note in at_least(Severity.REMARK, found)]


def with_fixes_tried(notes: list[Note], prepared: Table, how: Preparation) -> list[Note]:
    """For the warnings that the fitted network gave."""
    if not any(note.fix for note in notes):
        return notes
    checks = partial(_findings, prepared.source, kinds_of(prepared.source, how), None)
    return [tried(note, prepared, how, checks, notes) for note in notes]


def kinds_of(table: Table, how: Preparation) -> dict[str, str]:
    """Each layer's kind of values: as chosen, or else as recognised."""
    return {layer: how.of_layer(layer).kind or kind_of(part) for layer, part in layers_of(table).items()}


def _findings(
    table: Table, kinds: dict[str, str], compared: str | None, prepared: Table, how: Preparation
) -> list[Note]:
    scales, faults = list[Note](), list[Note]()
    for layer, whole in layers_of(table).items():
        scale, more = _of_a_layer(kinds[layer], whole, prepared, how.of_layer(layer))
        scales += [_about(layer, how, scale)] if scale else []
        faults += [_about(layer, how, note) for note in more]

    def open_(notes: list[Note], least: Severity = Severity.WARNING) -> bool:
        return any(note.topic not in how.keep_as_is for note in at_least(least, notes))

    found = duplicate_notes(table.data.loc[table.data.index.isin(prepared.data.index)]) if not how.average else []
    # Each of these explains much of what the later ones would find: duplicates, then depth, drift or codes.
    if not open_(found, Severity.GRAVE):
        found += _season_notes(kinds, prepared, how) if open_(scales) else []
        found += scales
        if not open_([*scales, *(note for note in faults if note.about.endswith(("codes", "one-answer")))]):
            found += _sample_notes(kinds, prepared, how, compared)
    # Nested taxa sum to a constant too, and must go before the ratios are taken.
    found = faults + found if ancestors(prepared.names).any() else found + faults
    if how.transform == "log-returns" or set(kinds.values()) == {"returns"}:
        found += market_notes(prepared, how)
    return [*found, *_few_samples_notes(len(prepared.data)), *_flagged_notes(prepared, how)]


def _of_a_layer(kind: str, whole: Table, prepared: Table, how: Preparation) -> tuple[Note | None, list[Note]]:
    """What its scale needs, and its other faults."""
    raw = whole.data.loc[whole.data.index.isin(prepared.data.index), whole.data.columns.isin(prepared.data.columns)]
    if not raw.size:
        return None, []
    own = prepared.data.loc[prepared.data.index.isin(raw.index), raw.columns]
    scale = scale_note(kind, whole, Table(own), how)
    notes = redundancy_notes(raw, how, common_total(raw.to_numpy()) is not None)
    if kind == "ratings":
        notes += answer_notes(raw, how)
    else:
        notes += value_notes(raw, how)
        others = [note for note in notes if note.about != "derived"]
        if (not scale or others != notes) and not at_least(Severity.GRAVE, others):
            copies = copy_notes(Table(own, annotations=prepared.annotations), how)
            notes = others + copies if copies else notes  # One merge does for many exclusions.
    if how.max_missing > 0.5 and (sparse := int(((own.isna().mean() > 0.5) & (own.count() < FEW_SAMPLES)).sum())):
        problem = f"Over half the cells are missing in {count(sparse, 'variable')}, which leaves too few to test."
        fix = Fix("Drop sparse variables", {"max_missing": 0.5}) if (own.isna().mean() <= 0.5).sum() > 1 else None
        notes.append(Note(problem, Kind.MISSING, Severity.WARNING, fix, "sparse-variables"))
    return scale, _dropping_at_once(notes)


def _dropping_at_once(notes: list[Note]) -> list[Note]:
    """Variables that are rare, sparse or seldom seen together go in one round."""
    steps = [note.fix.preparation for note in notes if note.fix and set(note.fix.preparation) < _DROPPING]
    both = reduce(Preparation.then, (Preparation(**step) for step in steps), Preparation())
    fix = Fix("Drop sparse variables", changed(both))
    return [note.but(fix=fix) if steps[1:] and note.fix and note.fix.preparation in steps else note for note in notes]


def _sample_notes(kinds: dict[str, str], prepared: Table, how: Preparation, compared: str | None) -> list[Note]:
    sheet = prepared.samples.drop(columns=[compared, *pairing_columns(prepared.samples, compared)], errors="ignore")
    inline = cluster_code_notes(prepared, next(iter(kinds.values())), how) if len(kinds) == 1 else []
    return inline or confounding_notes(replace(prepared, samples=sheet), how)


def _season_notes(kinds: dict[str, str], prepared: Table, how: Preparation) -> list[Note]:
    """Seasons look like a drift. Over a few years a random walk has a season too, but not one that explains most."""
    if not {"prices", "series"} & set(kinds.values()) or SEASON in how.adjust:
        return []
    dates = parse_dates(prepared.data.index)
    if dates is None or (dates.max() - dates.min()).days < _TWO_YEARS:
        return []
    if "prices" in kinds.values() and explained_shares(prepared, [SEASON]).share.sum() <= _MOSTLY_SEASON:
        return []
    found = confounding_notes(prepared, how)
    return [note for note in found if note.fix and SEASON in note.fix.preparation.get("adjust", ())]


def _few_samples_notes(n: int) -> list[Note]:
    if n >= FEW_SAMPLES:
        return []
    grave = n < _TOO_FEW_TO_TEST
    problem = (
        "one contrast among them makes most variables seem linked"
        if grave
        else "most real links cannot be told from chance"
    )
    message = f"With only {count(n, 'sample')}, {problem}. Read the network as a sketch."
    return [Note(message, Kind.FEW_SAMPLES, Severity.GRAVE if grave else Severity.WARNING, about="few-samples")]


def _flagged_notes(prepared: Table, how: Preparation) -> list[Note]:
    flags = [name for name in prepared.annotations if words(name) in MAXQUANT_FLAGS]
    if not flags or not len(flagged := prepared.annotations.index[(prepared.annotations[flags] == "+").any(axis=1)]):
        return []
    problem = f"MaxQuant marks {count(len(flagged), 'protein')} as reverse hits, contaminants or doubtful."
    fix = Fix("Exclude them", {"exclude": (*how.exclude, *flagged)})
    return [Note(problem, Kind.UNUSABLE, Severity.WARNING, fix, "flagged")]


def _about(layer: str, how: Preparation, note: Note) -> Note:
    if not layer:
        return note
    fix = note.fix and replace(note.fix, preparation=how.for_one(layer, note.fix.preparation))
    return note.but(text=f"{layer}: {note}", fix=fix, about=f"{layer}:{note.topic}")

"""What RobGraph tells people about their data. Code reads a note's kind, severity and fix, never its sentence."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from enum import IntEnum, StrEnum, auto
from typing import Any, Self

from .migrations import pickles


class Kind(StrEnum):
    GENERAL = auto()
    LAYOUT = auto()
    """How a file was taken apart."""
    ORIENTATION = auto()
    SET_ASIDE = auto()
    MISSING = auto()
    NAMES = auto()
    STEP = auto()
    """A step of the preparation that changed the data, as a sentence for a paper's methods."""
    PREPARATION = auto()
    """The details of a step, or why it changed nothing."""
    GROUPS = auto()
    SCALE = auto()
    """The values need a transform."""
    FEW_SAMPLES = auto()
    UNUSABLE = auto()
    """Variables or pairs that can have no edge."""
    SAMPLES = auto()
    """About the sample sheet."""
    CONFOUNDING = auto()
    """Time, and samples that depend on each other."""
    CONTRAST = auto()
    """Batches, conditions and hidden factors, which many variables differ with."""
    REDUNDANT = auto()
    """Variables or samples that repeat others."""
    ESTIMATOR = auto()
    DENSITY = auto()
    """About the number of edges."""
    UNFIXED = auto()
    """A grave fault that the user chose to keep. It is a remark, and the count of chance edges stays withdrawn."""


class Severity(IntEnum):
    REMARK = auto()
    CAUTION = auto()
    """Such as on the estimator's insides. The library and the command line warn; the app only lists it."""
    WARNING = auto()
    GRAVE = auto()
    """The network is probably wrong until this is fixed, and its count of chance edges is withdrawn."""


@dataclass(frozen=True)
class Fix:
    label: str
    """A few words for a button."""
    preparation: Mapping[str, Any] = field(default_factory=dict)
    """The options of the preparation that it sets."""
    otherwise: "Fix | None" = None
    """The other answer, where the note asks a question."""
    automatic: bool = False
    """Whether it is safe to make unasked."""


class Note(str):
    """A sentence that knows what it is about. It is a string, since the public ``notes`` are lists of strings."""

    kind: Kind
    severity: Severity
    fix: Fix | None
    topic: str
    """What ``keep_as_is`` names it by. Every warning has one, which does not change with its wording."""

    def __new__(
        cls,
        text: str,
        kind: Kind = Kind.GENERAL,
        severity: Severity = Severity.REMARK,
        fix: Fix | None = None,
        topic: str = "",
    ) -> Self:
        note = super().__new__(cls, text)
        note.kind, note.severity, note.fix, note.topic = kind, severity, fix, topic
        return note

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(pickles.note_state(state))

    def but(self, **changes: Any) -> "Note":
        return Note(**{"text": str(self), **vars(self), **changes})

    def prefixed(self, prefix: str) -> "Note":
        return self.but(text=prefix + self)

    def of_layer(self, layer: str) -> "Note":
        if layer and self.kind is Kind.STEP:
            return self.but(text=f"In {layer}, {self[:1].lower()}{self[1:]}")
        return self.prefixed(f"{layer}: ") if layer else self


def as_note(text: str) -> Note:
    """Callers may give a Table plain strings."""
    return text if isinstance(text, Note) else Note(text)


def plain_notes(notes: Iterable[str]) -> list[dict[str, Any]]:
    """As a pickle holds them."""
    return [
        {
            "text": str(note),
            "kind": note.kind.value,
            "severity": note.severity.name.lower(),
            "topic": str(note.topic),
            "fix": note.fix and asdict(note.fix),
        }
        for note in map(as_note, notes)
    ]


def notes_from(plain: Iterable[dict[str, Any]]) -> list[Note]:
    return [
        Note(one["text"], Kind(one["kind"]), Severity[one["severity"].upper()], _fix_from(one["fix"]), one["topic"])
        for one in plain
    ]


def _fix_from(plain: dict[str, Any] | None) -> Fix | None:
    return replace(Fix(**plain), otherwise=_fix_from(plain["otherwise"])) if plain else None


def at_least(severity: Severity, notes: Iterable[str]) -> list[Note]:
    """The gravest first, and otherwise in their order."""
    found = [note for note in map(as_note, notes) if note.severity >= severity]
    return sorted(found, key=lambda note: -note.severity)


def answered(notes: Iterable[str], keep_as_is: Collection[str]) -> list[Note]:
    """A warning whose topic is kept as it is becomes a remark, which the report lists."""
    return [
        Note(f"Kept as it is: {note}", Kind.UNFIXED if note.severity is Severity.GRAVE else note.kind)
        if keep_as_is and note.severity >= Severity.WARNING and note.topic in keep_as_is
        else note
        for note in map(as_note, notes)
    ]


def withdraws_the_count(notes: Iterable[str]) -> bool:
    """Whether more edges will be false than their q-values say."""
    return any(note.severity is Severity.GRAVE or note.kind is Kind.UNFIXED for note in map(as_note, notes))


def keeping(note: Note, keep_as_is: Iterable[str]) -> Fix:
    return Fix("Keep as it is", {"keep_as_is": (*keep_as_is, note.topic)})

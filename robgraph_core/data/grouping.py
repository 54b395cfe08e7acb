"""Match a list of groups to a table's variables, forgiving differences of spelling."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from ..errors import InputError
from ..notes import Kind, Note, Severity
from ..support.wording import count, listing
from . import vocabulary as vocab
from .table import OWN_NAME, Table

_KINDS = {
    "Ensembl identifiers": re.compile(r"ENS[A-Z]*[GTP]\d{6,}(\.\d+)?"),
    "probe identifiers": re.compile(r"\d+(_\w)?_at|ILMN_\d+|A_\d\d_P\d+|cg\d{8}|MMT\d+"),
    "RefSeq accessions": re.compile(r"[NX][MRP]_\d+(\.\d+)?"),
    "UniProt accessions": re.compile(r"([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d([A-Z][A-Z\d]{2}\d){1,2})(-\d+)?(;.*)?"),
    "numbers, such as Entrez identifiers": re.compile(r"\d+"),
    "symbols": vocab.SYMBOL,
}


@dataclass(frozen=True)
class Matching:
    groups: dict[str, str]
    """The group of each variable that has one, under the table's own names."""
    notes: tuple[Note, ...] = ()
    sets: dict[str, list[str]] = field(default_factory=dict)
    """The members of every group, if any variable is in several. ``groups`` has only its first."""

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(repr((self.groups, self.sets)).encode()).hexdigest()

    def all_sets(self) -> dict[str, list[str]]:
        sets: dict[str, list[str]] = {}
        for name, group in () if self.sets else self.groups.items():
            sets.setdefault(group, []).append(name)
        return self.sets or sets


def loose(name: str) -> str:
    """A key that ignores case, the kind of punctuation, a copy number and an Ensembl version."""
    name = re.sub(r" \(\d+\)$|(?<=\d{11})\.\d+$", "", name.strip())
    return re.sub(r"[\s._/–-]+", "-", name.casefold())


def match_groups(table: Table, groups: pd.Series, sets: Mapping[str, Sequence[str]] | None = None) -> Matching:
    """An exact name wins. A loose match counts only if it points to one group."""
    exact = {_unguarded(name): _unguarded(group) for name, group in groups.dropna().items()}
    sets = {_unguarded(label): list(map(_unguarded, members)) for label, members in (sets or {}).items()}
    near: dict[str, set[str]] = {}
    for name, group in exact.items():
        near.setdefault(loose(name), set()).add(group)

    def find(aliases: Sequence[str]) -> dict[str, str]:
        found = {}
        for name, alias in zip(table.names, aliases, strict=True):
            if alias in exact:
                found[name] = exact[alias]
            elif len(candidates := near.get(loose(alias), ())) == 1:
                found[name] = next(iter(candidates))
        return found

    aliases, notes = table.names, []
    found = find(aliases)
    # The data may have probes and the groups symbols, in all its layers or in some.
    headings = table.annotations.columns[:30] if table.layers or 2 * len(found) < min(len(aliases), len(exact)) else []
    for heading in headings:
        others = [str(text).split(";")[0] for text in table.annotations[heading].tolist()]
        better = find(others)
        if len(better) > 2 * len(found) or (table.layers and heading in (OWN_NAME, "symbol") and better.keys() - found):
            aliases = [
                alias if name in found else other
                for name, alias, other in zip(table.names, aliases, others, strict=True)
            ]
            found = better | found
            notes.append(Note(f"Groups were matched through the annotation “{heading}”.", Kind.GROUPS))
    if inexact := [
        name for name, alias in zip(table.names, aliases, strict=True) if name in found and alias not in exact
    ]:
        notes.append(Note(f"Matched despite case, spaces or punctuation: {listing(inexact)}.", Kind.GROUPS))
    if not found:
        return Matching(
            {},
            (Note(_why_none_match(list(exact), table.names), Kind.GROUPS, Severity.WARNING, topic="unmatched-groups"),),
        )
    if missed := [name for name in table.names if name not in found]:
        notes.append(Note(f"{count(len(missed), 'variable')} without a group: {listing(missed)}.", Kind.GROUPS))
    present = {loose(alias) for alias in aliases}
    if unused := [name for name in exact if loose(name) not in present]:
        notes.append(
            Note(f"{count(len(unused), 'name')} in the groups but not in the data: {listing(unused)}.", Kind.GROUPS)
        )
    meant: dict[str, list[str]] = {}
    for name, alias in zip(table.names, aliases, strict=True):
        if name in found:
            meant.setdefault(alias if alias in exact else loose(alias), []).append(name)
    known = {member: meant.get(member, []) + meant.get(loose(member), []) for member in exact} if sets else {}
    matched = {
        label: list(dict.fromkeys(name for member in members for name in known[member]))
        for label, members in sets.items()
    }
    return Matching(found, tuple(notes), {label: members for label, members in matched.items() if members})


def differing_kinds(ours: Sequence[str], theirs: Sequence[str]) -> tuple[str, str] | None:
    """What kind of identifier each list has, if both are of a known kind and not of the same."""
    one, other = (
        next((kind for kind, form in _KINDS.items() if vocab.share(form, names) > 0.6), "") for names in (ours, theirs)
    )
    return (one, other) if one and other and one != other else None


def _why_none_match(listed: list[str], names: list[str]) -> str:
    if kinds := differing_kinds(names, listed):
        return (
            f"The variables and the groups use different kinds of identifier: the data has {kinds[0]} "
            f"({listing(names, 2)}), and the groups have {kinds[1]} ({listing(listed, 2)}). Add an identifier map: a "
            "table with a column of each kind, as BioMart exports."
        )
    return (
        f"No name in the groups ({listing(listed, 3)}) matches a variable ({listing(names, 3)}). "
        "Check the columns of the group file, and whether the data's rows and columns need swapping."
    )


def _unguarded(text: object) -> str:
    """A spreadsheet, and our own CSV, put an apostrophe before text that looks like a formula."""
    return re.sub(r"^'(?=[-=+@])", "", str(text))


def annotation_groups(table: Table, annotation: str) -> Matching:
    if annotation not in table.annotations:
        offered = (
            f"Choose from: {listing(table.annotations.columns, 20)}." if table.annotations.size else "It has none."
        )
        raise InputError(f"The table has no annotation {annotation!r}. {offered}")
    groups = {str(name): text for name, text in table.annotations[annotation].items() if text not in ("", "NA")}
    return Matching(groups, (Note(f"The groups are the annotation “{annotation}”.", Kind.GROUPS),))

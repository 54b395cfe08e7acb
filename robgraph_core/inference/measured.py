"""A table made ready for tests: which variables take part, on what scale, and their basis."""

from dataclasses import dataclass, replace

import numpy as np

from ..covariance.estimate import unusable_note, usable_variables
from ..notes import Kind, Note, Severity
from ..registry import METHODS
from ..support.types import Bools, Floats, Ints
from ..support.wording import count, listing
from .basis import Basis
from .cleaning import clean
from .copies import Copies, find_copies
from .pairwise_basis import pairwise_basis
from .shape import choose_shape


@dataclass(frozen=True)
class Participants:
    kept: Ints
    """The variables that are tested: neither constant, nearly empty, nor a copy."""
    copies: Copies
    notes: tuple[Note, ...]


def participants(columns: Floats, names: np.ndarray) -> Participants:
    usable: Bools = usable_variables(columns)
    places, notes = np.flatnonzero(usable), [] if usable.all() else [unusable_note(names[~usable])]
    found = find_copies(columns[usable])
    copies = replace(found, originals=places[found.originals], copies=places[found.copies])
    if len(copies.copies):
        listed = (f"{names[j]} (of {names[k]})" for j, k in zip(copies.copies, copies.originals, strict=True))
        notes.append(
            Note(
                f"{count(len(copies.copies), 'variable')} ranked the samples exactly as another did. Such a copy can "
                f"have no edge but one to its original: {listing(listed, 3)}.",
                Kind.UNUSABLE,
                Severity.WARNING,
            )
        )
    return Participants(np.setdiff1d(places, copies.copies), copies, tuple(notes))


def measure(columns: Floats, method: str, gamma: float, free: int, given: Bools | None = None) -> tuple[Basis, Bools]:
    """The basis, and which variables were skewed enough to be replaced by normal scores.

    Only the methods with a γ take scores: the others use ranks already, or are there to be plain.
    ``free`` is the number of samples, less the degrees of freedom that adjustment spent.
    """
    entry, skewed = METHODS[method], np.zeros(len(columns), bool)
    if entry.uses_gamma:
        shape = choose_shape(columns, gamma, given)
        if entry.judges_cells:
            return clean(shape.z, ~shape.discrete, gamma, free), shape.skewed
        columns, skewed = np.where(shape.skewed[:, None], shape.z, columns), shape.skewed
    return pairwise_basis(columns, lambda cells: entry.load()(cells, gamma), entry.robust), skewed

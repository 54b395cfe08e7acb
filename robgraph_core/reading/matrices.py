"""Make a table of a typed matrix, choosing among a sparse one's variables before it is made dense."""

from typing import Any

import numpy as np
import pandas as pd
import scipy

from ..errors import InputError
from ..notes import Kind, Note, Severity
from ..support.limits import dense_variables
from ..support.types import Bools, Ints
from ..support.wording import count
from ..tables.table import Reading, Table
from .containers.frames import as_texts
from .containers.sheet import Matrix
from .gaps import blank_codes
from .layout import Orientation
from .options import ReadOptions
from .rules.orientation import orientation_note


def matrix_table(matrix: Matrix, options: ReadOptions) -> Table:
    values = matrix.values.T if matrix.variables_in == "rows" else matrix.values
    names = [matrix.samples, matrix.variables]
    about = [matrix.about_samples, matrix.about_variables]
    orientation = Orientation(matrix.variables_in, matrix.reason)
    if options.variables not in ("auto", matrix.variables_in):
        values, names, about = values.T, names[::-1], about[::-1]
        orientation = Orientation(options.variables, "that was asked for")
    n, p = values.shape
    samples, variables = names[0] or [str(i + 1) for i in range(n)], names[1] or [f"V{j + 1}" for j in range(p)]
    if (len(samples), len(variables)) != (n, p):
        raise InputError("The file is damaged: its names do not match its values in number. Save it again.")
    kept, notes = np.arange(p), list[Note]()
    if scipy.sparse.issparse(values):
        if (most := dense_variables(n, p)) < p:
            kept = _most_variable(values, most, np.isin(variables, options.keep))
            notes.append(
                Note(
                    f"All {p:,} variables of {count(n, 'sample')} would pass the limits, so the {most:,} "
                    f"that vary most "
                    "were read. Name any other that you need with --keep.",
                    Kind.SET_ASIDE,
                    Severity.WARNING,
                )
            )
            values = values.tocsc()[:, kept]
        values = values.astype(float).toarray()
    values = np.array(values, float, copy=None, order="K")
    if infinite := int(np.isinf(values).sum()):
        values = np.where(np.isinf(values), np.nan, values)
        notes.append(Note(f"Read as missing: {count(infinite, 'infinite value')}.", Kind.MISSING))
    if options.missing_codes:
        blank_codes(values := values.copy(), options.missing_codes, (), notes)
    data = pd.DataFrame(values, samples, [variables[j] for j in kept], copy=False)
    facts, annotations = _texts(about[0], n, np.arange(n)), _texts(about[1], p, kept)
    reading = Reading(orientation.variables)
    notes.insert(0, orientation_note(orientation, data))
    return Table(data, notes, pd.DataFrame(annotations, data.columns), reading, pd.DataFrame(facts, data.index))


def _most_variable(values: Any, most: int, wanted: Bools) -> Ints:
    """By the variance of log(1 + |x|), from the stored values alone."""
    entries, (n, p) = values.tocoo(), values.shape
    logs = np.nan_to_num(np.log1p(np.abs(entries.data, dtype=float)), posinf=0.0)
    variances = np.bincount(entries.col, logs**2, p) / n - (np.bincount(entries.col, logs, p) / n) ** 2
    return np.sort(np.lexsort((-variances, ~wanted))[:most])


def _texts(frame: pd.DataFrame, size: int, kept: Ints) -> dict[str, list[str]]:
    return {str(name): as_texts(column.iloc[kept]) for name, column in frame.items()} if len(frame) == size else {}

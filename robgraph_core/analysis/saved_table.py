"""A table as a saved analysis holds it: its values apart, and all else as JSON."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from ..data.degrees_of_freedom import DegreesUsed
from ..data.preparation import Preparation
from ..data.table import LAYER, Provenance, Table
from ..notes import Kind, Note, Severity, as_note
from ..support.options import from_json
from ..support.text_columns import text_column


def table_as_json(table: Table) -> dict[str, Any]:
    return {
        "samples": [str(name) for name in table.data.index],
        "variables": table.names,
        "notes": table.notes,
        "annotations": {str(name): _cells(column, "", str) for name, column in table.annotations.items()},
        "note_kinds": [[note.kind, note.severity.name.lower(), note.topic] for note in map(as_note, table.notes)],
        "sample_sheet": {name: _sheet_cells(column) for name, column in table.samples.items()},
        "categories": {
            name: {"levels": _sheet_cells(column.cat.categories.to_series()), "ordered": bool(column.cat.ordered)}
            for name, column in table.samples.items()
            if column.dtype == "category"
        },
        "layers": table.layers,
        "earlier": _earlier(table),
    }


def table_from_json(manifest: dict[str, Any], values: bytes) -> Table:
    """Raises ValueError, TypeError or LookupError if it is damaged."""
    samples, variables = only_texts(manifest["samples"]), only_texts(manifest["variables"])
    matrix = np.frombuffer(values, "<f8").reshape(len(samples), len(variables))
    data = pd.DataFrame(matrix.astype(float), samples, variables)
    if data.columns.has_duplicates or data.index.has_duplicates or not data.size or np.isinf(matrix).any():
        raise ValueError
    annotations = pd.DataFrame(
        {name: only_texts(texts) for name, texts in dict(manifest["annotations"]).items()}, variables
    )
    kinds = manifest["note_kinds"]
    notes = [
        Note(text, Kind(kind), Severity[severity.upper()], topic=str(topic))
        for text, (kind, severity, topic) in zip(only_texts(manifest["notes"]), kinds, strict=True)
    ]
    facts = {name: _facts(cells) for name, cells in dict(manifest["sample_sheet"]).items()}
    for name, declared in manifest["categories"].items():
        facts[name] = pd.Categorical(facts[name], declared["levels"], declared["ordered"])
    layers = tuple(only_texts(manifest["layers"]))
    if layers and not annotations[LAYER].isin(layers).all():
        raise ValueError
    table = Table(data, notes, annotations, samples=pd.DataFrame(facts, samples), layers=layers)
    return _with_history(table, manifest["earlier"])


def _cells(column: pd.Series, missing: Any, convert: Callable[[Any], Any]) -> list[Any]:
    return [missing if gap else convert(cell) for cell, gap in zip(column.tolist(), column.isna(), strict=True)]


def _sheet_cells(column: pd.Series) -> list[Any]:
    """Numbers or text. A program's sheet may also have dates, booleans, or a mixture."""
    numbers = all(type(cell) in (int, float) for cell in column.dropna().tolist())
    return _cells(column, None, (lambda cell: cell) if numbers else str)


def _earlier(table: Table) -> dict[str, Any] | None:
    """Of a table that a program had prepared already: what was done, and what that cost."""
    if table.source is table and not table.degrees_of_freedom_used:
        return None
    degrees = table._own_degrees()
    return {
        "preparation": asdict(table.preparation),
        "directions": degrees.directions.tolist(),
        "shared": degrees.shared,
    }


def _with_history(table: Table, earlier: dict[str, Any] | None) -> Table:
    if not earlier:
        return table
    directions = np.array(earlier["directions"], float).reshape(len(table.data), -1)
    history = Provenance(table, from_json(Preparation, earlier["preparation"]))
    degrees = DegreesUsed(table.data.index, directions, float(earlier["shared"]))
    return replace(table, _history=history)._with_degrees(degrees)


def _facts(cells: list[Any]) -> Any:
    if all(cell is None or isinstance(cell, str) for cell in cells):
        return text_column(cells)
    return np.array(cells, np.int64 if all(isinstance(cell, int) for cell in cells) else float)


def only_texts(values: Any) -> list[str]:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise TypeError
    return values

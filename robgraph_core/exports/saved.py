"""A saved analysis: one zip holding ``analysis.json`` and the table's values. No pickle.

docs/exports.md specifies the format. A change to it needs a new version, and a migration from each
earlier one in `_migrated`.
"""

import io
import json
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.analysis import Analysis
from ..analysis.conditions import Conditions
from ..analysis.files import SAVED_MANIFEST
from ..analysis.origin import Origin
from ..drawing.view import View
from ..errors import InputError
from ..networks.known import KnownPairs
from ..notes import Kind, Note, Severity, as_note
from ..pathways.pathways import Pathways
from ..reading.unpack import File
from ..settings import ModuleSettings, Settings
from ..support.limits import require_size
from ..support.options import from_json
from ..support.text_columns import text_column
from ..support.version import __version__
from ..tables.degrees import DegreesUsed
from ..tables.grouping import Matching
from ..tables.preparation import Preparation
from ..tables.table import LAYER, Provenance, Table

VERSION = 4
_FORMAT = "robgraph-analysis"
_VALUES = "values.f64"


def save_analysis(analysis: Analysis) -> bytes:
    table = analysis.table
    manifest = {
        "format": _FORMAT,
        "version": VERSION,
        "written_by": f"RobGraph {__version__}",
        "title": analysis.title,
        "samples": [str(name) for name in table.data.index],
        "variables": table.names,
        "notes": table.notes,
        "annotations": {str(name): _cells(column, "", str) for name, column in table.annotations.items()},
        "note_kinds": [[note.kind, note.severity.name.lower()] for note in map(as_note, table.notes)],
        "sample_sheet": {name: _sheet_cells(column) for name, column in table.samples.items()},
        "categories": {
            name: {"levels": _sheet_cells(column.cat.categories.to_series()), "ordered": bool(column.cat.ordered)}
            for name, column in table.samples.items()
            if column.dtype == "category"
        },
        "layers": table.layers,
        "earlier": _earlier(table),
        "groups": analysis.matching.groups,
        "group_notes": analysis.matching.notes,
        "sets": analysis.matching.sets,
        "conditions": asdict(analysis.conditions) if analysis.conditions else None,
        "origin": asdict(analysis.origin),
        "preparation": asdict(analysis.preparation),
        "settings": asdict(analysis.settings),
        "module_settings": asdict(analysis.module_settings),
        "pathways": analysis.pathways and analysis.pathways.as_json(),
        "known": analysis.known and vars(analysis.known),
        "view": asdict(analysis.view.lasting()),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(SAVED_MANIFEST, json.dumps(manifest, ensure_ascii=False, indent=1, default=_plain_number))
        archive.writestr(_VALUES, table.data.to_numpy("<f8").tobytes("C"))
    return buffer.getvalue()


def _plain_number(value: Any) -> Any:
    """A program may give NumPy's numbers as options."""
    return value.item()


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


def open_analysis(file: File) -> Analysis:
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            require_size(sum(member.file_size for member in archive.infolist()))
            manifest = json.loads(archive.read(SAVED_MANIFEST))
            if manifest["format"] != _FORMAT or manifest["version"] < 1:
                raise ValueError
            if manifest["version"] > VERSION:
                raise InputError(
                    f"This analysis was saved by a newer RobGraph (format {manifest['version']}; this one reads up "
                    f"to {VERSION}). Upgrade RobGraph to open it."
                )
            return _from_json(_migrated(manifest), archive.read(_VALUES))
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        OSError,
        EOFError,
        RuntimeError,
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
    ) as error:
        raise InputError(
            "This saved analysis is damaged or incomplete. Use another copy, or start again from the data file."
        ) from error


def _migrated(manifest: dict[str, Any]) -> dict[str, Any]:
    """Options that an older version lacks keep their defaults, and need nothing here."""
    if manifest["version"] == 1:
        manifest |= {"note_kinds": [[Kind.GENERAL, "remark"]] * len(manifest["notes"]), "sample_sheet": {}}
        manifest |= {"sets": {}, "conditions": None}
    if manifest["version"] <= 2:
        sheet = manifest["origin"].pop("samples_file", None)
        manifest["origin"]["samples_files"] = [sheet] if sheet else []
        manifest |= {"categories": {}, "layers": []}
    if manifest["version"] <= 3:
        manifest |= {"view": view_from_look(manifest.get("look", {})), "earlier": None}
        manifest |= {"module_settings": {}, "pathways": None, "known": None}
    return manifest


def view_from_look(look: dict[str, Any]) -> dict[str, Any]:
    """Version 3, and the first format of a browser's kept work, have fewer parts of the view, under other names."""
    names = {"colouring": "colour_by", "places": "layout"}
    view = {names.get(name, name): value for name, value in look.items()}
    if view.get("focus"):
        view["focus"] = {names.get(name, name): value for name, value in view["focus"].items()}
    return view


def _facts(cells: list[Any]) -> Any:
    if all(cell is None or isinstance(cell, str) for cell in cells):
        return text_column(cells)
    return np.array(cells, np.int64 if all(isinstance(cell, int) for cell in cells) else float)


def _from_json(manifest: dict[str, Any], values: bytes) -> Analysis:
    samples, variables = _texts(manifest["samples"]), _texts(manifest["variables"])
    matrix = np.frombuffer(values, "<f8").reshape(len(samples), len(variables))
    data = pd.DataFrame(matrix.astype(float), samples, variables)
    if data.columns.has_duplicates or data.index.has_duplicates or not data.size or np.isinf(matrix).any():
        raise ValueError
    annotations = pd.DataFrame(
        {name: _texts(texts) for name, texts in dict(manifest["annotations"]).items()}, variables
    )
    kinds = manifest["note_kinds"]
    notes = [
        Note(text, Kind(kind), Severity[severity.upper()])
        for text, (kind, severity) in zip(_texts(manifest["notes"]), kinds, strict=True)
    ]
    facts = {name: _facts(cells) for name, cells in dict(manifest["sample_sheet"]).items()}
    for name, declared in manifest["categories"].items():
        facts[name] = pd.Categorical(facts[name], declared["levels"], declared["ordered"])
    layers = tuple(_texts(manifest["layers"]))
    if layers and not annotations[LAYER].isin(layers).all():
        raise ValueError
    groups = dict(manifest["groups"])
    _texts([manifest["title"], *groups.values()])
    table = Table(data, notes, annotations, samples=pd.DataFrame(facts, samples), layers=layers)
    return Analysis(
        manifest["title"],
        _with_history(table, manifest["earlier"]),
        from_json(Origin, manifest["origin"]),
        Matching(
            groups,
            (*map(Note, _texts(manifest["group_notes"])),),
            {name: _texts(members) for name, members in manifest["sets"].items()},
        ),
        from_json(Preparation, manifest["preparation"]),
        from_json(Settings, manifest["settings"]),
        from_json(Conditions, manifest["conditions"]) if manifest["conditions"] else None,
        from_json(View, manifest["view"]),
        from_json(ModuleSettings, manifest["module_settings"]),
        Pathways.from_json(manifest["pathways"]) if manifest["pathways"] else None,
        from_json(KnownPairs, manifest["known"]) if manifest["known"] else None,
    )


def _texts(values: Any) -> list[str]:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise TypeError
    return values

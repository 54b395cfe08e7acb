"""A saved analysis: one zip holding ``analysis.json`` and the table's values. No pickle.

docs/exports.md specifies the format. A change to it needs a new version, and a migration from each
earlier one in `_from_json`.
"""

import io
import json
import zipfile
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.analysis import Analysis
from ..analysis.origin import Origin
from ..errors import InputError
from ..notes import Note
from ..reading.unpack import File
from ..settings import Settings
from ..support.limits import require_size
from ..support.options import from_json
from ..support.version import __version__
from ..tables.grouping import Matching
from ..tables.preparation import Preparation
from ..tables.table import Table

VERSION = 2
SUFFIX = ".robgraph"
_FORMAT = "robgraph-analysis"
_MANIFEST, _VALUES = "analysis.json", "values.f64"


def is_saved_analysis(file: File) -> bool:
    return file.name.lower().endswith(SUFFIX) or file.content[30:43] == _MANIFEST.encode()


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
        "annotations": table.annotations.to_dict("list"),
        "groups": analysis.matching.groups,
        "group_notes": analysis.matching.notes,
        "origin": asdict(analysis.origin),
        "preparation": asdict(analysis.preparation),
        "settings": asdict(analysis.settings),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest, ensure_ascii=False, indent=1))
        archive.writestr(_VALUES, table.data.to_numpy("<f8").tobytes("C"))
    return buffer.getvalue()


def open_analysis(file: File) -> Analysis:
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            require_size(sum(member.file_size for member in archive.infolist()))
            manifest = json.loads(archive.read(_MANIFEST))
            if manifest["format"] != _FORMAT or manifest["version"] < 1:
                raise ValueError
            if manifest["version"] > VERSION:
                raise InputError(
                    f"This analysis was saved by a newer RobGraph (format {manifest['version']}; this one reads up "
                    f"to {VERSION}). Upgrade RobGraph to open it."
                )
            return _from_json(manifest, archive.read(_VALUES))
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        OSError,
        EOFError,
        RuntimeError,
        LookupError,
        TypeError,
        ValueError,
    ) as error:
        raise InputError(
            "This saved analysis is damaged or incomplete. Use another copy, or start again from the data file."
        ) from error


def _from_json(manifest: dict[str, Any], values: bytes) -> Analysis:
    samples, variables = _texts(manifest["samples"]), _texts(manifest["variables"])
    matrix = np.frombuffer(values, "<f8").reshape(len(samples), len(variables))
    data = pd.DataFrame(matrix.astype(float), samples, variables)
    if data.columns.has_duplicates or data.index.has_duplicates or not data.size or np.isinf(matrix).any():
        raise ValueError
    annotations = pd.DataFrame(
        {name: _texts(texts) for name, texts in dict(manifest["annotations"]).items()}, variables
    )
    groups = dict(manifest["groups"])
    _texts([manifest["title"], *groups.values()])
    return Analysis(
        manifest["title"],
        Table(data, [*map(Note, _texts(manifest["notes"]))], annotations),
        from_json(Origin, manifest["origin"]),
        Matching(groups, (*map(Note, _texts(manifest["group_notes"])),)),
        from_json(Preparation, manifest["preparation"]),
        from_json(Settings, manifest["settings"]),
    )


def _texts(values: Any) -> list[str]:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise TypeError
    return values

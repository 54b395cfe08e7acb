"""A saved analysis: one zip holding ``analysis.json`` and the table's values. No pickle.

docs/exports.md specifies the format. A change to it needs a new version, and a migration from each
earlier one in `migrations.saved`.
"""

import io
import json
import zipfile
import zlib
from dataclasses import asdict
from typing import Any

from ..data.grouping import Matching
from ..data.preparation import Preparation
from ..errors import InputError
from ..migrations.saved import migrated
from ..modules.pathways.pathways import Pathways
from ..networks.known import KnownPairs
from ..notes import Note
from ..plotting.view import View
from ..reading.unpack import File
from ..settings import ModuleSettings, Settings
from ..support.limits import require_size
from ..support.options import from_json
from ..support.version import __version__
from .analysis import Analysis
from .comparisons import Cohort, Conditions, ReplicationSettings
from .inputs.files import SAVED_MANIFEST
from .left_open import LeftOpen
from .origin import Origin
from .saved_table import only_texts, table_as_json, table_from_json

VERSION = 5
_FORMAT = "robgraph-analysis"
_VALUES, _COHORT_VALUES = "values.f64", "cohort.f64"


def save_analysis(analysis: Analysis) -> bytes:
    cohort = analysis.cohort
    manifest = {
        "format": _FORMAT,
        "version": VERSION,
        "written_by": f"RobGraph {__version__}",
        "title": analysis.title,
        **table_as_json(analysis.table),
        "groups": analysis.matching.groups,
        "group_notes": analysis.matching.notes,
        "sets": analysis.matching.sets,
        "conditions": asdict(analysis.conditions) if analysis.conditions else None,
        "origin": asdict(analysis.origin),
        "preparation": asdict(analysis.preparation),
        "settings": asdict(analysis.settings),
        "module_settings": asdict(analysis.module_settings),
        "pathways": analysis.pathways and analysis.pathways.as_json(),
        "known": analysis.known and {"first": analysis.known.first, "second": analysis.known.second},
        "cohort": cohort
        and {
            "title": cohort.title,
            "files": cohort.files,
            "left_open": asdict(cohort.left_open or analysis.left_open),
            **table_as_json(cohort.table),
        },
        "replication": asdict(analysis.replication),
        "view": asdict(analysis.view.lasting()),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(SAVED_MANIFEST, json.dumps(manifest, ensure_ascii=False, indent=1, default=_plain_number))
        archive.writestr(_VALUES, analysis.table.data.to_numpy("<f8").tobytes("C"))
        if cohort:
            archive.writestr(_COHORT_VALUES, cohort.table.data.to_numpy("<f8").tobytes("C"))
    return buffer.getvalue()


def _plain_number(value: Any) -> Any:
    """A program may give NumPy's numbers as options."""
    return value.item()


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
            return _from_json(migrated(manifest), archive)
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


def _from_json(manifest: dict[str, Any], archive: zipfile.ZipFile) -> Analysis:
    groups = dict(manifest["groups"])
    only_texts([manifest["title"], *groups.values()])
    cohort = manifest["cohort"]
    if cohort:
        title, *files = only_texts([cohort["title"], *cohort["files"]])
        left_open = from_json(LeftOpen, cohort["left_open"]) if "left_open" in cohort else None
        cohort = Cohort(title, table_from_json(cohort, archive.read(_COHORT_VALUES)), tuple(files), left_open)
    return Analysis(
        manifest["title"],
        table_from_json(manifest, archive.read(_VALUES)),
        from_json(Origin, manifest["origin"]),
        Matching(
            groups,
            (*map(Note, only_texts(manifest["group_notes"])),),
            {name: only_texts(members) for name, members in manifest["sets"].items()},
        ),
        from_json(Preparation, manifest["preparation"]),
        from_json(Settings, manifest["settings"]),
        from_json(Conditions, manifest["conditions"]) if manifest["conditions"] else None,
        from_json(View, manifest["view"]),
        from_json(ModuleSettings, manifest["module_settings"]),
        Pathways.from_json(manifest["pathways"]) if manifest["pathways"] else None,
        from_json(KnownPairs, manifest["known"]) if manifest["known"] else None,
        cohort,
        from_json(ReplicationSettings, manifest["replication"]),
    )

"""The manifest of a saved analysis."""

from typing import Any

from .options import (
    CLOUDS,
    CLUSTERS,
    SHEETS_CLUSTERS,
    are_found_clouds,
    cluster_level,
    note_with_a_topic,
    rename_column,
    view_from_look,
    with_fixed_topics,
)


def migrated(manifest: dict[str, Any]) -> dict[str, Any]:
    """Options that an older version lacks keep their defaults, and need nothing here."""
    if manifest["version"] == 1:
        manifest |= {"note_kinds": [["general", "remark"]] * len(manifest["notes"]), "sample_sheet": {}}
        manifest |= {"sets": {}, "conditions": None}
    if manifest["version"] <= 2:
        sheet = manifest["origin"].pop("samples_file", None)
        manifest["origin"]["samples_files"] = [sheet] if sheet else []
        manifest |= {"categories": {}, "layers": []}
    if manifest["version"] <= 3:
        manifest |= {"view": view_from_look(manifest.get("look", {})), "earlier": None}
        manifest |= {"module_settings": {}, "pathways": None, "known": None, "cohort": None, "replication": {}}
    if manifest["version"] <= 4:
        for table in filter(None, (manifest, manifest["cohort"])):
            table["note_kinds"] = [
                note_with_a_topic(kind, severity, bool(table["earlier"])) for kind, severity in table["note_kinds"]
            ]
        with_fixed_topics(manifest["preparation"])
        with_fixed_topics(manifest["replication"].get("preparation", {}))
        _without_clouds(manifest, manifest)
        split = manifest["preparation"].get("split") or ""
        if len(split) == 4 and split.isdecimal() and split not in manifest["samples"]:  # It was never a year.
            manifest["preparation"]["split"] = f"row {split}"
        if manifest["cohort"]:
            _without_clouds(manifest["cohort"], {"preparation": manifest["replication"].get("preparation", {})})
    return manifest


def _without_clouds(table: dict[str, Any], choices: dict[str, Any]) -> None:
    """A table that a program had adjusted for clouds has them in its sheet. In any other they are yet to be found."""
    sheet, earlier = table["sample_sheet"], table["earlier"]
    every = [choices, earlier] if earlier else [choices]
    if not any(CLOUDS in one["preparation"].get("adjust", ()) for one in every):
        return
    if not are_found_clouds(sheet.get(CLOUDS, ())):
        return
    if CLUSTERS in sheet:
        _rename_in_sheet(table, CLUSTERS, SHEETS_CLUSTERS)
        for one in every:
            rename_column(one, CLUSTERS, SHEETS_CLUSTERS)
    if CLOUDS in sheet:
        sheet[CLOUDS] = [cluster_level(cell) for cell in sheet[CLOUDS]]
        if declared := table["categories"].get(CLOUDS):
            declared["levels"] = [cluster_level(level) for level in declared["levels"]]
        _rename_in_sheet(table, CLOUDS, CLUSTERS)
    for one in every:
        rename_column(one, CLOUDS, CLUSTERS)


def _rename_in_sheet(table: dict[str, Any], old: str, new: str) -> None:
    for part in ("sample_sheet", "categories"):
        table[part] = {new if name == old else name: value for name, value in table[part].items()}

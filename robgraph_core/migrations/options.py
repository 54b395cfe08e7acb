"""Changes to the options, which saved analyses, kept work and pickles all hold."""

import re
from collections.abc import Collection, Iterable
from typing import Any

CLOUDS, CLUSTERS = "clouds", "clusters"
"""The former and the present name of the batches that are found from the values."""
SHEETS_CLUSTERS = "clusters in the sheet"
"""For a sheet's own column "clusters", which would be adjusted for in their place."""
_FOUND_LEVEL = re.compile(r"cloud (\d+)")
_NAMING_COLUMNS = ("adjust", "where", "add_variables", "as_category", "as_number")
_ONCE_UNNAMED = {
    "confounding": "blended-conditions few-subjects repeated-subjects needless-covariate gaps-in-covariate "
    "single-sample-levels labels-as-numbers few-variables-for-factors",
    "density": "fewer-edges no-edge smallest-penalty",
    "groups": "unknown-species missing-collections unmatched-pairs unmatched-groups",
    "layout": "rows-of-one-day cut-short decimal-mark one-security doubtful-sheet doubtful-measurement repeated-rows "
    "repeated-variables long-table",
    "missing": "labelled-missing absent-rows",
    "names": "renamed-samples missing-names levels-alike missing-headings",
    "preparation": "day-and-month time-zone step-not-applied empty-samples",
    "redundant": "samples-in-both-tables shared-samples shared-names",
    "samples": "matched-by-order missing-covariates samples-not-in-sheet samples-not-in-layer",
    "scale": "unequal-depth unequal-floor",
    "set_aside": "unlike-samples samples-set-aside unread-files variables-not-read",
    "unusable": "variables-not-compared constant-variables untested-pairs copies few-shared-samples",
}


def with_fixed_topics(preparation: dict[str, Any]) -> None:
    """Up to version 4, and in a browser's kept work up to its version 2, most answers were a warning's kind and a
    checksum of its sentence. Each becomes the topics of that kind that had no name."""
    topics = []
    for answer in preparation.get("keep_as_is", ()):
        if found := re.fullmatch(r"(.*:)?([a-z_]+)-[0-9a-f]{4}", answer):
            topics += [f"{found[1] or ''}{topic}" for topic in (found[2], *_ONCE_UNNAMED.get(found[2], "").split())]
        else:
            topics.append(answer)
    preparation["keep_as_is"] = list(dict.fromkeys(topics))


def view_from_look(look: dict[str, Any]) -> dict[str, Any]:
    """Version 3, and the first format of a browser's kept work, have fewer parts of the view, under other names."""
    names = {"colouring": "colour_by", "places": "layout"}
    view = {names.get(name, name): value for name, value in look.items()}
    if view.get("focus"):
        view["focus"] = {names.get(name, name): value for name, value in view["focus"].items()}
    return view


def note_with_a_topic(kind: str, severity: str, prepared: bool) -> list[str]:
    """Up to version 4 a note had no topic, and the steps of a table that a program had prepared were plain remarks."""
    return ["step" if prepared and (kind, severity) == ("preparation", "remark") else kind, severity, kind]


def are_found_clouds(cells: Iterable[Any]) -> bool:
    """Whether RobGraph made this column "clouds". A sheet may have one of its own, as of the weather."""
    return all(_FOUND_LEVEL.fullmatch(str(cell)) for cell in cells)


def cluster_level(level: str) -> str:
    return _FOUND_LEVEL.sub(r"cluster \1", level)


def with_clusters(choices: dict[str, Any], columns: Collection[str]) -> None:
    """Adjusting for "clouds" found clusters, unless the sample sheet had a column so named. ``columns`` are its."""
    if CLOUDS in choices["preparation"].get("adjust", ()) and not {CLOUDS, CLUSTERS} & {*columns}:
        rename_column(choices, CLOUDS, CLUSTERS)


def rename_column(choices: dict[str, Any], old: str, new: str) -> None:
    """In the preparation, and in whichever of the conditions, the replication and the view ``choices`` has."""

    def renamed(text: str) -> str:
        column, equals, level = text.partition("=")
        return new + equals + (cluster_level(level) if old == CLOUDS else level) if column == old else text

    how = choices["preparation"]
    how |= {name: list(dict.fromkeys(map(renamed, how[name]))) for name in _NAMING_COLUMNS if name in how}
    if how.get("average") == old:
        how["average"] = new
    for part in filter(None, (choices.get("conditions"), choices.get("replication"))):
        if old == CLOUDS == part.get("by"):
            part["levels"] = [cluster_level(level) for level in part.get("levels", ())]
        part |= {name: new for name in ("by", "pairs") if part.get(name) == old}
    colour_by = choices.get("view", {}).get("colour_by", {})
    if colour_by.get("by") == "trait":
        colour_by["names"] = [renamed(name) for name in colour_by["names"]]

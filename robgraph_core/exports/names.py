"""What the name of an output says of its content."""

import re
from collections.abc import Iterable
from pathlib import PurePath

from ..errors import InputError

_TABLES = re.compile(
    r"nodes?|modules?|members?(hips?)?|traits?|eigengenes?|enrichments?|pathways?|hubs?|kme|communit(y|ies)|clusters?"
    r"|centrality|degrees?|outliers?|cleaned|adjacency|matrix|covariances?|correlations?|precision|layout|positions"
    r"|preservation|warnings|notes|methods|summary|report"
)
_EXTENSION = re.compile(r"(\.[A-Za-z]\w{0,7}){1,2}$")
_LONGEST_WORD = 40
_EDGES = re.compile(r"edges?|edgelist|links?|pairs|differences?|network")


def refuse_other_table(path: PurePath, offered: Iterable[str]) -> None:
    """For a table that would be given the edges: its name must not end in a word for something else."""
    words = re.findall(r"[a-z]+", path.stem.lower())
    if path.suffix.lower() not in (".csv", ".tsv") or any(map(_EDGES.fullmatch, words)):
        return
    if words and _TABLES.fullmatch(words[-1]):
        raise InputError(
            f"The name {path.name} suggests a table of {words[-1]}, but it would get the edges. End the name in one "
            f"of: {', '.join(offered)}."
        )


def file_name(*about: str, ending: str) -> str:
    """From words about its content, such as the data's name and the focus. They may be the user's."""
    words = (re.sub(r"\W+", "_", _EXTENSION.sub("", one)).strip("_")[:_LONGEST_WORD] for one in about)
    return "_".join([*filter(None, words), ending])

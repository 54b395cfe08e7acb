"""Which variables the names in a list of pairs stand for."""

import re
from collections.abc import Iterable

from ..pathways.pathways import Pathways
from ..pathways.species import identifier_columns
from ..tables.grouping import loose
from ..tables.table import Table

_TAXON = re.compile(r"^\d{3,7}\.(?=[A-Za-z])")  # STRING writes 9606.ENSP00000269305.


def variables_meant(names: Iterable[str], table: Table, pathways: Pathways | None = None) -> dict[str, list[int]]:
    """The places of those that have the name as their own, as a symbol or identifier, or as their gene's. Another
    spelling counts only if none has this one. Names that stand for nothing are left out."""
    genes = pathways.genes if pathways else {}
    exact: dict[str, set[int]] = {}
    near: dict[str, set[int]] = {}
    for place, (name, *texts) in enumerate(zip(table.names, *identifier_columns(table), strict=True)):
        aliases = {name, *texts, *(part.strip() for text in texts for part in re.split(r"[;|]", text))}
        aliases |= {genes[name].symbol} if name in genes else set()
        for alias in aliases - {""}:
            exact.setdefault(alias, set()).add(place)
            near.setdefault(loose(alias), set()).add(place)
    found = {name: exact.get(name) or near.get(loose(_TAXON.sub("", name))) for name in names}
    return {name: sorted(places) for name, places in found.items() if places}

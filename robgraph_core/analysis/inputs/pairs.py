"""Lists of pairs: which variables their names stand for, and how to tell them from other files of two columns."""

import re
from collections.abc import Iterable

from ...data.grouping import differing_kinds, loose
from ...data.matching import are_unnamed
from ...data.table import Table
from ...modules.pathways.pathways import Pathways
from ...modules.pathways.species import identifier_columns
from ...reading.pairs import PairForm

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


_FEWEST_JOINED = 2


def joins_variables(form: PairForm, table: Table) -> bool:
    """Whether its lines lead from one variable to another. Those of an identifier map lead back to the same."""
    if not form.declared and are_unnamed(table.names):
        return False
    meant = variables_meant({name for pair in form.sample for name in pair}, table)
    inside = [(meant[one], meant[other]) for one, other in form.sample if one in meant and other in meant]
    joined = sum(set(one).isdisjoint(other) for one, other in inside)
    if form.is_network:
        return joined > 0
    # Nothing but the names speaks for it, and a group or an old symbol may have a variable's name by chance.
    fewer = min(sum(pair[end] in meant for pair in form.sample) for end in (0, 1))
    more = max(sum(pair[end] in meant for pair in form.sample) for end in (0, 1))
    return joined >= _FEWEST_JOINED and 2 * joined > len(inside) and 4 * fewer >= more


def lists_pairs(form: PairForm, table: Table, fresh: bool) -> bool:
    """A network of other names counts only if it is ``fresh``, or if an identifier map or pathways may match them."""
    if joins_variables(form, table):
        return not form.could_be_groups
    if not form.is_network:
        return False
    first, second = ({pair[end] for pair in form.sample} for end in (0, 1))
    if 2 * len(first.intersection(map(str, table.data.index))) > len(first):
        return False
    one_side_matches = sum(2 * len(variables_meant(names, table)) > len(names) for names in (first, second)) == 1
    if one_side_matches and len(first) > _FEWEST_JOINED and first.isdisjoint(second):
        return False
    return fresh or bool(differing_kinds(table.names, sorted(first | second)))

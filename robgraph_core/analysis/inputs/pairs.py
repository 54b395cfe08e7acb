"""Lists of pairs: how to tell them from other files of two columns."""

from ...data.matching import are_unnamed
from ...data.spellings import differing_kinds
from ...data.table import Table
from ...data.variable_names import matcher_of
from ...reading.pairs import PairForm

_FEWEST_JOINED = 2


def joins_variables(form: PairForm, table: Table) -> bool:
    """Whether its lines lead from one variable to another. Those of an identifier map lead back to the same."""
    if not form.declared and are_unnamed(table.names):
        return False
    meant = matcher_of(table).meant({name for pair in form.sample for name in pair})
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
    one_side_matches = sum(2 * len(matcher_of(table).meant(names)) > len(names) for names in (first, second)) == 1
    if one_side_matches and len(first) > _FEWEST_JOINED and first.isdisjoint(second):
        return False
    return fresh or bool(differing_kinds(table.names, sorted(first | second)))

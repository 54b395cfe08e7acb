"""Put the files together into one analysis, and carry over what was chosen for the last."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ..drawing.view import ColourBy
from ..errors import InputError
from ..networks.known import KnownPairs
from ..notes import Kind, Note
from ..pathways.pathways import with_gene_names
from ..support.options import changed
from ..support.wording import listing
from ..tables.averaging import AUTO
from ..tables.clouds import CLOUDS
from ..tables.covariates import SEASON, TREND
from ..tables.layers import join_tables, layers_of
from ..tables.matching import places_in
from ..tables.preparation import OF_A_LAYER, Preparation
from ..tables.subgroups import SEPARATOR
from ..tables.table import Table
from .analysis import Analysis
from .files import Given, Role
from .origin import Origin

MANY_VARIABLES = 2000
DEFAULT_TOP = 1000


def assemble(files: Sequence[Given], base: Analysis | None) -> Analysis:
    """``base`` is the example or the saved analysis, unless one of the files is the data."""
    by_role = {role: [one for one in files if one.role is role] for role in Role}
    for lead in by_role[Role.DATA]:
        with _naming(lead, len(files) > 1):
            base = Analysis(lead.name, lead.opened.table(lead.options), Origin(file=lead.name, options=lead.options))
    assert base
    if any(one.opened.in_memory for one in files):
        base = replace(base, origin=replace(base.origin, in_memory=True))
    if layers := by_role[Role.LAYER]:
        base = _with_layers(base, layers, next((one.opened.stem for one in files if one.leads), "data"))
    for one in by_role[Role.SAMPLES]:
        with _naming(one):
            base = base.with_sample_sheet(one.opened.sheet(base.table.data.index), one.name)
    for one in by_role[Role.IDENTIFIERS]:
        with _naming(one):
            base = base.with_identifiers(one.opened.texts(base.table.names), one.name)
    for one in by_role[Role.GROUPS]:
        with _naming(one):
            base = base.with_group_file(one.opened.file, *one.columns)
    for one in by_role[Role.KNOWN]:
        with _naming(one):
            base = _with_known(base, one.opened.pairs, one.name)
    return base


def _with_known(base: Analysis, known: KnownPairs, name: str) -> Analysis:
    if earlier := base.known:
        known = KnownPairs.of(zip(earlier.first + known.first, earlier.second + known.second, strict=True))
    return replace(base, known=known, origin=replace(base.origin, known_files=(*base.origin.known_files, name)))


@contextmanager
def _naming(one: Given, needed: bool = True) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise (InputError(f"{one.name}: {error}") if needed else error) from None


def _with_layers(base: Analysis, layers: Sequence[Given], first: str) -> Analysis:
    earlier = base.table.notes if base.table.layers else []
    tables = {name or first: replace(part, notes=[]) if name else part for name, part in layers_of(base.table).items()}
    samples, ways = [str(name) for name in base.table.data.index], []
    for one in layers:
        with _naming(one):
            table = one.opened.table(one.options)
            assert table.reading
            found, turned = ((places_in(samples, list(map(str, names))) >= 0).sum() for names in table.data.axes)
            if turned > found:
                way = "rows" if table.reading.variables == "columns" else "columns"
                table = one.opened.table(replace(one.options, variables=way))
            assert table.reading
        ways.append(table.reading.variables)
        name = one.opened.stem
        tables[name if name not in tables else f"{name} {len(tables) + 1}"] = table
    joined, origin = join_tables(tables), base.origin
    origin = replace(
        origin,
        layer_files=(*origin.layer_files, *(one.name for one in layers)),
        layer_variables=(*origin.layer_variables, *ways),
    )
    note = Note(f"Joined {len(tables)} layers on their samples: {listing(tables)}.", Kind.LAYOUT)
    return replace(
        base, title=" + ".join(tables), table=replace(joined, notes=[*earlier, note, *joined.notes]), origin=origin
    )


def first_preparation(table: Table) -> Preparation:
    """What a new table opens with: of each layer that has very many variables, the most variable."""
    how = Preparation()
    for layer, part in layers_of(table).items():
        if len(part.names) > MANY_VARIABLES:
            how = replace(how, **how.for_one(layer, {"top": DEFAULT_TOP}))
    return how


def carried_over(old: Analysis, new: Analysis) -> tuple[Analysis, list[str]]:
    """``new``, which has the same data with other files beside it, under the choices of ``old``; and the names of
    what was chosen there but is gone. Each layer keeps its own preparation."""
    table, how, gone = new.table, old.preparation, list[str]()
    same_groups = old.origin.groups_file == new.origin.groups_file and old.table.names == table.names
    if old.origin.annotation in table.annotations and not new.origin.groups_file:
        new = new.with_annotation(str(old.origin.annotation))
    if same_groups and old.origin.groups_edited:
        new = replace(new, matching=old.matching, origin=replace(new.origin, groups_edited=True))

    def still(chosen: Sequence[str], known: object, levels: bool = False) -> tuple[str, ...]:
        kept = tuple(one for one in chosen if one in known or (levels and one.partition("=")[0] in known))  # type: ignore[operator]
        gone.extend(one for one in chosen if one not in kept)
        return kept

    columns, groups = {*table.samples, *how.mark}, set(new.matching.groups.values())
    how = replace(
        _layered_like(table, how, old.table, new.preparation),
        **{name: still(getattr(how, name), table.data.columns) for name in ("include", "exclude", "also")},  # type: ignore[arg-type]
        **{name: still(getattr(how, name), table.data.index) for name in ("include_samples", "exclude_samples")},  # type: ignore[arg-type]
        **{
            name: still(getattr(how, name), columns, True)
            for name in ("where", "add_variables", "as_category", "as_number")
        },  # type: ignore[arg-type]
        adjust=still(how.adjust, columns | {TREND, SEASON, CLOUDS}),
        average=next(iter(still([how.average] if how.average else [], columns | {AUTO})), None),
        mark=tuple(
            mark for mark in how.mark if len(still(mark.split(SEPARATOR), table.data.columns)) > mark.count(SEPARATOR)
        ),
        keep_groups=still(how.keep_groups, groups),
    )
    settings = old.settings if old.table.names == table.names else old.settings.changed(n_edges=None)
    view = old.view if same_groups or old.view.colour_by.by == "trait" else replace(old.view, colour_by=ColourBy())
    conditions = old.conditions if old.conditions and old.conditions.by in columns else None
    new = replace(
        new, preparation=how, settings=settings, conditions=conditions, view=view, module_settings=old.module_settings
    )
    return _with_pathways_of(old, new, gone), gone


def _with_pathways_of(old: Analysis, new: Analysis, gone: list[str]) -> Analysis:
    """Another layer or an identifier map may bring other genes, so they are matched again."""
    if not old.pathways:
        return new.with_pathways(None)
    if new.pathways and new.pathways.digest == old.pathways.digest and new.table.story == old.table.story:
        return new
    try:
        return new.with_pathways(old.pathways.species)
    except InputError:
        if new.table.names == old.table.names:  # The collections are out of reach, as a saved analysis's may be.
            bare = new.with_pathways(None)
            return replace(bare, table=with_gene_names(bare.table, old.pathways), pathways=old.pathways)
        gone.append("the pathways")
        return new.with_pathways(None)


def _layered_like(table: Table, how: Preparation, old: Table, fresh: Preparation) -> Preparation:
    """A new layer must not inherit the first one's transform, so with several each has its own options."""
    if table.layers == old.layers:
        return how
    plain = replace(how, for_layer=(), **{name: getattr(Preparation, name) for name in OF_A_LAYER})
    for place, layer in enumerate(table.layers or [""]):
        was = layer if layer in old.layers else (old.layers or [""])[0] if not place else None
        own = changed(fresh.of_layer(layer) if was is None else how.of_layer(was))
        plain = replace(plain, **plain.for_one(layer, {name: own[name] for name in OF_A_LAYER if name in own}))
    return plain

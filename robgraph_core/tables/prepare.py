"""Prepare a table for analysis: choose samples, transform, adjust, choose variables, remove hidden factors."""

import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from ..covariance.margins import mads
from ..errors import InputError, RobGraphWarning
from ..notes import Kind, Note, Severity, answered, at_least
from ..support.types import Bools, Floats
from ..support.wording import count, listing
from .adjustment import adjusted
from .averaging import MEMBERS, averaged, merged
from .clouds import FOUND_CLUSTERS, find_clouds
from .covariates import design_for
from .degrees import DegreesUsed
from .factor_removal import without_factors
from .factors import Factors
from .grouping import match_groups
from .inputs import as_table
from .layers import layers_of
from .names import is_named, require_known, several
from .periods import PERIOD, periods
from .piles import censored
from .preparation import Preparation
from .presence import ancestors, times_seen
from .ratings import without_codes
from .resemblance import duplicates
from .samples import chosen_by, level_names, retyped, with_sheet
from .series import without_own_past
from .subgroups import marked
from .table import LAYER, Provenance, Table
from .traits import TRAITS, trait_values
from .transforms import sample_sizes, transformed

Names = Hashable | Iterable[Hashable]

_FEW_FOR_FACTORS = 50
_MEASURED = "data"  # The layer of a single table, once columns of its sample sheet stand beside it.


def prepare_table(
    table: Any,
    transform: str = "none",
    *,
    zeros_missing: bool = False,
    include: Names = (),
    exclude: Names = (),
    include_samples: Names = (),
    exclude_samples: Names = (),
    groups: pd.Series | None = None,
    keep_groups: Names = (),
    max_missing: float = 1.0,
    top: int | None = None,
    also: Names = (),
    samples: pd.DataFrame | None = None,
    where: Mapping[str, Any] | Names = (),
    adjust: Names = (),
    hidden_factors: int | str | None = 0,
    min_seen: int = 0,
    leaves_only: bool = False,
    add_variables: Names = (),
    as_category: Names = (),
    as_number: Names = (),
    drop_duplicates: bool = False,
    censor_limits: bool = False,
    merge: str | None = None,
    average: str | None = None,
    remove_past: bool = False,
    mark: Names = (),
    for_layer: Names = (),
    split: Any = None,
    kind: str | None = None,
    as_missing: Names = (),
    keep_as_is: Names = (),
) -> Table:
    """A new table, whose notes go on to tell what was done.

    The steps, in order: samples are chosen by name, by ``where`` and by ``drop_duplicates``; variables by name, by
    ``groups``, by ``leaves_only`` and by being seen in ``min_seen`` samples; zeros become missing; the transform,
    a key of `TRANSFORMS`; ``censor_limits``; ``merge``; variables with more than ``max_missing`` of their cells
    missing go; ``average``; columns of the sample sheet are added; adjustment; ``remove_past``; the ``top`` with the
    largest MAD stay; hidden factors are removed. Each layer of a joined table is transformed, and has its ``top``, on
    its own.

    Parameters
    ----------
    table : Table, or any data that `RobustGraph.fit` takes
        If it was prepared before, the new table's ``preparation`` covers both calls.
    transform : str
        "none", "log-ratio", "equal-depth", "log2", "log2-plain", "log-cpm", "log-returns" or "differences".
    zeros_missing : bool
        Treat zeros as missing.
    include, exclude, include_samples, exclude_samples : names
        The variables and samples to keep, or to leave out. Wherever names are asked for, one name will do.
    groups : Series
        Each variable's group, as from `read_groups`.
    keep_groups : names
        Keep only these ``groups``.
    max_missing : float
        Drop variables with a larger share of their cells missing.
    top : int
        Keep so many variables, with the largest MAD.
    also : names
        Variables to keep beside the ``top``.
    samples : DataFrame
        A sample sheet, as from `read_samples`. It is matched by name, and joins ``table.samples``.
    where : mapping or strings
        ``{"tissue": "liver"}``, ``{"batch": [1, 2]}`` or ``["tissue=liver"]``.
    adjust : names
        Columns about the samples, or "trend", "season" and "clusters" (batches found from the values), to take out
        by resistant regression.
    hidden_factors : int or "auto"
        Leading factors to take out. They take broad real signal with them.
    min_seen : int
        Drop variables that are seen (neither 0 nor missing) in fewer samples.
    leaves_only : bool
        Of nested taxa, keep those without descendants.
    add_variables : names
        Columns about the samples to add as variables, untransformed; or "subtype=Basal" for one level.
    as_category, as_number : names
        Columns about the samples whose type is to be overridden. A variable that is named here, or in ``adjust``,
        ``average`` or ``where``, becomes such a column.
    drop_duplicates : bool
        Drop each sample that repeats another.
    censor_limits : bool
        Take values at a detection limit as lying somewhere beyond it.
    merge : {"symbol", "values"}
        Merge the variables that share a symbol, or that are near copies. ``annotations["members"]`` keeps their names.
    average : name or "auto"
        Average the samples that share that column, or that are replicates by their values.
    remove_past : bool
        Take out what each variable's own past predicts.
    mark : strings
        ``["ERBB2 & CDK12"]`` adds a column that says in which samples those are outlying together.
    for_layer : strings
        Options for one layer only: ``["rna:transform=log-ratio", "rna:top=500"]``.
    split : date, name or int
        Adds a sample column, "period", whose later level begins at that date, that sample, or that row from 1.
    kind : {"counts", "intensities", "proportions", "logged", "ratings", "prices", "returns", "series"}
        What the values are, in place of what is recognised. It changes no value; the warnings follow it.
    as_missing : numbers
        Codes for no answer, such as -9. A usual code that lies on a variable's own scale stays an answer there.
    keep_as_is : strings
        The ``topic`` of each warning to accept. It becomes a note.

    Returns
    -------
    Table

    Examples
    --------
    >>> import robgraph_core as rg
    >>> table, _ = rg.load_example("two_conditions")
    >>> prepared = rg.prepare_table(table, adjust="batch", top=20)
    >>> len(prepared.names), prepared.degrees_of_freedom_used
    (20, 2)
    """
    table = as_table(table)
    preparation = preparation_from(
        transform=transform,
        zeros_missing=zeros_missing,
        include=include,
        exclude=exclude,
        include_samples=include_samples,
        exclude_samples=exclude_samples,
        keep_groups=keep_groups,
        max_missing=max_missing,
        top=top,
        also=also,
        where=where,
        adjust=adjust,
        hidden_factors=hidden_factors,
        min_seen=min_seen,
        leaves_only=leaves_only,
        add_variables=add_variables,
        as_category=as_category,
        as_number=as_number,
        drop_duplicates=drop_duplicates,
        censor_limits=censor_limits,
        merge=merge,
        average=average,
        remove_past=remove_past,
        mark=mark,
        for_layer=for_layer,
        split=split,
        kind=kind,
        as_missing=as_missing,
        keep_as_is=keep_as_is,
    )
    matched = {} if groups is None else match_groups(table, groups).groups
    prepared = prepare(table if samples is None else with_sheet(table, samples), preparation, matched)
    for note in at_least(Severity.CAUTION, prepared.notes[len(table.notes) :]):
        warnings.warn(note, RobGraphWarning, stacklevel=2)
    return prepared


def preparation_from(**keywords: Any) -> Preparation:
    """From any of `prepare_table`'s keywords but ``samples`` and ``groups``, as callers write them."""
    defaults = {field.name: field.default for field in fields(Preparation)}
    if unknown := [name for name in keywords if name not in defaults]:
        raise InputError(f"There is no option {listing(unknown)} of the preparation. See help(prepare_table).")
    if isinstance(where := keywords.get("where"), Mapping):
        keywords["where"] = [
            f"{name}={level}" for name, values in where.items() for level in level_names(pd.Series(np.ravel(values)))
        ]
    keywords["hidden_factors"] = keywords.get("hidden_factors") or 0
    keywords |= {name: str(keywords[name]) for name in ("average", "split") if keywords.get(name) is not None}
    keywords |= {name: several(value) for name, value in keywords.items() if defaults[name] == ()}
    return Preparation(**keywords)


def prepare(table: Table, how: Preparation, groups: Mapping[str, str]) -> Table:
    if how == Preparation():
        return table
    require_known(how.layer_options(), set(table.layers), "layer")
    source, table = table.source, _with_covariates_moved(table, how)
    notes, index, annotations = list(table.notes), table.data.index, table.annotations.reindex(table.data.columns)
    sheet = retyped(table.samples.reindex(index), how.as_category, how.as_number)
    if how.split:
        sheet = sheet.assign(**{PERIOD: periods(index, how.split)})
        notes.append(
            Note(
                f"The column “{PERIOD}” has the samples {' and '.join(sheet[PERIOD].cat.categories)}.", Kind.PREPARATION
            )
        )
    samples, parts = _chosen_samples(table.data, sheet, how, notes), {}
    names = _chosen_variables(table.data.columns, how, groups, notes)
    for layer, part in layers_of(table).items():
        with _about(layer, notes) as layer_notes:
            parts[layer], members = _on_its_scale(part, samples, names, how.of_layer(layer), layer_notes)
        if members is not None:
            annotations[MEMBERS] = members.reindex(annotations.index).fillna(annotations.get(MEMBERS, ""))
    data = _side_by_side(list(parts.values()), index)
    if not data.size:
        raise InputError("The preparation leaves no data. Exclude less, or allow more missing cells.")
    degrees = table._own_degrees().of(data.index)
    data, sheet, traits, degrees = _across_samples(data, sheet.reindex(data.index), degrees, how, notes)
    for layer, own in parts.items():
        if (top := how.of_layer(layer).top) is not None and top < own.shape[1]:
            with _about(layer, notes) as layer_notes:
                kept = f"Kept the {top:,} of {own.shape[1]:,} variables with the largest robust spread (MAD)."
                layer_notes.append(Note(kept, Kind.PREPARATION))
            rest = own.columns.delete(_most_spread(data[own.columns].to_numpy(), top))
            data = data.drop(columns=rest[~is_named(rest, how.also)])
    if how.also:
        require_known(how.also, table.data.columns, "variable")
        present = set(map(str, data.columns))
        beside = listing(name for name in how.also if name in present)
        notes.append(Note(f"Kept beside the top ones: {beside}.", Kind.PREPARATION))
    if how.hidden_factors:
        values, factors = without_factors(data.to_numpy(float), how.hidden_factors)
        data = pd.DataFrame(values, data.index, data.columns)
        degrees = degrees.after_removing(len(factors.shares) if factors else 0)
        notes.append(_factor_note(factors))
    annotations, layers = annotations.reindex(data.columns), table.layers
    if traits:
        own_layers = np.where(data.columns.isin(traits), TRAITS, annotations[LAYER] if layers else _MEASURED)
        annotations = annotations.fillna("").assign(**{LAYER: own_layers})
        layers = tuple(dict.fromkeys([*(layers or [_MEASURED]), TRAITS]))
    history = Provenance(source, table.preparation.then(how))
    notes = answered(notes, how.keep_as_is)
    return Table(data, notes, annotations, table.reading, sheet, layers, history)._with_degrees(degrees)


def _with_covariates_moved(table: Table, how: Preparation) -> Table:
    """A survey has its facts about the people among its items."""
    named = {*how.as_category, *how.as_number, *how.adjust, how.average, *(one.partition("=")[0] for one in how.where)}
    if not (moved := [name for name in table.data.columns if str(name) in named and str(name) not in table.samples]):
        return table
    note = Note(f"Taken as a fact about the samples, and not as a variable: {listing(moved)}.", Kind.PREPARATION)
    sheet = table.samples.reindex(table.data.index).assign(**{str(name): table.data[name] for name in moved})
    annotations = table.annotations.drop(index=moved, errors="ignore")
    return replace(
        table, data=table.data.drop(columns=moved), samples=sheet, annotations=annotations, notes=[*table.notes, note]
    )


def _chosen_samples(data: pd.DataFrame, sheet: pd.DataFrame, how: Preparation, notes: list[Note]) -> pd.Index:
    wanted = _chosen(data.index, how.include_samples, how.exclude_samples, "sample", notes)
    if how.where:
        wanted &= chosen_by(sheet, how.where)
        notes.append(
            Note(f"Kept the {count(int(wanted.sum()), 'sample')} with {listing(how.where)}.", Kind.PREPARATION)
        )
    samples = data.index[wanted]
    if how.drop_duplicates:
        repeats = duplicates(data.to_numpy()[wanted]) != np.arange(len(samples))
        message = (
            f"Dropped {count(int(repeats.sum()), 'sample')} that repeated another: "
            f"{listing(samples[repeats]) or 'none'}."
        )
        notes.append(Note(message, Kind.PREPARATION))
        samples = samples[~repeats]
    return samples


def _across_samples(
    data: pd.DataFrame, sheet: pd.DataFrame, degrees: DegreesUsed, how: Preparation, notes: list[Note]
) -> tuple[pd.DataFrame, pd.DataFrame, list[str], DegreesUsed]:
    """The steps that all layers take together. It also gives the traits added, and the degrees of freedom used."""
    if how.average:
        data, sheet, note = averaged(data, sheet, how.average)
        degrees = DegreesUsed.shared_by(data.index, degrees.total)
        notes.append(note)
    sheet = sheet.assign(**marked(data, how.mark))
    traits = trait_values(sheet, how.add_variables)
    if len(traits.columns):
        traits.columns = [f"{name} ({TRAITS})" if name in data else name for name in traits]
        data = pd.concat([data, traits], axis=1)
        notes.append(Note(f"Added from the sample sheet, untransformed: {listing(traits)}.", Kind.PREPARATION))
    if wanted := [name for name in how.adjust if name in FOUND_CLUSTERS and name not in sheet]:
        known = design_for(sheet, [name for name in how.adjust if name not in wanted])
        values = data.to_numpy(float)
        clouds = find_clouds(adjusted(values, known.matrix) if known.degrees_used else values)
        sheet = sheet.assign(**{name: pd.Categorical([f"{name[:-1]} {k + 1}" for k in clouds]) for name in wanted})
    if how.adjust:
        design = design_for(sheet, how.adjust)
        data = pd.DataFrame(adjusted(data.to_numpy(float), design.matrix), data.index, data.columns)
        degrees = degrees.after_adjusting(design.matrix)
        how_much = f"The tests lose {count(design.degrees_used, 'degree')} of freedom."
        notes += [
            Note(f"Adjusted for {listing(design.described) or 'nothing'}. {how_much}", Kind.PREPARATION),
            *design.notes,
        ]
    if how.remove_past:
        data, note = without_own_past(data)
        degrees = DegreesUsed.shared_by(data.index, degrees.total)
        notes.append(note)
    return data, sheet.reindex(data.index), list(traits.columns), degrees


@contextmanager
def _about(layer: str, notes: list[Note]) -> Iterator[list[Note]]:
    """What is told or goes wrong inside gets the layer's name in front."""
    layer_notes: list[Note] = []
    try:
        yield layer_notes
    except InputError as error:
        raise InputError(f"{layer}: {error}") if layer else error from None
    notes += [note.prefixed(f"{layer}: " if layer else "") for note in layer_notes]


def _on_its_scale(
    layer: Table, samples: pd.Index, variables: pd.Index, how: Preparation, notes: list[Note]
) -> tuple[pd.DataFrame, pd.Series | None]:
    """The steps that a layer takes alone. It also gives the members of its variables, if any were merged."""
    data, members = layer.data, None
    wanted = data.index.isin(samples)
    if not wanted.all():  # Blanked first, so that no return spans a sample that is left out.
        data = data.where(np.broadcast_to(wanted[:, None], data.shape))
    leaves = ~ancestors([str(name) for name in data]) if how.leaves_only else np.ones(data.shape[1], bool)
    sizes, kept = sample_sizes(data.loc[:, leaves], how.transform), data.columns.isin(variables)
    kept &= _dropping(kept & ~leaves, data.columns, "that stood above other taxa", notes)
    if how.min_seen:
        rare = kept & (times_seen(data.to_numpy()) < how.min_seen)
        kept &= _dropping(rare, data.columns, f"seen in fewer than {count(how.min_seen, 'sample')}", notes)
    data = data.loc[:, kept]
    if how.as_missing:
        known, data = int(data.count().sum()), without_codes(data, how.as_missing)
        gone = count(known - int(data.count().sum()), "value")
        notes.append(Note(f"{gone} of {listing(how.as_missing)} became missing.", Kind.PREPARATION))
    if how.zeros_missing:
        notes.append(Note(f"{count(int((data == 0).to_numpy().sum()), 'zero')} became missing.", Kind.PREPARATION))
        data = data.mask(data == 0)
    before = data
    data, transform_notes = transformed(data, how.transform, sizes)
    notes += transform_notes
    if how.censor_limits:
        data, note = censored(data, before)
        notes.append(note)
    if not wanted.all():
        data = data[data.index.isin(samples)]
    if how.merge:
        data, members, note = merged(data, layer.annotations, how.merge)
        notes.append(note)
    if how.max_missing < 1:
        sparse = (data.isna().mean() > how.max_missing).to_numpy()
        data = data.loc[:, _dropping(sparse, data.columns, f"with over {how.max_missing:.0%} of cells missing", notes)]
    return data, members


def _side_by_side(parts: list[pd.DataFrame], order: pd.Index) -> pd.DataFrame:
    if len(parts) == 1:
        return parts[0]
    present = order[np.any([order.isin(part.index) for part in parts], axis=0)]
    return pd.concat([part.reindex(present) for part in parts], axis=1)


def _chosen_variables(names: pd.Index, how: Preparation, groups: Mapping[str, str], notes: list[Note]) -> pd.Index:
    kept = _chosen(names, how.include, how.exclude, "variable", notes)
    if how.keep_groups:
        require_known(how.keep_groups, set(groups.values()), "group")
        kept &= np.array([groups.get(str(name)) in how.keep_groups for name in names])
        message = f"Kept only the groups {listing(how.keep_groups)}: {count(int(kept.sum()), 'variable')}."
        notes.append(Note(message, Kind.PREPARATION))
    return names[kept]


def _dropping(dropped: Bools, names: pd.Index, why: str, notes: list[Note]) -> Bools:
    if dropped.any():
        notes.append(
            Note(f"Dropped {count(int(dropped.sum()), 'variable')} {why}: {listing(names[dropped])}.", Kind.PREPARATION)
        )
    return ~dropped


def _factor_note(factors: Factors | None) -> Note:
    if factors is None:
        return Note("No hidden factor is both strong and broad, so none was removed.", Kind.PREPARATION)
    message = (
        f"Removed {count(len(factors.shares), 'hidden factor')}, with {factors.shares.sum():.0%} of the variance. That "
        "removes broad real signal too, such as a response that many variables share."
    )
    if (p := factors.effects.shape[1]) < _FEW_FOR_FACTORS:
        doubt = f"Among only {p} variables, a factor is hard to tell from the network, so more edges may be false."
        return Note(f"{message} {doubt}", Kind.CONFOUNDING, Severity.GRAVE, topic="few-variables-for-factors")
    return Note(message, Kind.PREPARATION)


def _chosen(names: pd.Index, include: tuple[str, ...], exclude: tuple[str, ...], noun: str, notes: list[Note]) -> Bools:
    chosen = np.ones(len(names), bool)
    if include or exclude:
        require_known(include + exclude, set(names), noun)
        chosen = (is_named(names, include) if include else chosen) & ~is_named(names, exclude)
        notes.append(
            Note(f"Left out {count(int((~chosen).sum()), noun)}: {listing(names[~chosen])}.", Kind.PREPARATION)
        )
    return chosen


def _most_spread(values: Floats, top: int) -> np.ndarray:
    """In their original order. Where MADs tie, as at 0, the range decides.

    A few values can lie far apart by chance, so variables that are mostly missing come last.
    """
    ordered = np.sort(np.ascontiguousarray(values.T), axis=1)
    ranges = np.fmax.reduce(ordered, axis=1) - ordered[:, 0]
    counts = np.count_nonzero(~np.isnan(ordered), axis=1)
    lacking = np.where(2 * counts < counts.max(), -counts, -counts.max())
    return np.sort(np.lexsort((-np.nan_to_num(ranges), -np.nan_to_num(mads(ordered)), lacking))[:top])

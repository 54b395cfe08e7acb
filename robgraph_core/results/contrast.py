"""How the networks of conditions differ."""

import os
import warnings
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..analysis.analysis import Analysis
from ..analysis.comparisons import UNPAIRED, Conditions
from ..analysis.inputs.in_memory import with_text_labels
from ..analysis.origin import Origin
from ..analysis.sheet_conditions import labels_of, subjects_of, with_levels_apart
from ..comparison.conditions.compare import find_differences, module_differences
from ..comparison.conditions.design import ConditionDesign, design_of
from ..comparison.conditions.differences import Differences
from ..comparison.conditions.unequal import unequal_notes
from ..data.inputs import as_table
from ..data.samples import pairing_columns
from ..data.table import Table
from ..diagnostics.checks import advice_on
from ..errors import InputError, RobGraphWarning
from ..exports.contrast import contrast_export_for
from ..exports.spreadsheet import write_files
from ..modules.set_titles import set_title
from ..notes import Note, Severity, answered, at_least
from ..plotting import palette
from ..plotting.picture import EdgeStyle, Picture, narrowed
from ..plotting.placement import digest, positions_for
from ..plotting.view import ColourBy, View
from ..preprocessing.prepare import prepare
from ..settings import TESTED, USUAL_FDR, Settings
from ..support.cache import Remember, forget, within
from ..support.checks import data_matrix
from ..support.wording import count
from . import display as echo
from .first_picture import readable_edges
from .pictures import colouring_of, picture_of
from .variables import Variables

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DIFFERENCES = "What differs"
_PUBLIC = ("edges", "levels", "sizes", "notes", "p_value", "modules")
_MOST_LABELLED = 40
_MOST_ITEMS, _MOST_CODES = 300, 12
_FOR_AN_EDGE = 0.1  # The share of the whole network's level that is spent on its best edge.


@dataclass(frozen=True, eq=False, repr=False)
class Contrast:
    """What `compare_conditions` and `Result.compare` found.

    Its public names are these attributes, `plot` and `save`. A pickle holds the attributes alone, and not the data.

    Attributes
    ----------
    edges : DataFrame
        The pairs that differ, most evidence first: source, target; first and second, their partial
        correlations in two conditions; difference, which is second − first; p_value and q_value; and the same two
        again as "in LEVEL". With more conditions, those stand in place of first and second; difference is the largest
        less the smallest; and differing says which conditions are apart, as in "Basal > LumA; Basal > Her2".
    levels : tuple
        The labels, in order.
    sizes : tuple of int
        Their numbers of samples.
    notes : list of str
    p_value : float
        For "the networks are the same". It is at least 0.001, unless an edge differs beyond that.
    modules : DataFrame
        The same for the links within each module or set: name, kind, size, p_value, q_value and members.

    Examples
    --------
    >>> import robgraph_core as rg
    >>> table = rg.prepare_table(rg.load_example("two_conditions")[0], adjust="batch")
    >>> rg.compare_conditions(table, table.samples.condition).sizes
    (300, 300)
    """

    edges: pd.DataFrame
    levels: tuple[object, ...]
    sizes: tuple[int, ...]
    notes: list[Note]
    p_value: float
    modules: pd.DataFrame
    analysis: Analysis
    conditions: Conditions
    """With its levels and its pairs spelled out."""
    design: ConditionDesign
    differences: Differences
    variables: Variables
    prepared: Table
    remember: Remember

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each condition's network and the edges that differ, on one layout.

        Parameters
        ----------
        ax : Axes
            Without it, pyplot makes a new figure.

        Returns
        -------
        Axes

        Examples
        --------
        >>> import robgraph_core as rg
        >>> from matplotlib.figure import Figure
        >>> result = rg.analyze(rg.load_example("two_conditions")[0], adjust="batch")
        >>> ax = result.compare("condition").plot(Figure().subplots())
        """
        from ..plotting.figure import plot_network  # Matplotlib takes a second to load.

        self._require_data()
        return plot_network(self.pictures(View()), ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the differences, a figure, the report or the saved analysis.

        Parameters
        ----------
        path : str or Path
            Any name that ``robgraph contrast --out`` takes.

        Returns
        -------
        None

        Examples
        --------
        >>> import tempfile
        >>> import robgraph_core as rg
        >>> result = rg.analyze(rg.load_example("two_conditions")[0], adjust="batch")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     result.compare("condition").save(f"{folder}/differences.csv")
        """
        self._require_data()
        write_files({Path(path): contrast_export_for(Path(path))(self, View())})

    def __repr__(self) -> str:
        return echo.contrast_as_text(self)

    def _repr_html_(self) -> str:
        return echo.contrast_as_html(self, self.pictures(View()) if hasattr(self, "analysis") else [])

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _PUBLIC}

    def _require_data(self) -> None:
        if not hasattr(self, "analysis"):
            raise InputError("A comparison that was pickled or copied has only its tables. Compare the data again.")

    # What follows is for the app, the commands and the exports.

    @property
    def warnings(self) -> list[Note]:
        return at_least(Severity.WARNING, self.notes)

    @property
    def advice(self) -> list[Note]:
        return advice_on(self.prepared, self.analysis.settings, self.remember, self.conditions.by)

    @property
    def verdict(self) -> str:
        p = self.p_value
        words = "The networks differ" if p <= 0.05 else "No difference between the networks as a whole is shown"
        return f"{words} (p {'< 0.002' if p < 0.002 else f'= {p:.2g}'})."

    def set_table(self) -> pd.DataFrame:
        names = [
            self.variables.modules[name].name if kind == "module" else set_title(name)
            for name, kind in zip(self.modules.name, self.modules.kind, strict=True)
        ]
        return self.modules.assign(name=names)

    def edge_table(self, view: View | None = None) -> pd.DataFrame:
        return self.edges.iloc[self.pictures(view)[-1].edges] if view else self.edges

    def pictures(self, view: View) -> list[Picture]:
        return narrowed(self.panels, view)

    @cached_property
    def panels(self) -> list[Picture]:
        """Each condition's tested network, then the edges that differ, in one layout and one colouring."""
        fdr, tests, variables = self.conditions.fdr, self.differences.tests, self.variables
        graphs = [*(one.passed(fdr, readable_edges(one, fdr)) for one in tests), self.differences.graph(fdr)]
        colour_by = self.analysis.view.colour_by
        colouring = colouring_of(variables, ColourBy() if colour_by.by == "trait" else colour_by)
        positions = positions_for(graphs, tests[0].correlation, 0, 1.1, variables.partition.clusters)
        *own, changed = (picture_of(variables, graph, colouring, positions, digest(positions)) for graph in graphs)
        panels = []
        for picture, one, level, size in zip(own, tests, self.levels, self.sizes, strict=True):
            shown, passing = len(picture.edges), one.passing(fdr)
            edges = count(passing, "edge") if shown == passing else f"{shown:,} of the {passing:,} edges that pass"
            title, caption = f"{self.conditions.by}: {level}", f"{count(size, 'sample')} · {edges}"
            panels.append(replace(picture, title=title, caption=caption))
        return [*panels, self._differences_panel(changed)]

    def _differences_panel(self, picture: Picture) -> Picture:
        if self.levels[2:]:
            labels = {"Differs between the conditions": palette.HIGHER_IN_SECOND}
        else:
            first, second = (f"Higher in {level}" for level in self.levels)
            labels = {second: palette.HIGHER_IN_SECOND, first: palette.HIGHER_IN_FIRST}
        edges = count(len(self.edges), "edge") if len(self.edges) else "No edge"
        return replace(
            picture,
            title=DIFFERENCES,
            caption=f"{edges} at FDR {100 * self.conditions.fdr:g}%",
            weights=self.edges.difference.to_numpy(),
            measure="difference",
            evidence={"q_value": self.edges.q_value.to_numpy()},
            edge_styles=[EdgeStyle(label, colour, opacity=0.95) for label, colour in labels.items()],
            only_linked=True,
            every_label=0 < int(np.count_nonzero(picture.degrees)) <= _MOST_LABELLED,
        )


def compare_conditions(
    X: Any, labels: ArrayLike, fdr: float = USUAL_FDR, *, gamma: float = 0.3, pairs: ArrayLike | None = None
) -> Contrast:
    """Test whether the networks of conditions differ, and in which pairs' partial correlations.

    Parameters
    ----------
    X : Table, or any data that `RobustGraph.fit` takes
        A Table's sample sheet and its raw counts are checked for causes of false differences too.
    labels : list, Series or dict
        Each sample's condition, matched by name if both have names. The conditions come in the order of the rows, or
        of a Categorical.
    fdr : float
        The false discovery rate.
    gamma : float
        Robustness γ.
    pairs : list, Series or dict
        Each sample's subject, if subjects have several samples.

    Returns
    -------
    Contrast

    Examples
    --------
    >>> import robgraph_core as rg
    >>> table = rg.prepare_table(rg.load_example("two_conditions")[0], adjust="batch")
    >>> rg.compare_conditions(table, table.samples.condition).edges.loc[0, ["source", "target"]].tolist()
    ['STR1', 'STR2']
    """
    settings = Settings(**TESTED, fdr=fdr, gamma=gamma)
    design, notes = design_of(X, labels, pairs, len(data_matrix(X)[0]))
    table = as_table(X)
    notes = [*unequal_notes(table, design), *notes]
    table, conditions = _with_conditions(with_text_labels(table), design, getattr(labels, "name", None))
    analysis = Analysis("the data", table, Origin(in_memory=True), settings=settings)
    return warned(_contrast(analysis, table, replace(conditions, fdr=fdr), design, notes, forget))


def _with_conditions(table: Table, design: ConditionDesign, heading: object) -> tuple[Table, Conditions]:
    """The design as columns of the sample sheet, so that a saved analysis has it."""
    by, levels = str(heading or "condition"), tuple(map(str, design.levels))
    levels = levels if len(set(levels)) == len(levels) else tuple(map(repr, design.levels))
    samples = table.data.index[design.samples]
    columns = {by: pd.Series(np.array(levels, object)[design.codes], samples)}
    pairs = UNPAIRED if design.subjects is None else f"subject of {by}"
    if design.subjects is not None:
        columns[pairs] = pd.Series([f"subject {one + 1}" for one in design.subjects], samples)[design.subjects >= 0]
    sheet = table.samples.reindex(table.data.index).assign(**columns)
    return replace(table, samples=sheet), Conditions(by, levels, pairs=pairs)


def warned(contrast: Contrast) -> Contrast:
    """For a public function to return through."""
    for note in at_least(Severity.CAUTION, contrast.notes):
        warnings.warn(note, RobGraphWarning, stacklevel=3)
    return contrast


def design_for_conditions(prepared: Table, conditions: Conditions) -> tuple[ConditionDesign, list[Note]]:
    """With the warnings of what makes false differences, which need no fit."""
    labels, subjects = labels_of(conditions, prepared), subjects_of(conditions, prepared)
    adjusted = prepared.samples.filter(list(dict.fromkeys([conditions.by, *prepared.preparation.adjust])))
    if paired := pairing_columns(adjusted, conditions.by):
        raise InputError(
            f"Each “{paired[0]}” has only a few samples, from different conditions. Adjusting for it blends the "
            "conditions, which erases their differences. Compare them without adjusting for it (--adjust)."
        )
    design, notes = design_of(prepared, labels, prepared.samples[subjects] if subjects else None, len(labels))
    return design, [*unequal_notes(prepared, design), *notes]


def run_contrast(analysis: Analysis, prepared: Table, conditions: Conditions, remember: Remember) -> Contrast:
    if (apart := with_levels_apart(prepared, conditions.by, remember)) is not prepared:
        prepared, remember = apart, within(remember, apart.fingerprint)
    design, notes = design_for_conditions(prepared, conditions)
    levels, pairs = tuple(map(str, design.levels)), subjects_of(conditions, prepared) or UNPAIRED
    return _contrast(analysis, prepared, replace(conditions, levels=levels, pairs=pairs), design, notes, remember)


def _contrast(
    analysis: Analysis,
    prepared: Table,
    conditions: Conditions,
    design: ConditionDesign,
    notes: list[Note],
    remember: Remember,
) -> Contrast:
    gamma, fdr, variables = analysis.settings.gamma, conditions.fdr, Variables.of(analysis, prepared, remember)
    sets = {name: own.variables_in(name) for name in own.names} if (own := variables.own_sets) else {}
    parts = (None if part is None else part.tobytes() for part in (design.samples, design.codes, design.subjects))
    key = (gamma, design.levels, *parts)
    found: Differences = remember(("differences", *key), lambda: find_differences(prepared, design, gamma))
    # A module is often a broad factor itself, so it is compared with the factors left in.
    with_factors = partial(prepare, prepared.before_conditioning, replace(prepared.conditioning, given_factors=0))
    partition, whole, modules = remember(
        ("module differences", *key, analysis.matching.digest),
        lambda: module_differences(
            with_factors() if prepared.conditioning.given_factors else prepared, design, gamma, sets
        ),
    )
    variables, sizes = replace(variables, within_conditions=partition), tuple(map(len, design.rows))
    members = ["; ".join(variables.labels[j] for j in places) for places in modules.members]
    none = [] if found.passing(fdr) else [found.none_differs(fdr, sizes)]
    return Contrast(
        edges=variables.with_symbols(found.table(prepared.names, design.levels, fdr), "source", "target"),
        levels=design.levels,
        sizes=sizes,
        notes=answered([*notes, *found.notes, *none], analysis.preparation.keep_as_is),
        p_value=float(min(whole / (1 - _FOR_AN_EDGE), found.q_values.min(initial=1) / _FOR_AN_EDGE, 1.0)),
        modules=modules.assign(members=members),
        analysis=replace(analysis, conditions=conditions),
        conditions=conditions,
        design=design,
        differences=found,
        variables=variables,
        prepared=prepared,
        remember=remember,
    )

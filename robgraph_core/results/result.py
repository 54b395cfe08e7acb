"""Everything that an analysis found. It knows nothing of a screen."""

import io
import os
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..analysis.analysis import Analysis
from ..analysis.assembly import assemble
from ..analysis.automatic import cache_of, prepared_table
from ..analysis.comparisons import AUTO, UNPAIRED, Conditions, ReplicationSettings
from ..analysis.inputs.files import Given, Role
from ..analysis.inputs.in_memory import opened
from ..analysis.saved import open_analysis, save_analysis
from ..data.names import several
from ..data.table import Table
from ..diagnostics.checks import advice_on
from ..diagnostics.fitted import resemblance_notes, subgroup_notes
from ..errors import InputError, RobGraphWarning
from ..exports.catalogue import export_for
from ..exports.paragraph import figure_legend, methods_paragraph
from ..exports.references import cited_in
from ..exports.replication import is_of_a_replication, replication_export_for
from ..exports.spreadsheet import write_files
from ..exports.supplement import supplement
from ..fitting import Fit, confidence_in, fit_graph
from ..graphs.graph import Graph
from ..inference.correlation import CorrelationTests
from ..inference.ranking import EdgeTests
from ..inference.verdicts import false_share
from ..networks.known import MatchedPairs
from ..networks.tables import as_networkx, share_within_groups
from ..notes import Kind, Note, Severity, answered, at_least, withdraws_the_count
from ..plotting.picture import Picture, narrowed
from ..plotting.view import View
from ..preprocessing.prepare import preparation_from
from ..reading.unpack import load
from ..selection.confidence import Confidence
from ..settings import USUAL_FDR, Settings
from ..support.cache import Memory, Remember
from ..support.execution import Execution
from ..support.wording import count
from . import display as echo
from . import graph_tables, known_edges, module_tables, pictures
from .coexpression import caveat, one_contrast
from .contrast import Contrast, run_contrast, warned
from .first_picture import readable_edges, usual_settings
from .module_core import module_core
from .replication import Replication, run_replication
from .variables import Variables

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes
    from pyvis.network import Network


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `analyze` found. Each part is worked out when first asked for.

    Its public names are these attributes, and `plot`, `to_pyvis`, `to_networkx`, `save`, `compare` and `replicate`.

    Attributes
    ----------
    edges : DataFrame
        The columns of `RobustGraph.edges_`, with rank and z, in order of rank. If pairs were given, the last is known.
    nodes : DataFrame
        Each variable's group, module, degree, strength, betweenness and further measures.
    modules : DataFrame
        One row a module: module, size, stability, hubs, and the set that names it with its q_value.
    members : DataFrame
        module, variable, symbol and membership, which is its correlation with the eigengene (kME).
    eigengenes : DataFrame
        Samples × modules.
    traits : DataFrame
        module, trait, effect, p_value and q_value, as `relate_modules` gives them.
    enrichment : DataFrame
        module, set, overlap, set_size, expected, p_value and q_value, for overlaps of two or more.
    steps : list of str
        A sentence for each step that changed the data, whether RobGraph chose it or you did.
    warnings : list of str
        As `diagnose` gives them, the gravest first.
    methods, legend, supplement : str
        For a paper: a methods paragraph, the figure's legend, and every step in words.
    references : list of str
        The works that the paragraph cites.

    Examples
    --------
    >>> import robgraph_core as rg
    >>> table, groups = rg.load_example("simulated")
    >>> result = rg.analyze(table, groups=groups)
    >>> result.edges["rank"].tolist()[:3], "Cell cycle" in set(result.modules.module)
    ([1, 2, 3], True)
    """

    analysis: Analysis
    prepared: Table
    fit: Fit
    remember: Remember
    """A cache for the prepared table, which other results of it share."""
    confidence: Confidence | None = None

    @cached_property
    def edges(self) -> pd.DataFrame:
        table = self.edge_table()
        added = {"rank": np.arange(1, len(table) + 1), "z": table.pop("z") if "z" in table else np.nan}
        table = table.drop(columns="rank", errors="ignore")
        own = 3 + len(self.graph.evidence or ())
        return pd.concat([table.iloc[:, :own].assign(**added), table.iloc[:, own:]], axis=1)

    @cached_property
    def nodes(self) -> pd.DataFrame:
        return self.node_table()

    @cached_property
    def modules(self) -> pd.DataFrame:
        return module_tables.modules(self.variables)

    @cached_property
    def members(self) -> pd.DataFrame:
        return module_tables.members(self.variables).reset_index(drop=True)

    @cached_property
    def eigengenes(self) -> pd.DataFrame:
        return module_tables.eigengenes(self.variables)

    @cached_property
    def traits(self) -> pd.DataFrame:
        return module_tables.traits(self.variables)

    @cached_property
    def enrichment(self) -> pd.DataFrame:
        return module_tables.enrichment(self.variables)

    @property
    def steps(self) -> list[str]:
        return [str(step) for step in self.prepared.steps]

    @cached_property
    def warnings(self) -> list[Note]:
        return at_least(Severity.WARNING, [*self.advice, *self.notes])

    @cached_property
    def methods(self) -> str:
        return methods_paragraph(self)

    @property
    def references(self) -> list[str]:
        return [*cited_in(self.methods), *(self.analysis.pathways.credits if self.analysis.pathways else ())]

    @property
    def legend(self) -> str:
        return figure_legend(self, self.picture(self.analysis.view))

    @property
    def supplement(self) -> str:
        return supplement(self)

    def plot(self, ax: "Axes | None" = None, focus: Any = None, color_by: str | None = None) -> "Axes":
        """Draw the network and its legend with Matplotlib.

        Parameters
        ----------
        ax : Axes
            Without it, pyplot makes a new figure.
        focus : str or list of str
            A variable or several, with their neighbours; a set; or a module, of which the core is drawn.
        color_by : str
            "modules", "groups", "layers", a set, or a column of the sample sheet.

        Returns
        -------
        Axes

        Examples
        --------
        >>> import robgraph_core as rg
        >>> from matplotlib.figure import Figure
        >>> result = rg.analyze(rg.load_example("simulated")[0])
        >>> ax = result.plot(Figure().subplots(), focus="CYC1")
        """
        from ..plotting.figure import plot_network  # Matplotlib takes a second to load.

        names = [module.name for module in self.variables.modules] if isinstance(focus, str) and not color_by else []
        if names and focus in names and focus not in self.variables.names:
            return plot_network([module_core(self, names.index(focus))], ax)
        return plot_network([self.picture(pictures.view_from(self.variables, self.analysis.view, focus, color_by))], ax)

    def to_pyvis(self) -> "Network":
        """The interactive network, which a notebook shows as it is. It loads nothing from elsewhere.

        Returns
        -------
        pyvis.network.Network
            Every variable and edge, with the picture's positions, colours, labels and tooltips.

        Examples
        --------
        >>> import robgraph_core as rg
        >>> len(rg.analyze(rg.load_example("simulated")[0]).to_pyvis().nodes)
        60
        """
        from ..plotting.pyvis_network import pyvis_network  # pyvis loads IPython.

        return pyvis_network(self.picture(self.analysis.view.of_everything()), self.analysis.title)

    def to_networkx(self) -> "nx.Graph":
        """The network as a NetworkX graph.

        Returns
        -------
        networkx.Graph
            Its nodes have the columns of ``nodes``. Its edges have those of ``edges``, and their size as ``weight``.

        Examples
        --------
        >>> import robgraph_core as rg
        >>> graph = rg.analyze(rg.load_example("simulated")[0]).to_networkx()
        >>> graph.nodes["CYC1"]["degree"] == graph.degree["CYC1"]
        True
        """
        nodes = graph_tables.with_newer_names(graph_tables.nodes(self).sort_index())
        return as_networkx(nodes, self.edges, self.edges.columns[2])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a table, a figure, the report or the saved analysis.

        Parameters
        ----------
        path : str or Path
            Any name that ``robgraph fit --out`` takes, such as edges.csv, network.svg, report.html or
            analysis.robgraph.

        Returns
        -------
        None

        Examples
        --------
        >>> import tempfile
        >>> import robgraph_core as rg
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     rg.analyze(rg.load_example("simulated")[0]).save(f"{folder}/modules.csv")
        """
        write_files({Path(path): self.exported(Path(path))})

    def compare(self, by: str, levels: Any = (), *, fdr: float = USUAL_FDR, pairs: str | None = AUTO) -> Contrast:
        """Test whether, and in which edges, the networks of conditions differ.

        Parameters
        ----------
        by : str
            The column, of the sample sheet or of the data, that has the conditions.
        levels : list
            Those to compare, in order. Otherwise all that are large enough are.
        fdr : float
            The false discovery rate.
        pairs : str or None
            The column of subjects, if those have several samples. "auto" looks for one.

        Returns
        -------
        Contrast

        Examples
        --------
        >>> import robgraph_core as rg
        >>> result = rg.analyze(rg.load_example("two_conditions")[0], adjust="batch")
        >>> result.compare("condition").levels
        ('control', 'treated')
        """
        analysis = self.analysis.comparing(str(by))
        prepared = self.prepared if analysis is self.analysis else prepared_table(analysis, self.remember)
        remember = self.remember if analysis is self.analysis else cache_of(prepared, self.remember)
        conditions = Conditions(str(by), several(levels), fdr, pairs or UNPAIRED)
        return warned(run_contrast(analysis, prepared, conditions, remember))

    def replicate(
        self, data: Any = None, samples: Any = None, *, by: str | None = None, levels: Any = (), **steps: Any
    ) -> Replication:
        """Test the edges, the modules and their links to traits in a second cohort, or in another period.

        Parameters
        ----------
        data : path, DataFrame, Table or AnnData
            Other samples of the same variables, as they were read: they get the same preparation where that applies.
            The variables may differ in order, in kind of identifier, and in which there are. Without it, the second
            cohort is the one that a saved analysis has.
        samples : path or DataFrame
            The second cohort's own sample sheet.
        by : str
            In place of ``data``, a column of this table's sample sheet, such as the "period" that ``split`` makes. The
            network is found anew in one level, and checked in another.
        levels : list
            Those two, in that order, if the column has more or the other order is wanted.
        **steps
            Options of `prepare_table` for the second cohort alone.

        Returns
        -------
        Replication

        Examples
        --------
        >>> import robgraph_core as rg
        >>> data = rg.load_example("simulated")[0].data
        >>> rg.analyze(data[:150]).replicate(data[150:]).eigengenes.index[0]
        'sample 151'
        >>> len(rg.analyze(data, split=151).replicate(by="period").eigengenes)
        150
        """
        if data is not None and by:
            raise InputError("Give either a second table, or a column of this one's sample sheet (by).")
        analysis = self.analysis
        if data is not None or by:
            chosen = ReplicationSettings(str(by or ""), several(levels), preparation_from(**steps))
            analysis = replace(analysis, replication=chosen)
        files = [Given(opened(data, "the second cohort"), Role.COHORT)] if data is not None else []
        sheets = samples if isinstance(samples, list) else [] if samples is None else [samples]
        files += [Given(opened(one, "its sample sheet", Role.SAMPLES), Role.COHORT_SAMPLES) for one in sheets]
        found = replace(self, analysis=assemble(files, analysis)).replication
        for note in at_least(Severity.CAUTION, found.notes):
            warnings.warn(f"Second cohort: {note}", RobGraphWarning, stacklevel=2)
        return found

    def __repr__(self) -> str:
        return echo.result_as_text(self)

    def _repr_html_(self) -> str:
        return echo.result_as_html(self)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the saved analysis, which every later release opens."""
        return _reopened, (save_analysis(self.analysis),)

    # What follows is for the app, the commands and the exports.

    @property
    def graph(self) -> Graph:
        return self.fit.graph

    @cached_property
    def variables(self) -> Variables:
        return Variables.of(self.analysis, self.prepared, self.remember)

    @cached_property
    def known_pairs(self) -> MatchedPairs | None:
        return known_edges.matched(self)

    @cached_property
    def known_share(self) -> Note | None:
        """How many edges are known pairs, against chance; or a warning that the pairs match nothing."""
        return known_edges.finding(self)

    @cached_property
    def usual_fit(self) -> Fit:
        """The one whose layout this takes."""
        try:
            return fit_graph(self.prepared, usual_settings(self.analysis, self.prepared, self.remember), self.remember)
        except InputError:
            return self.fit

    def picture(self, view: View) -> Picture:
        return narrowed([pictures.before_filters(self, view)], view)[0]

    def edge_table(self, view: View | None = None) -> pd.DataFrame:
        return graph_tables.edges(self, self.picture(view).edges if view else None).reset_index(drop=True)

    def node_table(self, view: View | None = None) -> pd.DataFrame:
        """With a view, a further column says what each one's colour stands for."""
        picture = self.picture(view) if view else None
        table = graph_tables.nodes(self, picture.nodes if picture else None)
        if picture:
            legend = picture.colouring.legend
            table["color_group"] = pd.Series([legend[code].label for code in picture.colouring.codes], picture.nodes)
        return graph_tables.with_newer_names(table).reset_index(drop=True)

    def module_table(self) -> pd.DataFrame:
        return module_tables.modules_with_sets(self.variables)

    def member_table(self) -> pd.DataFrame:
        return module_tables.members_with_traits(self.variables)

    def with_settings(self, settings: Settings) -> "Result":
        if settings == self.analysis.settings:
            return self
        fit = fit_graph(self.prepared, settings, self.remember)
        return replace(self, analysis=replace(self.analysis, settings=settings), fit=fit)

    def with_all_that_pass(self) -> "Result":
        if not self.fit.tests or self.fit.tests.passing(self.graph.fdr) <= (~self.graph.unproven).sum():
            return self
        return self.with_settings(self.analysis.settings.changed(fdr=self.graph.fdr))

    def readable(self) -> "Result":
        """With no more edges than a picture can show."""
        settings = self.analysis.settings
        if not self.fit.tests or settings.n_edges is not None or not self.graph.n_edges:
            return self
        fdr = self.graph.fdr
        return self.with_settings(settings.changed(fdr=fdr, n_edges=readable_edges(self.fit.tests, fdr)))

    def with_confidence(self, subsamples: int, execution: Execution) -> "Result":
        found = confidence_in(self.prepared, self.analysis.settings, self.graph.n_edges, subsamples, execution)
        return replace(self, confidence=found)

    @cached_property
    def replication(self) -> Replication:
        return run_replication(self)

    def exported(self, path: PurePath) -> bytes:
        """With a second cohort, the edges gain its columns, and the replication's other files can be asked for."""
        if is_of_a_replication(path) and (self.analysis.cohort or self.analysis.replication.by):
            return replication_export_for(path)(self.replication)
        export = export_for(path)
        if export.label.startswith("Edges") and self.analysis.cohort and not self.analysis.replication.by:
            return replication_export_for(path)(self.replication)
        return export.as_saved(self)

    def contrast(self, conditions: Conditions) -> Contrast:
        return run_contrast(self.analysis, self.prepared, conditions, self.remember)

    @cached_property
    def advice(self) -> list[Note]:
        found = advice_on(self.prepared, self.analysis.settings, self.remember)
        if (tests := self._direct_tests) and not withdraws_the_count(found):
            key = ("resemblance", *self.fit.key)
            found = [*self.remember(key, lambda: resemblance_notes(self.prepared, tests)), *found]
        return answered(found, self.prepared.preparation.keep_as_is)

    @cached_property
    def remarks(self) -> list[Note]:
        """All that there is to tell besides the warnings and the steps."""
        subgroups = subgroup_notes(self.prepared, tests) if (tests := self._direct_tests) else []
        found = [*self.notes, *self.advice, *subgroups]
        return [note for note in found if note.severity < Severity.WARNING and note.kind is not Kind.STEP]

    @property
    def _direct_tests(self) -> EdgeTests | None:
        return self.fit.tests if self.analysis.settings.direct else None

    @property
    def notes(self) -> list[Note]:
        unmatched = at_least(Severity.WARNING, [self.known_share] if self.known_share else [])
        found = [*self.prepared.notes, *self.analysis.group_notes, *self.fit.notes, *unmatched]
        return answered(found, self.prepared.preparation.keep_as_is)

    @cached_property
    def caveat(self) -> str:
        """Of a co-expression network; otherwise empty."""
        if not isinstance(tests := self.fit.tests, CorrelationTests):
            return ""
        return f"{caveat(self.prepared)} {one_contrast(self.prepared, tests, self.graph)}".strip()

    @property
    def doubted(self) -> bool:
        """Whether more edges will be false than their q-values say."""
        return withdraws_the_count([*self.prepared.notes, *self.advice])

    @property
    def chance(self) -> str:
        """How many of a tested network's edges may be chance, or that this cannot be said."""
        if self.doubted:
            return "how many are false cannot be said, because of a grave warning"
        return false_share(self.graph.n_edges, self.graph.expected_false)

    @property
    def summary(self) -> str:
        return f"{self._summary_of_fit} {self.known_share or ''}".strip()

    @property
    def _summary_of_fit(self) -> str:
        (n, p), graph, variables = self.prepared.data.shape, self.graph, self.variables
        words = f"{count(n, 'sample')} × {count(p, 'variable')}: {count(graph.n_edges, 'edge')}"
        if self.fit.problem:
            words += f" at λ = {graph.alpha:.7g}"
        if shares := share_within_groups(graph, variables.groups):
            words += ", {:.1%} within groups ({:.1%} by chance)".format(*shares)
        if variables.layers:
            layers = np.array(variables.layers, object)
            words += f", {(layers[graph.first] != layers[graph.second]).sum():,} between layers"
        if self.fit.problem:
            return f"{words}. The projection moved the matrix by {self.fit.problem.matrix.moved:.2%}."
        assert self.fit.tests
        words += f"; {self.chance}." if graph.n_edges else "."
        return f"{words} In all, {self.fit.tests.passing(graph.fdr):,} pass at an FDR of {100 * graph.fdr:g}%."


def require_pairs(prepared: Table) -> None:
    if prepared.data.shape[1] < 2:
        raise InputError("A network needs at least two variables. Exclude fewer, or swap rows and columns.")


def run_analysis(analysis: Analysis, cache: Remember | None = None) -> Result:
    """``cache`` may serve any number of tables."""
    cache = Memory() if cache is None else cache
    require_pairs(prepared := prepared_table(analysis, cache))
    remember = cache_of(prepared, cache)
    return Result(analysis, prepared, fit_graph(prepared, analysis.settings, remember), remember)


def _reopened(saved: bytes) -> Result:
    return run_analysis(open_analysis(load(io.BytesIO(saved))))

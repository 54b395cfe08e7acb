"""What holds the parts together: notes, options, the registry, and the rest of the process."""

import json
import pickle
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path

import click
import pytest
from click.testing import CliRunner
from threadpoolctl import threadpool_info

import robgraph_core as rg
from robgraph_core import registry
from robgraph_core.analysis.analysis import example_analysis
from robgraph_core.cli.options import given_for, options_of
from robgraph_core.data.preparation import Preparation
from robgraph_core.notes import Fix, Kind, Note, Severity, at_least
from robgraph_core.reading.options import ReadOptions
from robgraph_core.results.result import run_analysis
from robgraph_core.settings import Settings
from robgraph_core.support.options import as_flags, changed, from_json

from .conftest import HERE

UNUSUAL = [
    Settings(method="qn", gamma=0.5, alpha=0.25, random_state=3, penalize_diagonal=False, rule="and"),
    Settings(graph="tested", fdr=0.05),
    Preparation(transform="log2", zeros_missing=True, exclude=("-a", "b c"), keep_groups=("x",), top=9),
    ReadOptions(variables="rows", header=0, keep=("Year",), missing_codes=(-999.0, 0.0)),
    ReadOptions(missing_codes=()),
    rg.Study(structures=("hub", "modules"), epsilons=(0.1,), rules=("roc",), n=30, whole_rows=True),
]


@pytest.mark.parametrize("options", UNUSUAL)
def test_options_survive_the_command_line_and_json(options):
    kind, parsed = type(options), []
    command = click.command()(options_of(kind)(lambda **given: parsed.append(kind(**given_for(kind, given)))))
    CliRunner().invoke(command, as_flags(kind, changed(options)), catch_exceptions=False)
    assert parsed == [options] == [from_json(kind, json.loads(json.dumps(asdict(options))))]


def test_the_estimator_has_each_setting_with_its_default():
    assert rg.RobustGraph().get_params() == asdict(Settings())


def test_an_estimator_added_by_the_registry_alone_works_in_the_report(monkeypatch):
    monkeypatch.setitem(registry.METHODS, "mine", registry.Method("Homely", "", "covariance.pearson:estimate"))
    monkeypatch.setitem(registry.GRAPHS, "other", registry.Estimator("Otherness", "", "graphs.nodewise:Nodewise"))
    analysis = example_analysis("simulated")
    analysis = type(analysis)(**vars(analysis) | {"settings": Settings(method="mine", graph="other", n_edges=9)})
    report = run_analysis(analysis).exported(Path("report.html")).decode()
    assert "by the Homely method" in report and "fitted by Otherness" in report
    assert "--method mine --graph other" in report


def test_notes_are_strings_that_keep_their_meaning():
    grave = pickle.loads(pickle.dumps(Note("b", Kind.SCALE, Severity.GRAVE, Fix("Do", {"top": 3}))))
    assert (grave, grave.kind, grave.fix.preparation) == ("b", Kind.SCALE, {"top": 3})
    assert at_least(Severity.WARNING, ["plain", Note("a", severity=Severity.WARNING), grave]) == ["b", "a"]
    notes = rg.read_table(HERE / "files/maxquant.txt").notes
    assert type(notes) is list and json.loads(json.dumps(notes)) == notes and notes[0].kind is Kind.ORIENTATION


def test_work_on_threads_leaves_the_process_as_it_was(monkeypatch):
    paths = [HERE / "files" / name for name in ("htseq.csv", "frame.rda", "french.csv", "tidy.csv")]
    rg.read_table(paths[1])
    rg.RobustGraph()
    before, callers, enter = (list(warnings.filters), threadpool_info()), [], warnings.catch_warnings.__enter__

    def watched(self):

        callers.append(sys._getframe(1).f_globals["__name__"])
        return enter(self)

    monkeypatch.setattr(warnings.catch_warnings, "__enter__", watched)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(rg.read_table, paths * 25))
    study = rg.Study(structures=("chain",), contaminations=("symmetric",), methods=("kendall",), p=6, runs=1)
    worker = threading.Thread(target=rg.run_study, args=(study,), kwargs={"workers": 1})
    worker.start()
    worker.join()
    assert not [name for name in callers if name.startswith("robgraph")]
    assert (warnings.filters, threadpool_info()) == before

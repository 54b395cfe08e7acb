"""Two conditions."""

import io
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy.stats import norm

import robgraph_core as rg
from benchmarks.contrast import one_run
from robgraph_core.analysis import invented
from robgraph_core.cli import main

from .conftest import pairs, shared

TRIAL = ["--example", "two_conditions", "--adjust", "batch"]


def contrast(*words):
    return CliRunner().invoke(main, ["contrast", *map(str, words)])


@pytest.fixture(scope="module")
def trial():
    return rg.prepare_table(rg.load_example("two_conditions")[0], adjust=["batch"])


def test_the_examples_changes_are_found_and_nothing_else(trial):
    found = rg.compare_conditions(trial.data, trial.samples.condition)
    assert list(found.edges) == ["source", "target", "first", "second", "difference", "p_value", "q_value"]
    changed = set(map(frozenset, invented.LOST + invented.REVERSED + invented.GAINED))
    assert pairs(found.edges) <= changed and len(found.edges) >= 4
    assert (found.levels, found.sizes) == (("control", "treated"), (300, 300))


def test_swapping_the_conditions_or_shuffling_the_labels_index_changes_only_the_sign(trial):
    labels = trial.samples.condition
    one = rg.compare_conditions(trial.data, labels.sample(frac=1, random_state=0)).edges
    other = rg.compare_conditions(trial.data, pd.Categorical(labels, ["treated", "control"])).edges
    assert np.allclose(one.difference, -other.difference) and np.allclose(one.q_value, other.q_value)


def test_two_clean_variables_give_about_fishers_test():
    rng = np.random.default_rng(0)
    parts = [rng.multivariate_normal([0, 0], [[1, r], [r, 1]], 2000) for r in (0.5, 0.35)]
    edge = rg.compare_conditions(np.vstack(parts), np.repeat([0, 1], 2000)).edges.iloc[0]
    r = [np.corrcoef(part.T)[0, 1] for part in parts]
    assert [edge["first"], edge["second"]] == pytest.approx(r, abs=0.02)
    assert norm.isf(edge.p_value / 2) == pytest.approx(abs(np.diff(np.arctanh(r))[0]) * (1997 / 2) ** 0.5, rel=0.12)


@pytest.mark.parametrize("structure", ["chain", "hub", "modules"])
def test_changed_edges_are_found_among_bad_cells(structure):
    runs = [one_run(("Ten edges removed or reversed", structure, 900 + run)) for run in range(5)]
    _, false, found, _ = np.mean(runs, axis=0)
    assert false <= 0.15 and found >= 0.85


def test_other_means_scales_and_bad_cells_are_no_difference():
    case = "No change; other means and scales; 0% and 20% bad cells"
    assert sum(one_run((case, "random", 900 + run))[0] for run in range(7)) <= 1


@pytest.mark.parametrize(
    ("labels", "message"),
    [([0] * 50 + [1] * 10, "only 10 samples"), ([0, 1, 2] * 20, "Two conditions"), ([0, 1], "2 labels for 60")],
)
def test_bad_labels_are_explained(labels, message):
    with pytest.raises(rg.InputError, match=message):
        rg.compare_conditions(np.random.default_rng(0).standard_normal((60, 4)), labels)


def test_the_command_its_report_and_its_saved_analysis_agree(tmp_path):
    names = ("d.csv", "d.html", "d.robgraph", "d.graphml", "d.svg")
    assert not contrast(*TRIAL, "--by", "condition", *(f"--out={tmp_path / name}" for name in names)).exit_code
    table, report = (tmp_path / "d.csv").read_text(), (tmp_path / "d.html").read_text()
    assert (
        "STR1" in table and "adjusted for batch" in report and "Higher in treated" in (tmp_path / "d.svg").read_text()
    )
    assert contrast(tmp_path / "d.robgraph").stdout == table
    assert contrast(*shlex.split(report.split('"contrast-command">')[1].split("<")[0])[2:]).stdout == table
    assert (
        not CliRunner().invoke(main, ["fit", str(tmp_path / "d.robgraph"), f"--out={tmp_path}/report.html"]).exit_code
    )
    assert "control against treated" in (tmp_path / "report.html").read_text()


def test_no_difference_gives_headings_and_a_reason(tmp_path):
    assert "--levels" in contrast(*TRIAL, "--by", "batch").stderr and "--by" in contrast(*TRIAL).stderr
    words = [*TRIAL, "--by", "batch", "--levels", "January", "June", "--fdr", 0.01]
    result = contrast(*words)
    assert pd.read_csv(io.StringIO(result.stdout)).empty and "would have to change" in result.stderr
    assert not contrast(*words, f"--out={tmp_path}/d.png", f"--out={tmp_path}/d.html").exit_code


def test_every_finding_in_real_tumours_shows_in_its_weights():
    folder = shared("truth/tcga_breast_subtypes")
    subtype = rg.read_samples(folder / "samples.csv").subtype
    edges = rg.compare_conditions(rg.read_table(folder / "data.csv").data, subtype.where(subtype != "Her2")).edges
    assert len(edges) and edges.difference.abs().min() > np.sqrt(1 / 66 + 1 / 110)


def test_sparse_counts_in_few_samples_give_next_to_nothing_under_random_labels():
    rng = np.random.default_rng(0)
    lives_in = rng.random((4, 80)) < 0.3
    counts = rng.poisson(lives_in[np.arange(36) % 4] * np.exp(rng.normal(0, 2, (36, 80))))
    with warnings.catch_warnings(action="ignore"):
        found = [len(rg.compare_conditions(np.log1p(counts), rng.permutation(36) % 2).edges) for _ in range(3)]
    assert sum(found) <= 2


def test_paired_samples_are_not_adjusted_into_mirror_images(tmp_path):
    rng, subjects = np.random.default_rng(0), np.arange(120) // 2
    frame = pd.DataFrame(rng.standard_normal((120, 12)) + rng.standard_normal((60, 12))[subjects]).add_prefix("gene")
    frame = frame.assign(subject=[f"p{one}" for one in subjects], visit=["before", "after"] * 60)
    frame.add_prefix("sample", axis=0).to_csv(path := tmp_path / "paired.csv")
    assert "--adjust subject" in CliRunner().invoke(main, ["fit", str(path)]).stderr
    plain = contrast(str(path), "--by", "visit")
    assert not plain.exit_code and "--adjust" not in plain.stderr
    assert "without adjusting" in contrast(str(path), "--by", "visit", "--adjust", "subject").stderr
    table = rg.prepare_table(rg.read_table(path), adjust="subject")
    with pytest.warns(rg.RobGraphWarning, match="blended"):
        rg.compare_conditions(table, table.samples.visit)

"""What the README and the deployment page promise of installing, the command line, files and the estimator."""

import codecs
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from sklearn.model_selection import GridSearchCV

import install
import robgraph_core as rg
from robgraph_core.analysis.saved import open_analysis
from robgraph_core.exports.spreadsheet import write_files
from robgraph_core.reading.unpack import load
from robgraph_core.simulation.contamination import Contamination
from robgraph_core.simulation.truth import true_model
from robgraph_core.support.threads import cpu_quota

from .conftest import HERE, pairs
from .test_cli import run


def test_the_install_falls_back_from_the_pins_and_never_builds():
    calls = []
    install.install(lambda words: calls.append(words) or len(calls) == 2)
    assert ["--requirement" in words for words in calls] == [True, False]
    assert all("--only-binary" in words for words in calls)
    with pytest.raises(SystemExit, match="no wheel for this system"):
        install.install(lambda _: False)


def test_a_kernel_is_compiled_again_when_what_it_calls_changes(tmp_path):
    head = "from robgraph_core.numerics.compile import kernel\n"
    (tmp_path / "outer.py").write_text(f"{head}from inner import value\n@kernel\ndef twice(): return 2 * value()\n")
    code = "import outer; print(outer.twice(), sum(outer.twice.stats.cache_hits.values()))"
    for value, printed in ((1, "2 0"), (1, "2 1"), (30, "60 0")):
        (tmp_path / "inner.py").write_text(f"{head}@kernel\ndef value(): return {value}\n")
        assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).strip() == printed


def test_a_kernel_from_before_an_update_gives_way_when_its_argument_was_renamed(tmp_path):
    head = "from typing import NamedTuple\nfrom robgraph_core.numerics.compile import kernel\n"
    for name in ("Old", "New"):
        source = f"{head}@kernel\ndef first(pair): return pair.a\nclass {name}(NamedTuple): a: int; b: float\n"
        (tmp_path / "renamed.py").write_text(source)
        code = f"import renamed; print(renamed.first(renamed.{name}(3, 1.0)))"
        assert subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path, text=True).strip() == "3"


@pytest.mark.parametrize(
    "words", ["fit --help", "contrast --help", "simulate --help", "fit --example simulated --gamma 0"]
)
def test_no_command_fails_on_its_own_encoding(words):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([sys.executable, "-m", "robgraph_core", *words.split()], env=environment, capture_output=True)
    assert done.returncode == (0 if "help" in words else 2) and b"gamma" in done.stdout + done.stderr


def test_excel_gets_its_mark_only_on_request_and_only_where_needed(tmp_path):
    data, out = tmp_path / "data.csv", tmp_path / "edges.csv"
    rg.load_example("simulated")[0].data.add_prefix("é").to_csv(data)
    assert "--excel" in run("fit", data, "--out", out).stderr and (plain := out.read_bytes()).startswith(b"source")
    run("fit", data, "--out", out, "--excel")
    assert out.read_bytes() == codecs.BOM_UTF8 + plain
    run("fit", "--example", "simulated", "--out", out, "--excel")
    assert out.read_bytes().startswith(b"source")


@pytest.mark.parametrize(
    "words",
    [
        "simulate --runs",
        "simulate --workers",
        *(f"fit absent.csv --{flag}" for flag in ("confidence", "workers")),
        "fit --example simulated --cv-repeats",
    ],
)
def test_huge_numbers_are_refused_with_their_limit(words):
    assert "can be at most" in run(*words.split(), 10**9, status=2).stderr


def test_a_refused_file_leaves_all_as_they_were_and_modes_are_kept(tmp_path, monkeypatch):
    old, new, held = (tmp_path / name for name in ("old.csv", "new.csv", "held.csv"))
    for path in (old, held):
        path.write_bytes(b"before")
    old.chmod(0o600)
    replace = Path.replace

    def unless_held(source, target):
        if target == held:
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", unless_held)
    with pytest.raises(rg.InputError, match=r"held\.csv.*Close it"):
        write_files(dict.fromkeys([old, new, held], b"after"))
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == {old: b"before", held: b"before"}
    write_files(dict.fromkeys([old, new], b"after"))
    assert old.read_bytes() == b"after" and old.stat().st_mode & 0o777 == 0o600 and len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "150000 100000\n"}, 2),
        ({"cpu.max": "max 100000\n"}, None),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, None),
    ],
)
def test_a_containers_quota_is_read(tmp_path, files, cores):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert cpu_quota(tmp_path) == cores


def test_every_kind_of_table_keeps_its_names():
    import polars

    table = rg.load_example("simulated")[0]
    expected, arrow = rg.RobustGraph().fit(table.data).edges_, pa.Table.from_pandas(table.data, preserve_index=False)
    for given in (table, arrow, polars.from_arrow(arrow)):
        pd.testing.assert_frame_equal(rg.RobustGraph().fit(given).edges_, expected)


@pytest.mark.parametrize(
    "settings", [{}, {"graph": "nodewise"}, {"scale": "none"}, {"method": "refined", "graph": "tested"}]
)
def test_a_grid_search_finds_a_sensible_size_among_bad_cells(settings):
    rng = np.random.default_rng(4)
    truth = true_model("chain", 25, rng)
    X = Contamination(0.1, True).apply(truth.sample(300, rng), rng)[0] * rng.uniform(0.8, 1.2, 25) * 50
    search = GridSearchCV(rg.RobustGraph(**settings), {"n_edges": [0, 5, 50, 290]}, cv=3).fit(X)
    assert search.best_params_ == {"n_edges": 50} and search.cv_results_["mean_test_score"][0] == pytest.approx(0)


def test_the_score_is_the_gain_in_likelihood_and_hardly_moves_with_bad_cells():
    rng = np.random.default_rng(0)
    truth = true_model("chain", 10, rng)
    model, clean = rg.RobustGraph(graph="tested").fit(truth.sample(5000, rng)), truth.sample(5000, rng)
    for X in (clean, Contamination(0.1, True).apply(clean, rng)[0]):
        assert model.score(X) == pytest.approx(np.log(truth.graph.diagonal).mean() / 2, rel=0.08)


def test_an_analysis_saved_in_version_2_opens_whole():
    saved = HERE / "stored" / "version2.robgraph"
    assert run("contrast", saved).stdout.splitlines()[1].startswith("STR1,STR2,")
    assert "adjusted for batch" in run("fit", saved).stderr


def test_an_analysis_saved_in_version_3_opens_whole(tmp_path):
    saved, again = HERE / "stored" / "version3.robgraph", tmp_path / "again.robgraph"
    genes, proteins = [f"ENSG999{j:08}" for j in range(1, 7)], [f"PROT{j}" for j in range(1, 7)]
    done = run("fit", saved)
    assert "In rna, values were transformed as log2" in done.stderr and "adjusted for cluster (2, 10, 7)" in done.stderr
    assert pairs(pd.read_csv(io.StringIO(done.stdout))) == set(map(frozenset, zip(genes, proteins, strict=True)))
    run("fit", saved, "--out", again)
    for analysis in map(open_analysis, map(load, (saved, again))):
        table, origin, settings = analysis.table, analysis.origin, analysis.settings
        assert (table.layers, table.names, len(table.data)) == (("rna", "protein"), genes + proteins, 60)
        assert table.data.loc["sample_2", genes[0]] == 550.2 and table.data.loc["sample_60"].count() == 6
        assert table.annotations.layer.tolist() == ["rna"] * 6 + ["protein"] * 6
        assert table.annotations.symbol.tolist() == [f"ZQA{j}" for j in range(1, 7)] + proteins
        assert list(table.samples) == ["cluster", "age", "sex"] and table.samples.age.count() == 59
        pd.testing.assert_extension_array_equal(
            table.samples.cluster.array, pd.Categorical(["2", "10", "7"] * 20, ["10", "7", "2"])
        )
        files = origin.file, *origin.layer_files, *origin.samples_files, *origin.identifier_files
        assert files == ("rna.csv", "protein.csv", "samples.parquet", "symbols.tsv")
        assert (settings.method, settings.graph, settings.n_edges) == ("refined", "tested", 6)

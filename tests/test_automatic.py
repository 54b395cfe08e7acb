"""The first result needs no option, and is the same from the library and the command line."""

import ast
import io
import pickle
import shlex
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import robgraph_core as rg
from benchmarks import advice, trouble_cases
from benchmarks.troubles import analysed, scored
from robgraph_core.analysis.analysis import example_analysis
from robgraph_core.analysis.automatic import decided
from robgraph_core.analysis.steps import steps_in_force
from robgraph_core.data.preparation import STEPS, Preparation
from robgraph_core.migrations.options import with_fixed_topics
from robgraph_core.support.cache import Memory

from .conftest import HERE, pairs, shared
from .test_layers import fit, from_report

pytestmark = pytest.mark.filterwarnings("ignore::robgraph_core.RobGraphWarning")


def made(name, seed=21):
    return getattr(trouble_cases, name)(np.random.default_rng(seed))


def counts_in_batches():
    case = made("treated_in_batches")
    rng = np.random.default_rng(1)
    reads = trouble_cases.counts(rng, case.data.to_numpy() / 2, rng.normal(0, 0.5, (180, 1)))
    return case._replace(data=pd.DataFrame(reads, case.data.index, case.data.columns))


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = counts_in_batches()
    case.data.to_csv("counts.csv")
    case.samples.to_csv("samples.csv")
    return "counts.csv", "samples.csv"


def edges_of(done):
    return pd.read_csv(io.StringIO(done.stdout))


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        (["--graph", "tested"], {"graph": "tested"}),
        (["--fdr", 0.05], {"fdr": 0.05}),
        (["--graph", "correlation", "--edges", 40], {"graph": "correlation", "n_edges": 40}),
        ([], {"graph": "glasso"}),
        (["--graph", "tested", "--no-auto-prepare"], {"graph": "tested", "auto_prepare": False}),
    ],
)
def test_a_flag_means_what_its_keyword_does(files, flags, options):
    done, result = fit(*files, *flags), rg.analyze(*files, **options)
    assert pairs(edges_of(done)) == pairs(result.edges)
    told = done.stderr.splitlines()
    assert [line.removeprefix("Step: ") for line in told if line.startswith("Step: ")] == result.steps
    assert all(f"Warning: {warning}" in done.stderr for warning in result.warnings)


def test_the_reports_command_and_python_name_every_step(files, tmp_path):
    result = rg.analyze(*files)
    result.save("report.html")
    command = from_report(tmp_path / "report.html", "command")
    assert "--no-auto-prepare --transform log-ratio --adjust batch --given arm" in command
    assert pairs(edges_of(fit(*shlex.split(command)[2:]))) == pairs(result.edges)
    exec(from_report(tmp_path / "report.html", "python"), scope := {})
    assert_frame_equal(scope["result"].edges, result.edges)


def test_a_saved_analysis_and_a_pickle_have_just_the_steps_that_they_stored(files):
    for result in (rg.analyze(*files), rg.analyze(*files, auto_prepare=False)):
        result.save("a.robgraph")
        for again in (rg.analyze("a.robgraph"), pickle.loads(pickle.dumps(result))):
            assert again.steps == result.steps
            assert_frame_equal(again.edges, result.edges)
    assert result.steps == [] and result.doubted


def test_edges_are_given_the_condition_while_modules_and_traits_keep_it():
    case = made("treated_in_batches")
    result = analysed(case)
    assert scored(result, trouble_cases.named(case.truth))[1] < 0.15 and not result.warnings
    finding = result.traits.iloc[0]
    members = set(result.members.variable[result.members.module == finding.module])
    assert finding.trait == "arm" and finding.q_value < 1e-20 and members <= {f"v{j}" for j in range(20)}
    assert "batch" not in set(result.traits.trait) and "arm (placebo, drug)" in result.steps[1]


def test_a_batch_that_holds_a_condition_is_left_in_the_modules():
    case = made("treated_in_batches")
    plates = [f"P{2 * (i % 2) + i // 90}" for i in range(180)]
    result = analysed(case._replace(samples=case.samples.assign(plate=plates)))
    assert "plate" not in result.prepared.preparation.adjust
    assert result.eigengenes.corrwith((case.samples.arm == "drug") * 1.0).abs().max() > 0.7


def test_a_condition_whose_effect_differs_between_batches_is_conditioned_on_in_each():
    case, rng = made("treated_in_batches"), np.random.default_rng(0)
    cells = pd.factorize(case.samples.arm + case.samples.batch)[0]
    result = analysed(case._replace(data=case.data + rng.normal(0, 0.7, (6, 60))[cells]))
    assert result.prepared.preparation.given == ("arm", "arm × batch")
    assert scored(result, trouble_cases.named(case.truth))[1] < 0.15


def test_an_outcome_is_not_conditioned_on():
    values, _ = trouble_cases.chains(np.random.default_rng(0), 300, 12)
    assert not analysed(trouble_cases.case(values, [], weight=values[:, :8].sum(axis=1))).steps


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"transform": "log-cpm"}, {"transform": "log-cpm", "adjust": ("batch",)}),
        ({"transform": "none"}, {"transform": "none"}),
        ({"adjust": ()}, {"transform": "log-ratio", "adjust": (), "given_factors": 0}),
        ({"adjust": "arm"}, {"adjust": ("arm", "batch"), "given": ()}),
        ({"keep_as_is": "column=arm"}, {"adjust": ("batch",), "given": ()}),
        ({"where": "arm=drug"}, {"adjust": ("batch",), "given": ()}),
    ],
)
def test_an_option_that_is_given_wins(options, expected):
    how = analysed(counts_in_batches(), **options).prepared.preparation
    assert {name: getattr(how, name) for name in expected} == expected


def test_a_prepared_table_is_not_transformed_twice():
    case = counts_in_batches()
    first = analysed(case)
    for table in (rg.prepare_table(case.data, "log-ratio", samples=case.samples), first.prepared):
        again = rg.analyze(table)
        assert again.steps == first.steps
        assert_frame_equal(again.edges, first.edges)
        assert_frame_equal(again.traits, first.traits)


def test_a_conditioned_table_keeps_its_condition_through_subsets():
    case = made("treated_in_batches")
    table = rg.prepare_table(case.data, samples=case.samples, adjust="batch", given="arm").subset(slice(120))
    assert table.degrees_of_freedom_used > 0 and rg.analyze(table).traits.q_value.min() < 1e-10


def test_stacked_files_stay_batches_beside_another_adjustment():
    rng = np.random.default_rng(0)
    values, truth = trouble_cases.chains(rng, 300, 60)
    values[150:] += rng.normal(0, 1.5, 60)
    case = trouble_cases.case(values, truth, age=rng.normal(50, 9, 300))
    for auto in (True, False):
        result = rg.analyze(
            case.data[:150], stack=case.data[150:], samples=case.samples, adjust="age", auto_prepare=auto
        )
        assert result.prepared.preparation.adjust == ("age", "file")
        assert scored(result, trouble_cases.named(truth))[1] < 0.15


def test_low_counts_go_before_the_most_variable_are_chosen_and_a_gene_of_one_condition_stays():
    rng, arm = np.random.default_rng(0), np.repeat(list("abcd"), 6)
    means = np.r_[np.full(300, 200.0), np.full(500, 0.7)] * np.exp(rng.normal(0, 0.2, (24, 800)))
    means[:, 799] = np.where(arm == "d", 300, 0)
    case = trouble_cases.case(rng.poisson(means), [], group=arm)
    assert set(analysed(case).prepared.names) == {f"v{j}" for j in (*range(300), 799)}
    assert max(int(name[1:]) for name in analysed(case._replace(samples=None), top=100).prepared.names) < 300


def test_facts_about_the_people_leave_a_survey_and_stay_in_a_clinical_table():
    rng = np.random.default_rng(0)
    values, _ = trouble_cases.chains(rng, 400, 20)
    facts = {
        "age": rng.integers(18, 80, 400),
        "Duration (in seconds)": rng.integers(100, 2000, 400),
        "rep": np.arange(400) % 3,
    }
    items = pd.DataFrame(np.digitize(values, [-1.3, -0.5, 0.5, 1.3]) + 1).add_prefix("item")
    result = rg.analyze(items.assign(**facts).mask(rng.random((400, 23)) < 0.03, -9))
    assert result.prepared.names == list(items) and result.prepared.samples.age.min() == 18
    measures = "glucose insulin hdl ldl urea albumin ferritin sodium calcium lactate pulse systolic"
    assert not rg.analyze(pd.DataFrame(values[:, :12] + 5, columns=measures.split()).assign(age=facts["age"])).steps


def test_totals_and_numberings_are_neither_batches_nor_traits():
    case = made("treated_in_batches")
    rising = case.data.iloc[:, :20].sum(axis=1)
    result = analysed(case._replace(samples=pd.DataFrame({"id": rising.rank(), "__ambiguous": rising.round()})))
    assert result.traits.empty and not result.prepared.preparation.given


def test_the_methods_are_made_of_the_steps_that_acted():
    data = made("faint_factor").data
    assert "as supplied" in rg.analyze(data, auto_prepare=False).methods
    left_out = rg.analyze(data, exclude_samples=list(data.index[:60]), auto_prepare=False)
    assert left_out.methods.startswith("60 samples were left out") and "as supplied" not in left_out.methods
    assert "merged" not in rg.analyze(data, merge="values").methods
    skewed = rg.analyze(np.exp(data), auto_prepare=False).methods
    assert "normal scores" in skewed and "as supplied" not in skewed


def test_diagnose_and_analyze_give_the_same_warnings_for_few_samples():
    for seed in range(3):
        data = trouble_cases.case(trouble_cases.chains(np.random.default_rng(seed), 12, 40)[0], []).data
        assert rg.diagnose(data) == rg.analyze(data).warnings


def test_a_second_cohort_gets_the_steps_that_it_needs_itself():
    rng = np.random.default_rng(0)
    first = analysed(trouble_cases.case(trouble_cases.chains(rng, 200, 60)[0], []))
    second = counts_in_batches()
    again = first.replicate(second.data.add_prefix("other ", axis=0), second.samples.add_prefix("other ", axis=0))
    how = again.second.table.preparation
    assert (how.transform, how.adjust, how.given) == ("log-ratio", ("batch",), ("arm",)) and not again.warnings


@pytest.mark.parametrize("name", ["simulated", "breast_cancer", "arabidopsis", "sp500"])
def test_the_examples_of_the_papers_method_get_no_further_step(name, monkeypatch):
    if name in ("arabidopsis", "sp500"):
        monkeypatch.setenv("ROBGRAPH_DATA_DIR", str(shared("data")))
    example = example_analysis(name)
    assert decided(example, Memory()).preparation == example.preparation


def test_each_step_can_be_shown_and_taken_back():
    lists = [one.name for one in fields(Preparation) if one.default == () and one.name != "for_layer"]
    switches = [one.name for one in fields(Preparation) if one.default is False]
    others = {"transform": "log2", "top": 9, "min_seen": 2, "min_count": 5, "given_factors": 2, "merge": "values"}
    how = Preparation(
        **{name: ("a=trait" if name == "design" else name,) for name in lists},
        **dict.fromkeys(switches, True),
        **others,
    )
    undone = {name: value for step in steps_in_force(how) for name, value in step.undone.items()}
    assert Preparation(**vars(how) | undone) == Preparation()
    assert all(record.sentence for name, record in STEPS.items() if record.run and name != "mark")


def test_every_warning_has_a_fixed_topic():
    lacking = [
        f"{path.name}:{call.lineno}"
        for path in HERE.parent.glob("robgraph_*/**/*.py")
        for call in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(call, ast.Call) and ast.unparse(call.func).rpartition(".")[2] in ("Note", "noting")
        if any(word in ast.unparse(call) for word in ("WARNING", "GRAVE", "severity")) and path.name != "notes.py"
        if "CAUTION" not in ast.unparse(call)
        if len(call.args) < 5 and "topic" not in [keyword.arg for keyword in call.keywords]
    ]
    assert lacking == []


def test_an_answer_that_was_stored_as_a_checksum_still_holds():
    with_fixed_topics(stored := {"keep_as_is": ["unusable-c612", "column=arm"]})
    data = made("faint_factor").data.assign(flat=1.0)
    assert (
        rg.analyze(data).warnings and not rg.analyze(data, **stored).warnings and "column=arm" in stored["keep_as_is"]
    )


@pytest.mark.slow
def test_real_tables_open_on_a_network_that_can_be_defended():
    studies = {name: study for name, study in advice.studies().items() if study.data.name == "data.csv"}
    shared("truth")
    results = {name: advice.first_result(study) for name, study in studies.items()}
    assert len(results) == 15 and sum(result.doubted for result in results.values()) <= 2
    colon = results["cptac_colon_paired"]
    assert advice.known_pairs(colon, studies["cptac_colon_paired"]) >= 225
    assert (colon.traits.query("trait == 'tissue'").q_value < 1e-6).sum() >= 5
    assert sum(advice.known_pairs(results[name], studies[name]) for name in studies if "dream4" in name) >= 72


def test_unlogged_values_are_logged_before_the_most_variable_are_chosen():
    result = rg.analyze(path := shared("field/genes/normalised_counts.csv"), top=40)
    assert set(rg.read_table(path).names[:16]) <= set(result.prepared.names)

"""The design of a study is decided once, and the tests of traits go by it."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import optimize, stats

import robgraph_core as rg
from robgraph_core.cli import main
from robgraph_core.modules.survival import cox_regression, kaplan_meier, score_tests

pytestmark = pytest.mark.filterwarnings("ignore::robgraph_core.RobGraphWarning")
MODULES = np.repeat(np.arange(4), 6)


def measured(factors, rng):
    values = np.repeat(factors, 6, axis=1) + rng.normal(0, 0.7, (len(factors), 24))
    return pd.DataFrame(values, [f"s{i}" for i in range(len(values))], [f"g{j}" for j in range(24)])


def related(data, **columns):
    return rg.relate_modules(data, MODULES, pd.DataFrame(columns, data.index))


def analysed(data, options=None, **columns):
    return rg.analyze(data, samples=pd.DataFrame(columns, data.index), pathways="none", **options or {})


@pytest.mark.parametrize("heading", ["strain", "genotype", "group", "type", "xyz"])
@pytest.mark.parametrize(
    "names", [[f"BXD{i}" for i in range(10)], ["ab", "cd", "ef", "gh", "ij", "kl", "mn", "op", "qr", "wt"]]
)
def test_what_is_measured_once_for_each_level_is_tested_between_the_levels(heading, names):
    false, who = [], np.repeat(np.arange(10), 8)
    for seed in range(30):
        rng = np.random.default_rng([7, seed])
        data = measured(rng.normal(size=(10, 4))[who] + rng.normal(0, 0.5, (80, 4)), rng)
        found = related(data, **{heading: np.array(names)[who]}, weight=rng.normal(30, 5, 10).round(1)[who])
        false.append((found.q_value[found.trait == "weight"] <= 0.05).any())
    assert np.mean(false) <= 0.1


def test_a_factor_under_study_is_tested_whatever_is_nested_in_it():
    rng, level = np.random.default_rng(1), np.arange(60) % 5
    data = measured(rng.normal(size=(60, 4)) + 2.5 * np.outer(level == 2, [1, 0, 0, 0]), rng)
    virus = np.array(["PR8", "CA04", "VN1203", "HK68", "WSN"])[level]
    for nested in (level + 1, np.where(level < 2, "avian", "human"), np.array([3.1, 4.5, 2.2, 6.0, 5.3])[level]):
        result = analysed(data, virus=virus, other=nested)
        assert result.traits.query("trait == 'virus'").q_value.min() < 1e-4
        best = result.trait_levels.query("trait == 'virus'").iloc[0]
        assert best.level == "VN1203" and best.effect > 0.5


def test_the_cells_of_a_factorial_design_are_no_subjects():
    rng, cell = np.random.default_rng(2), np.arange(72) % 6
    data = measured(rng.normal(size=(72, 4)) + 1.5 * np.outer(cell % 2, [1, 0, 0, 0]), rng)
    found = related(data, label=[f"G{i}" for i in cell], drug=np.where(cell % 2, "yes", "no"), diet=cell // 2)
    assert found.query("trait == 'drug'").q_value.min() < 1e-4 and "notes" not in found.attrs


@pytest.mark.parametrize(
    ("reference", "other"),
    [("WT", "KO"), ("control", "case"), ("normal", "cancer"), ("pre", "post"), ("no", "yes"), ("Vehicle", "Drug"),
     ("untreated", "treated"), ("ER-", "ER+"), ("non-smoker", "a smoker"), ("healthy donor", "COPD")],
)  # fmt: skip
def test_the_control_is_the_reference(reference, other):
    rng, high = np.random.default_rng(3), np.arange(60) % 2
    data = measured(rng.normal(size=(60, 4)) + 2 * np.outer(high, [1, 0, 0, 0]), rng)
    best = related(data, state=np.where(high, other, reference)).iloc[0]
    assert (best.level, best.reference) == (other, reference) and best.effect > 0.5


def efron(beta, x, times, events):
    """The negative log partial likelihood, term by term."""
    risks, total = np.exp(x @ beta), 0.0
    for time in np.unique(times[events]):
        tied = events & (times == time)
        for k in range(tied.sum()):
            total += np.log(risks[times >= time].sum() - k / tied.sum() * risks[tied].sum())
        total -= (x[tied] @ beta).sum()
    return total


def test_cox_regression_agrees_with_its_definition():
    rng = np.random.default_rng(4)
    x = stats.zscore(rng.normal(size=(90, 3)) + rng.normal(size=(90, 1)), ddof=1)
    times, events = np.ceil(8 * rng.exponential(np.exp(-x @ [0.3, 0.5, 0]))), rng.random(90) < 0.7

    def curvature(beta):
        return optimize.approx_fprime(beta, lambda at: optimize.approx_fprime(at, efron, 1e-5, x, times, events), 1e-4)

    beta = optimize.minimize(efron, np.zeros(3), (x, times, events)).x
    z = beta[0] / np.sqrt(np.linalg.inv(curvature(beta))[0, 0])
    assert cox_regression(x[:, 0], x[:, 1:], times, events) == pytest.approx((beta[0], z), rel=2e-3)
    null = np.r_[0, optimize.minimize(efron, np.zeros(2), (x[:, 1:], times, events)).x]
    score = -optimize.approx_fprime(null, efron, 1e-6, x, times, events)[0]
    expected = score * np.sqrt(np.linalg.inv(curvature(null))[0, 0])
    assert score_tests(x.T[:1], x[:, 1:], times, events)[0] == pytest.approx(expected, rel=2e-3)
    curve = stats.ecdf(stats.CensoredData.right_censored(times, ~events)).sf
    when, shares = kaplan_meier(times, events)
    np.testing.assert_allclose(shares, curve.evaluate(when))


def followed(rng, hazard, follow_up, n=120):
    factors = rng.normal(size=(n, 4))
    death, end = rng.exponential(np.exp(-hazard * factors[:, 0])), rng.exponential(np.exp(follow_up * factors[:, 0]))
    return measured(factors, rng), 100 * np.minimum(death, end), death < end


def test_follow_up_that_goes_with_a_module_is_no_finding():
    runs = (followed(np.random.default_rng([5, seed]), 0, 1) for seed in range(60))
    assert (
        np.mean([related(data, **{"OS.time": t, "OS": 1 * dead}).q_value.min() <= 0.05 for data, t, dead in runs])
        <= 0.1
    )


@pytest.mark.parametrize(
    ("time", "event", "marks"),
    [("OS.time", "OS", (0, 1)), ("OS_MONTHS", "OS_STATUS", ("0:LIVING", "1:DECEASED")), ("time", "status", (1, 2)),
     ("survival_days", "vital_status", ("Alive", "Dead")), ("futime", "death", (False, True)),
     ("PFS (months)", "censored", (1, 0)), ("Overall Survival (Months)", "Overall Survival Status", ("no", "yes")),
     ("follow_up_years", "relapse", (0, 1)), ("t.rfs", "e.rfs", (0, 1))],
)  # fmt: skip
def test_a_time_is_tested_with_its_event(time, event, marks):
    data, times, dead = followed(np.random.default_rng(6), 0.7, 0, 300)
    found = related(data, **{time: times, event: np.array(marks)[1 * dead]})
    assert set(found.trait) == {time} and found.test[0] == "Cox regression" and found.module[0] == 0
    assert found.hazard_ratio[0] == pytest.approx(np.exp(0.7), rel=0.2)


def test_each_endpoint_has_its_own_event():
    data, times, dead = followed(np.random.default_rng(6), 0.7, 0)
    result = analysed(data, DFS_time=times[::-1], OS_time=times, OS_event=1 * dead, DFS_event=1 * dead[::-1])
    assert result.traits.query("q_value < 0.01").trait.tolist() == ["OS_time"]
    assert "with the events from DFS_event" in result.supplement


def test_a_time_without_its_event_gets_a_question():
    data, times, _ = followed(np.random.default_rng(6), 0.7, 0)
    result = analysed(data, OS_time=times)
    (question,) = result.warnings
    assert result.traits.empty and "Were some of them censored?" in question
    answered = analysed(data, question.fix.preparation, OS_time=times)
    assert not answered.warnings and set(answered.traits.test) == {"F test"}


@pytest.mark.parametrize("form", ["Donor{d}_rep{r}", "liver.mouse{d}.{r}", "P{d:02}-{r}"])
def test_subjects_are_read_from_the_samples_names(form):
    rng, who = np.random.default_rng(8), np.repeat(np.arange(10), 4)
    names = [form.format(d=d, r=i % 4 + 1) for i, d in enumerate(who)]
    weight = rng.normal(30, 5, 10).round(1)[who]
    alike = measured(rng.normal(size=(10, 4))[who] + rng.normal(0, 0.5, (40, 4)), rng).set_axis(names)
    result = analysed(alike, weight=weight)
    assert result.design["subject"] == "subject" and "weight was tested between the 10 levels" in result.supplement
    assert not analysed(measured(rng.normal(size=(40, 4)), rng).set_axis(names), weight=weight).steps


def test_a_program_changes_the_design_and_it_is_saved(tmp_path):
    rng = np.random.default_rng(9)
    data = measured(rng.normal(size=(60, 4)), rng)
    sheet = {"a": rng.exponential(size=60), "b": np.arange(60) % 3 > 0, "c": np.arange(60) // 2, "d": rng.random(60)}
    design = {"a": "survival", "b": "event", "c": "subject", "d": "identifier"}
    analysed(data, {"design": design}, **sheet).save(saved := tmp_path / "a.robgraph")
    assert rg.analyze(saved).design == design and set(rg.analyze(saved).traits.trait) == {"a"}
    done = CliRunner().invoke(main, ["fit", str(saved), "--design", "e=subject"])
    assert done.exit_code == 2 and "no column 'e'" in done.output

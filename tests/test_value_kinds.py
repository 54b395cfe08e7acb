"""The kind of values decides what is done unasked, so each kind is tried on tables that it must take and leave."""

import numpy as np
import pandas as pd
import pytest

import robgraph_core as rg
from benchmarks.trouble_cases import traits_among_counts
from robgraph_core.data.ratings import coded, on_a_shared_scale, zero_is_no_answer
from robgraph_core.data.value_kinds import is_sparse, kind_of
from robgraph_core.preprocessing.transforms import _median_ratios, _no_counts, _offset

from .conftest import shared

pytestmark = pytest.mark.filterwarnings("ignore::robgraph_core.RobGraphWarning")
SEEDS = range(5)


def kind(values, names=None, index=None):
    names = names or [f"v{j}" for j in range(values.shape[1])]
    return kind_of(rg.Table(pd.DataFrame(values, index, names, dtype=float)))


def symbols(p):
    return [f"ZNF{j}" for j in range(p)]


def reads(rng, n=12, p=3000, silent=0.5, depth=20):
    """Bulk counts, with genes that are not expressed."""
    levels = np.exp(rng.normal(0, 2, p)) * (rng.random(p) >= silent)
    return rng.poisson(depth * levels * np.exp(rng.normal(0, 0.4, (n, 1)) + rng.normal(0, 0.3, (n, p))))


def fpkm(rng, **options):
    counts = reads(rng, **options)
    return counts / counts.sum(axis=1, keepdims=True) * 10 * counts.shape[1] / rng.lognormal(0.5, 0.7, counts.shape[1])


def panel(rng, n=40, p=40):
    return np.exp(rng.normal(4, 1.6, p) + rng.normal(size=(n, p)) * rng.uniform(0.2, 0.7, p))


def clinical(rng, n=150):
    """Each has a level, the SD of its logarithm, and its decimals."""
    tests = {
        "AGE": (55, 0.25, 0), "HEIGHT": (170, 0.05, 0), "WEIGHT": (75, 0.2, 1), "BMI": (26, 0.15, 1),
        "SBP": (130, 0.12, 0), "DBP": (80, 0.12, 0), "HR": (72, 0.15, 0), "NA": (140, 0.02, 0), "CL": (102, 0.03, 0),
        "K": (4.2, 0.1, 1), "ALT": (25, 0.6, 0), "AST": (24, 0.5, 0), "GGT": (30, 0.8, 0), "CRP": (3, 1.1, 1),
        "HDL": (50, 0.3, 0), "LDL": (120, 0.3, 0), "TG": (130, 0.6, 0), "PLT": (250, 0.3, 0), "WBC": (7, 0.3, 1),
        "FERRITIN": (400, 1.1, 0), "B12": (450, 0.5, 0), "TSH": (2, 0.7, 2), "CK": (600, 0.9, 0),
    }  # fmt: skip
    return pd.DataFrame({name: (at * rng.lognormal(0, sd, n)).round(k) for name, (at, sd, k) in tests.items()})


def walks(rng, n, p):
    return rng.uniform(20, 300, p) * np.exp(0.012 * (rng.normal(size=(n, p)) + rng.normal(size=(n, 1))).cumsum(axis=0))


def days(n):
    return pd.bdate_range("2021-01-04", periods=n).strftime("%F")


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("named", [True, False])
def test_unlogged_normalised_counts_are_recognised(seed, named):
    rng = np.random.default_rng(seed)
    genome, deep = fpkm(rng), reads(rng, depth=300)
    tables = {
        "fpkm": genome,
        "two decimals": genome.round(2),
        "tpm": genome / genome.sum(axis=1, keepdims=True) * 1e6,
        "rounded cpm": (deep / deep.sum(axis=1, keepdims=True) * 6e4).round(),
        "size factors": deep / (deep.sum(axis=1, keepdims=True) / deep.sum(axis=1).mean()),
        "panel": panel(rng).round(2),
    }
    found = {name: kind(one, symbols(one.shape[1]) if named else None) for name, one in tables.items()}
    assert found == dict.fromkeys(tables, "normalised")


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("named", [True, False])
def test_logarithms_percentages_and_ct_values_are_left_alone(seed, named):
    rng = np.random.default_rng(seed)
    tables = {
        "log2(x + 1)": np.log2(fpkm(rng) + 1),
        "log intensities": rng.normal(24, 2, 300) + rng.normal(size=(30, 300)),
        "ct": np.minimum(rng.uniform(15, 38, 48) + rng.normal(size=(40, 48)), 40).round(2),
        "methylation": 100 / (1 + np.exp(rng.normal(1.5, 2.5, 200) + rng.normal(0, 0.5, (40, 200)))),
    }
    found = {name: kind(one, symbols(one.shape[1]) if named else None) for name, one in tables.items()}
    assert found == dict.fromkeys(tables, "logged")


@pytest.mark.parametrize("seed", SEEDS)
def test_measurements_in_mixed_units_are_left_alone(seed):
    data = clinical(np.random.default_rng(seed))
    assert kind_of(rg.Table(data)) == kind_of(rg.Table(data.rename(columns=str.lower))) == "logged"
    assert kind(data.to_numpy()) == "logged"


def test_the_breast_cancer_measurements_are_left_alone_even_without_their_names():
    table = rg.load_example("breast_cancer")[0]
    assert kind_of(table) == kind(table.data.to_numpy()) == "logged"


@pytest.mark.parametrize("seed", SEEDS)
def test_cells_and_microbes_are_sparse_and_bulk_samples_are_not(seed):
    rng = np.random.default_rng(seed)
    cells = reads(rng, n=400, p=1000, silent=0.2, depth=0.1)
    shares = np.exp(rng.normal(0, 2, 200) + rng.normal(0, 2, (80, 200)))
    microbes = rng.poisson(shares / shares.sum(axis=1, keepdims=True) * rng.lognormal(7.5, 0.8, (80, 1)))
    assert is_sparse(cells.astype(float))
    assert is_sparse(microbes.astype(float))
    for depth in (3, 10, 100):
        assert not is_sparse(reads(rng, depth=depth).astype(float))
        assert kind(reads(rng, depth=depth)) == "counts"


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("n", "p"), [(20, 12), (40, 3), (60, 12), (500, 3), (500, 40)])
def test_prices_are_recognised_with_gaps_and_late_listings(seed, n, p):
    rng = np.random.default_rng(seed)
    prices = walks(rng, n, p).round(2)
    prices[rng.random((n, p)) < 0.1] = np.nan
    prices[: n // 2, : p // 3] = np.nan
    assert kind(prices, index=days(n)) == "prices"
    assert n < 500 or kind(prices) == "prices"


def test_prices_are_recognised_despite_corrupt_cells_and_days_without_trade():
    rng = np.random.default_rng(0)
    prices = np.repeat(walks(rng, 300, 10), 3, axis=0)
    prices[rng.random(prices.shape) < 0.01] *= 10
    assert kind(prices, index=days(900)) == "prices"


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("batches", "size"), [(2, 6), (2, 40), (4, 10), (10, 6), (30, 4)])
def test_sorted_samples_are_no_series(seed, batches, size):
    rng = np.random.default_rng(seed)
    levels = 12 + np.sort(rng.normal(size=(batches, 1)), axis=0) * rng.normal(size=60) + rng.normal(size=(batches, 60))
    values = np.repeat(levels, size, axis=0) + rng.normal(0, 0.15, (batches * size, 60))
    assert kind(values) == kind(values - 12) == "logged"
    assert kind(values.round()) not in ("prices", "series")


@pytest.mark.parametrize(
    ("path", "right", "sparse"),
    [
        ("field/real/fpkm_six_samples.txt.gz", "normalised", False),
        ("field/genes/normalised_counts.csv", "normalised", False),
        ("field/genes/rounded_cpm.txt", "normalised", False),
        ("field/real/nfcore_se.rds", "counts", False),
        ("field/real/salmon_pine.tsv", "counts", False),
        ("files/htseq_oyster_counts.csv", "counts", False),
        ("field/advice/r_rownumbers_repeated_ids.csv", "counts", False),
        ("field/real/tenx_matrix.mtx.gz", "counts", True),
        ("field/real/qiime2_feature_table.tsv", "counts", True),
        ("field/small/maxquant_tmt.txt", "intensities", False),
        ("files/supp_table2_lake_chemistry.xlsx", "logged", False),
        ("files/semicolon_azodyn.csv", "logged", False),
        ("truth/stemcells_batches/data.csv", "logged", False),
        ("files/yahoo_wide_close.csv", "prices", False),
    ],
)
def test_real_tables_have_their_kind(path, right, sparse):
    table = rg.read_table(shared(path))
    assert (kind_of(table), is_sparse(table.data.to_numpy(float))) == (right, sparse)


def exempt(values):
    values = np.asarray(values, float)
    return np.flatnonzero(_no_counts(values, _median_ratios(values))).tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_measurements_among_whole_counts_are_not_divided_by_the_depth(seed):
    assert exempt(traits_among_counts(np.random.default_rng(seed)).data) == [80, 81, 82]


@pytest.mark.parametrize("seed", SEEDS)
def test_no_gene_of_a_quantifier_or_of_fpkm_is_taken_for_a_measurement(seed):
    rng = np.random.default_rng(seed)
    counts = reads(rng, n=40, p=400).astype(float)
    counts[:, :5] = rng.lognormal(9, 0.1, (40, 5))  # Like the reads of an organelle, these do not follow the depth.
    counts[:, 5:60] += rng.random((40, 55)) * (rng.random((40, 55)) < 0.2)
    assert exempt(counts) == exempt(fpkm(rng, n=40, p=400, silent=0.85)) == []


def test_every_gene_of_the_pine_is_logged():
    assert rg.prepare_table(rg.read_table(shared("field/real/salmon_pine.tsv")), "log-ratio").data.max().max() < 30


def test_the_offset_keeps_faint_genes_from_being_the_most_variable():
    rng = np.random.default_rng(0)
    values = fpkm(rng, depth=100)
    values[:, :500] = rng.uniform(0.001, 0.1, (12, 500)) * (rng.random((12, 500)) < 0.5)
    assert np.argsort(-np.log2(values + _offset(values)).var(axis=0))[:200].min() >= 500
    shares = values / values.sum(axis=1, keepdims=True)
    assert _offset(shares) == np.quantile(shares[shares > 0], 0.01)
    assert _offset(values + 1) == 0


def answers(rng, low, high, n=300, middle=0.5):
    """Fifteen related items. Where their ``middle`` is low on the scale, the top answers are rare."""
    shares = middle + rng.normal(0, 0.06, 15) + 0.17 * (rng.normal(size=(n, 15)) + rng.normal(size=(n, 1)))
    return np.clip(np.round(low + (high - low) * shares), low, high)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("scale", [(-3, 3), (-2, 2), (1, 5), (1, 7), (1, 9), (0, 10), (0, 100)])
def test_codes_are_found_and_rare_answers_are_kept(seed, scale):
    rng = np.random.default_rng(seed)
    for middle in (0.15, 0.5, 0.8):
        values = answers(rng, *scale, n=80, middle=middle)
        skipped = rng.random(values.shape) < 0.04
        assert not coded(values).any()
        for code in (-9, 999):
            np.testing.assert_array_equal(coded(np.where(skipped, code, values)), skipped)


def test_a_scale_without_a_middle_keeps_its_negative_answers():
    values = answers(np.random.default_rng(0), -2, 3)
    assert not coded(np.where(values <= 0, values - 1, values)).any()


def test_nine_is_a_code_on_a_short_scale_beside_a_long_one():
    rng = np.random.default_rng(0)
    skipped = rng.random((300, 15)) < 0.08
    found = coded(np.hstack([np.where(skipped, 9, answers(rng, 1, 5, middle=0.65)), answers(rng, 0, 10)]))
    np.testing.assert_array_equal(found, np.hstack([skipped, np.zeros_like(skipped)]))


@pytest.mark.parametrize("seed", SEEDS)
def test_zero_is_no_answer_only_where_it_is_not_the_lowest_answer(seed):
    rng = np.random.default_rng(seed)
    for top in (1, 3, 4, 10):
        assert not any(zero_is_no_answer(answers(rng, 0, top, middle=middle)) for middle in (0.1, 0.3, 0.6))
    for top in (4, 5, 7):
        assert zero_is_no_answer(answers(rng, 1, top) * (rng.random((300, 15)) > 0.04))


@pytest.mark.parametrize(
    ("path", "right"),
    [
        ("field/advice/survey_zero.csv", True),
        ("field/advice/floor_0to3_age.csv", False),
        ("truth/msq_blocks/data.csv", False),
    ],
)
def test_zero_in_questionnaires(path, right):
    values = rg.read_table(shared(path)).data.to_numpy(float)
    assert zero_is_no_answer(values[:, on_a_shared_scale(values)]) is right

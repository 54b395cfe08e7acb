import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

import robgraph_core as rg
from robgraph_core.covariance import gamma_correlation, gamma_objective, gamma_search
from robgraph_core.covariance.scales import pn_scale, qn_scale, tau_scale
from robgraph_core.registry import METHODS

from .conftest import correlated, reference

seeds = st.integers(0, 2**31)


def objective(rho, x, y, gamma):
    """The paper's formula, as printed."""
    rho = np.asarray(rho)[..., None]
    exponent = -gamma / (2 * (1 - rho**2)) * (x * x + y * y - 2 * rho * x * y)
    return -special.logsumexp(exponent, axis=-1) / gamma + np.log(1 - rho[..., 0] ** 2) / (2 * (1 + gamma))


def brute_force(x, y, gamma):
    grid = np.linspace(-0.99, 0.99, 1981)
    best = grid[objective(grid, x, y, gamma).argmin()]
    bounds = max(best - 0.001, -0.99), min(best + 0.001, 0.99)
    return optimize.minimize_scalar(objective, bounds=bounds, args=(x, y, gamma), options={"xatol": 1e-9}).x


@pytest.mark.parametrize("gamma", [0.1, 0.3, 0.5])
def test_gamma_agrees_with_the_reference(contaminated, gamma):
    expected, found = reference(f"covariance_gamma_{gamma}"), rg.estimate_covariance(contaminated, gamma=gamma)
    sd = np.sqrt(expected.diagonal())
    np.testing.assert_allclose(found.scale, sd, rtol=1e-6)
    np.testing.assert_allclose(found.correlation, expected / np.outer(sd, sd), atol=1e-5)


@pytest.mark.parametrize("method", ["kendall", "spearman", "gaussian_rank", "qn", "tau"])
def test_other_methods_agree_with_r(contaminated, method):
    found = rg.estimate_covariance(contaminated, method).covariance
    np.testing.assert_allclose(found, reference(f"covariance_{method}"), atol=1e-7)


@given(seeds, st.sampled_from([8, 15, 30, 100, 400, 5000]), st.sampled_from([0.05, 0.3, 1.0]), st.floats(-0.999, 0.999))
def test_gamma_correlation_is_the_global_minimum(seed, n, gamma, rho):
    rng = np.random.default_rng(seed)
    X = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], n) + 8 * (rng.random((n, 2)) < 0.1)
    X[rng.random((n, 2)) < 0.05] = np.nan
    x, y = X[~np.isnan(X).any(axis=1)].T
    found = gamma_correlation.gamma_correlation(np.ascontiguousarray(X.T), gamma)[0, 1]
    assert found == pytest.approx(brute_force(x, y, gamma), abs=1e-5)


@pytest.mark.parametrize("n", [8, 20, 40])
@pytest.mark.parametrize("gamma", [0.1, 0.3, 1.0])
def test_the_coarse_grid_gives_the_minima_of_the_fine_one(n, gamma):
    rng = np.random.default_rng(n)
    z = rng.standard_normal((80, n)) * 0.7 + rng.uniform(-1, 1, (80, 1)) * rng.standard_normal(n)
    cells = np.full((80, 64), 1e3, np.float32)
    cells[:, :n] = z + 4 * (rng.random(z.shape) < 0.15)
    rows, slopes = gamma_search.grid_rows(gamma).astype(np.float32), np.empty(33)
    coarse, fine = np.transpose(
        [
            (gamma_search.glance(cells, j, k, n, gamma, rows), gamma_search.scan(cells, j, k, n, gamma, rows, slopes))
            for j, k in zip(*np.triu_indices(80, 1), strict=True)
        ]
    )
    settled = ~np.isnan(coarse)
    assert settled.sum() > 50
    np.testing.assert_allclose(coarse[settled], fine[settled], atol=1e-5)


@pytest.mark.parametrize(
    ("gamma", "rho", "size", "share"), [(0.05, 0.98, 6, 0.05), (0.3, 0.98, 4, 0.15), (0.5, -0.99, 4, 0.3)]
)
def test_a_tight_bulk_is_found_behind_a_minimum_that_covers_the_outliers(gamma, rho, size, share):
    rng = np.random.default_rng(0)
    X = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], 2000)
    X += size * (rng.random(X.shape) < share) * rng.choice([-1, 1], X.shape)
    found = rg.estimate_covariance(X, gamma=gamma)
    assert found.correlation[0, 1] == pytest.approx(
        brute_force(*((X - found.location) / found.scale).T, gamma), abs=1e-5
    )
    assert abs(found.correlation[0, 1]) > 0.95


@pytest.mark.parametrize("rho", [-0.8, 0.0, 0.4, 0.95])
def test_derivatives_agree_with_finite_differences(rho):
    cells = np.random.default_rng(1).standard_normal((2, 160)).astype(np.float32)
    _, slope, curvature, third = gamma_objective.evaluate(cells, 0, 1, 0.3, rho)
    below, here, above = objective([rho - 1e-4, rho, rho + 1e-4], *cells.astype(float), 0.3)
    assert slope == pytest.approx((above - below) / 2e-4, rel=1e-3, abs=1e-5)
    assert curvature == pytest.approx((above - 2 * here + below) / 1e-8, rel=1e-3)
    around = objective(rho + 2e-4 * np.array([-2, -1, 1, 2]), *cells.astype(float), 0.3)
    assert third == pytest.approx(around @ [-0.5, 1, -1, 0.5] / 2e-4**3, rel=1e-2, abs=1e-2)


def test_the_scale_does_not_run_off_under_heavy_contamination():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((200, 800))
    X[:50] += 10
    assert rg.estimate_covariance(X).scale.max() < 1.5


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("unit", [1e-150, 1e-8, 1e8, 1e150])
def test_units_do_not_matter(contaminated, method, unit):
    plain, scaled = (rg.estimate_covariance(X, method) for X in (contaminated, (contaminated + 3) * unit))
    np.testing.assert_allclose(scaled.correlation, plain.correlation, atol=2e-5)
    np.testing.assert_allclose(scaled.scale, plain.scale * unit, rtol=1e-4)


@pytest.mark.parametrize("method", [name for name in METHODS if name != "refined"])
def test_rows_of_missing_cells_change_nothing(contaminated, method):
    padded = np.vstack([np.full((3, 12), np.nan), contaminated])
    found, expected = (rg.estimate_covariance(X, method).covariance for X in (padded, contaminated))
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-5)


@given(seeds, st.sampled_from([0, 1]), st.sampled_from([0.0, 0.2]))
def test_rank_methods_are_right_with_ties_and_gaps(seed, decimals, missing):
    X = correlated(40, 3, seed).round(decimals)
    X[np.random.default_rng(seed).random(X.shape) < missing] = np.nan
    found = {
        name: rg.estimate_covariance(X, name).correlation
        for name in ("kendall", "spearman", "gaussian_rank", "pearson")
    }
    for j, k in itertools.combinations(range(3), 2):
        x, y = pd.DataFrame(X[:, [j, k]]).dropna().to_numpy().T
        scores = [stats.norm.ppf(stats.rankdata(v) / (len(v) + 1)) for v in (x, y)]
        assert found["kendall"][j, k] == pytest.approx(np.sin(np.pi / 2 * stats.kendalltau(x, y)[0]))
        assert found["spearman"][j, k] == pytest.approx(2 * np.sin(np.pi / 6 * stats.spearmanr(x, y)[0]))
        assert found["gaussian_rank"][j, k] == pytest.approx(np.corrcoef(*scores)[0, 1])
        assert found["pearson"][j, k] == pytest.approx(np.corrcoef(x, y)[0, 1])


@given(seeds, st.integers(2, 400), st.sampled_from([0, 1, 9]), st.sampled_from([0.0, 0.3]))
def test_qn_and_pn_agree_with_all_pairs(seed, n, decimals, share):
    rng = np.random.default_rng(seed)
    x = np.sort((rng.standard_t(3, n) + 1e6 * (rng.random(n) < share)).round(decimals))
    i, j = np.triu_indices(n, 1)
    half = n // 2 + 1
    assert qn_scale(x[None])[0] == pytest.approx(2.21914 * np.sort(x[j] - x[i])[half * (half - 1) // 2 - 1])
    kept = x[np.abs(x - np.median(x)) <= 5 * 1.4826 * stats.median_abs_deviation(x)]
    i, j = np.triu_indices(len(kept), 1)
    low, high = np.quantile((kept[i] + kept[j]) / 2, [0.25, 0.75], method="inverted_cdf")
    assert pn_scale(x[None])[0] == pytest.approx(1.0484 * (high - low), rel=1e-4)


@pytest.mark.parametrize("scale", [qn_scale, pn_scale, tau_scale])
def test_scales_are_consistent_at_the_normal(scale):
    assert scale(np.sort(np.random.default_rng(0).normal(5, 3, (1, 200_000))))[0] == pytest.approx(3, rel=0.005)


@pytest.mark.parametrize("method", ["gamma", "refined"])
@pytest.mark.parametrize("code", [1e30, -1e308])
def test_absurd_values_act_like_missing_ones(method, code):
    X = correlated(300, 6)
    bad = np.random.default_rng(1).random(X.shape) < 0.05
    coded, missing = (rg.estimate_covariance(np.where(bad, value, X), method) for value in (code, np.nan))
    np.testing.assert_allclose(coded.correlation, missing.correlation, atol=1e-4 if method == "gamma" else 0.02)


@pytest.mark.parametrize("method", [name for name in METHODS if name != "pearson"])
def test_unrelated_zero_heavy_variables_are_named_and_stay_unrelated(method):
    rng = np.random.default_rng(0)
    counts = pd.DataFrame(rng.poisson(20, (300, 3)) * (rng.random((300, 3)) < 0.25), columns=["a", "b", "c"])
    found = rg.estimate_covariance(counts, method)
    assert (found.scale > 0).all()
    assert np.abs(found.correlation - np.eye(3)).max() < 0.2
    assert "a, b, c" in found.notes[0]


@pytest.mark.parametrize("method", METHODS)
def test_unusable_variables_and_thin_pairs_are_reported(method):
    X = pd.DataFrame(correlated(40, 5), columns=["early", "late", "flat", "empty", "fine"])
    X.loc[20:, "early"], X.loc[:17, "late"], X["flat"], X["empty"] = np.nan, np.nan, 7.0, np.nan
    found = rg.estimate_covariance(X, method)
    assert np.isfinite(found.covariance).all()
    assert found.correlation[0, 1] == 0
    np.testing.assert_array_equal(found.correlation[2:4], np.eye(5)[2:4])
    assert "flat, empty" in found.notes[0]
    assert "early–late" in found.notes[-1]


@given(seeds, st.sampled_from([0.0, 0.1]))
def test_projection_clips_eigenvalues_and_is_nearest(seed, floor):
    S = np.random.default_rng(seed).standard_normal((6, 6))
    S += S.T
    eigenvalues, projected = np.linalg.eigvalsh(S), rg.nearest_psd(S, floor)
    np.testing.assert_allclose(np.linalg.eigvalsh(projected), np.maximum(eigenvalues, floor), atol=1e-10)
    assert np.linalg.norm(projected - S) == pytest.approx(np.linalg.norm(np.minimum(eigenvalues - floor, 0)))


@pytest.mark.parametrize(
    ("X", "words"),
    [
        (np.ones((2, 4)), "2 samples"),
        (np.ones(9), "samples × variables"),
        ([[1, 2], [3, np.inf], [5, 6]], "x1 is infinite in sample 2"),
        (pd.DataFrame({"gene": list("abc"), "x": [1, 2, 3]}), "not numbers: gene"),
        ([[1, 2], [3]], "rectangular"),
    ],
)
def test_bad_data_is_explained(X, words):
    with pytest.raises(rg.InputError, match=words):
        rg.estimate_covariance(X)

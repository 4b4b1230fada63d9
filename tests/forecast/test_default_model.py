"""The dense and the sparse term, against direct solutions."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.signal import lfilter
from sklearn.decomposition import TruncatedSVD
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import LinearRegression

import sgl
from sgl.forecast import sparse_term
from sgl.forecast.components import components_at
from sgl.forecast.dense import fit_dense
from sgl.forecast.models import MODELS
from sgl.forecast.models.pcr import nested_forecasts
from sgl.forecast.own_past import own_terms
from sgl.forecast.predictors import Predictors, running_anomalies
from sgl.forecast.smoothing import smooth_means, smooth_spreads
from sgl.forecast.tables import hindcast_table, outlook_table, season_table
from sgl.geo.grid import Grid
from tests.forecast.worlds import DEFAULT, MONTHS, SEASON, N, forecasts, problem_of, scores, world


@pytest.fixture(scope="module")
def problem():
    values, predictors = world(3, n_series=26)
    values[[50, 51, 130]] = np.nan
    return problem_of(values[:200], predictors[:200], season=2, refit_years=5)


def test_running_anomalies_agree_with_pandas():
    raw = world(0)[1][:, :3]
    raw[100, 0], raw[400, 1], raw[:, 2] = np.nan, 1e4, 273.15
    by_month = pd.DataFrame(raw[:, :2]).groupby(MONTHS % 12)
    mean = by_month.transform(lambda same: same.expanding(6).mean().bfill())
    spread = by_month.transform(lambda same: same.expanding(6).std(ddof=0).bfill())
    np.testing.assert_allclose(running_anomalies(raw)[:, :2], ((raw[:, :2] - mean) / spread).clip(-5, 5).fillna(0))
    assert not running_anomalies(raw)[:, 2].any()


def test_the_richest_kernel_is_built_as_the_manual_says():
    planet = sgl.simulated_planet(start=1990, resolution=30)
    fields = {"air": planet["air"], "index": planet["slp"][:, 1, 1], "other": planet["slp"][:, 2, 2]}
    grid = Grid.of(planet)
    predictors = Predictors.of(fields, grid, np.ones(grid.shape, dtype=bool))
    table = pd.DataFrame(predictors.anomalies.astype(float))
    air = table.iloc[:, :-2] * np.repeat(np.exp(-((grid.lat / 25) ** 2) / 2).clip(0.1), 12)
    blocks = pd.concat([block / np.sqrt((block[:72] ** 2).mean().sum()) for block in (air, table.iloc[:, -2:])], axis=1)
    expected = 0
    for (nearest, furthest), weight in {(0, 0): 1, (0, 2): 1, (3, 11): 0.5, (12, 23): 0.3}.items():
        means = sum(blocks.shift(back, fill_value=0) for back in range(nearest, furthest + 1))
        ten_years = means.rolling(120, min_periods=1)
        departures = (means - ten_years.sum() / ten_years.count().clip(lower=60)).to_numpy()
        gram = departures @ departures.T
        expected += weight / 2.8 * gram / gram.diagonal()[24:72].mean()
    angle = 2 * np.pi / 12 * np.subtract.outer(table.index.values, table.index.values)
    expected *= 0.3 + 0.7 * np.exp(1.5 * (np.cos(angle) - 1))
    np.testing.assert_allclose(predictors.kernels.matrices["detrended"], expected, atol=1e-5)


@pytest.mark.parametrize("name", ["plain", "seasonal", "memory", "detrended"])
def test_the_series_shares_add_up_to_the_dense_forecast(problem, name):
    kernels, weights = problem.predictors.kernels, np.random.default_rng(0).standard_normal(200)
    shares = kernels.shares(name, problem.predictors.anomalies, 190, weights)
    assert shares.sum() == pytest.approx(kernels.matrices[name][190] @ weights, abs=1e-4)


def test_one_factor_gives_every_windows_fit_and_held_out_errors(problem):
    kernel, terms = problem.predictors.kernels.matrices["memory"], own_terms(problem, True, True)
    fit = fit_dense(problem, kernel, 0.7, terms)
    expected = []
    for window, own, error in zip(problem.windows, terms.by_window, fit.errors, strict=True):
        training, end = window.training, len(own)
        # A penalised term is one more part of the kernel.
        joint = kernel[:end, :end] / 0.7 + own / terms.penalties @ own.T
        direct = KernelRidge(1.0, kernel="precomputed").fit(joint[np.ix_(training, training)], window.y)
        expected.extend(direct.predict(joint[np.ix_(window.issues, training)]))

        left = window.y - own[training] @ (own[training].T @ direct.dual_coef_ / terms.penalties)
        errors = []
        for case, outcome in zip(training, left, strict=True):
            is_known = training + 3 <= case
            known = training[is_known]
            weights = np.linalg.solve(kernel[np.ix_(known, known)] + 0.7 * np.eye(len(known)), left[is_known])
            errors.append(outcome - kernel[case, known] @ weights)
        assert error == pytest.approx(np.mean(np.square(errors)), rel=1e-4)
    np.testing.assert_allclose(fit.forecasts, expected, atol=1e-5)


def test_the_whitened_problem_is_the_joint_one(problem):
    window, columns = problem.windows[0], problem.predictors.columns
    rows = window.training
    X = problem.predictors.anomalies[rows].astype(float)
    variances, vectors = np.linalg.eigh(problem.predictors.kernels.matrices["plain"][np.ix_(rows, rows)])
    root = vectors * np.sqrt(variances.clip(0))  # f = root @ g has the penalty ‖g‖²

    a, g, beta = cp.Variable(), cp.Variable(len(rows)), cp.Variable(26)
    groups = [np.flatnonzero(columns.cells == cell) for cell in np.unique(columns.cells)]
    omega = 0.8 * cp.norm1(beta) + 0.2 * sum(np.sqrt(len(group)) * cp.norm2(beta[group]) for group in groups)
    residual = window.y - a * window.climatology.latest[rows] - root @ g - X @ beta
    cp.Problem(cp.Minimize(cp.sum_squares(residual) / 2 + cp.sum_squares(g) / 2 + 3 * omega)).solve(cp.CLARABEL)

    path = sparse_term.SparseTerm(problem).solve(0, np.arange(len(rows)), 3)
    assert path.converged.all()
    assert 1 < path.coefs.nnz < 26
    np.testing.assert_allclose(path.coefs.toarray()[0], beta.value, atol=2e-4)


@pytest.mark.slow
def test_persistent_noise_seldom_gets_a_cell():
    entered = []
    for seed in range(30):
        noise = lfilter([1], [1, -0.8], np.random.default_rng(seed).standard_normal((240, 25)), axis=0)
        problem = problem_of(noise[:, 0], noise[:, 1:], season=3, refit_years=30)
        entered.append(len(sparse_term.SparseTerm(problem).select(-1).series) > 0)
    assert np.mean(entered) <= 0.1


def test_one_far_cell_is_found_and_fitted_in_full():
    planet = sgl.simulated_planet(start=1966, resolution=15)[["uwnd", "slp"]]
    wind = planet["uwnd"].sel(lat=-45, lon=210, drop=True).groupby("time.month")
    signal = ((wind - wind.mean()).groupby("time.month") / wind.std()).drop_vars("month").shift(time=3, fill_value=0)
    target = signal + np.random.default_rng(0).standard_normal(len(signal))
    casts = sgl.predict(planet, target, leads=3, refit_years=3, stability={"resamples": 5}).isel(lead=0)
    known_link = 1 - ((target - signal).sel(time=casts.valid) ** 2).mean() / casts.rmse.sel(model="climatology") ** 2
    assert casts.msess.sel(model="sgl") > max(known_link - 0.06, casts.msess.sel(model="ridge") + 0.1)
    assert casts.coefficient.sel(variable="uwnd", lat=-45, lon=210) == casts.coefficient.max() > 0.6
    assert casts.frequency.sel(lat=-45, lon=210) == 1 > casts.frequency.sum() - 1.5
    rings = [line for line in sgl.plots.forecast_maps(casts).axes[0].lines if line.get_markerfacecolor() == "none"]
    assert rings[0].get_ydata()[0] == -45


def wide_pattern(seed):
    """A mode that all cells share, each with much noise of its own."""
    rng = np.random.default_rng(seed)
    mode = rng.standard_normal(N)
    return mode, mode[:, None] + 2 * rng.standard_normal((N, 24)), 0.5 * rng.standard_normal(N)


@pytest.mark.slow
def test_a_link_that_turns_with_the_year_is_learnt_and_the_outlook_judged_by_its_season():
    mode, predictors, noise = wide_pattern(0)
    slope = np.select([MONTHS % 12 // 3 == 1, MONTHS % 12 // 3 == 2], [2, -1], 0)
    values = slope * np.roll(mode, 2) + noise
    casts = forecasts(values[:-2], predictors[:-2], **DEFAULT)
    assert casts.msess.sel(model="sgl") > casts.msess.sel(model="ridge") + 0.15
    by_month = season_table(casts).query("model == 'sgl'").set_index("month")
    assert by_month.msess[5] > 0.4 > 0.1 > by_month.msess[12]
    rows = hindcast_table(casts)
    assert by_month.msess[5] == pytest.approx(scores(rows[rows.valid.str[5:].isin(["04", "05", "06"])]).msess)

    # Twenty years of hindcasts are enough to judge a season by.
    longer = [np.concatenate([part[:240], part]) for part in (values, predictors)]
    for cut, is_skilful in ((9, True), (2, False)):
        outlook = outlook_table(forecasts(*(part[:-cut] for part in longer), refit_years=10)).iloc[0]
        assert (outlook.skilful, outlook.msess_low > 0, "at this time of year" in outlook.verdict) == (
            is_skilful,
            True,
            True,
        )


def test_a_link_to_last_year_is_remembered():
    mode, predictors, noise = wide_pattern(1)
    casts = forecasts(sum(np.roll(mode, back) for back in range(5, 14)) / 3 + noise, predictors, **DEFAULT)
    assert casts.msess.sel(model="sgl") > casts.msess.sel(model="ridge") + 0.03


def test_an_index_is_not_drowned_by_a_field():
    planet = sgl.simulated_planet(start=1986, resolution=15)
    index, noise = (xr.DataArray(one, {"time": planet.time}) for one in np.random.default_rng(0).normal(size=(2, 358)))
    target = index.shift(time=1, fill_value=0) + noise
    casts = sgl.predict({"wwv": index, "air": planet["air"]}, target, leads=1, refit_years=5).isel(lead=0)
    assert casts.msess.sel(model=["sgl", "ridge", "pcr"]).min() > 0.35
    assert casts.index_pattern.sel(index="wwv") > 0.9


def test_the_baselines_agree_with_scikit_learn(problem):
    window = problem.windows[1]
    anomalies = problem.predictors.anomalies.astype(float)
    scaled = np.hstack(
        [
            block / np.sqrt((block[:72] ** 2).sum())
            for block in (anomalies[:, :24:2], anomalies[:, 1:24:2], anomalies[:, 24:])
        ]
    )
    axes = TruncatedSVD(3, algorithm="arpack").fit(scaled[: window.issues[0] + 1])
    latest = window.climatology.latest
    theirs = np.column_stack([latest, axes.transform(scaled)[: len(latest)]])
    scores = components_at(problem.predictors.kernels.components["anomalies"], window.issues[0])
    ours = np.column_stack([latest, scores[: len(latest), :9]])
    expected = (
        LinearRegression(fit_intercept=False).fit(theirs[window.training], window.y).predict(theirs[window.issues])
    )
    np.testing.assert_allclose(
        nested_forecasts(ours[window.training], window.y, ours[window.issues])[3], expected, atol=1e-4
    )

    line = LinearRegression(fit_intercept=False).fit(latest[window.training, None], window.y)
    persistence = MODELS["persistence"].forecast(problem).anomaly[np.isin(problem.issues, window.issues)]
    np.testing.assert_allclose(persistence, line.predict(latest[window.issues, None]))


def test_smoothing_takes_out_noise_and_keeps_a_sharp_monsoon():
    rng = np.random.default_rng(0)
    wave, monsoon = SEASON[:12], np.array([0, 0, 0, 1, 5, 200, 300, 250, 40, 3, 0, 0.0])
    for truth, spread, most in ((wave, np.ones(12), 0.7), (monsoon, 0.3 * monsoon, 1.5)):
        samples = truth + spread * rng.standard_normal((100, 25, 12))
        smooth = [smooth_means(one.mean(axis=0), one.std(axis=0), np.full(12, 25)) for one in samples]
        assert (((smooth - truth) ** 2).mean(axis=0) <= most * spread**2 / 25 * 1.3).all()
    spreads = smooth_spreads(0.3 * monsoon, np.full(12, 25))
    np.testing.assert_allclose(spreads, 0.3 * monsoon, rtol=0.24)

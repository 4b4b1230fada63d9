"""The dense and the sparse term, against direct solutions."""

import cvxpy as cp
import numpy as np
import pytest
import xarray as xr
from scipy.signal import lfilter
from sklearn.decomposition import TruncatedSVD
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import LinearRegression

import sgl
from sgl.forecast.features.kernels import components_at
from sgl.forecast.features.own_past import own_terms
from sgl.forecast.models import persistence, sparse_term
from sgl.forecast.models.dense import DenseTerm
from sgl.forecast.models.pcr import nested_forecasts
from sgl.forecast.models.sparse_term import SparseTerm
from sgl.forecast.tables import hindcast_table, outlook_table, season_table
from tests import oracles
from tests.forecast.worlds import DEFAULT, MONTHS, N, forecasts, problem_of, scores, world

pytestmark = pytest.mark.slow


def test_one_factor_gives_every_windows_fit_and_held_out_errors(problem):
    kernel = problem.predictors.kernels.matrices["memory"]
    dense = DenseTerm(problem, kernel, 0.7)
    for window in problem.windows():
        terms = own_terms(window.latest[:, 0], problem.schedule.months, True, True)
        fit = dense.fit(window, terms)
        training, own, y, end = window.training, terms.values, window.y[:, 0], len(window.latest)
        # A penalised term is one more part of the kernel.
        joint = kernel[:end, :end] / 0.7 + own / terms.penalties @ own.T
        direct = KernelRidge(1.0, kernel="precomputed").fit(joint[np.ix_(training, training)], y)
        np.testing.assert_allclose(fit.forecast, direct.predict(joint[np.ix_(window.issues, training)]), atol=1e-5)

        left = y - own[training] @ (own[training].T @ direct.dual_coef_ / terms.penalties)
        errors = []
        for case, outcome in zip(training, left, strict=True):
            is_known = training + 3 <= case
            known = training[is_known]
            weights = np.linalg.solve(kernel[np.ix_(known, known)] + 0.7 * np.eye(len(known)), left[is_known])
            errors.append(outcome - kernel[case, known] @ weights)
        assert fit.error == pytest.approx(np.mean(np.square(errors)), rel=1e-4)


def test_the_whitened_problem_is_the_joint_one(problem):
    window, columns = next(problem.windows()), problem.predictors.columns
    rows = window.training
    X = problem.predictors.anomalies[rows].astype(float)
    variances, vectors = np.linalg.eigh(problem.predictors.kernels.matrices["plain"][np.ix_(rows, rows)])
    root = vectors * np.sqrt(variances.clip(0))  # f = root @ g has the penalty ‖g‖²

    a, g, beta = cp.Variable(), cp.Variable(len(rows)), cp.Variable(26)
    groups = [np.flatnonzero(columns.cells == cell) for cell in np.unique(columns.cells)]
    omega = 0.8 * cp.norm1(beta) + 0.2 * sum(np.sqrt(len(group)) * cp.norm2(beta[group]) for group in groups)
    residual = window.y[:, 0] - a * window.latest[rows, 0] - root @ g - X @ beta
    cp.Problem(cp.Minimize(cp.sum_squares(residual) / 2 + cp.sum_squares(g) / 2 + 3 * omega)).solve(cp.CLARABEL)

    term = SparseTerm(problem)
    path = term.solve(term.whiten_site(window), np.arange(len(rows)), 3)
    assert path.converged.all()
    assert 1 < path.coefs.nnz < 26
    np.testing.assert_allclose(path.coefs.toarray()[0], beta.value, atol=2e-4)


@pytest.mark.parametrize("first_cells", [1, 3])
def test_a_fit_to_the_cells_near_to_entering_is_certified_for_all(problem, first_cells, monkeypatch):
    monkeypatch.setattr(sparse_term, "FIRST_CELLS", first_cells)
    term = SparseTerm(problem)
    target = term.whiten_site(problem.outlook_window())
    rows = np.r_[10:80, 100:180]
    without_own = np.eye(len(rows)) - np.outer(target.own[rows], target.own[rows]) / np.sum(target.own[rows] ** 2)
    X, y = without_own @ term.X[rows], without_own @ target.y[rows]
    beta = term.solve(target, rows, 4).coefs.toarray()[0]
    assert first_cells < len(np.unique(term.groups[beta != 0])) < 12
    assert oracles.gap(X, y, beta, term.groups, 0.8, 4) <= 1e-8 * (y @ y)


def test_a_few_shifts_select_what_all_shifts_would(monkeypatch):
    problems = [problem_of(*world(seed, link=0.15), refit_years=30) for seed in range(8)]
    found = []
    for first_shifts in (1, sparse_term.N_SHIFTS):
        monkeypatch.setattr(sparse_term, "FIRST_SHIFTS", first_shifts)
        terms = [(SparseTerm(problem, mu=np.inf), problem.outlook_window()) for problem in problems]
        found.append([(term.select(term.whiten_site(window))[0].tolist(), term.lam) for term, window in terms])
    assert found[0] == found[1]
    assert 0 < sum(bool(selected) for selected, _ in found[0]) < len(problems)


def test_persistent_noise_seldom_gets_a_cell():
    entered = []
    for seed in range(30):
        noise = lfilter([1], [1, -0.8], np.random.default_rng(seed).standard_normal((240, 25)), axis=0)
        problem = problem_of(noise[:, 0], noise[:, 1:], season=3, refit_years=30)
        term = SparseTerm(problem)
        entered.append(len(term.select(term.whiten_site(problem.outlook_window()))[0]) > 0)
    assert np.mean(entered) <= 0.1


def test_one_far_cell_is_found_and_fitted_in_full():
    planet = sgl.simulated_planet(start=1966, resolution=15)[["uwnd", "slp"]]
    wind = planet["uwnd"].sel(lat=-45, lon=210, drop=True).groupby("time.month")
    signal = ((wind - wind.mean()).groupby("time.month") / wind.std()).drop_vars("month").shift(time=3, fill_value=0)
    target = signal + np.random.default_rng(0).standard_normal(len(signal))
    results = sgl.predict(planet, target, leads=3, refit_years=3, stability={"resamples": 5}).isel(lead=0)
    known_link = (
        1 - ((target - signal).sel(time=results.valid) ** 2).mean() / results.rmse.sel(model="climatology") ** 2
    )
    assert results.msess.sel(model="sgl") > max(known_link - 0.06, results.msess.sel(model="ridge") + 0.1)
    assert results.coefficient.sel(variable="uwnd", lat=-45, lon=210) == results.coefficient.max() > 0.6
    assert results.frequency.sel(lat=-45, lon=210) == 1 > results.frequency.sum() - 1.5
    rings = [line for line in sgl.plots.forecast_maps(results).axes[0].lines if line.get_markerfacecolor() == "none"]
    assert rings[0].get_ydata()[0] == -45


def wide_pattern(seed):
    """A mode that all cells share, each with much noise of its own."""
    rng = np.random.default_rng(seed)
    mode = rng.standard_normal(N)
    return mode, mode[:, None] + 2 * rng.standard_normal((N, 24)), 0.5 * rng.standard_normal(N)


def test_a_link_that_turns_with_the_year_is_learnt_and_the_outlook_judged_by_its_season():
    mode, predictors, noise = wide_pattern(0)
    slope = np.select([MONTHS % 12 // 3 == 1, MONTHS % 12 // 3 == 2], [2, -1], 0)
    values = slope * np.roll(mode, 2) + noise
    results = forecasts(values[:-2], predictors[:-2], **DEFAULT)
    assert results.msess.sel(model="sgl") > results.msess.sel(model="ridge") + 0.15
    by_month = season_table(results).query("model == 'sgl'").set_index("month")
    assert by_month.msess[5] > 0.4 > 0.1 > by_month.msess[12]
    rows = hindcast_table(results)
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
    results = forecasts(sum(np.roll(mode, back) for back in range(5, 14)) / 3 + noise, predictors, **DEFAULT)
    assert results.msess.sel(model="sgl") > results.msess.sel(model="ridge") + 0.03


def test_an_index_is_not_drowned_by_a_field():
    planet = sgl.simulated_planet(start=1986, resolution=15)
    index, noise = (xr.DataArray(one, {"time": planet.time}) for one in np.random.default_rng(0).normal(size=(2, 358)))
    target = index.shift(time=1, fill_value=0) + noise
    results = sgl.predict({"wwv": index, "air": planet["air"]}, target, leads=1, refit_years=5).isel(lead=0)
    assert results.msess.sel(model=["sgl", "ridge", "pcr"]).min() > 0.35
    assert results.index_pattern.sel(index="wwv") > 0.9


def test_the_baselines_agree_with_scikit_learn(problem):
    window = list(problem.windows())[1]
    anomalies = problem.predictors.anomalies.astype(float)
    scaled = np.hstack(
        [
            block / np.sqrt((block[:72] ** 2).sum())
            for block in (anomalies[:, :24:2], anomalies[:, 1:24:2], anomalies[:, 24:])
        ]
    )
    axes = TruncatedSVD(3, algorithm="arpack").fit(scaled[: window.issues[0] + 1])
    latest, y = window.latest[:, 0], window.y[:, 0]
    theirs = np.column_stack([latest, axes.transform(scaled)[: len(latest)]])
    scores = components_at(problem.predictors.kernels.components["anomalies"], window.issues[0])
    ours = np.column_stack([latest, scores[: len(latest), :9]])
    expected = LinearRegression(fit_intercept=False).fit(theirs[window.training], y).predict(theirs[window.issues])
    np.testing.assert_allclose(nested_forecasts(ours[window.training], y, ours[window.issues])[3], expected, atol=1e-4)

    line = LinearRegression(fit_intercept=False).fit(latest[window.training, None], y)
    np.testing.assert_allclose(persistence.forecast(window).anomaly[:, 0], line.predict(latest[window.issues, None]))

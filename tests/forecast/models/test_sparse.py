"""The purely sparse model."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from sklearn.linear_model import ElasticNet, Lasso, LinearRegression

from sgl import sgl_path
from sgl.config.model import Fit, Stability
from sgl.forecast.hindcast import forecast_stability
from sgl.forecast.models.sparse.cases import build_cases, raw_series
from sgl.forecast.models.sparse.model import choose_l2, tune
from tests.forecast.worlds import MONTHS, SPARSE, N, forecasts, problem_of, world


def cases_at(values, predictors, issues, **settings):
    problem = problem_of(values, predictors, **SPARSE | settings)
    return build_cases(problem, problem.window(np.array(issues)), raw_series(problem))


def test_projecting_out_the_own_value_leaves_it_unpenalised():
    values, predictors = world(4)
    cases = cases_at(values, predictors, range(300, 310))
    n = len(cases.y)
    fold = cases.fold(np.arange(n), np.arange(n, n + 10))
    ours = fold.persistence + fold.new @ sgl_path(fold.X, fold.y, 1, lambdas=[20], tol=1e-13).coefs.toarray()[0]
    joint = np.column_stack([1e5 * cases.own, cases.X])  # so large a column has next to no penalty
    theirs = Lasso(20 / n, fit_intercept=False, tol=1e-13).fit(joint[:n], cases.y).predict(joint[n:])
    np.testing.assert_allclose(ours, theirs, atol=1e-5)


def test_predictors_are_clipped_departures_from_their_last_ten_years():
    values, predictors = world(5)
    predictors += np.linspace(0, 4, N)[:, None]
    predictors[305, 0] = 1000
    cases = cases_at(values, predictors, range(300, 310), history=2)

    table = pd.DataFrame(predictors)
    known = table[:301].groupby(MONTHS[:301] % 12)
    anomalies = (table - known.mean().loc[MONTHS % 12].values) / known.std(ddof=0).loc[MONTHS % 12].values
    anomalies = anomalies.clip(-5, 5)
    last_ten_years = anomalies.rolling(120, min_periods=1)
    expected = (anomalies - last_ten_years.sum() / last_ten_years.count().clip(lower=60)).values
    rows = np.r_[cases.training, 300:310]
    np.testing.assert_allclose(cases.X[:, ::2], expected[rows], atol=1e-10)
    np.testing.assert_allclose(cases.X[:, 1::2], expected[rows - 1], atol=1e-10)


def test_the_targets_own_anomaly_is_clipped():
    values, predictors = world(5)
    values[[302, 305]] = 1000, -1000
    assert cases_at(values, predictors, [300, 302, 305]).own[-2:].tolist() == [5, -5]


@pytest.mark.parametrize(("gains", "chosen"), [([0.1, 0.1, 0.1, 0.12, 0.08], 1), ([0.3, -0.1, 0.2, -0.1, 0.2], 0)])
def test_a_smaller_l2_has_to_be_clearly_better(gains, chosen):
    assert choose_l2(np.column_stack([np.ones(5), 1 - np.array(gains)]), [0, 1]) == chosen


@pytest.mark.slow
def test_tuning_averages_the_folds_and_weighs_their_errors_by_size():
    cases = cases_at(*world(0), [40, 41], folds=4, l2=[0], n_lambdas=2)
    forecasts, errors = [], []
    for fitted, held in cases.schedule.folds(cases.training):
        line = LinearRegression(fit_intercept=False).fit(cases.own[fitted, None], cases.y[fitted])
        forecasts.append(line.predict(cases.own[-2:, None]))
        errors.extend(line.predict(cases.own[held, None]) - cases.y[held])
    tuned, _ = tune(cases, 24, Fit(tol=1e-300, max_iter=1))  # which certifies persistence alone
    np.testing.assert_allclose(tuned.anomaly[:, 0], np.mean(forecasts, axis=0))
    assert tuned.error == pytest.approx(np.sqrt(np.mean(np.square(errors))))


def test_forecast_stability_scales_both_penalties_to_each_resample(monkeypatch):
    asked = []

    def spy(X, y, groups, tau, lambdas, l2, **limits):
        asked.append((len(y), tau, lambdas[0], l2))
        return sgl_path(X, y, groups, tau, lambdas, l2=l2)

    monkeypatch.setattr("sgl.forecast.models.sparse.model.quiet_sgl_path", spy)
    values, predictors = world(0)
    model = xr.Dataset({"sparsest_tau": 0.7, "sparsest_alpha": 0.2, "sparsest_l2": 3.0})
    frequency = forecast_stability(problem_of(values, predictors, **SPARSE), model, Stability(resamples=4))["frequency"]
    n, tau, lam, l2 = np.transpose(asked)
    np.testing.assert_allclose([tau, lam, l2], [np.full(4, 0.7), 0.2 * np.sqrt(478 * n), 3 * n])
    assert frequency.values.tolist() == [[0, 1, *[0] * 10]]


def test_the_outlooks_coefficients_are_the_mean_of_the_folds_elastic_nets():
    values, predictors = world(0)
    results = forecasts(values, predictors, lead=1, taus=[1], l2=[0.5], history=2, refit_years=30).sel(lead=1)
    cases = cases_at(values, predictors, [N - 1], lead=1, history=2)
    strength = float(results.alpha) + 0.5
    net = ElasticNet(strength, l1_ratio=float(results.alpha) / strength, fit_intercept=False, tol=1e-12)
    folds = [cases.fold(fitted) for fitted, _ in cases.schedule.folds(cases.training)]
    expected = np.mean([net.fit(fold.X, fold.y).coef_ for fold in folds], axis=0)
    np.testing.assert_allclose(
        results.coefficient.stack(column=["lat", "lon", "variable", "months_back"]), expected, atol=1e-4
    )
    assert results.coefficient.sel(months_back=1, variable="b", lon=1) == results.coefficient.max()

"""The predictors' anomalies and kernels, against pandas."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sgl
from sgl.forecast.features.kernels import leading_eigenvectors
from sgl.forecast.features.predictors import Predictors, running_anomalies
from sgl.geo.grid import Grid
from tests.forecast.regions import following, sea
from tests.forecast.worlds import MONTHS, world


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
    shares = problem.predictors.shares(190, np.arange(200), {name: weights})
    assert shares.sum() == pytest.approx(kernels.matrices[name][190] @ weights, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "blank_months"), [("index", 72), ("field", 66), ("lone field", 100)])
def test_a_predictor_that_starts_late_counts_once_it_is_there(kind, blank_months):
    mode, sst = sea()
    late = sst.mean(["lat", "lon"]) if kind == "index" else sst
    others = {} if kind == "lone field" else {"other": sea(5)[1]}
    target = xr.DataArray(following(mode, np.array(1.5)), {"time": sst.time})
    predictors = {"late": late.where(late.time >= late.time[blank_months], 0), **others}
    msess = sgl.predict(predictors, target, leads=1, refit_years=4).msess
    assert msess.sel(model=["sgl", "ridge"]).min() > 0.4

    grid = Grid.of(sst)
    variances = Predictors.of(predictors, grid, np.ones(grid.shape, dtype=bool)).kernels.matrices["plain"].diagonal()
    assert 0.5 < variances[200:].mean() < 2


@pytest.mark.slow
def test_the_sparse_model_says_which_predictor_it_cannot_use():
    mode, sst = sea()
    predictors = {"late": sst.where((sst.time >= sst.time[72]) == (sst.lon < 180)), "other": sea(5)[1]}
    target = xr.DataArray(following(mode, np.array(1.5)), {"time": sst.time})
    with pytest.warns(UserWarning, match="late is constant or lacks over 10% of its months"):
        sgl.predict(predictors, target, leads=1, taus=[1], l2=[0], n_lambdas=2, refit_years=20)


@pytest.mark.parametrize("rank", [3, 400])
def test_the_leading_eigenvectors_of_a_large_matrix_are_numpys(rank):
    series = np.random.default_rng(rank).standard_normal((300, rank))
    variances, vectors = leading_eigenvectors(series @ series.T, 5)
    expected, singular_values, _ = np.linalg.svd(series, full_matrices=False)
    np.testing.assert_allclose(variances, singular_values[:5] ** 2, rtol=1e-9)
    np.testing.assert_allclose(abs(vectors), abs(expected[:, :5]), atol=1e-5)

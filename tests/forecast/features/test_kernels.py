"""The predictors' anomalies and kernels, against pandas."""

import numpy as np
import pandas as pd
import pytest

import sgl
from sgl.forecast.features.predictors import Predictors, running_anomalies
from sgl.geo.grid import Grid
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

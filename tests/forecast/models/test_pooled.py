"""The fit for many sites."""

import numpy as np
import pytest
from scipy.signal import lfilter

from sgl.forecast.models.dense import DenseTerm
from tests.forecast.regions import N, field, following, predict, sea
from tests.forecast.worlds import problem_of, world

pytestmark = pytest.mark.slow


def test_persistence_finds_a_sites_own_memory():
    values = lfilter([1], [1, -0.8], np.random.default_rng(3).standard_normal((N, 3, 4)), axis=0)
    msess = predict(sea()[1], field(values)).msess.mean(["lead", "lat", "lon"])
    np.testing.assert_allclose(msess.sel(model=["persistence", "sgl"]), 0.8**2, atol=0.1)


def test_a_narrow_link_is_found_by_the_sparse_term():
    lat, lon = np.linspace(-30, 30, 7), np.arange(0.0, 360, 10)
    sst = field(np.random.default_rng(4).standard_normal((N, len(lat), len(lon))), lat, lon, "sst")
    links = np.array([[1.5] * 4, [-1.5] * 4, [0] * 4])
    results = predict(sst, field(following(sst.sel(lat=10, lon=200).values, links))).isel(lead=0)
    coefficient = results.coefficient.sel(variable="sst")
    assert coefficient.sel(predictor_lat=10, predictor_lon=200) > 0.8 * coefficient.sum()
    assert results.uncertified == 0
    msess = results.msess.sel(lat=[0, 5]).mean(["lat", "lon"])
    assert msess.sel(model="sgl") > 0.5
    assert msess.sel(model="cca") < 0.1
    np.testing.assert_array_equal(results.skilful, links != 0)


def test_a_windows_smoother_is_that_of_kernel_ridge_regression_even_with_gaps():
    y, X = world(0)
    y[[200, 300, 301]] = np.nan
    problem = problem_of(y, X, season=3, refit_years=5)
    kernel = problem.predictors.kernels.matrices["memory"]
    dense = DenseTerm(problem, kernel, mu=3.0)
    for window in problem.windows():
        among = kernel[np.ix_(window.training, window.training)] + 3 * np.eye(len(window.training))
        expected = np.linalg.solve(among, kernel[np.ix_(window.training, window.issues)]).T
        np.testing.assert_allclose(dense.smoother(window), expected, atol=1e-10)

"""The pooled model's kernels."""

import numpy as np
import pytest

from sgl.forecast.features.local import LocalKernels
from sgl.forecast.features.predictors import Predictors
from sgl.forecast.models.dense import MEMBERS
from sgl.geo.grid import Grid
from tests.forecast.regions import N, sea

NO_TARGET = np.full((N, 1), np.nan)


def predictors_of(sst):
    grid = Grid.of(sst)
    return Predictors.of({"sst": sst}, grid, np.ones(grid.shape, dtype=bool))


@pytest.mark.parametrize("place", [None, (0, 350)])
def test_the_predictors_shares_add_up_to_the_forecast(place):
    kernels = LocalKernels(predictors_of(sea()[1]), NO_TARGET, place)
    cases = np.arange(200)
    weights = dict(zip(MEMBERS, np.random.default_rng(0).standard_normal((len(MEMBERS), len(cases))), strict=True))
    forecast = sum(kernels.matrix(name)[N - 1, cases] @ weights[name] for name in MEMBERS)
    assert kernels.shares(N - 1, cases, weights).sum() == pytest.approx(forecast, rel=1e-4)


def test_the_nearest_sea_counts_most_across_0_degrees():
    predictors = predictors_of(sea()[1])
    (weights,) = predictors.columns.unstack(LocalKernels(predictors, NO_TARGET, (0, 350)).near_weights)
    assert weights[1, 0] > weights[1, 11] > weights[1, 1] > weights[1, 6] == 0
    assert weights[0, 0] == pytest.approx(np.exp(-2) * weights[1, 0])
    assert weights.sum() == pytest.approx(1, abs=0.05)


def test_a_point_with_no_predictor_near_gets_a_regions_kernels():
    predictors = predictors_of(sea()[1].sel(lon=slice(150, 210)))
    far, region = (LocalKernels(predictors, NO_TARGET, place).matrix("memory") for place in ((0, 0), None))
    np.testing.assert_array_equal(far, region)

"""Anomalies, and their columns in a design."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import signal

from sgl.geo.grid import Grid
from sgl.months import first_days
from sgl.preprocessing.anomalies import AnnualCycle, field_anomalies, paper_anomalies
from sgl.preprocessing.columns import Columns

MONTHS = 12 * 1980 + 4 + np.arange(130)
GRID = Grid.regular(30)


def random_field():
    values = np.random.default_rng(0).normal(10, 2, (130, *GRID.shape)) + 0.02 * np.arange(130)[:, None, None]
    return xr.DataArray(values, {"time": first_days(MONTHS), "lat": GRID.lat, "lon": GRID.lon})


@pytest.mark.parametrize("rows_in_a_band", [4, 100])
def test_anomalies_agree_with_pandas_and_scipy(rows_in_a_band, monkeypatch):
    monkeypatch.setattr("sgl.preprocessing.anomalies.BAND_VALUES", rows_in_a_band * 130 * len(GRID.lon))
    field = random_field()
    table = pd.DataFrame(field.values.reshape(130, -1))
    standard = table.groupby(MONTHS % 12).transform(lambda same: (same - same.mean()) / same.std(ddof=0))
    np.testing.assert_allclose(
        field_anomalies(field, "v", n_threads=2).values.reshape(130, -1), signal.detrend(standard, axis=0), atol=1e-10
    )


def test_masks_constants_and_gaps():
    values = random_field().values[:, 0, :6].astype(np.float32)
    values[:, 0] = np.nan
    values[:, 1] = np.where(np.arange(130) % 5, np.float32(-1.8), np.nextafter(np.float32(-1.8), np.float32(0)))
    values[:14, 2] = np.nan
    values[:13, 5] = np.nan
    values[MONTHS % 12 == 0, 3] = 0
    values[[7, 50], 4] = np.nan
    anomalies = paper_anomalies(values, MONTHS)
    assert np.isnan(anomalies[:, :3]).all()
    assert np.abs(anomalies[:, 3:]).max() < 4
    assert (anomalies[[7, 50], 4] == 0).all()


def test_seasons_fitted_on_some_months_apply_to_others():
    seasons = AnnualCycle.fit(np.r_[np.zeros(12), np.full(12, 2.0)], np.arange(24))
    np.testing.assert_allclose(seasons.apply(np.array([4.0]), np.array([99])), [3])


def test_stack_and_unstack_are_a_pair():
    fields = np.random.default_rng(1).standard_normal((2, 1, *GRID.shape))
    columns = Columns(GRID, ["a", "b"], np.moveaxis(fields[:, 0] > 0, 0, -1))
    row = np.empty(len(columns.cells))
    for index, field in enumerate(fields):
        places, values = columns.stack("ab"[index], field)
        row[places] = values[0]
    np.testing.assert_array_equal(columns.unstack(row), np.where(fields > 0, fields, np.nan)[:, 0])
    assert set(np.bincount(columns.cells)) == {0, 1, 2}

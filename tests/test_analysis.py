import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import signal

from sgl.analysis.anomalies import Seasons, field_anomalies, paper_anomalies
from sgl.analysis.cells import allowed_cells
from sgl.analysis.columns import Columns
from sgl.analysis.regression import Regression
from sgl.analysis.stability import selection_frequency
from sgl.analysis.targets import sample_field
from sgl.config.model import Fit, Stability
from sgl.config.targets import Target
from sgl.data.grid import Grid
from sgl.errors import InputError
from sgl.months import first_days
from tests import oracles

MONTHS = 12 * 1980 + 4 + np.arange(130)
GRID = Grid.regular(30)


def random_field():
    values = np.random.default_rng(0).normal(10, 2, (130, *GRID.shape)) + 0.02 * np.arange(130)[:, None, None]
    return xr.DataArray(values, {"time": first_days(MONTHS), "lat": GRID.lat, "lon": GRID.lon})


def in_groups(n_groups, size):
    return Columns(
        Grid(np.zeros(1), np.arange(n_groups)), list("abcd")[:size], np.ones((1, n_groups, size), dtype=bool)
    )


@pytest.mark.parametrize("rows_in_a_band", [4, 100])
def test_anomalies_agree_with_pandas_and_scipy(rows_in_a_band, monkeypatch):
    monkeypatch.setattr("sgl.analysis.anomalies.BAND_VALUES", rows_in_a_band * 130 * len(GRID.lon))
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
    seasons = Seasons.fit(np.r_[np.zeros(12), np.full(12, 2.0)], np.arange(24))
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


def test_a_box_is_an_area_weighted_mean():
    field = random_field()
    field[:, 4, 0] = np.nan
    box = Target(name="b", variable="v", box={"south": 0, "north": 60, "west": -30, "east": 30})
    values, site, _ = sample_field(box, field)
    cut = field.sel(lat=[0, 30, 60], lon=[330, 0, 30])
    np.testing.assert_allclose(values, cut.weighted(np.cos(np.radians(cut.lat))).mean(["lat", "lon"]))
    assert site == (30, 0)


def test_a_box_needs_nine_tenths_of_the_largest_area_seen_so_far():
    field = xr.DataArray(random_field().values.reshape(130, 1, -1)[..., :50], dims=("time", "lat", "lon"))
    field = field.assign_coords(time=first_days(MONTHS), lat=[0.0], lon=np.arange(50.0))
    for month, n_absent in {0: 20, 5: 4, 6: 6, 7: 20}.items():
        field[month, 0, :n_absent] = np.nan
    box = Target(name="b", variable="v", box={"south": -1, "north": 1, "west": 0, "east": 49})
    assert np.flatnonzero(np.isnan(sample_field(box, field).values)).tolist() == [6, 7]


def test_a_masked_target_is_told_the_nearest_usable_cell():
    field = random_field().where(lambda f: f.lon != 0)
    with pytest.raises(InputError, match="nearest usable cell is 30°N 30°W, 2,393 km away: set lat: 30 and lon: 330"):
        sample_field(Target(name="t", variable="v", lat=31, lon=-5), field)


def test_predictor_limits():
    grid = Grid.regular(5)

    def allows(**limits):
        allowed = allowed_cells(Target(name="t", variable="v", lat=15, lon=-17, predictors=limits), grid)
        return [bool(allowed[grid.cell_at(*place)]) for place in [(15, -25), (20, 10), (0, -150)]]

    assert allows(surface="sea") == [True, False, True]
    assert allows(surface="land") == [False, True, False]
    assert allows(min_distance_km=2000) == [False, True, True]
    assert allows(box={"south": -5, "north": 17, "west": "170E", "east": "20W"}) == [True, False, True]
    with pytest.raises(InputError, match="no usable predictor"):
        allows(min_distance_km=30000)


@pytest.mark.parametrize("rows", [np.arange(5, 45), np.delete(np.arange(50), [3, 4, 20, 41])])
def test_validation_on_a_share_of_the_stored_design(rows):
    X, y, _ = oracles.random_problem(0, 50, 24)
    columns, half = np.r_[0:8, 12:24], len(rows) // 2
    regression = Regression(X.T.copy(), rows, columns, in_groups(5, 4), y[rows])
    _, scores, _ = regression.validate(Fit(taus=[0, 0.3, 1], n_lambdas=4, delta=1), n_threads=2)
    X, y = X[np.ix_(rows, columns)], y[rows]
    beta = oracles.cvxpy_fit(X[:half], y[:half], columns // 4, 0.3, scores["lambda"][-1])
    assert scores["mse"][-1] == pytest.approx(np.mean((X[half:] @ beta - y[half:]) ** 2), rel=1e-4)


def test_stability_keeps_the_real_group_and_resamples_whole_years():
    X = np.random.default_rng(2).standard_normal((240, 60))
    y = X[:, 7] + np.random.default_rng(3).standard_normal(240)
    regression = Regression(X.T.copy(), np.arange(240), np.arange(60), in_groups(20, 3), y)

    def fit(samples, lam):
        assert set(np.bincount(samples // 12)) == {0, 12}
        assert lam == pytest.approx(40 * (len(samples) / 240) ** 0.5)
        assert 96 <= len(samples) <= 144
        return regression.fit(samples, 0.5, Fit(), lambdas=[lam])

    frequency = selection_frequency(fit, np.arange(240), 40, regression.columns.cells, Stability(resamples=20))
    assert (frequency[6:9] == 1).all()
    assert np.delete(frequency, [6, 7, 8]).mean() < 0.15


def test_stability_refuses_an_uncertified_resample():
    X, y, _ = oracles.random_problem(0, 120, 24)
    regression = Regression(X.T.copy(), np.arange(120), np.arange(24), in_groups(6, 4), y)

    def fit(samples, lam):
        return regression.fit(samples, 0.5, Fit(max_iter=1), lambdas=[lam])

    with pytest.raises(InputError, match="missed fit.tol"):
        selection_frequency(fit, np.arange(120), 0.01, regression.columns.cells, Stability(resamples=2))

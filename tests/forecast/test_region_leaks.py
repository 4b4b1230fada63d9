"""A region's hindcasts use only what was known in their month of issue."""

import numpy as np
import pytest
import xarray as xr

from tests.forecast.regions import TIME, gauges, predict, rain_field, sea

pytestmark = pytest.mark.slow

ASKED = {"quantiles": [0.05], "thresholds": [21]}
# A model is fitted at months 144 and 216. A cut there tests the fit, and a cut elsewhere what it is then given.
AT_A_FIT = 216
BETWEEN_FITS = 190


def rewritten(values, cut, seed):
    """Wild values after the cut, with gaps of their own."""
    rng = np.random.default_rng(seed)
    future = rng.normal(-50, 200, values[cut + 1 :].shape)
    future[rng.random(future.shape) < 0.05] = np.nan
    changed = values.copy()
    changed[cut + 1 :] = future
    return changed


def assert_same_until(cut, before, after):
    said = [name for name, values in before.data_vars.items() if "issued" in values.dims and "observed" not in name]
    assert {"forecast", "low", "p_below", "upper_tercile"} <= set(said)
    before, after = xr.align(before[said], after[said])
    until = {"issued": slice(None, TIME[cut])}
    assert before.sel(until).issued[-1] == TIME[cut]
    xr.testing.assert_allclose(before.sel(until), after.sel(until), rtol=1e-6, atol=1e-7)
    has_moved = abs(before.forecast - after.forecast) > 0.01
    assert has_moved.any([dim for dim in has_moved.dims if dim != "model"]).all()


@pytest.mark.parametrize(
    ("kind", "settings"),
    [("field", ASKED), ("field", {"season": 3, "leads": [2]}), ("gauges", {}), ("gauges", ASKED | {"season": 3})],
)
def test_rewriting_the_future_moves_no_forecast_issued_by_then(kind, settings):
    mode, sst = sea()
    target = rain_field(mode)[:, :, :3] if kind == "field" else xr.DataArray(gauges(mode), dims=("time", "station"))
    # A trend, a narrow link and a gap, so that every part of the model has work to do.
    narrow = sst.values[:, 1, 4] - mode
    target = target + (3 * np.roll(narrow, settings.get("leads", [1])[0]) + np.linspace(0, 3, len(TIME))).reshape(
        -1, *[1] * (target.ndim - 1)
    )
    sst[100, 0, 0] = np.nan
    before = predict(sst, target, **settings)
    for cut in (AT_A_FIT, BETWEEN_FITS):
        later_sst = sst.copy(data=rewritten(sst.values, cut, seed=1))
        later_target = target.copy(data=rewritten(target.values, cut, seed=2))
        assert_same_until(cut, before, predict(later_sst, later_target, **settings))


@pytest.mark.parametrize("behind", [0, 3])
def test_rewriting_the_neighbours_future_moves_no_forecast_of_a_point(behind):
    mode, sst = sea()
    rain = rain_field(mode) + np.linspace(0, 60, len(TIME))[:, None, None]  # so that the normal follows it
    rain[len(TIME) - behind :] = np.nan
    point = {"lat": 5, "lon": 15}
    before = predict(sst, {"variable": rain, **point}, season=3)
    for cut in (AT_A_FIT, BETWEEN_FITS):
        later_sst = sst.copy(data=rewritten(sst.values, cut, seed=1))
        later_rain = rain.copy(data=abs(rewritten(rain.values, cut - behind, seed=2)))
        later_rain[-behind - 1] = 1  # so that the record ends where it did
        later_rain[len(TIME) - behind :] = np.nan
        assert_same_until(cut, before, predict(later_sst, {"variable": later_rain, **point}, season=3))

    later_rain.loc[point] = rain.loc[point]
    moved = abs(predict(sst, {"variable": later_rain, **point}, season=3).forecast - before.forecast) > 1e-6
    assert moved.sel(model="sgl").any() and not moved.drop_sel(model="sgl").any()


def test_neighbours_that_start_late_move_no_earlier_forecast():
    mode, sst = sea()
    rain = rain_field(mode)
    point = {"lat": 5, "lon": 15}
    is_the_point = (rain.lat == 5) & (rain.lon == 15)
    late, never = (rain.where(is_the_point | (rain.time > start)) for start in TIME[[AT_A_FIT, -1]])
    before, after = (predict(sst, {"variable": one, **point}).sel(issued=TIME[AT_A_FIT]) for one in (late, never))
    xr.testing.assert_allclose(before.p_below, after.p_below)


def test_a_gauge_that_closes_too_soon_to_be_reported_moves_no_earlier_forecast():
    mode, sst = sea()
    table = gauges(mode)
    before = predict(sst, table)
    table.loc[TIME[AT_A_FIT + 1 :], "late"] = np.nan
    after = predict(sst, table)
    assert "late" in before.station
    assert "late" not in after.station
    until = {"issued": slice(None, TIME[AT_A_FIT]), "station": after.station}
    xr.testing.assert_allclose(before.p_above.sel(until), after.p_above.sel(until), atol=1e-6)

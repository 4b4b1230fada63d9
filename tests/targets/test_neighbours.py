"""The cells around a point."""

import numpy as np
import pytest
import xarray as xr

from sgl.config.data import Data
from sgl.targets.inputs import gather_inputs
from tests.forecast.regions import TIME, field, sea

SEA = {"sst": sea()[1]}


def numbered(lat, lon):
    """Each cell's mean is its own latitude and longitude, as 1000 · lat + lon."""
    noise = np.tile([1, -1], len(TIME) // 24).repeat(12)[:, None, None]
    return field(noise + 1000 * lat[:, None] + lon % 360, lat, lon)


def predictand(air, **keys):
    return gather_inputs(SEA, {"variable": air, **keys}, Data()).predictand


def test_they_fill_a_box_across_0_degrees_and_the_nearest_come_first():
    found = predictand(numbered(np.arange(10, 40, 2.5), np.arange(-20, 20, 2.5)), lat=25.4, lon=0.3)
    cells = found.neighbours.mean(axis=0).round(1).tolist()
    box = {1000 * lat + lon % 360 for lat in np.arange(17.5, 33, 2.5) for lon in np.arange(-10, 11, 2.5)}
    assert sorted(cells) == sorted(box - {25_000})
    assert set(cells[:2]) == {25_002.5, 25_357.5}


def test_a_fine_grid_is_thinned_and_read_beyond_the_margin():
    found = predictand(numbered(np.arange(0.0, 1), np.arange(0, 30, 0.25)), lat=0, lon=15)
    assert sorted(found.neighbours.mean(axis=0).round(1)) == [5, 7.5, 10, 12.5, 17.5, 20, 22.5, 25]


def test_a_town_that_moves_to_the_nearest_cell_with_data_gets_that_cells_neighbours():
    air = numbered(np.array([-2.5]), np.arange(20, 60, 2.5))
    air.loc[{"lon": [37.5, 40]}] = np.nan
    with pytest.warns(UserWarning, match="nearest cell with data"):
        found = predictand(air, place="Nairobi")
    assert sorted(found.neighbours.mean(axis=0).round(1) + 2500) == [25, 27.5, 30, 32.5, 42.5, 45]


def test_they_have_only_the_targets_own_months():
    air = numbered(np.array([0.0]), np.arange(0, 10, 2.5))
    air[-9:, 0, 0] = air[40, 0, 0] = np.nan
    found = predictand(air, lat=0, lon=0)
    np.testing.assert_array_equal(np.isnan(found.neighbours), np.isnan(found.observed).repeat(3, axis=1))


def test_a_box_a_coarse_grid_and_a_lone_series_have_none():
    air = numbered(np.arange(0, 10, 2.5), np.arange(0, 10, 2.5))
    assert predictand(air, box={"south": 0, "north": 5, "west": 0, "east": 5}).neighbours is None
    assert predictand(SEA["sst"], lat=0, lon=0).neighbours is None
    assert gather_inputs(SEA, air[:, 0, 0], Data()).predictand.neighbours is None


@pytest.mark.slow
def test_a_file_a_predictor_and_a_series_from_a_predictor_give_the_same():
    air = field(np.random.default_rng(0).normal(280, 1, (len(TIME), 3, 4)))
    air.to_netcdf("air.nc")
    keys = {"variable": "air", "lat": 5, "lon": 20}
    expected = predictand(air, lat=5, lon=20).neighbours
    assert expected.shape == (len(TIME), 11)
    ways = [(SEA, keys | {"path": "air.nc"}), ({"air": air}, keys), (xr.Dataset({"air": air}), air.sel(lat=5, lon=20))]
    for predictors, target in ways:
        np.testing.assert_allclose(gather_inputs(predictors, target, Data()).predictand.neighbours, expected)

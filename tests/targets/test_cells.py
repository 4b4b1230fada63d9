"""A target's cells, and the cells that may predict it."""

import numpy as np
import pytest
import xarray as xr

from sgl.config.targets import Target
from sgl.errors import InputError
from sgl.geo.grid import Grid
from sgl.months import first_days
from sgl.targets.cells import Footprint, allowed_cells
from sgl.targets.sampling import sample_field
from tests.preprocessing.test_anomalies import MONTHS, random_field


def test_a_box_is_an_area_weighted_mean():
    field = random_field()
    field[:, 4, 0] = np.nan
    box = Target(name="b", variable="v", box={"south": 0, "north": 60, "west": -30, "east": 30})
    values = sample_field(box, field).values
    cut = field.sel(lat=[0, 30, 60], lon=[330, 0, 30])
    np.testing.assert_allclose(values, cut.weighted(np.cos(np.radians(cut.lat))).mean(["lat", "lon"]))
    assert box.centre == (30, 0)


def test_a_box_needs_nine_tenths_of_the_largest_area_seen_so_far():
    field = xr.DataArray(random_field().values.reshape(130, 1, -1)[..., :50], dims=("time", "lat", "lon"))
    field = field.assign_coords(time=first_days(MONTHS), lat=[0.0], lon=np.arange(50.0))
    for month, n_absent in {0: 20, 5: 4, 6: 6, 7: 20}.items():
        field[month, 0, :n_absent] = np.nan
    box = Target(name="b", variable="v", box={"south": -1, "north": 1, "west": 0, "east": 49})
    assert np.flatnonzero(np.isnan(sample_field(box, field).values.values)).tolist() == [6, 7]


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


def test_a_box_that_has_lost_cells_has_no_mean_however_long_ago_that_was():
    field = random_field()
    field[5:, :, 0] = np.nan
    box = Target(name="b", variable="v", box={"south": 0, "north": 60, "west": -30, "east": 30})
    means = Footprint.of(box, Grid.of(field)).means(field.values)
    assert np.flatnonzero(np.isfinite(means)).tolist() == [0, 1, 2, 3, 4]

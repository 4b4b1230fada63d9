import numpy as np
import pytest
import xarray as xr
from pyproj import Geod

from sgl.config.targets import Box
from sgl.errors import InputError
from sgl.geo.coastlines import land_share
from sgl.geo.grid import Grid
from sgl.geo.regrid import common_grid, regrid

GLOBE = Grid.regular(2.5)
AFRICA = Grid(np.arange(-40, 41, 2.5), np.r_[np.arange(0, 61, 2.5), np.arange(330, 360, 2.5)])


def field_on(grid, values):
    return xr.DataArray(values[None], {"lat": grid.lat, "lon": grid.lon}, ("time", "lat", "lon")).chunk()


@pytest.mark.parametrize(("lon", "cell"), [(-17.4, 342.5), (359, 0), (-1, 0), (360, 0), (61, 60), (329, 330)])
@pytest.mark.parametrize("grid", [GLOBE, AFRICA])
def test_nearest_cell(grid, lon, cell):
    row, column = grid.cell_at(14.7, lon)
    assert (grid.lat[row], grid.lon[column]) == (15, cell)


@pytest.mark.parametrize("point", [(42, 10), (0, 62), (0, 180), (0, 328)])
def test_points_outside(point):
    assert AFRICA.cell_at(*point) is None


@pytest.mark.parametrize(
    ("west", "east", "lons"),
    [
        (-2.5, 2.5, [0, 2.5, 357.5]),
        (357.5, 2.5, [0, 2.5, 357.5]),
        ("178E", "177W", [180, 182.5]),
        (-180, 180, GLOBE.lon),
    ],
)
def test_boxes_cross_either_seam(west, east, lons):
    inside = GLOBE.inside(Box(south=0, north=1, west=west, east=east))
    np.testing.assert_array_equal(GLOBE.lon[inside.any(axis=0)], lons)


@pytest.mark.slow
def test_distances_agree_with_pyproj():
    sphere, (lon, lat) = Geod(a=6371, b=6371), np.meshgrid(GLOBE.lon, GLOBE.lat)

    def to(point_lat, point_lon):
        return sphere.inv(lon, lat, np.full_like(lon, point_lon), np.full_like(lat, point_lat))[2]

    np.testing.assert_allclose(GLOBE.distances_km(14.7, -17.4), to(14.7, -17.4), atol=1e-6)
    nearest = np.min([to(y, x) for y in np.arange(10, 21, 1.25) for x in np.arange(-10, 11, 2.5)], axis=0)
    np.testing.assert_allclose(GLOBE.box_distances_km(Box(south=10, north=20, west=-10, east=10)), nearest, atol=12)


def test_coarsening_is_an_area_weighted_mean_across_the_seam():
    fine = Grid(np.arange(-89.5, 90), np.arange(0.5, 360))
    values = np.random.default_rng(0).standard_normal(fine.shape)
    values[150, 359] = np.nan
    source = field_on(fine, values)
    coarse = regrid(source, common_grid([fine], 10))
    block = source.sel(lat=slice(55, 65)).isel(lon=np.arange(-5, 5))
    assert float(coarse.sel(lat=60, lon=0)[0].compute()) == pytest.approx(
        float(block.weighted(np.cos(np.radians(block.lat))).mean().compute())
    )


def test_different_grids_meet_on_the_coarsest_and_nothing_is_invented():
    offset, ocean = Grid(np.arange(-8.75, 9, 2.5), np.arange(1.25, 20, 2.5)), Grid.regular(2)
    assert common_grid([AFRICA, offset], None).matches(AFRICA)
    assert common_grid([ocean, AFRICA, offset], None).matches(GLOBE)
    moved = regrid(field_on(offset, np.broadcast_to(offset.lon, offset.shape)), AFRICA)[0].compute()
    assert float(moved.sel(lat=0, lon=10)) == pytest.approx(10)
    assert moved.sel(lat=20).isnull().all()
    with pytest.raises(InputError, match="finer than the data"):
        common_grid([AFRICA], 1)


@pytest.mark.parametrize(("valid_columns", "expected"), [(39, np.nan), (41, 7.0)])
def test_a_new_cell_needs_values_on_two_fifths_of_its_area(valid_columns, expected):
    fine = Grid(np.array([-2.5, 2.5]), np.linspace(5.05, 14.95, 100))
    values = np.full(fine.shape, np.nan)
    values[:, :valid_columns] = 7.0
    coarse = regrid(field_on(fine, values), Grid.regular(10))
    np.testing.assert_allclose(coarse.sel(lat=0, lon=10), [expected])


@pytest.mark.parametrize(("edge", "centres"), [(17.4, [10]), (17.6, [10, 20])])
def test_a_sliver_under_a_quarter_of_a_cell_is_left_out(edge, centres):
    axis = np.arange(5.1, edge, 0.2)
    coarse = common_grid([Grid(axis, axis)], 10)
    np.testing.assert_array_equal(coarse.lat, centres)
    np.testing.assert_array_equal(coarse.lon, centres)


def test_cells_do_not_reach_across_a_hole_in_the_axis():
    two_bands = Grid(np.array([0.0, 2, 20, 22]), np.array([0.0, 2]))
    np.testing.assert_array_equal(two_bands.lat_edges, [[-1, 1], [1, 3], [19, 21], [21, 23]])
    assert two_bands.cell_at(8, 0) is None


def test_land_and_sea():
    share = land_share(GLOBE)
    assert [share[GLOBE.cell_at(*point)] for point in [(20, 10), (-25, 135), (0, -30), (-20, 80)]] == pytest.approx(
        [1, 1, 0, 0]
    )
    assert np.average(share, weights=GLOBE.areas) == pytest.approx(0.29, abs=0.01)

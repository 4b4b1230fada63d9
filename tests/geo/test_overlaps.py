"""Each cell's share of a shape, against exactextract and against formulas."""

import numpy as np
import pytest
import shapely
from exactextract import exact_extract
from exactextract.raster import NumPyRasterSource

from sgl.geo.grid import Grid
from sgl.geo.overlaps import area_km2, overlaps_km2
from sgl.geo.shapes import cut_at_180, simplified

RADIUS = 6371.0


def star(rng, lon, lat, size, n=40):
    angles = np.sort(rng.uniform(0, 2 * np.pi, n))
    radii = size * rng.uniform(0.4, 1, n)
    return shapely.Polygon(np.column_stack([lon + radii * np.cos(angles), lat + radii * np.sin(angles)]))


def by_exactextract(shape, maps, west, north, step):
    """The means of `maps`, whose rows run from the north."""
    n_rows, n_columns = maps[0].shape
    extent = west, north - step * n_rows, west + step * n_columns, north
    feature = {"type": "Feature", "properties": {}, "geometry": shape.__geo_interface__}
    rasters = [NumPyRasterSource(np.array(one, float), *extent, name=f"m{at}") for at, one in enumerate(maps)]
    (found,) = exact_extract(rasters, [feature], "mean(coverage_weight=area_spherical_km2)")
    return [value for _, value in sorted(found["properties"].items())]


@pytest.mark.parametrize("seed", range(20))
def test_means_agree_with_exactextract(seed):
    """Across 0°, with a hole and an island. Every other shape has its corners on the cells' own edges."""
    rng = np.random.default_rng(seed)
    lat, lon = rng.uniform(-60, 60), rng.uniform(-3, 3)
    shape = shapely.make_valid(star(rng, lon, lat, 4)) - star(rng, lon, lat, 1).buffer(0)
    shape |= shapely.box(lon + 5, lat, lon + 5.1, lat + 0.1)
    if seed % 2:
        shape = shapely.set_precision(shape, 0.25)
    lats, lons = np.arange(69.875, -70, -0.25), np.arange(-9.875, 10, 0.25)
    values = rng.gamma(2, 50, (len(lats), len(lons)))

    order = np.argsort(lons % 360)
    weights = overlaps_km2([shape], Grid(lats[::-1], lons[order] % 360))
    ours = (weights @ values[::-1, order].ravel() / weights.sum()).item()
    assert ours == pytest.approx(by_exactextract(shape, [values], -10, 70, 0.25)[0], rel=1e-4)


def test_an_uneven_grid_with_a_hole_gets_each_cells_own_part():
    grid = Grid(np.array([50.0, 52, 56]), np.array([0.0, 2, 4, 20, 22]))
    found = overlaps_km2([shapely.box(0, 50, 21, 55)], grid).toarray().reshape(grid.shape)
    heights = np.diff(np.sin(np.radians([50, 51, 54, 55])))
    np.testing.assert_allclose(found, RADIUS**2 * np.outer(heights, np.radians([1, 2, 2, 2, 0])))


def test_a_cell_that_only_touches_is_no_part():
    assert overlaps_km2([shapely.box(178.75, 1.25, 183.75, 3.75)], Grid.regular(2.5)).nnz == 2


def test_a_triangle_has_its_area_on_the_sphere():
    """∫ (a − φ) cos φ dφ from 0 to a is 1 − cos a."""
    assert area_km2(shapely.Polygon([(0, 0), (60, 0), (0, 60)])) == pytest.approx(RADIUS**2 / 2, rel=1e-5)


@pytest.mark.slow
def test_simplifying_keeps_every_shape_valid_and_in_its_place():
    rng = np.random.default_rng(0)
    shapes = np.array([star(rng, 0, 0, 10, 20_000), shapely.Point(30, 0).buffer(0.001), shapely.Point(0, 30).buffer(9)])
    lighter = simplified(shapes, 1000)
    assert shapely.get_num_coordinates(lighter).sum() < 3000
    assert shapely.is_valid(lighter).all()
    np.testing.assert_allclose(shapely.area(lighter)[1:], shapely.area(shapes)[1:], rtol=0.4)


def test_a_shape_is_cut_at_180_for_geojson():
    cut = cut_at_180(shapely.box(178, 0, 183, 1))
    assert sorted(part.bounds for part in cut.geoms) == [(-180, 0, -177, 1), (178, 0, 180, 1)]
    assert all(part.exterior.is_ccw for part in cut.geoms)

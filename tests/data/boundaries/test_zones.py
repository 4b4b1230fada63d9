"""Boundary files as users bring them."""

import zipfile
from pathlib import Path

import numpy as np
import pytest
import shapely
from shapely import box

from sgl.data.boundaries import files
from sgl.data.boundaries.zones import read_zones
from sgl.errors import InputError
from sgl.guesses import collecting_guesses
from tests.data.boundaries.writing import geojson, geopackage, shp, topojson, zipped

TWO = [("Murang'a", box(36, -1, 37, 0)), ("Ségou", box(37, -2, 38.5, 0))]


def read(path, **keys):
    with collecting_guesses() as guesses:
        return read_zones(path, **keys), " ".join(guesses)


@pytest.mark.slow
@pytest.mark.parametrize(
    "write",
    [
        lambda: geojson(TWO),
        lambda: geojson(TWO, encoding="cp1252"),
        lambda: geojson(TWO, "zones.txt", encoding="utf-16"),
        lambda: zipped(geojson(TWO)),
        lambda: geojson([(name, shapely.force_3d(shape, 1500)) for name, shape in TWO]),
        lambda: shp(TWO),
        lambda: shp(TWO, encoding="cp1252"),
        lambda: zipped(shp(TWO, crs=32737)),
        lambda: shp(TWO, crs=3857),
        lambda: geopackage(TWO),
        lambda: geopackage(TWO, crs="EPSG:21037"),
        lambda: topojson(TWO),
    ],
)
def test_every_format_gives_the_same_zones(write):
    zones, warned = read(write())
    assert zones.names == [name for name, _ in TWO]
    np.testing.assert_allclose(shapely.bounds(zones.shapes), [shape.bounds for _, shape in TWO], atol=1e-5)
    assert not (warned or zones.left_out)


def test_the_real_counties_are_the_same_in_a_misdescribed_mercator(real_data):
    plain, warned = read(str(real_data / "boundaries/kenya-counties.geojson"))
    mercator, _ = read(str(real_data / "boundaries/kenya-counties-mercator.zip"))
    assert len(plain.names) == 47
    assert plain.left_out == ("Feature 48 of the file: it has no name",)
    assert "named by COUNTY_NAM" in warned
    np.testing.assert_allclose(shapely.bounds(mercator.shapes), shapely.bounds(plain.shapes), atol=1e-5)


@pytest.mark.parametrize("write", [geojson, topojson])
def test_what_cannot_be_a_zone_is_listed(write):
    flat = shapely.Polygon([(0, 0), (1, 1), (2, 2)])
    zones, _ = read(write([*TWO, (None, box(0, 0, 1, 1)), (" ", box(0, 0, 1, 1)), ("Lost", None), ("Flat", flat)]))
    assert len(zones.names) == 2
    assert [line.partition(":")[0] for line in zones.left_out] == [
        "Feature 3 of the file",
        "Feature 4 of the file",
        "Lost",
        "Flat",
    ]


def test_one_name_is_one_zone_and_an_overlap_counts_once():
    zones, warned = read(geojson([("A", box(0, 0, 2, 1)), ("B", box(5, 5, 6, 6)), ("A ", box(1, 0, 3, 1))]))
    assert (zones.names, shapely.area(zones.shapes).tolist()) == (["A", "B"], [3, 1])
    assert "are one zone: A." in warned


def test_invalid_shapes_are_repaired_with_all_their_area():
    bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    unclosed = {"type": "Polygon", "coordinates": [[[5, 5], [6, 5], [6, 6], [5, 6]]]}
    zones, warned = read(geojson([("Tie", bow_tie), ("Open", unclosed)]))
    assert shapely.area(zones.shapes).tolist() == [2, 1]
    assert "were repaired: Tie" in warned


@pytest.mark.parametrize(
    ("shape", "bounds"),
    [
        (shapely.Polygon([(178, 0), (-179, 0), (-179, 1), (178, 1)]), (178, 0, 181, 1)),
        (box(178, 0, 180, 1) | box(-180, 0, -179, 1), (178, 0, 181, 1)),
        (box(178, 0, 181, 1), (178, 0, 181, 1)),
        (box(359, 0, 360, 1) | box(0, 0, 2, 1), (-1, 0, 2, 1)),
        (box(-180, -5, 180, 5), (-180, -5, 180, 5)),
        (box(-100, -5, 100, 5), (-100, -5, 100, 5)),
        (box(-170, -5, 170, 5).segmentize(10), (-170, -5, 170, 5)),
    ],
)
def test_a_zone_lies_in_one_piece_whichever_meridian_it_crosses(shape, bounds):
    (found,) = read(geojson([("A", shape)]))[0].shapes
    assert found.equals(box(*bounds))


@pytest.mark.parametrize(
    ("columns", "keys", "names"),
    [
        ({"NAME_0": ["K", "K"], "VARNAME_1": ["x", "y"], "NAME_1": ["A", "B"]}, {}, ["A", "B"]),
        ({"ADM1_EN": ["P", "P"], "ADM2_PCODE": ["K1", "K2"], "ADM2_EN": ["A", "B"]}, {}, ["A", "B"]),
        ({"id": [1, 2], "distrito": ["NA", "007"]}, {}, ["NA", "007"]),
        ({"code": [1.0, 2.0], "name": ["A", "B"]}, {"column": "CODE"}, ["1", "2"]),
        ({"code": ["10-01-01", "2010/01/03"]}, {}, ["10-01-01", "2010/01/03"]),
        ({}, {}, ["zones 1", "zones 2"]),
    ],
)
def test_the_column_of_names(columns, keys, names):
    features = [({name: values[row] for name, values in columns.items()}, TWO[row][1]) for row in (0, 1)]
    assert read(geojson(features), **keys)[0].names == names


def test_an_edge_that_could_run_either_way_is_doubted():
    assert "either way round the globe, in A." in read(geojson([("A", box(-90, -5, 150, 5))]))[1]


def test_a_zip_may_have_other_json_and_one_name_twice():
    with zipfile.ZipFile("years.zip", "w") as archive:
        archive.write(geojson(TWO[:1]), "2019/d.geojson")
        archive.write(geojson(TWO), "2020/d.geojson")
        archive.writestr("meta.json", "[1]")
    assert len(read("years.zip", layer="2020/d")[0].names) == 2


def test_a_layer_is_chosen_by_name_and_points_are_no_layer():
    geopackage([("Town", shapely.Point(36, 0))], "towns")
    assert len(read(geopackage(TWO))[0].names) == 2
    geopackage(TWO[:1], "provinces")
    assert len(read("zones.gpkg", layer="provinces")[0].names) == 1
    with pytest.raises(InputError, match="several layers. Set layer to one of districts, provinces"):
        read("zones.gpkg")


def text(content):
    Path("zones.json").write_text(content)
    return "zones.json"


def without_dbf():
    Path(shp(TWO)).with_suffix(".dbf").unlink()
    return "zones.shp"


@pytest.mark.parametrize(
    ("write", "keys", "message"),
    [
        (lambda: geojson(TWO), {"column": "county"}, "no names in a column 'county'. Set zone_name to one of name"),
        (lambda: geojson([({"a": "x", "b": "y"}, TWO[0][1])]), {}, "does not say which column.*a .“x”., b"),
        (lambda: shp(TWO, crs=32737, states_crs=False), {}, "not longitude and latitude"),
        (lambda: geojson([("Town", shapely.Point(1, 1))]), {}, "holds no polygons"),
        (lambda: text("<OGRVRTDataSource></OGRVRTDataSource>"), {}, "not a file of boundaries"),
        (lambda: text(Path(geojson(TWO)).read_text("utf-8")[:-60]), {}, "cannot be read as boundaries"),
        (lambda: text(Path(geojson(TWO)).read_text("utf-8").replace('"Feature"', '"feature"', 1)), {}, "only 1 can"),
        (without_dbf, {}, "lacks zones.dbf"),
        (lambda: ".", {}, "is not a file"),
    ],
)
def test_refusals_name_the_cause(write, keys, message):
    with pytest.raises(InputError, match=message):
        read(write(), **keys)


def test_a_large_file_is_refused_unread_even_if_it_packs_small(monkeypatch):
    with Path("huge.geojson").open("wb") as stream:
        stream.truncate(400_000_000)
    with pytest.raises(InputError, match="400 MB of boundaries, and the limit is 300 MB"):
        read("huge.geojson")
    monkeypatch.setattr(files, "LARGEST_MB", 1)
    with zipfile.ZipFile("small.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("zones.shp", bytes(2_000_000))
    with pytest.raises(InputError, match="holds 2 MB"):
        read("small.zip")

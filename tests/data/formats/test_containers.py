"""Archives, groups, GRIB, overlaps, stations, and what each has on offer."""

import gzip
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sgl
from sgl.config.data import Data, Variable
from sgl.data.contents import container_contents
from sgl.data.fields.reader import open_gridded
from sgl.data.formats import chunks
from sgl.data.survey import Coverage, shared_domain
from sgl.errors import InputError
from tests.data.made import DAYS, EDGES, MONTHS, VALUES, assert_holds, made, opened, planted


def zipped(content):
    with zipfile.ZipFile("a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("member.nc", content)
    return "a.zip"


@pytest.mark.slow
@pytest.mark.parametrize("unlimited", [[], ["time"]])
@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF3_64BIT_DATA"])
def test_a_classic_file_must_have_all_its_values(kind, unlimited):
    made().assign_attrs(mode="monthly").to_netcdf("a.nc", format=kind, engine="netcdf4", unlimited_dims=unlimited)
    assert_holds(opened())
    Path("a.nc").write_bytes(Path("a.nc").read_bytes()[:-400])
    for path in ("a.nc", zipped(Path("a.nc").read_bytes())):
        with pytest.raises(InputError, match=f"{path} is cut short"):
            opened(path)


def test_archives_leave_copies_only_in_a_workflow():
    made().to_netcdf("a.nc")
    Path("a.gz").write_bytes(gzip.compress(Path("a.nc").read_bytes()))
    for path in ("a.gz", zipped(Path("a.gz").read_bytes())):
        assert_holds(opened(path))
    assert sorted(path.name for path in Path().iterdir()) == ["a.gz", "a.nc", "a.zip"]
    assert container_contents("a.gz") == ("NetCDF 4 in a gzip file", [{"name": "v"}], [])
    Path(".snakemake").mkdir()
    assert_holds(opened("a.gz"))
    assert list(Path("resources/unzipped").glob("*/0.nc"))


@pytest.mark.parametrize("damage", [lambda raw: raw[:-200], lambda raw: raw[:60] + b"\xff" * 40 + raw[100:]])
def test_damaged_archives(damage):
    made().to_netcdf("a.nc")
    Path("a.gz").write_bytes(gzip.compress(Path("a.nc").read_bytes()))
    for path in (Path("a.gz"), Path(zipped(Path("a.nc").read_bytes()))):
        path.write_bytes(damage(path.read_bytes()))
        with pytest.raises(InputError, match=f"^{path} is a damaged .*again.$"):
            opened(path)


def test_groups():
    xr.DataTree.from_dict({"/": made().drop_vars("v"), "/day": made()}).to_netcdf("a.nc")
    assert_holds(opened(name=None))
    xr.DataTree.from_dict({"/day": made(), "/night": made(VALUES - 5)}).to_netcdf("b.nc")
    with pytest.raises(InputError, match="day/v, night/v"):
        opened("b.nc")
    assert_holds(opened("b.nc", "night/v"), VALUES - 5)
    assert container_contents("b.nc").fields == [{"name": "day/v"}, {"name": "night/v"}]


@pytest.mark.slow
@pytest.mark.parametrize(("first", "second"), [("K", "kelvin"), ("mm/day", "mm d-1"), ("degrees C", "degC")])
def test_files_that_overlap_and_agree(first, second):
    made(units=first).isel(time=slice(30)).to_netcdf("a.nc")
    packing = {"v": {"dtype": "int16", "scale_factor": 0.003, "_FillValue": -1}}
    later = made(time=EDGES[:-1] + 14, units=second).isel(time=slice(2, None))
    later.to_netcdf("b.nc", encoding=packing)
    assert_holds(opened("*.nc"), atol=0.002)


def test_a_disagreement_matters_only_within_the_period():
    values = np.concatenate([VALUES, VALUES[:2]])
    made(values, np.r_[EDGES, EDGES[-1] + 31]).to_netcdf("a.nc")
    made(VALUES[5:6], EDGES[-1:]).to_netcdf("b.nc")
    with pytest.raises(InputError, match="1994-01, with other values"):
        opened("*.nc")
    assert_holds(opened("*.nc", end=1993))
    variable = Variable(name="v", path="*.nc")
    domain = shared_domain({"v": Coverage.of_files(variable)}, Data(end=1993))
    with open_gridded(variable) as gridded:
        assert_holds(domain.read(gridded))


def test_chunks_that_are_long_in_time_are_read_once(monkeypatch):
    levels = xr.concat([made(VALUES + 1), made(planted(np.nan))], "level").transpose("lat", "level", "time", "lon")
    levels.to_netcdf("a.nc", encoding={"v": {"zlib": True, "chunksizes": (2, 1, 20, 3)}})
    monkeypatch.setattr(chunks, "CHUNK_VALUES", 7 * 12)
    kept = []
    keep = chunks._Tiles._keep
    monkeypatch.setattr(chunks._Tiles, "_keep", lambda self, tile: kept.append(tuple(tile)) or keep(self, tile))
    assert_holds(opened(level=1), planted(np.nan))
    assert len(kept) == len(set(kept)) == 8
    assert container_contents("a.nc").fields == [{"name": "v", "level": 0}, {"name": "v", "level": 1}]


def test_a_look_at_one_map_reads_little_of_a_small_file(monkeypatch):
    made().to_netcdf("a.nc", encoding={"v": {"zlib": True, "chunksizes": (2, 3, 4)}})
    monkeypatch.setattr(chunks, "SMALL_CHUNK_VALUES", 1)
    with open_gridded(Variable(name="v", path="a.nc")) as gridded:
        assert gridded.field.data.chunksize[0] == 2
    assert_holds(opened())


def write_grib(messages):
    """Each message is its keys and its values."""
    eccodes = pytest.importorskip("eccodes")
    grid = {"Ni": 4, "Nj": 3, "jScansPositively": 1, "bitsPerValue": 24}
    grid |= {"latitudeOfFirstGridPointInDegrees": 0, "latitudeOfLastGridPointInDegrees": 10}
    grid |= {"longitudeOfFirstGridPointInDegrees": 0, "longitudeOfLastGridPointInDegrees": 15}
    grid |= {"iDirectionIncrementInDegrees": 5, "jDirectionIncrementInDegrees": 5}
    with Path("a.grib").open("wb") as stream:
        for keys, values in messages:
            message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
            for key, value in (grid | {"dataTime": 0} | keys).items():
                eccodes.codes_set(message, key, value)
            eccodes.codes_set_values(message, values.ravel())
            eccodes.codes_write(message, stream)
            eccodes.codes_release(message)


@pytest.mark.slow
def test_grib():
    messages = []
    for month, values in zip(MONTHS[:3], VALUES, strict=False):
        date = {"dataDate": int(month.strftime("%Y%m%d"))}
        for level in (500, 850):
            messages.append((date | {"typeOfLevel": "isobaricInhPa", "level": level, "paramId": 130}, values + level))
        whole_month = {"stepType": "avg", "stepRange": f"0-{24 * month.days_in_month}"}
        messages.append((date | {"paramId": 134} | whole_month, values))
    write_grib(messages)
    names = container_contents("a.grib").fields
    assert {"name": "t", "level": 850} in names
    (mean,) = {keys["name"] for keys in names} - {"t"}
    # No air is at 850 K, hence the guess.
    assert_holds(opened("a.grib", "t", guesses=1, level=850), VALUES[:3] + 850, MONTHS[:3], atol=1e-3)
    assert_holds(opened("a.grib", mean), VALUES[:3], MONTHS[:3])
    assert [path.name for path in Path().iterdir()] == ["a.grib"]
    Path("a.grib").write_bytes(Path("a.grib").read_bytes()[:-30])
    with pytest.raises(InputError, match="cut short"):
        opened("a.grib", "t", level=850)


def test_grib_names_its_extra(monkeypatch):
    Path("a.grib").write_bytes(b"GRIB\0\0\0\2")
    monkeypatch.setitem(sys.modules, "eccodes", None)
    with pytest.raises(InputError, match=r"sgl-climate\[grib\]"):
        opened("a.grib")


RAIN = VALUES[:, :2, 0]


def stations(names=("Accra", "Tema")):
    return xr.Dataset(
        {
            "rain": (("time", "station"), RAIN, {"units": "mm"}),
            "id": ("station", np.array(names), {"cf_role": "timeseries_id"}),
        },
        {"time": ("time", EDGES[:-1], {"units": DAYS}), "lat": ("station", [5.6, 5.7]), "lon": ("station", [0.0, 1])},
    )


def ragged(**links):
    samples = {"rain": ("obs", RAIN.T.ravel(), {"units": "mm"}), "id": stations()["id"].variable}
    return xr.Dataset(samples | links, {"time": ("obs", np.tile(EDGES[:-1], 2), {"units": DAYS})})


STATIONS = {
    "strings": stations(),
    "characters, stations first": stations([b"Accra", b"Tema "]).transpose(),
    "contiguous": ragged(size=("station", [36, 36], {"sample_dimension": "obs"})),
    "indexed": ragged(index=("obs", np.repeat([0, 1], 36), {"instance_dimension": "station"})),
    "own dates": stations()
    .rename_dims(time="obs")
    .drop_vars("time")
    .assign_coords(time=(("station", "obs"), np.stack([EDGES[1:], EDGES[:-1]]), {"units": DAYS})),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", STATIONS)
def test_a_station_is_picked_by_its_name(case):
    STATIONS[case].to_netcdf("a.nc")
    offered = container_contents("a.nc").series
    assert offered == [{"column": "rain", "where": {"id": name}} for name in ("Accra", "Tema")]
    for keys in (offered[1], {"where": {"station": "Tema"}}):
        series = sgl.open_series("a.nc", **keys)
        assert_holds(series, RAIN[:, 1])
        assert series.units == "mm"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "Accra, Tema.*where: {id: 'Accra'}"),
        ({"where": {"station": "Ho"}}, "no station 'Ho'.*Accra, Tema"),
        ({"where": {"town": "Tema"}}, "no 'town' to pick by"),
        ({"column": "snow"}, "one of: rain"),
        ({"decimal": ","}, "decimal has no effect"),
    ],
)
def test_doubts_about_stations(keys, message):
    stations().to_netcdf("a.nc")
    with pytest.raises(InputError, match=message):
        sgl.open_series("a.nc", **keys)


def test_a_plain_series_keeps_the_rules_of_a_field():
    made(planted(-999), EDGES[1:]).isel(lat=1, lon=2, drop=True).assign_attrs(simulated="yes").to_netcdf("a.nc")
    with pytest.raises(InputError, match="missing: -999"):
        sgl.open_series("a.nc")
    series = sgl.open_series("a.nc", missing=-999, stamps="end")
    assert_holds(series, planted(np.nan)[:, 1, 2])
    assert series.simulated


def test_tables_are_no_containers():
    Path("a.csv").write_text("date,GRIB\n2001-01,3\n2001-02,4\n2001-03,5\n")
    with zipfile.ZipFile("a.xlsx", "w") as workbook:
        workbook.writestr("xl/workbook.xml", "<workbook/>")
    assert container_contents("a.csv") is container_contents("a.xlsx") is None
    with pytest.raises(InputError, match="valid_range: has no effect"):
        sgl.open_series("a.csv", valid_range="apply")

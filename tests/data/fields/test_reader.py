"""An ordinary file must give what a clean one gives. An ambiguous one must be refused by name."""

import zipfile
from pathlib import Path

import cftime
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sgl
from sgl.config.data import Data, Variable
from sgl.data.fields.in_memory import gridded_variables
from sgl.data.fields.reader import open_gridded
from sgl.data.survey import Coverage, shared_domain
from sgl.errors import InputError
from sgl.months import month_label, months_of

LAT, LON = np.arange(-60.0, 61, 30), np.arange(0.0, 360, 45)
TIME = pd.date_range("1985", periods=48, freq="MS")
VALUES = np.random.default_rng(0).normal(280, 5, (48, 5, 8))
VALUES[:, 0, 0] = np.nan


def clean():
    return xr.Dataset(
        {"v": (("time", "lat", "lon"), VALUES.copy(), {"units": "K"})}, {"time": TIME, "lat": LAT, "lon": LON}
    )


def read(path="a.nc", data=None, name="v", **options):
    variable = Variable(name=name, path=str(path), **options)
    domain = shared_domain({name: Coverage.of_files(variable)}, Data(**data or {}))
    with open_gridded(variable) as gridded:
        return gridded.monthly(domain.months, domain.grid)


def assert_clean(field, atol=1e-9):
    assert (field.dims, month_label(months_of(field.time)[0]), field.attrs["units"]) == (
        ("time", "lat", "lon"),
        "1985-01",
        "K",
    )
    np.testing.assert_array_equal(field.lat, LAT)
    np.testing.assert_array_equal(field.lon, LON)
    np.testing.assert_allclose(field, VALUES, rtol=0, atol=atol)


def numbered(data, values, units, **attrs):
    return data.assign_coords(time=("time", values, {"units": units, **attrs}))


def in_calendar(data, calendar, day):
    return data.assign_coords(time=[cftime.datetime(t.year, t.month, day, calendar=calendar) for t in TIME])


def by_attributes(data):
    data = data.rename(lat="j", lon="i", time="step")
    data.j.attrs["units"], data.i.attrs["standard_name"] = "degrees_north", "longitude"
    return data


def stamped_at_the_next_month(data):
    days = (pd.date_range("1985", periods=49, freq="MS") - TIME[0]).days.to_numpy()
    data = numbered(data, days[1:], "days since 1985-01-01", bounds="time_bnds")
    return data.assign(time_bnds=(("time", "nv"), np.stack([days[:-1], days[1:]], 1)))


def finer(data, step):
    times = pd.date_range("1984-12-29", "1989-01-03", freq=step)
    held = data.sel(time=times.where(times >= TIME[0], TIME[0]), method="ffill").assign_coords(time=times)
    wobble = pd.Series(np.sin(np.arange(len(times))), times)
    wobble -= wobble.groupby(times.to_period("M")).transform("mean")
    held["v"].values = held.v.values + wobble.to_numpy()[:, None, None]
    return held


def with_versions(data):
    recent = data.time > TIME[-3]
    return xr.concat([data.where(~recent), data.where(recent)], pd.Index([1, 5], name="expver"))


ORDINARY = {
    "clean": lambda d: d,
    "upper case": lambda d: d.rename(lat="Latitude", lon="LON", time="TIME"),
    "CF attributes": by_attributes,
    "dimension order": lambda d: d.transpose("lon", "time", "lat"),
    "north first": lambda d: d.isel(lat=slice(None, None, -1)),
    "±180": lambda d: d.assign_coords(lon=(LON + 180) % 360 - 180).sortby("lon"),
    "wrapped": lambda d: d.roll(lon=3, roll_coords=True),
    "repeated seam": lambda d: xr.concat([d, d.isel(lon=[0]).assign_coords(lon=[360.0])], "lon"),
    "one level": lambda d: d.expand_dims(zlev=[0.0], axis=1),
    "valid_time": lambda d: d.rename(time="valid_time").assign_coords(number=0, expver=("valid_time", ["0001"] * 48)),
    "expver": with_versions,
    "360-day calendar": lambda d: in_calendar(d, "360_day", 30),
    "no leap years": lambda d: in_calendar(d, "noleap", 16),
    "julian": lambda d: in_calendar(d, "julian", 1),
    "end of month": lambda d: d.assign_coords(time=TIME + pd.offsets.MonthEnd() + pd.Timedelta(hours=23)),
    "bounds": stamped_at_the_next_month,
    "months since": lambda d: numbered(d, np.arange(48) + 12, "months since 1984-01-01"),
    "mid-months since": lambda d: numbered(d, np.arange(48) + 300.5, "months since 1960-01-01", calendar="360"),
    "year 1": lambda d: numbered(
        d, cftime.date2num(list(TIME), "hours since 1-1-1", "standard"), "hours since 1-1-1 00:00:0.0"
    ),
    "YYYYMMDD": lambda d: numbered(d, TIME.strftime("%Y%m%d").astype(int), "day as %Y%m%d.%f"),
    "time reversed": lambda d: d.isel(time=slice(None, None, -1)),
    "daily": lambda d: finer(d, "D"),
    "six-hourly": lambda d: finer(d, "6h"),
    "blank last month": lambda d: d.reindex(time=pd.date_range("1985", periods=49, freq="MS")),
    "undeclared 1e20": lambda d: d.fillna(1e20),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", ORDINARY)
def test_ordinary_layouts(case):
    ORDINARY[case](clean()).to_netcdf("a.nc")
    assert_clean(read())


@pytest.mark.slow
@pytest.mark.parametrize("case", sorted(set(ORDINARY) - {"months since", "mid-months since"}))
@pytest.mark.filterwarnings("ignore::xarray.SerializationWarning")
def test_ordinary_layouts_as_xarray_opens_them(case):
    ORDINARY[case](clean()).to_netcdf("a.nc")
    with xr.open_dataset("a.nc") as opened:
        (gridded,) = gridded_variables(opened).values()
        assert_clean(gridded.monthly(gridded.months(), gridded.grid))


def test_open_field_keeps_a_gap_and_cuts_to_a_period():
    clean().drop_sel(time="1987-06-01").to_netcdf("a.nc")
    field = sgl.open_field(Path("a.nc"), start=1987, end="1999-01", label="t")
    assert (field.name, field.units, field.dims) == ("t", "K", ("time", "lat", "lon"))
    np.testing.assert_array_equal(field.time, TIME[24:])
    np.testing.assert_array_equal(field, np.where(TIME[24:] == "1987-06-01", np.nan, 1)[:, None, None] * VALUES[24:])
    field.to_netcdf("again.nc")
    xr.testing.assert_equal(sgl.open_field("again.nc"), field)
    with pytest.raises(InputError, match="runs from 1985-01 to 1988-12"):
        sgl.open_field("a.nc", start=1990)
    with pytest.raises(InputError, match="unknown key 'levl'. Did you mean 'level'"):
        sgl.open_field("a.nc", levl=5)


def test_netcdf3_with_missing_value():
    clean().to_netcdf("a.nc", format="NETCDF3_CLASSIC", encoding={"v": {"missing_value": -5.0, "_FillValue": None}})
    assert_clean(read())


def test_yearly_files_each_with_their_own_packing():
    for year, part in clean().groupby("time.year"):
        packing = {"dtype": "int16", "scale_factor": 1e-3 + year % 3 * 1e-4, "add_offset": 280.0, "_FillValue": -32767}
        part.to_netcdf(f"{3000 - year}.nc", encoding={"v": packing})
    field = read("*.nc")
    assert_clean(field, atol=1e-3)
    assert not field.encoding


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_zarr():
    clean().to_zarr("a.zarr")
    assert_clean(read("a.zarr"))


def test_a_zip_named_nc():
    with zipfile.ZipFile("a.nc", "w") as archive:
        for name, data in (("accum.nc", clean().rename(v="tp")), ("../instant.nc", clean())):
            data.to_netcdf("member")
            archive.writestr(name, Path("member").read_bytes())
    assert_clean(read())
    assert not list(Path().rglob("instant.nc"))


def test_level_and_missing_settle_what_the_file_does_not():
    xr.concat([clean().copy(data={"v": VALUES + 9}), clean()], pd.Index([850, 500], name="plev")).fillna(
        -999
    ).to_netcdf("a.nc")
    assert_clean(read(level=500, missing=-999))


def curvilinear(data):
    lon, lat = np.meshgrid(LON, LAT)
    data = data.rename(lat="y", lon="x").drop_vars(["y", "x"])
    return data.assign_coords(nav_lat=(("y", "x"), lat + lon / 100), nav_lon=(("y", "x"), lon))


def rotated(data):
    data.lat.attrs["standard_name"], data.lon.attrs["standard_name"] = "grid_latitude", "grid_longitude"
    return data


REFUSED = {
    "missing month": (lambda d: d.drop_sel(time="1987-06-01"), "a.nc lacks 1987-06.*data.start"),
    "repeated month": (lambda d: xr.concat([d, d.sel(time=["1987-06-01"])], "time"), "a.nc repeats dates in 1987-06"),
    "half a month of days": (
        lambda d: finer(d, "D").drop_sel(time=pd.date_range("1987-06-02", "1987-06-20")),
        "1987-06",
    ),
    "levels": (lambda d: d.expand_dims(level=[850, 500]), r"a.nc has 2 values of level \(850, 500\).*level:"),
    "curvilinear": (curvilinear, "a.nc is on a curvilinear"),
    "rotated pole": (rotated, "no latitude coordinate"),
    "no coordinates": (lambda d: d.drop_vars("lat"), "no latitude coordinate"),
    "wrong name": (lambda d: d.rename(v="t2m"), "no variable 'v'.*t2m"),
    "no time units": (lambda d: d.assign_coords(time=np.arange(48)), "dates in 'time'"),
    "undeclared -999": (lambda d: d.fillna(-999), "missing: -999"),
    "short": (lambda d: d.isel(time=slice(20)), "only 20 months"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals_name_the_cause(case):
    change, message = REFUSED[case]
    change(clean()).to_netcdf("a.nc")
    with pytest.raises(InputError, match=message):
        read()


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT"])
def test_a_cut_file_is_refused(kind):
    clean().to_netcdf("a.nc", format=kind, unlimited_dims=["time"])
    Path("a.nc").write_bytes(Path("a.nc").read_bytes()[:-900])
    with pytest.raises(InputError, match="a.nc is (cut short|not readable)"):
        read()


def test_files_in_different_units_are_not_joined():
    clean().isel(time=slice(24)).to_netcdf("a.nc")
    clean().isel(time=slice(24, None)).v.assign_attrs(units="degC").to_netcdf("b.nc")
    with pytest.raises(InputError, match="b.nc is in degC"):
        read("*.nc")


def test_inputs_are_aligned_by_month():
    clean().isel(time=slice(5, None)).to_netcdf("late.nc")
    in_calendar(clean(), "360_day", 16).isel(time=slice(45)).to_netcdf("early.nc")
    coverages = {path: Coverage.of_files(Variable(name="v", path=path)) for path in ("late.nc", "early.nc")}
    assert shared_domain(coverages, Data()).plain().items() >= {"start": "1985-06", "end": "1988-09"}.items()
    for path in ("late.nc", "early.nc"):
        np.testing.assert_array_equal(read(path, {"start": "1985-06", "end": "1988-09"}), VALUES[5:45])
    with pytest.raises(InputError, match="data.end: v in early.nc ends in 1988-09"):
        shared_domain(coverages, Data(end="1988"))


@pytest.mark.parametrize(
    ("name", "path", "shape", "first"),
    [
        ("air", "ncep-africa/air.mon.mean.nc", (817, 33, 37), "1948-01"),
        ("vwnd", "ncep-pacific/vwnd.mon.mean.nc", (737, 49, 81), "1963-01"),
        ("sst", "ersst/*.nc", (684, 89, 180), "1960-01"),
        ("precip", "gpcc-africa-precip.nc", (841, 32, 34), "1946-01"),
        ("t2m", "era5/old-layout.nc", (1006, 5, 5), "1940-01"),
        ("tp", "era5/old-layout.nc", (1006, 5, 5), "1940-01"),
        ("tcc", "era5/new-layout.nc", (204, 17, 21), "2008-01"),
    ],
)
def test_real_files(real_data, name, path, shape, first):
    field = read(real_data / path, name=name)
    assert (field.shape, month_label(months_of(field.time)[0])) == (shape, first)
    plainly = xr.open_mfdataset(str(real_data / path))[name]
    np.testing.assert_allclose(np.nanmean(field, dtype=float), np.nanmean(plainly, dtype=float), rtol=1e-6)


@pytest.mark.parametrize(
    ("path", "options", "message"),
    [
        ("air.mon.ltm.nc", {"name": "air"}, "is a climatology"),
        ("air.17-levels.nc", {"name": "air"}, "17 values of level.*level:"),
        ("air.17-levels.nc", {"name": "air", "level": 850}, "only 2 months"),
        ("hgt.months-since.nc", {"name": "HGT"}, "lacks 1958-03"),
    ],
)
def test_odd_real_files(real_data, path, options, message):
    with pytest.raises(InputError, match=message):
        read(real_data / "odd" / path, **options)

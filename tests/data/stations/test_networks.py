"""Networks of stations, and their positions."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sgl
from sgl.guesses import collecting_guesses

SHARED = Path(__file__).resolve().parents[4] / "shared" / "data"
MONTHS = pd.date_range("1987", periods=36, freq="MS")
NAMES = ["Thiès", "Dakar", "Podor"]
RAIN = pd.DataFrame(np.random.default_rng(0).integers(1, 900, (36, 3)) / 10, MONTHS.rename("date"), NAMES)
RAIN.iloc[:5, 0] = RAIN.iloc[20, 1] = np.nan
LATS = [14.8, 14.7, 16.65]
LONS = [-17.0, -17.5, -14.95]
PLACES = "name,lat,lon\nPodor,16.65,-14.95\nDakar,14.7,-17.5\nThiès,14.8,-17\n"
LONG = RAIN.melt(var_name="station", value_name="rain", ignore_index=False).reset_index()
YEARS = LONG.assign(year=LONG.date.dt.year, month=LONG.date.dt.month).drop(columns="date")
ACROSS = (
    YEARS.set_index(["station", "year", "month"]).rain.unstack(sort=False).set_axis(MONTHS[:12].strftime("%b"), axis=1)
)
BODY = RAIN.to_csv(header=False)
CPT = (
    "xmlns:cpt=http://iri.columbia.edu/CPT/v10/\n"
    "cpt:field=prcp, cpt:nrow=36, cpt:ncol=3, cpt:row=T, cpt:col=station, cpt:units=mm, cpt:missing=-1\n"
    "\tThiès\tDakar\tPodor\ncpt:X\t-17\t-17.5\t-14.95\ncpt:Y\t14.8\t14.7\t16.65\n"
) + RAIN.to_csv(header=False, sep="\t", na_rep="-1", date_format="%Y-%m")


def read(text, positions=None, **keys):
    Path("rain.txt").write_text(text if isinstance(text, str) else text.to_csv(), encoding="utf-8")
    if positions:
        Path("places.txt").write_text(positions, encoding="utf-8")
    return sgl.open_stations("rain.txt", positions and "places.txt", **keys)


def assert_is_rain(network, names=NAMES):
    assert network.dims == ("time", "station")
    assert network.station.values.tolist() == names
    np.testing.assert_array_equal(network.time, MONTHS)
    np.testing.assert_allclose(network, RAIN, rtol=1e-6)


def assert_is_placed(network):
    np.testing.assert_allclose(network.lat, LATS)
    np.testing.assert_allclose(network.lon, np.add(LONS, 360))


def long(table=LONG, **keys):
    return table.to_csv(index=False, **keys)


UNPLACED = {
    "wide": RAIN.to_csv(),
    "commas": RAIN.to_csv(sep=";", decimal=",", na_rep="-99", date_format="%d/%m/%Y"),
    "parts": RAIN.assign(year=MONTHS.year, month=MONTHS.month, index=range(5, 41)).reset_index(drop=True).to_csv(),
    "stacked": long(),
    "gaps absent": long(LONG.dropna()),
    "in turn": long(LONG.sort_values("date", kind="stable")),
    "other heading": long(YEARS.rename(columns={"station": "town"})),
    "blocks": "\n".join(long(rows) for _, rows in LONG.groupby("station", sort=False)),
    "years": ACROSS.to_csv(),
}
PLACED = {
    "rows": "date,Thiès,Dakar,Podor\nLatitud,14.8,14.7,16.65\nLongitud,17W,17.5W,14.95W\nAltitud,70,NA,6\n" + BODY,
    "spaces": "year month Thiès Dakar Podor\nLAT 14.8 14.7 16.65\nLON -17 -17.5 -14.95\n"
    + RAIN.set_index([MONTHS.year, MONTHS.month]).to_csv(sep=" ", header=False, na_rep="NA"),
    "columns": long(LONG.assign(Latitud=np.repeat(LATS, 36), Longitud=np.repeat(LONS, 36))),
    "cpt": CPT,
}


@pytest.mark.parametrize("layout", UNPLACED)
def test_layouts(layout):
    network = read(UNPLACED[layout])
    assert_is_rain(network)
    assert network.time.dtype == "datetime64[s]"
    assert network.lat.isnull().all()
    assert network.left_out == []
    assert network.attrs.get("name") in (None, "rain")


@pytest.mark.parametrize("layout", PLACED)
def test_layouts_with_their_own_positions(layout):
    network = read(PLACED[layout])
    assert_is_rain(network)
    assert_is_placed(network)


def test_names_and_units_are_passed_on():
    assert read(CPT).attrs == {"name": "prcp", "units": "mm", "left_out": []}
    assert read(long()).attrs["name"] == "rain"
    mixed = read(RAIN.add_suffix(" (mm)").assign(**{"Matam (in)": 1.5}))
    assert_is_rain(mixed)
    assert (mixed.units, mixed.left_out) == ("mm", ["Matam: in in, where others are in mm"])


def test_codes_name_the_stations_and_names_go_with_them():
    network = read(long(LONG.rename(columns={"station": "station_name"}).assign(station_id=np.repeat([3, 1, 2], 36))))
    assert_is_rain(network, ["3", "1", "2"])
    assert network.station_name.values.tolist() == NAMES


def test_where_picks_a_quantity():
    both = long(pd.concat([LONG.assign(element="PRCP"), LONG.assign(element="TMAX", rain=1.0)]))
    assert_is_rain(read(both, where={"element": "PRCP"}))


def test_workbooks():
    RAIN.to_excel("rain.xlsx")
    with pd.ExcelWriter("places.xlsx") as book:
        pd.DataFrame({"notes": ["none"]}).to_excel(book, sheet_name="notes")
        pd.DataFrame({"Poste": NAMES, "Longitude": LONS, "Latitude": LATS}).to_excel(book, startrow=2)
    network = sgl.open_stations("rain.xlsx", "places.xlsx")
    assert_is_rain(network)
    assert_is_placed(network)


def test_ghcn_with_its_list_of_stations():
    def record(station, element, value):
        return f"XX00000000{station}1990{element}" + f"{value:5d}  k" * 11 + "-9999   \n"

    text = record(1, "TAVG", 2100) + record(2, "TMAX", 3000) + record(3, "TAVG", 999)
    listing = "".join(f"XX00000000{n}  1{n}.5000  -99.0000   24.0 SAN JUAN\n" for n in (1, 2, 3))
    network = read(text, listing, column="TAVG")
    assert network.values.tolist() == [[2100, 999]] * 11
    assert (network.lat.values.tolist(), network.lon.values.tolist()) == ([11.5, 13.5], [261, 261])
    assert (network.units, network.left_out) == ("0.01 degC", ["XX000000002: no TAVG"])
    with pytest.raises(sgl.InputError, match="2 elements.*column:"):
        read(text)


def test_daily_values_and_a_monthly_gauge_among_them():
    days = pd.date_range("2001-01-01", "2001-03-31")
    rows = [(name, day, value) for name, value in (("A", 1.0), ("B", 2.0)) for day in days]
    text = long(
        pd.DataFrame(rows + [("C", day, 60.0) for day in days[days.day == 1]], columns=["station", "date", "rain"])
    )
    with collecting_guesses() as guesses:
        means = read(text)
    assert (means.samples_per_day, len(guesses)) == (1, 1)
    assert means.left_out == ["C: one value a month, unlike the others"]
    assert read(text, aggregate="sum").sel(station="B").values.tolist() == [62, 56, 62]


def test_a_bad_gauge_is_left_out():
    table = RAIN.assign(Empty=np.nan, Coded=-999, Typo=["1O"] + ["3"] * 35, Comma=["2,5"] + ["3"] * 35, Phase="warm")
    network = read(table[["Comma", *NAMES, "Empty", "Coded", "Typo", "Phase"]])
    assert_is_rain(network)
    assert network.left_out == [
        "Comma: line 2: '2,5' is not a number with the decimal mark '.'",
        "Empty: no values",
        "Coded: no values",
        "Typo: line 2: '1O' is not a number with the decimal mark '.'",
        "Phase: not a column of values",
    ]
    assert read(long(pd.concat([LONG, LONG.tail(1)]))).left_out == ["Podor: repeats dates in 1989-12"]
    assert read("date,A,A,B,C\n" + RAIN.assign(C=1).to_csv(header=False)).left_out == ["A: 2 stations have this name"]
    moved = LONG.assign(lat=[10.0] * 100 + [12.0] * 8, lon=5)
    assert read(long(moved)).left_out == ["Podor: its rows have positions far apart"]


def test_conventions_hold_for_the_whole_file():
    # Alone, B would be read with a decimal point, and its dates could be in either order.
    assert read("date;A;B\n2001-01;2,5;1.234\n2001-02;3;1.100\n2001-03;4;1.000\n")[0].values.tolist() == [2.5, 1234]
    dated = "station,date,t\nA,15/01/2001,1\nA,15/02/2001,2\nB,01/02/2001,3\nB,01/03/2001,4\n"
    np.testing.assert_array_equal(read(dated).sel(station="B"), [np.nan, 3, 4])
    with collecting_guesses() as guesses:
        read(RAIN.fillna(-99))
    assert len(guesses) == 1


def test_an_index_has_no_say_in_the_codes():
    network = read(RAIN.fillna(-99).assign(index_a=np.linspace(-90, 90, 36).round(1)), PLACES)
    assert_is_rain(network)
    assert network.left_out == ["index_a: no position"]


HIDDEN_CODE = RAIN.assign(Wet=np.arange(36) * 40 + 3, Gappy=[999.9] * 12 + [5] * 24)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (HIDDEN_CODE, {}, "999.9 comes 12 times.*missing:"),
        (RAIN[["Dakar"]], {}, "one series"),
        (ACROSS.loc["Dakar"], {}, "one series"),
        (RAIN, {"column": "Dakar"}, "column: has no effect"),
        (RAIN, {"aggregate": "sum"}, "aggregate: has no effect"),
        (RAIN, {"station_column": "town"}, "no single column 'town'"),
        (RAIN.to_csv().replace("1987-02-01", "1987-02-31"), {}, "line 3: there is no such date"),
        (pd.concat([RAIN, RAIN.tail(1)]), {}, "repeats dates"),
        (long(LONG.assign(tmax=30.5)), {}, "2 columns of values"),
        (long(LONG.assign(element=np.repeat(["PRCP", "PRCP", "TMAX"], 36))), {}, "2 quantities.*where:"),
        (long(LONG.rename(columns={"station": "town"}).assign(station="X")), {}, "station_column: town"),
        (long().replace("Dakar", "", 1), {}, "names no station"),
        ("date;A;B\n2001-01;2,5;1.5\n2001-02;3;1\n2001-03;4;1\n", {}, "decimal:"),
        (CPT.replace("\t-14.95", ""), {}, "one position for each"),
        (PLACES, {}, "no dated rows. Give stations:"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_faults_of_the_file(text, keys, message):
    with pytest.raises(sgl.InputError, match=message) as refusal:
        read(text, **keys)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    "places",
    [
        PLACES,
        PLACES + "Dakar,14.701,342.5\nElsewhere,500,500\n",
        "Latitude and longitude\nn;Longitud_geo;Latitud_geo;Nom\n"
        "1;-17;14,8;THIES\n2;-17,5;14,7;dakar\n3;-14,95;16,65;Podor\n",
        "id\tLatDD\tlon (°W)\nThiès\t14°48'N\t17\nDakar\tN14.7\t17.5\nPodor\t16 39 00\t14.95\n",
        "id X Y\nThiès 17O 14.8\nDakar 17.5W 14.7\nPodor 345.05 16.65\n",
        "id,lat,NS,lon,EW\nThiès,14.8,N,17,W\nDakar,14.7,N,17.5,W\nPodor,16.65,N,14.95,W\n",
    ],
    ids=["plain", "twice", "spanish", "minutes", "letters", "hemispheres"],
)
def test_positions(places):
    assert_is_placed(read(RAIN, places))


def test_ids_match_loosely_only_without_doubt():
    table = RAIN.set_axis(["0123", "045", "45"], axis=1).assign(**{"7": 1.5, "8": 2.5})
    network = read(table, "code,lat,lon\n123,1,2\n45,3,4\n7,-999,-999\n8,0,0\n")
    assert dict(zip(network.station.values, network.lat.values, strict=True)) == {"0123": 1, "45": 3}
    assert network.left_out == ["045: no position", "7: no position", "8: no position"]


@pytest.mark.parametrize(
    ("places", "message", "settled_by"),
    [
        ("a,b,lat,lon\nDakar,Podor,14.7,1\nPodor,Dakar,2,2\n", "both a and b", {"station": "a"}),
        ("id,lat_old,lat_new,lon\nDakar,1,14.7,3\n", "2 columns of latitude", {"lat": "lat_new"}),
        ("id,north,east\nDakar,14.7,3\n", "no columns headed", {"lat": "north", "lon": "east"}),
        ("id,lat,lon\nDakar,120,14.7\n", "swapped", {"lat": "lon", "lon": "lat"}),
        ("id,lat,lon\nDakar,-75,14.7\n", "swapped", {"lat": "lon", "lon": "lat"}),
        ("id,lat,lon\nDakar,17W,14.7N\n", "swapped", {"lat": "lon", "lon": "lat"}),
        ("id,y,x\nDakar,1626000,231000\n", "is no latitude", None),
        (PLACES + "Dakar,15.7,-17.5\n", "lines 3, 5", None),
        ("id,lat,lon\nDakar,14,7,-17,5\n", "5 fields", None),
        ("id,lat,lon\nOslo,60,11\n", "no column with the stations", None),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_doubtful_positions(places, message, settled_by):
    with pytest.raises(sgl.InputError, match=message):
        read(RAIN, places)
    if settled_by:
        assert read(RAIN, places, position_columns=settled_by).lat.sel(station="Dakar") == 14.7


def station_set(layout):
    described = {
        "code": ("site", NAMES, {"cf_role": "timeseries_id"}),
        "lat": ("site", np.float32(LATS)),
        "lon": ("site", np.float32(LONS)),
    }
    present = LONG.dropna()
    index = present.station.map(NAMES.index).to_numpy()
    mm = {"units": "mm"}
    if layout == "plain":
        return xr.Dataset({"pr": (("site", "time"), RAIN.T, mm), **described}, {"time": MONTHS})
    if layout == "padded":
        dates = np.where(RAIN.T.notna(), MONTHS.to_numpy(), np.datetime64("NaT"))
        return xr.Dataset({"pr": (("site", "obs"), RAIN.T, mm), **described}, {"time": (("site", "obs"), dates)})
    if layout == "counted":
        described["row_size"] = ("site", np.bincount(index), {"sample_dimension": "obs"})
    else:
        described["index"] = ("obs", index, {"instance_dimension": "site"})
    return xr.Dataset({"pr": ("obs", present.rain, mm), **described}, {"time": ("obs", present.date)})


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["plain", "padded", "counted", "indexed"])
def test_netcdf(layout):
    station_set(layout).to_netcdf("rain.nc")
    network = sgl.open_stations("rain.nc")
    assert_is_rain(network)
    assert_is_placed(network)
    assert network.attrs == {"name": "pr", "units": "mm", "left_out": []}


@pytest.mark.parametrize("layout", ["plain", "counted"])
def test_an_undeclared_fill_is_a_fault_of_the_file(layout):
    dataset = station_set(layout).copy(deep=True)
    dataset["pr"][-1] = -999
    dataset.to_netcdf("rain.nc")
    with pytest.raises(sgl.InputError, match="-999"):
        sgl.open_stations("rain.nc")
    assert sgl.open_stations("rain.nc", missing=-999).min() > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "cuts",
    [
        [{"time": slice(20)}, {"time": slice(20, None)}],
        [{"site": 0}, {"site": 1}, {"site": 2}],
        [{"time": slice(20)}, {"time": slice(20, None), "site": [2, 0, 1]}],
    ],
)
def test_several_files(cuts):
    for number, cut in enumerate(cuts):
        station_set("plain").isel(cut).to_netcdf(f"part{number}.nc")
    network = sgl.open_stations("part*.nc")
    assert_is_rain(network)
    assert_is_placed(network)


def test_zarr_with_a_further_dimension():
    dataset = station_set("plain")
    dataset["pr"] = xr.concat([dataset.pr + 1, dataset.pr], pd.Index([10, 20], name="height"))
    dataset.to_zarr("rain.zarr", zarr_format=2)
    assert_is_rain(sgl.open_stations("rain.zarr", where={"height": 20}))


def test_a_grid_is_no_network():
    sgl.simulated_planet(start=2001, end=2002, resolution=45)[["air"]].to_netcdf("grid.nc")
    with pytest.raises(sgl.InputError, match="is a grid.*field:"):
        sgl.open_stations("grid.nc")


@pytest.mark.slow
@pytest.mark.skipif(not (SHARED / "colombia").exists(), reason="the Colombian gauges are not here")
def test_colombia_agrees_with_pandas():
    rain, places = SHARED / "colombia" / "rain.csv", SHARED / "colombia" / "stations.csv"
    network = sgl.open_stations(rain, places)
    table = pd.read_csv(rain, sep=";", encoding="latin-1")
    table.index = pd.to_datetime({"year": table["año"], "month": table["mes"], "day": 1})
    listing = pd.read_csv(places, sep=";", encoding="latin-1", decimal=",", dtype={"Id_estacio": str}, index_col=0)
    gauges = [name for name in table if name in listing.index and table[name].notna().any()]
    assert network.station.values.tolist() == gauges
    np.testing.assert_array_equal(network, table.loc[network.time.values, gauges])
    np.testing.assert_allclose(network.lat, listing.Latitud_geo[gauges])
    np.testing.assert_allclose(network.lon, listing.Longitud_geo[gauges] + 360, atol=1e-4)
    assert "soi: no position" in network.left_out


@pytest.mark.slow
@pytest.mark.skipif(not (SHARED / "series").exists(), reason="India's subdivisions are not here")
def test_india_agrees_with_its_single_series():
    path = SHARED / "series" / "india-subdivisions-rain.csv"
    network = sgl.open_stations(path)
    assert network.sizes["station"] == 36
    for name in ("Kerala", "Lakshadweep"):
        single = sgl.open_series(path, where={"SUBDIVISION": name})
        np.testing.assert_array_equal(network.sel(station=name, time=single.time), single)

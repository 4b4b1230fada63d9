"""Fields and networks as they come: with dry seasons, gaps, odd cells, and boxes at the seams of the globe."""

import re

import numpy as np
import pytest
import xarray as xr

import sgl
from sgl import InputError
from sgl.config.data import Data
from sgl.config.targets import Target
from sgl.forecast.models import BASELINES
from sgl.forecast.tables import outlook_table, summarise
from sgl.geo.grid import Grid
from sgl.targets.cells import field_grid
from sgl.targets.inputs import gather_inputs
from tests.forecast.regions import (
    CONSTANT,
    DRY_IN_WINTER,
    EMPTY,
    SHORT,
    TIME,
    UNLINKED,
    WETTER,
    N,
    field,
    gauges,
    predict,
    rain_field,
    sea,
)

MODE, SST = sea()
PROBABILITIES = ["p_below", "p_normal", "p_above"]


@pytest.fixture(scope="module")
def rain():
    return predict(SST, rain_field(MODE))


@pytest.fixture(scope="module")
def network():
    return predict(SST, gauges(MODE))


def region_of(target, sst=SST):
    return gather_inputs({"sst": sst}, target, Data()).predictand


@pytest.mark.slow
def test_each_hindcast_stands_beside_what_was_observed_there_and_then():
    values = rain_field(MODE)
    cell = predict(SST, values, leads=[1, 3], season=3, season_start=7).sel(WETTER)
    for lead, issued in ((1, 6), (3, 4)):
        observed = cell.observed.sel(lead=lead).dropna("issued")
        assert set(observed.issued.dt.month.values) == {issued}
        assert set(observed.valid_end.dt.month.values) == {9}
        np.testing.assert_allclose(observed, values.sel(WETTER).values.reshape(-1, 12)[12:, 6:9].mean(axis=1), 1e-6)


@pytest.mark.slow
def test_a_dry_season_is_masked_in_the_outlook_alone(rain):
    cell = rain.sel(DRY_IN_WINTER | {"lead": 1})
    assert cell.outlook_dry
    assert rain.outlook_dry.sum() == 1
    assert not cell.skilful
    assert all(cell[f"outlook_{name}"].isnull() for name in ["forecast", "low", "high", *PROBABILITIES])
    assert cell.outlook_normal == pytest.approx(3, rel=0.3)
    assert all(cell[name].notnull().all() for name in ["forecast", *PROBABILITIES])
    assert (cell.n == cell.sizes["issued"]).all()
    assert cell.season_rpss.sel(model="sgl", month=1) > 0.2


def test_reliability_leaves_out_dry_seasons_and_cells_that_never_vary(rain):
    is_wet = ~rain.valid.dt.month.isin([12, 1, 2])
    assert (rain.reliability_count.sum("bin") == 8 * rain.sizes["issued"] + is_wet.sum()).all()


def test_rain_is_never_negative_and_its_probabilities_add_up(rain):
    assert rain.attrs["rain"]
    assert rain.low.min() >= 0
    total = (rain.p_below + rain.p_normal + rain.p_above).to_numpy()
    np.testing.assert_allclose(total[np.isfinite(total)], 1, atol=1e-6)


def test_a_constant_cell_is_forecast_as_it_is_and_claims_nothing(rain):
    cell = rain.sel(CONSTANT)
    np.testing.assert_allclose(cell[["forecast", "low", "high", "outlook_forecast"]].to_dataarray(), 50)
    assert cell.msess.isnull().all()
    assert not cell.skilful.any()


@pytest.mark.parametrize("place", [EMPTY, SHORT], ids=["empty", "short"])
def test_a_cell_with_too_few_values_is_blank(rain, place):
    cell = rain.sel(place)
    assert all(cell[name].isnull().all() for name in ("forecast", "msess", "outlook_p_above"))
    assert not any(cell[name].any() for name in ("n", "skilful", "outlook_dry"))


def test_the_table_and_the_summary_tell_of_the_same_cells(rain):
    table = outlook_table(rain).set_index(["lat", "lon"])
    assert table.p_above[0, 10] == rain.outlook_p_above.sel(WETTER).item()
    assert not rain.skilful.sel(UNLINKED).any()
    summary = summarise(rain)
    assert len(table) == summary["n_sites"] == 10
    counts = [summary["outlooks"][0][f"n_{name}"] for name in ("skilful", "dry", "below", "normal", "above")]
    assert counts == [7, 1, 3, 0, 4]


@pytest.mark.slow
def test_short_gauges_are_left_out_and_listed(network):
    assert list(network.station) == ["warmer", "colder", "gappy", "late", "closed"]
    assert network.attrs["left_out"].splitlines() == [
        "short: 119 months in the period, of the 120 needed",
        "empty: 0 months in the period, of the 120 needed",
    ]


def test_gauges_are_scored_on_the_months_that_they_have(network):
    ours = network.sel(model="sgl", lead=1)
    observed = gauges(MODE).loc[ours.valid.values, ours.station.values]
    np.testing.assert_allclose(ours.observed, observed, rtol=1e-6)
    assert list(ours.n.drop_sel(station="late")) == list(observed.drop(columns="late").count())
    assert ours.outlook_forecast.notnull().all()


def test_a_late_gauge_gets_no_forecast_until_it_has_a_climatology(network):
    late = network.sel(model="sgl", lead=1, station="late")
    assert late.forecast.sel(issued=slice(None, TIME[130 + 24])).isnull().all()
    assert late.forecast.sel(issued=slice(TIME[216], None)).notnull().all()
    assert late.n == late.forecast.count()


@pytest.mark.slow
@pytest.mark.parametrize("stations", [["gappy"], ["colder", "closed"]])
def test_one_or_two_gauges_are_a_network_too(stations):
    results = predict(SST, gauges(MODE)[stations])
    assert list(results.station) == stations
    assert (results.msess.sel(model=["sgl", "cca"]) > 0.5).all()
    assert results.skilful.values[0].tolist() == [station != "closed" for station in stations]


@pytest.mark.parametrize("stations", [["short", "empty"], ["constant"]])
def test_a_network_with_nothing_to_forecast_is_refused(stations):
    with pytest.raises(InputError, match="no station has 120 months that vary"):
        predict(SST, gauges(MODE).assign(constant=1.0)[stations])


def test_an_array_of_stations_and_a_file_are_the_same_network_as_a_table():
    table = gauges(MODE).drop(columns="empty")
    table.to_csv("gauges.csv", index_label="date")
    array = xr.DataArray(table, dims=("time", "gauge")).transpose()
    for target in (array, {"stations": "gauges.csv"}):
        region = region_of(target)
        assert list(region.sites.coords["station"]) == list(table)
        np.testing.assert_allclose(region.observed, table, rtol=1e-6)


@pytest.mark.slow
def test_an_array_and_the_keys_of_its_file_give_the_same_forecasts(rain):
    rain_field(MODE).isel(lat=slice(None, None, -1)).to_netcdf("rain.nc")
    box = {"south": 0, "north": 10, "west": 10, "east": 25}
    xr.testing.assert_allclose(predict(SST, {"path": "rain.nc", "variable": "rain", "field": box}), rain)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("west", "east", "lons"), [(-40, 40, [330, 0, 30]), (320, 40, [330, 0, 30]), (140, -140, [150, 180, 210])]
)
@pytest.mark.parametrize("source", ["predictor", "file", "array"])
def test_a_box_may_cross_0_or_180_degrees(west, east, lons, source):
    keys = {"variable": "sst", "field": {"south": -5, "north": 35, "west": west, "east": east}}
    expected = SST.sel(lat=[0, 30], lon=lons)
    if source == "file":
        SST.assign_coords(lon=(SST.lon + 180) % 360 - 180).sortby("lon").to_netcdf("sst.nc")
        keys["path"] = "sst.nc"
    region = region_of(expected if source == "array" else keys)
    sites = region.sites
    observed = xr.DataArray(
        region.observed.reshape(N, *sites.shape),
        {"time": TIME, "lat": sites.coords["lat"], "lon": sites.coords["lon"] % 360},
    )
    assert observed.shape == expected.shape
    np.testing.assert_allclose(observed.sel(lon=lons), expected, rtol=1e-6)
    assert region.metadata.lon % 360 == lons[1]


def test_a_box_between_the_cells_is_refused():
    with pytest.raises(InputError, match="holds no cell centre"):
        region_of({"variable": "sst", "field": {"south": 5, "north": 10, "west": 0, "east": 60}})


@pytest.mark.slow
@pytest.mark.parametrize("step", [0.05, 0.25, 0.3])
@pytest.mark.parametrize("box", [(-90, 90, -180, 180), (-60, 60, 100, -60), (-40, 40, -180, 180)])
def test_too_large_a_field_is_refused_with_a_resolution_that_fits(step, box):
    source = Grid(np.arange(-90 + step / 2, 90, step), np.arange(step / 2, 360, step))
    keys = {
        "name": "rain",
        "variable": "rain",
        "field": dict(zip(("south", "north", "west", "east"), box, strict=True)),
    }
    with pytest.raises(InputError, match="the limit is 120,000") as refusal:
        field_grid(Target(**keys), source)
    advised = float(re.search(r"resolution: ([\d.]+),", str(refusal.value))[1])
    assert 120_000 / 5 < np.prod(field_grid(Target(**keys, resolution=advised), source).shape) <= 120_000


def test_the_advised_resolution_works_for_an_array(monkeypatch):
    monkeypatch.setattr("sgl.targets.cells.MOST_CELLS", 50)
    values = field(np.random.default_rng(0).standard_normal((N, 12, 12)), np.arange(12.0), np.arange(12.0))
    with pytest.raises(InputError, match="144 cells") as refusal:
        predict(SST, values)
    advised = float(re.search(r"resolution: ([\d.]+),", str(refusal.value))[1])
    assert len(region_of({"field": values, "resolution": advised}).sites) <= 50


@pytest.mark.parametrize("target", [rain_field(MODE), gauges(MODE)], ids=["field", "gauges"])
def test_a_region_has_no_same_month_analysis_and_no_stability_maps(target):
    with pytest.raises(InputError, match="forecast them all with sgl.predict"):
        sgl.analyse({"sst": SST}, target)
    with pytest.raises(InputError, match="no stability maps"):
        predict(SST, target, stability=True)


@pytest.mark.slow
def test_one_site_gets_the_same_model_in_any_container():
    table = gauges(MODE)[["gappy"]]
    as_series, *others = (
        predict(SST, target).forecast.sel(model="sgl").squeeze()
        for target in (table["gappy"], table, xr.DataArray(table, dims=("time", "station")))
    )
    for other in others:
        np.testing.assert_allclose(other, as_series, rtol=1e-6)
    pooled = predict(SST, table["gappy"], model="pooled").forecast.sel(model="sgl").squeeze()
    assert not np.allclose(pooled, as_series, rtol=1e-4)


@pytest.mark.slow
def test_a_new_baseline_is_one_entry_for_a_region_too(monkeypatch):
    monkeypatch.setitem(BASELINES, "again", ".persistence")
    msess = predict(SST, gauges(MODE)).msess
    np.testing.assert_array_equal(msess.sel(model="again"), msess.sel(model="persistence"))


def test_a_closed_gauge_is_marked_and_claims_no_skill(network):
    table = outlook_table(network).set_index("station")
    assert list(table.index[table.closed]) == ["closed"]
    assert table.season_msess["closed"] > 0.3 and not table.skilful["closed"]
    assert "no value for a year at 1," in " ".join(sgl.describe(network).split())

"""A field and a network of gauges beside a single series, on the simulated planet."""

import json
import shutil
from contextlib import chdir

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely
import xarray as xr
from PIL import Image
from shapely import box

import sgl
from tests.data.boundaries.writing import shp
from tests.workflow.running import jobs, snakemake

DATA = {"source": "simulated", "resolution": 30, "start": 1986, "end": 2009, "variables": ["air", "uwnd"]}
FIELD = {"name": "a+b (c)", "variable": "air", "field": {"south": -30, "north": 30, "west": "60W", "east": "30E"}}
GAUGES = {"name": "gauges", "stations": "rain.csv", "positions": "places.csv", "units": "mm"}
POINT = {"name": "a", "variable": "air", "lat": 0, "lon": 0}
SEASONS = {"name": "ond", "series": "ond.csv", "covers": "OND", "units": "mm"}
ZONES = {"name": "zones", "variable": "air", "zones": "zones.shp"}
CONFIG = {
    "run": "test",
    "data": DATA,
    "targets": [FIELD, GAUGES, POINT, SEASONS, ZONES],
    "fit": {"taus": [0.5], "n_lambdas": 5, "delta": 1},
    "forecast": {"leads": [1], "season": 3, "refit_years": 6},
    "stability": {"forecasts": False},
}


def write_gauges(folder):
    """Alto starts late, Bajo stops early, and Corto is too short."""
    months = pd.date_range("1986-01", "2009-12", freq="MS", name="date")
    amounts = np.random.default_rng(0).gamma(4, 25, (len(months), 4)).round(1)
    rain = pd.DataFrame(amounts, months, ["Alto", "Bajo", "Corto", "Delta"])
    rain.loc[:"1990", "Alto"] = rain.loc["2006":, "Bajo"] = rain.loc[:"2004", "Corto"] = np.nan
    rain.to_csv(folder / "rain.csv")
    rain["Delta"].groupby(months.year.rename("year")).sum().to_csv(folder / "ond.csv")
    (folder / "places.csv").write_text("station,lat,lon\nAlto,6,-75\nBajo,7,-76\nCorto,5,-74\nDelta,8,-75.5\n")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("regions")
    write_gauges(folder)
    with chdir(folder):
        shp([("=Across", box(170, -20, 200, 0)), ("007", box(150, 0, 170, 20)), ("", box(0, 0, 1, 1))])
    (folder / "c.yaml").write_text(json.dumps(CONFIG))
    return folder, snakemake(folder, "--config", "file=c.yaml")


def forecast_file(run, target, name):
    return run[0] / "results/test" / target["name"] / "forecast" / name


def test_a_region_takes_one_job_a_lead_and_no_same_month_analysis(run):
    planned = jobs(run[1])
    assert planned["issue_region_forecasts"] == 3
    assert (planned["build_kernels"], planned["issue_forecasts"], planned["select_model"]) == (1, 2, 2)
    assert not (run[0] / "results/test/gauges/summary.json").exists()


@pytest.mark.parametrize(("target", "sites"), [(FIELD, ("lat", "lon")), (GAUGES, ("station",))])
def test_the_files_hold_the_librarys_numbers(run, target, sites, monkeypatch):
    monkeypatch.chdir(run[0])
    planet = xr.load_dataset("results/test/_shared/simulated-planet.nc")[DATA["variables"]]
    results = sgl.predict(planet, target, **CONFIG["forecast"])
    hindcast, skill, outlook = (
        xr.load_dataset(forecast_file(run, target, f"{name}.nc")) for name in ("hindcast", "skill", "outlook")
    )

    assert hindcast["forecast"].dims == ("model", "lead", "issued", *sites)
    assert skill["msess"].dims == ("model", "lead", *sites)
    assert outlook["skilful"].dims == ("lead", *sites)
    assert hindcast["issued"].dtype.kind == "M"
    for stored, names in ((hindcast, ["forecast", "p_below", "observed"]), (skill, ["msess", "rpss", "groc"])):
        for name in names:
            assert stored[name].notnull().any()
            np.testing.assert_allclose(stored[name], results[name], rtol=1e-4, atol=1e-5)
    np.testing.assert_allclose(outlook["p_above"], results["outlook_p_above"], atol=1e-5)
    np.testing.assert_array_equal(outlook["skilful"], results["skilful"])

    table = pd.read_csv(forecast_file(run, target, "outlook.csv"))
    at_rows = outlook.sel({key: xr.DataArray(table[key].to_numpy(), dims="row") for key in ("lead", *sites)})
    np.testing.assert_allclose(table["forecast"], at_rows["forecast"], rtol=1e-5)
    assert set(table["data"]) == {"simulated"}


def test_a_series_of_seasons_is_forecast_for_its_own_beside_the_others(run, monkeypatch):
    monkeypatch.chdir(run[0])
    planet = xr.load_dataset("results/test/_shared/simulated-planet.nc")[DATA["variables"]]
    results = sgl.predict(planet, SEASONS, leads=[1], refit_years=6)
    (outlook,) = pd.read_csv(forecast_file(run, SEASONS, "outlook.csv")).itertuples()
    assert (outlook.valid, outlook.valid_end) == ("2009-10", "2009-12")
    assert outlook.forecast == pytest.approx(results["outlook_forecast"].item(), rel=1e-4)
    assert "held back" not in run[1]


def test_zones_get_the_librarys_triggers_and_a_file_for_a_gis(run, monkeypatch):
    monkeypatch.chdir(run[0])
    planet = xr.load_dataset("results/test/_shared/simulated-planet.nc")[DATA["variables"]]
    results = sgl.predict(planet, ZONES, **CONFIG["forecast"])
    table = pd.read_csv(forecast_file(run, ZONES, "triggers.csv"))
    counts = ["level", "hits", "false_alarms", "misses"]
    np.testing.assert_array_equal(table[counts], sgl.triggers(results)[counts])
    assert table["zone"].unique().tolist() == ["'=Across", "007"]
    assert xr.load_dataset(forecast_file(run, ZONES, "outlook.nc"))["zone"].values.tolist() == ["=Across", "007"]
    assert "Feature 3 of the file: it has no name" in run[1]

    about, _, shapes, values = pyogrio.raw.read(forecast_file(run, ZONES, "outlook.geojson"))
    columns = dict(zip(about["fields"], values, strict=True))
    assert shapely.from_wkb(shapes[0]).equals(box(170, -20, 180, 0) | box(-180, -20, -160, 0))
    np.testing.assert_allclose(columns["p_below"], results["outlook_p_below"][0], atol=1e-5)
    assert set(columns["data"]) == {"simulated"}
    sources = json.loads(forecast_file(run, ZONES, "provenance.json").read_text())["sources"]
    assert {"zones.shp", "zones.dbf"} <= {source["path"] for source in sources}


def test_gauges_and_a_series_get_triggers_too(run):
    points = json.loads(forecast_file(run, GAUGES, "outlook.geojson").read_text())["features"]
    assert [point["geometry"]["coordinates"] for point in points] == [[-75, 6], [-76, 7], [-75.5, 8]]
    assert set(pd.read_csv(forecast_file(run, GAUGES, "triggers.csv"))["station"]) == {"Alto", "Bajo", "Delta"}
    assert set(pd.read_csv(forecast_file(run, POINT, "triggers.csv"))["target"]) == {"a"}
    assert (run[0] / "results/test/report.html").read_text("utf-8").count("Triggers for early action") == 4


def test_a_short_gauge_is_left_out_and_named(run):
    assert pd.read_csv(forecast_file(run, GAUGES, "outlook.csv"))["station"].tolist() == ["Alto", "Bajo", "Delta"]
    assert "Corto: 60 months in the period" in run[1]


def test_the_maps_are_labelled_and_in_the_report(run):
    for name in ("outlook_map", "skill_map", "reliability", "support_maps"):
        assert Image.open(forecast_file(run, FIELD, f"{name}.png")).text["Title"].startswith("SIMULATED")
    page = (run[0] / "results/test/report.html").read_text("utf-8")
    assert page.count("The most likely tercile, shaded by its probability") >= 2
    assert "Jan–Mar 2010" in page


def test_a_fields_outlook_is_kept_as_netcdf_and_that_of_stations_as_a_table_too(run):
    kept = {str(file.relative_to(run[0] / "outlooks/test")) for file in run[0].glob("outlooks/*/*/*")}
    assert kept == {
        "a+b (c)/2009-12.nc",
        "gauges/2009-12.nc",
        "gauges/2009-12.csv",
        "a/2009-12.csv",
        "ond/2009-09.csv",
        "zones/2009-12.nc",
        "zones/2009-12.csv",
    }


def test_a_series_that_becomes_a_field_has_its_results_set_aside(run, tmp_path):
    project = shutil.copytree(run[0], tmp_path / "project")
    (project / "c.yaml").write_text(json.dumps(CONFIG | {"targets": [FIELD | {"name": "a"}]}))
    snakemake(project, "--until", "prepare_region", "--config", "file=c.yaml")
    assert not list(project.glob("results/test/a/**/*.png"))
    assert list(project.glob("results/test/_outdated/a/*/forecast/outlook.csv"))


def test_too_many_cells_are_refused_before_any_job(tmp_path):
    globe = FIELD | {"field": {"south": -90, "north": 90, "west": -180, "east": 180}}
    (tmp_path / "c.yaml").write_text(
        json.dumps(CONFIG | {"data": DATA | {"resolution": 0.5, "variables": ["air"]}, "targets": [globe]})
    )
    printed = snakemake(tmp_path, "--config", "file=c.yaml", succeeds=False)
    assert "the limit is 120,000. Give the target resolution: 1" in printed
    assert not (tmp_path / "results").exists()

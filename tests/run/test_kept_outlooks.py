"""Kept outlooks beside what happened."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sgl
from sgl.config.data import Data
from sgl.config.targets import Target
from sgl.forecast.verification.record import outcome
from sgl.run.kept_outlooks import keep_outlook, record_table
from sgl.targets.inputs import gather_inputs
from sgl.targets.predictand import Predictand
from sgl.targets.sites import Sites

DATA = Data(source="files", variables=[{"name": "air", "path": "air.nc"}])
PLACE = {"variable": "air", "lat": 30, "lon": 0}
FIELD = {"variable": "air", "field": {"south": 0, "north": 30, "west": 0, "east": 60}}


@pytest.fixture(scope="module")
def planet():
    return sgl.simulated_planet(start=1996, resolution=30)[["air"]]


def predictand_of(planet, target, **period):
    return gather_inputs(planet, target, Data(**period)).predictand


@pytest.mark.slow
def test_a_series_outlook_is_kept_once_and_compared_when_its_whole_period_is_known(planet):
    casts = sgl.predict(planet, PLACE, leads=[1, 3], season=2, end="2015-07", refit_years=20)
    target = Target(name="a", **PLACE)
    keep_outlook("kept", casts, target, DATA)
    first = Path("kept/2015-07.csv").read_bytes()
    keep_outlook("kept", casts.assign(outlook_forecast=casts["outlook_forecast"] + 1), target, DATA)
    assert Path("kept/2015-07.csv").read_bytes() == first

    air = planet["air"].sel(lat=30, lon=0)
    series = predictand_of(planet, PLACE)
    Path("kept/2015-06.csv").write_text("saved;by;a;spreadsheet\n1;2;3;4")
    damaged, over, running = record_table("kept", series, target, DATA).to_dict("records")
    happened = float(air.sel(time=["2015-08-01", "2015-09-01"]).mean())
    limits = [float(casts[f"outlook_{name}_tercile"][0]) for name in ("lower", "upper")]
    assert over["observed"] == pytest.approx(happened)
    assert over["observed_tercile"] == ["below", "normal", "above"][np.searchsorted(limits, happened)]
    assert (over["told"], over["n_told"]) == (True, 1)
    assert np.isnan(running["observed"])
    assert "cannot be read" in damaged["note"]

    for data in (Data(variables=["air"]), Data(source="files", variables=[{"name": "air", "path": "model.nc"}])):
        assert "another place, file" in record_table("kept", series, target, data)["note"][1]
    series = replace(series, metadata=replace(series.metadata, lat=0.0))
    moved = record_table("kept", series, target, DATA).iloc[1]
    assert np.isnan(moved["observed"]) and "another place" in moved["note"]

    keep_outlook("gauge", casts, Target(name="a", series="farm-a.csv"), DATA)
    same, other = (Target(name="a", series=file, units="mm") for file in ("moved/farm-a.csv", "farm-b.csv"))
    assert record_table("gauge", series, same, DATA)["observed"][0] == pytest.approx(happened)
    assert record_table("gauge", series, other, DATA)["observed"].isna().all()


@pytest.mark.slow
def test_a_fields_outlook_is_kept_as_netcdf_and_scored(planet):
    casts = sgl.predict(planet, FIELD, leads=[1], season=2, end="2015-08", refit_years=20)
    casts["skilful"][:] = True
    target = Target(name="a", **FIELD)
    keep_outlook("kept", casts, target, DATA)
    assert [file.name for file in Path("kept").iterdir()] == ["2015-08.nc"]
    region = predictand_of(planet, FIELD)
    assert record_table("kept", region, target, DATA).loc[0, ["valid", "n_sites"]].tolist() == ["2015-09", 6]
    kept = xr.load_dataset("kept/2015-08.nc")
    kept["skilful"][0, 0] = False
    for outlook, n_told in ((kept, 6), (kept.drop_vars("told"), 3)):  # the latter as the second release kept it
        outlook.to_netcdf("kept/2015-08.nc")
        assert record_table("kept", region, target, DATA).loc[0, ["n_sites", "n_told"]].tolist() == [3, n_told]
    region = predictand_of(planet, FIELD, end="2015-09")
    assert pd.isna(record_table("kept", region, target, DATA).loc[0, "n_sites"])


def january_2020(sites, observed):
    unused = dict.fromkeys(("metadata", "grid", "allowed", "own_cells"))
    return Predictand(months=np.array([12 * 2020]), sites=sites, observed=np.array([observed]), **unused)


def test_a_regions_scores_by_hand():
    month = np.datetime64("2020-01-01", "s")
    columns = {"p_below": 0.6, "p_normal": 0.3, "p_above": 0.1, "lower_tercile": 1.0, "upper_tercile": 2.0}
    coords = {"station": list("abc"), "valid": month, "valid_end": month}
    said = xr.Dataset({name: ("station", [value] * 3) for name, value in columns.items()}, coords)
    said["skilful"] = "station", [True, True, False]
    said["told"] = "station", [True, True, True]
    sites = Sites(("station",), {"station": np.array(list("cba"))})
    predictand = january_2020(sites, [0.0, 3.0, 0.0])
    # At a: 0.4² + 0.1², and at b: 0.6² + 0.9². The usual odds score 5/9 at each.
    expected = {"n_sites": 2, "hit_rate": 0.5, "rpss": 1 - (0.17 + 1.17) / (10 / 9)}
    expected |= {"n_told": 3, "hit_rate_told": 2 / 3, "rpss_told": 1 - (2 * 0.17 + 1.17) / (15 / 9)}
    assert outcome(said, predictand) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "file_key", "second_release"),
    [
        ({}, "stations", "data simulated"),
        (FIELD, "path", "data simulated; variable air; units degC; lat 15; lon 30; box [0.0, 30.0, 0.0, 60.0]"),
    ],
)
def test_an_outlook_is_not_scored_against_another_file(planet, keys, file_key, second_release):
    given = FIELD if keys else planet["air"].sel(lat=0, drop=True).rename(lon="station")
    results = sgl.predict(planet, given, leads=[1], end="2015-08", refit_years=20)
    predictand = predictand_of(planet, given)
    rain, moved, tmax = (Target(name="a", **keys, **{file_key: file}) for file in ("rain.x", "old/rain.x", "tmax.x"))
    keep_outlook("kept", results, rain, DATA)
    assert record_table("kept", predictand, moved, DATA)["n_sites"].notna().all()
    other = record_table("kept", predictand, tmax, DATA).iloc[0]
    assert np.isnan(other["n_sites"]) and "another place, file" in other["note"]

    xr.load_dataset("kept/2015-08.nc").assign_attrs(subject=second_release).to_netcdf("kept/2015-08.nc")
    assert record_table("kept", predictand, rain, DATA)["n_sites"].notna().all()


def test_a_fields_outcome_weighs_each_cell_by_its_area():
    month = np.datetime64("2020-01-01", "s")
    axes = {"lat": np.array([0.0, 60]), "lon": np.array([0.0])}
    columns = {"p_below": 0.6, "p_normal": 0.3, "p_above": 0.1, "lower_tercile": 1, "upper_tercile": 2, "skilful": True}
    outlook = xr.Dataset({name: (list(axes), np.full((2, 1), value)) for name, value in columns.items()}, axes)
    outlook["told"] = outlook["skilful"]
    predictand = january_2020(Sites(tuple(axes), axes), [0.0, 3.0])
    assert outcome(outlook.assign_coords(valid=month, valid_end=month), predictand)["hit_rate"] == pytest.approx(2 / 3)

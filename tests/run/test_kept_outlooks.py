"""Kept outlooks beside what happened, and the words on how recent an outlook is."""

import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sgl
from sgl.config.targets import Target
from sgl.forecast.outcome import region_outcome
from sgl.months import months_of
from sgl.report.answer import Answer
from sgl.report.findings import Findings
from sgl.report.timeliness import held_back_by, passed_notice
from sgl.run.kept_outlooks import keep_region_outlook, keep_series_outlook, region_record, series_record
from sgl.targets.metadata import Metadata

PLACE = {"variable": "air", "lat": 30, "lon": 0}
FIELD = {"variable": "air", "field": {"south": 0, "north": 30, "west": 0, "east": 60}}


@pytest.fixture(scope="module")
def planet():
    return sgl.simulated_planet(start=1996, resolution=30)[["air"]]


def test_a_series_outlook_is_kept_once_and_compared_when_its_whole_period_is_known(planet):
    casts = sgl.predict(planet, PLACE, leads=[1, 3], season=2, end="2015-07", refit_years=20)
    target = Target(name="a", **PLACE)
    keep_series_outlook("kept", casts, target)
    first = Path("kept/2015-07.csv").read_bytes()
    keep_series_outlook("kept", casts.assign(outlook_forecast=casts["outlook_forecast"] + 1), target)
    assert Path("kept/2015-07.csv").read_bytes() == first

    air = planet["air"].sel(lat=30, lon=0)
    series = SimpleNamespace(metadata=Metadata.of(casts), months=months_of(air["time"]), values=air.to_numpy())
    Path("kept/2015-06.csv").write_text("saved;by;a;spreadsheet\n1;2;3;4")
    damaged, over, running = series_record("kept", series, target).to_dict("records")
    happened = float(air.sel(time=["2015-08-01", "2015-09-01"]).mean())
    limits = [float(casts[f"outlook_{name}_tercile"][0]) for name in ("lower", "upper")]
    assert over["observed"] == pytest.approx(happened)
    assert over["observed_tercile"] == ["below", "normal", "above"][np.searchsorted(limits, happened)]
    assert np.isnan(running["observed"])
    assert "cannot be read" in damaged["note"]

    series.metadata = Metadata.of(casts.assign_attrs(lat=0.0))
    moved = series_record("kept", series, target).iloc[1]
    assert np.isnan(moved["observed"]) and "another place" in moved["note"]

    keep_series_outlook("gauge", casts, Target(name="a", series="farm-a.csv"))
    same, other = (Target(name="a", series=file, units="mm") for file in ("moved/farm-a.csv", "farm-b.csv"))
    assert series_record("gauge", series, same)["observed"][0] == pytest.approx(happened)
    assert series_record("gauge", series, other)["observed"].isna().all()


def test_a_fields_outlook_is_kept_as_netcdf_and_scored(planet):
    casts = sgl.predict(planet, FIELD, leads=[1], season=2, end="2015-08", refit_years=20)
    casts["skilful"][:] = True
    target = Target(name="a", **FIELD)
    keep_region_outlook("kept", casts, target)
    assert [file.name for file in Path("kept").iterdir()] == ["2015-08.nc"]
    observed = planet["air"].sel(lat=[0, 30], lon=[0, 30, 60])
    region = SimpleNamespace(metadata=Metadata.of(casts), observed=observed)
    assert region_record("kept", region, target).loc[0, ["valid", "n_sites"]].tolist() == ["2015-09", 6]
    region.observed = observed.sel(time=slice("2015-09"))
    assert pd.isna(region_record("kept", region, target).loc[0, "n_sites"])


def test_a_regions_scores_by_hand():
    month = np.datetime64("2020-01-01", "s")
    columns = {"p_below": 0.6, "p_normal": 0.3, "p_above": 0.1, "lower_tercile": 1.0, "upper_tercile": 2.0}
    coords = {"station": list("abc"), "valid": month, "valid_end": month}
    said = xr.Dataset({name: ("station", [value] * 3) for name, value in columns.items()}, coords)
    said["skilful"] = "station", [True, True, False]
    observed = xr.DataArray([[0.0, 3.0, 0.0]], {"time": [month], "station": list("cba")})
    # At a: 0.4² + 0.1², and at b: 0.6² + 0.9². The usual odds score 5/9 at each.
    expected = {"n_sites": 2, "hit_rate": 0.5, "rpss": 1 - (0.17 + 1.17) / (10 / 9)}
    assert region_outcome(said, SimpleNamespace(observed=observed)) == pytest.approx(expected)


@pytest.mark.parametrize(("today", "position"), [("2026-10", 0), ("2026-12", 2), ("2027-02", 2), ("2027-03", 0)])
def test_the_headline_is_for_the_first_period_that_has_not_begun(monkeypatch, today, position):
    monkeypatch.setattr("sgl.report.answer.this_month", lambda: today)
    periods = [("2026-10", "2026-12"), ("2026-11", "2027-01"), ("2026-12", "2027-02")]
    rows = [{"valid": first, "valid_end": last} for first, last in periods]
    assert Findings(Path(), {}, {}, [], [], rows).first_to_come == position


def test_a_period_has_passed_only_after_its_last_month(monkeypatch):
    monkeypatch.setattr("sgl.report.answer.this_month", lambda: "2026-03")
    over, running = {"valid": "2025-12", "valid_end": "2026-02"}, {"valid": "2026-01", "valid_end": "2026-03"}
    assert passed_notice([running]) is None
    assert passed_notice([over, running]) == "Part of this outlook has already passed: Dec 2025–Feb 2026."
    assert passed_notice([over]).startswith("This outlook's period has already passed")


@pytest.mark.parametrize(
    ("predictor", "target", "used", "end", "words"),
    [
        (("ersst", "2020-09"), "2020-10", "2020-09", None, "held back by ersst.*there is gpcp .GPCP. to Oct.*update"),
        (("ersst", "2020-11"), "2020-10", "2020-10", None, "held back by gpcp"),
        (("ersst", "2020-11"), "2020-11", "2020-05", None, "held back by gpcp .GPCP., with data to May 2020"),
        (("ncep-r1", "2026-02"), "2026-10", "2026-02", None, "held back by ncep-r1.*no longer updated"),
        (("ersst", "2020-11"), "2020-11", "2015-10", "2015-10", "cut at Oct 2015 by data.end"),
    ],
)
def test_what_holds_the_outlook_back_is_named(predictor, target, used, end, words):
    files = [
        {"role": "predictor", "source": predictor[0], "last_month": predictor[1]},
        {"role": "target", "source": "gpcp", "last_month": target},
    ]
    assert re.search(words, held_back_by({"end": used, "provenance": {"sources": files}}, {"data": {"end": end}}))


ROW = {"valid": "2027-01", "valid_end": "2027-03", "skilful": "True", "p_below": "0.1", "p_normal": "0.2"}
ROW["verdict"] = "Trust it."
ROW |= {"p_above": "0.7", "forecast": "3", "low": "2", "high": "4.5", "normal": "2.5", "to_mm": "90"}
IN_KELVIN = {"forecast": "300.15", "low": "299.15", "high": "301.15", "normal": "299.65", "to_mm": ""}


@pytest.mark.parametrize(
    ("change", "units", "words"),
    [
        ({}, "mm/day", "likely to be wetter than normal: a 70% chance, against the usual 33%. Expect about 270 mm, "),
        ({}, "mm/day", "80% chance of 180 to 405 mm. The normal is 225 mm."),
        ({"skilful": "False"}, "mm/day", "expect the usual odds. The model leans wetter (70%), but"),
        ({"p_below": "0.33", "p_normal": "0.31", "p_above": "0.36"}, "mm/day", "no clear lean to drier or wetter"),
        (IN_KELVIN, "degK", "warmer than normal: a 70% chance, against the usual 33%. Expect about 27.0 °C"),
        ({"to_mm": ""}, "K", "Expect about 3.0 °C"),  # an anomaly
        ({"to_mm": ""}, None, "means of the months, not totals"),
        ({"to_mm": ""}, "hPa", "higher than normal"),
        ({"forecast": "", "verdict": "No outlook: dry."}, "mm", "Jan–Mar 2027. No outlook: dry."),
    ],
)
def test_the_headline(change, units, words):
    assert words in Answer(ROW | change, units).headline()


def test_the_figure_shows_the_outlooks_own_numbers(planet):
    rain = (np.exp(planet["air"].sel(lat=0, lon=0, drop=True) / 4) / 300).rename("rain").assign_attrs(units="mm/day")
    casts = sgl.predict(planet, rain, leads=[1, 2], season=3, refit_years=20)
    plume, bars = sgl.plots.outlook(casts).axes
    past, ahead = (line.get_ydata() for line in plume.lines[:2])
    days = np.array([30 + 31 + 31, 31 + 31 + 28.25])  # from November, and from December
    assert ahead == pytest.approx(days * (casts["outlook_forecast"] - casts["outlook_normal"]).values)
    normal = casts["forecast"].sel(model="climatology", lead=1, issued="2015-07-01")
    assert past[-1] == pytest.approx(92 * float(rain[-3:].mean() - normal), rel=1e-4)
    chances = casts[["outlook_p_below", "outlook_p_normal", "outlook_p_above"]].to_array().T.values.ravel()
    assert [bar.get_width() for bar in bars.patches] == pytest.approx(chances)

"""Warnings of impossible and of masked values at a target, by the steps that `analyse` and `predict` take."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sgl
from benchmarks.noaa_layout import HEADERS, psl_dataset, write
from sgl.config.data import Data
from sgl.config.targets import Target
from sgl.guesses import collecting_guesses
from sgl.run.storage.labelled import open_stored_field, save_field
from sgl.targets.inputs import gather_inputs
from sgl.targets.lost_values import warn_of_lost_values
from sgl.targets.sampling import sample_target

MONTHS = pd.date_range("1991", periods=132, freq="MS")
NOISE = np.random.default_rng(0).uniform(1, 2, (len(MONTHS), 3, 4))
INDEX = {"index": xr.DataArray(NOISE[::-1, 0, 0], {"time": MONTHS})}
CMAP = "resources/cmap/precip.mon.mean.nc"
BOX = {"south": 0, "north": 5, "west": -10, "east": 0}
CELL = {"lat": 5, "lon": -5}


def warnings_for(target, predictors=INDEX):
    with collecting_guesses() as guesses:
        gather_inputs(predictors, target, Data())
    return [guess for guess in guesses if guess.startswith("Target")]


def series(name, units, usual, odd):
    values = usual + NOISE[:, 0, 0] * abs(usual) / 100
    values[4] = odd
    return xr.DataArray(values, {"time": MONTHS}, name=name, attrs={"units": units} if units else {})


def download(source, name, usual, odd):
    """With the odd value at 5°N 5°W, in 1991-05 and 1999-05."""
    values = usual + NOISE
    values[[4, 100], 1, 3] = odd
    dataset = psl_dataset(name, values, [0.0, 5, 10], [0.0, 5, 350, 355], "1991-01", HEADERS[source])
    write(dataset, f"resources/{source}/{name}.mon.mean.nc")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "units", "usual", "possible", "impossible"),
    [
        ("air", "degK", 300, 323, 324),
        ("air", "K", 220, 195, -49),
        ("air", "degC", 30, 43, 51),
        ("air", "°C", -60, -80, -120),
        ("air", "degF", 90, 110, 125),
        ("anomaly", "K", 1, -6, 60),
        ("rain", "mm", 100, 9300, 12000),
        ("rain", "mm", 100, -0.1, -1),
        ("rain", None, 100, 20000, -5),
        ("precip", "mm/day", 5, 200, 1170),
        ("pr", "kg m-2 s-1", 5e-5, -1e-9, -1e-5),
        ("tp", "m", 0.005, 0.1, 0.5),
    ],
)
def test_the_limits_follow_the_units(name, units, usual, possible, impossible):
    assert warnings_for(series(name, units, usual, possible)) == []
    (warning,) = warnings_for(series(name, units, usual, impossible))
    assert f"has impossible values, such as {impossible:g}" in warning
    assert "in 1991-05. They are used as they are" in warning
    assert "mark them as missing" in warning


@pytest.mark.slow
@pytest.mark.parametrize(
    "values",
    [
        series("slp", "hPa", 1000, -5),
        series("skin_temperature", "degC", 45, 58),
        series("cooling degree days", "degC", 200, 300),
        xr.DataArray(100 * NOISE[:, 0, 0] - 150, {"time": MONTHS}, name="rain", attrs={"units": "mm"}),
    ],
)
def test_other_quantities_and_anomalies_of_rain_are_left_alone(values):
    assert warnings_for(values) == []


@pytest.mark.slow
@pytest.mark.parametrize("where", [CELL, {"field": BOX}])
def test_a_hot_cell_is_named_with_its_months(where):
    download("ghcn-cams", "air", 298, 327.5)
    assert warnings_for({"name": "a", "source": "ghcn-cams", **where}) == [
        "Target a has impossible values, such as 327.5 degK, in 1991-05, 1999-05, at 5°N 5°W. They are used as they "
        "are, and may spoil the results. Choose another source or a place nearby."
    ]
    assert warnings_for({"source": "ghcn-cams", "lat": 0, "lon": -5}) == []


def test_stations_are_named():
    gauges = pd.DataFrame(100 * NOISE[:, 0], MONTHS, ["Alpha", "Beta", "Gamma", "Delta"])
    gauges.iloc[70, [1, 3]] = -8, -20
    (warning,) = warnings_for({"name": "rain", "stations": gauges, "units": "mm"})
    assert "such as -20 mm, in 1996-11, at Beta and 1 more." in warning


LOST = "lost values in 1991-05, 1999-05, at 5°N 5°W, as they are outside the valid range."


@pytest.mark.slow
@pytest.mark.parametrize("where", [{"lat": 4, "lon": -6}, {"box": BOX}, {"field": BOX}])
def test_masked_months_are_named(where):
    download("cmap", "precip", 3, 1170)
    (warning,) = warnings_for({"source": "cmap", **where})
    assert LOST in warning


@pytest.mark.slow
@pytest.mark.parametrize("where", [{"lat": 0, "lon": -5}, {"lat": 5, "lon": 0}, {"box": BOX | {"north": 1}}])
def test_masked_neighbours_are_not_the_targets(where):
    download("cmap", "precip", 3, 1170)
    assert warnings_for({"source": "cmap", **where}) == []


def test_values_that_the_user_keeps_are_still_impossible():
    download("cmap", "precip", 3, 1170)
    (warning,) = warnings_for({"source": "cmap", "valid_range": "ignore", **CELL})
    assert "impossible values, such as 1170 mm/day" in warning


@pytest.mark.slow
def test_masked_months_follow_an_opened_field():
    download("cmap", "precip", 3, 1170)
    rain = sgl.open_field(CMAP)
    for target in ({"variable": "precip", **CELL}, rain.sel(lat=5, lon=355), rain):
        (warning,) = warnings_for(target, {"precip": rain})
        assert LOST in warning
    (warning,) = warnings_for(rain.sel(lat=5, lon=355), {"precip": rain[12:]})
    assert "lost values in 1999-05, at" in warning


def test_masked_months_follow_a_predictor_from_job_to_job():
    download("cmap", "precip", 3, 1170)
    save_field("stored.nc", sgl.open_field(CMAP))
    target = Target(name="a", variable="precip", **CELL)
    sample = sample_target(target, np.array([]), open_stored_field("stored.nc"))
    with collecting_guesses() as guesses:
        warn_of_lost_values(target, sample.values)
    assert LOST in guesses[0]

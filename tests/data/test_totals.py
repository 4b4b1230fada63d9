"""Rain's total is right, or is questioned with the units that make it so."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sgl
from sgl.config.data import Data
from sgl.guesses import GuessWarning, collecting_guesses
from sgl.targets.inputs import gather_inputs

HOURS = pd.date_range("2001-01-01 01:00", "2005-01-01", freq="h")
rng = np.random.default_rng(0)
# In millimetres, each for the hour before its stamp. It rains in the afternoon, as it does in the tropics.
HOURLY = pd.Series(rng.exponential(0.8, len(HOURS)) * (rng.random(len(HOURS)) < 0.5) * (HOURS.hour > 14), HOURS)
WITHIN = HOURLY.shift(-30, "min")
DAILY = WITHIN.resample("D").sum()
MONTHLY = DAILY.resample("MS").sum()
RUNNING = WITHIN.groupby(WITHIN.index.date).cumsum().shift(30, "min")
DEKADS = DAILY.groupby(
    DAILY.index - pd.to_timedelta(DAILY.index.day - 1 - np.minimum((DAILY.index.day - 1) // 10, 2) * 10, "D")
).sum()
INDEX = {"index": xr.DataArray(rng.normal(size=48), {"time": MONTHLY.index})}


def as_netcdf(values, name, units):
    cell = xr.DataArray(values.to_numpy(), {"time": values.index.to_numpy()}, name=name, attrs={"units": units})
    cell.expand_dims(lat=[0.0, 1], lon=[0.0, 1]).to_netcdf("rain.nc")
    return {"path": "rain.nc", "variable": name, "lat": 0, "lon": 0}


def as_table(values, name, units):
    values.rename(f"{name} ({units})").rename_axis("date").to_csv("rain.csv")
    return {"series": "rain.csv", "name": "a place"}


def total(target):
    """Over the record, in millimetres, with the warnings about it."""
    with collecting_guesses() as guesses:
        predictand = gather_inputs(INDEX, target, Data()).predictand
    to_mm = predictand.rain.season_total(predictand.months, 1)
    return predictand.observed[:, 0] @ to_mm, [guess for guess in guesses if guess.startswith("Target")]


@pytest.mark.slow
@pytest.mark.parametrize("saved", [as_netcdf, as_table])
@pytest.mark.parametrize(
    ("values", "name", "units"),
    [
        (DEKADS, "cell", "mm/dekad"),
        (MONTHLY, "pr", "mm/m"),
        (DAILY, "rain", "mm"),
        (10 * DAILY, "rain", "0.1 mm"),
        (HOURLY.shift(-1, "h").resample("3h").sum(), "rain", "mm"),
        (HOURLY / 1000, "tp", "m"),
        (DAILY / 1000, "tp", "m"),
    ],
)
def test_a_sound_file_gives_its_total_unquestioned(saved, values, name, units):
    assert total(saved(values, name, units)) == (pytest.approx(MONTHLY.sum(), rel=1e-3), [])


@pytest.mark.slow
@pytest.mark.parametrize("saved", [as_netcdf, as_table])
@pytest.mark.parametrize(
    ("values", "name", "units", "until_then", "tolerance"),
    [
        (RUNNING / 1000, "tp", "m", np.nan, 1e-3),
        (RUNNING[2::3], "tp", "mm", np.nan, 1e-3),
        (DAILY / 24000, "tp", "m", 1 / 24, 1e-3),
        (HOURLY[2::3] / 1000, "tp", "m", 1, 0.05),  # a sample of the hours
        (MONTHLY, "prcp", "mm/day", 1, 1e-3),
        (DAILY, "pr", "mm/s", np.nan, 1e-3),
    ],
)
def test_a_doubtful_total_is_questioned_and_the_first_advice_settles_it(
    saved, values, name, units, until_then, tolerance
):
    target = saved(values, name, units)
    before, (question,) = total(target)
    assert before == pytest.approx(until_then * MONTHLY.sum(), rel=tolerance, nan_ok=True)
    advised = re.search(r"units: (\S+?(?: accumulated)?)[. ]", question)[1]
    assert total(target | {"units": advised}) == (pytest.approx(MONTHLY.sum(), rel=tolerance), [])


def test_impossible_units_give_no_total_even_if_the_user_sets_them():
    mm, (question,) = total(as_netcdf(MONTHLY, "prcp", "mm") | {"units": "mm/day"})
    assert np.isnan(mm)
    assert "which no place gets. No total is given. With units: mm " in question


@pytest.mark.slow
def test_the_doubt_follows_a_field_that_was_opened_first():
    as_netcdf(RUNNING / 1000, "tp", "m")
    with pytest.warns(GuessWarning, match="units: m accumulated"):
        field = sgl.open_field("rain.nc")
    assert np.isnan(total(field[:, 0, 0])[0])
    assert total(sgl.open_field("rain.nc", units="m accumulated")[:, 0, 0]) == (
        pytest.approx(MONTHLY.sum(), rel=1e-3),
        [],
    )


@pytest.mark.slow
def test_running_totals_are_not_summed():
    with pytest.raises(sgl.InputError, match="cannot be summed.*units: m accumulated"):
        total(as_table(RUNNING, "tp", "m") | {"aggregate": "sum"})


def test_amounts_are_not_taken_for_running_totals():
    with pytest.raises(sgl.InputError, match="no totals that start again each day"):
        total(as_netcdf(HOURLY, "tp", "mm") | {"units": "mm accumulated"})


@pytest.mark.slow
def test_a_code_in_a_grid_of_rain_is_refused_until_it_is_named():
    target = as_netcdf(DAILY.mask(DAILY.index.day == 9, -1), "rain", "mm")
    with pytest.raises(sgl.InputError, match=r"holds -1 \(192 times\).*trace: -1.*missing: -1"):
        total(target)
    assert total(target | {"trace": -1})[0] == pytest.approx(DAILY[DAILY.index.day != 9].sum(), rel=1e-3)
    assert total(target | {"missing": -1})[0] == pytest.approx(DAILY.sum(), rel=0.02)

"""Each mean must land in its own month."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from sgl.data.fields.in_memory import gridded_variables
from sgl.errors import InputError
from tests.data.made import DAYS, EDGES, MONTHS, VALUES, assert_holds, made, opened, planted

STARTS = EDGES[:-1]
ENDS = EDGES[1:]
BOUNDS = np.stack([STARTS, ENDS], axis=1)
HALFWAY = np.convolve(np.r_[-31, EDGES], [0.5, 0.5], "valid")
DIGITS = pd.date_range("1991", periods=37, freq="MS").strftime("%Y%m%d").astype(float).to_numpy()


def bounded(edges=BOUNDS, time=ENDS, time_units=DAYS, **attrs):
    data = made(time=time, time_attrs={"bounds": "tb", "units": time_units})
    return data.assign(tb=(("time", "nv"), edges, attrs))


def in_units(time, units, **attrs):
    return made(time=np.asarray(time), time_attrs={"units": units, **attrs})


def issued(with_period):
    data = made(time=STARTS - 40, time_attrs={"standard_name": "forecast_reference_time"})
    if with_period:
        return data.assign_coords(lead=((), 960.0, {"standard_name": "forecast_period", "units": "hours"}))
    return data.assign_coords(verifying=("time", STARTS, {"units": DAYS}))


def streams():
    late = made(np.full_like(VALUES, np.nan), STARTS + 0.25)
    return xr.concat([late, made()], "time").sortby("time")


CLEAR = {
    "bounds in bare days": bounded(units="days"),
    "bounds in hours": bounded(BOUNDS * 24 + 24, units="hours since 1990-12-31"),
    "bounds not named": made(time=ENDS).assign(time_bnds=(("time", "nv"), BOUNDS)),
    "a bound never written": bounded(planted(np.nan, BOUNDS, at=5)),
    "bounds in digits": bounded(np.stack([DIGITS[:-1], DIGITS[1:]], 1), DIGITS[1:], "day as %Y%m%d.%f"),
    "halfway bounds": bounded(np.stack([HALFWAY[:-1], HALFWAY[1:]], 1), STARTS),
    "lost bounds, mid-month": made(time=STARTS + 14, time_attrs={"bounds": "gone"}),
    "date of issue": issued(with_period=False),
    "date of issue and lead": issued(with_period=True),
    "mid-month years": in_units(1991 + (np.arange(36) + 0.5) / 12, "year A.D."),
    "twelfths of years": in_units((1991 + np.arange(36) / 12).round(2), "years"),
    "days of years": in_units(MONTHS.year + (MONTHS.day_of_year - 1) / (365 + MONTHS.is_leap_year), "decimal year"),
    "east of Greenwich": in_units(STARTS, "days since 1991-01-01 00:00:00 +09:30"),
    "UTC's months from the west": in_units(STARTS, "days since 1990-12-31 19:00:00 -05:00"),
    "30-day months": in_units(np.arange(36) * 30.0, DAYS, calendar="THIRTY_DAY_MONTHS"),
    "ERA5's two streams": streams(),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CLEAR)
def test_clear_dates_need_no_guess(case):
    CLEAR[case].to_netcdf("a.nc")
    assert_holds(opened())


def in_memory(fields):
    (gridded,) = gridded_variables(fields).values()
    return gridded.monthly(gridded.months(), gridded.grid)


@pytest.mark.slow
@pytest.mark.parametrize("case", sorted(set(CLEAR) - {"30-day months"}))
def test_clear_dates_as_xarray_opens_them(case):
    CLEAR[case].to_netcdf("a.nc")
    with xr.open_dataset("a.nc") as data:
        assert_holds(in_memory(data))


DOUBTFUL = {
    "lost": bounded().drop_vars("tb"),
    "all empty": bounded(BOUNDS * 0),
    "in other units, unsaid": bounded(BOUNDS * 24),
    "the first an instant": bounded(planted(31, BOUNDS, at=0)),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", DOUBTFUL)
def test_signs_of_end_stamps_are_refused_until_settled(case):
    DOUBTFUL[case].to_netcdf("a.nc")
    with pytest.raises(InputError, match="stamps: end"):
        opened()
    assert_holds(opened(stamps="end"))
    assert_holds(opened(stamps="start"), months=MONTHS.shift(1))


@pytest.mark.slow
def test_files_of_one_month_are_judged_together():
    for index in range(12):
        DOUBTFUL["lost"].isel(time=[index]).to_netcdf(f"{index}.nc")
    with pytest.raises(InputError, match="February to a January"):
        opened("*.nc")
    assert_holds(opened("*.nc", stamps="end"), VALUES[:12], MONTHS[:12])


def test_a_model_known_for_end_stamps_is_a_sign():
    DOUBTFUL["lost"].isel(time=slice(3, 30)).assign_attrs(source="CAM").to_netcdf("a.nc")
    with pytest.raises(InputError, match="comes from CAM"):
        opened()


def test_weak_doubts_are_guesses():
    made(time_attrs={"bounds": "gone"}).to_netcdf("a.nc")
    assert_holds(opened(guesses=1))
    made(time=ENDS).to_netcdf("b.nc")
    assert_holds(opened("b.nc", guesses=1), months=MONTHS.shift(1))


@pytest.mark.slow
def test_daily_means_stamped_at_their_end():
    month_of_day = np.repeat(np.arange(36), np.diff(EDGES).astype(int))
    made(VALUES[month_of_day], np.arange(len(month_of_day)) + 1.0).to_netcdf("a.nc")
    assert_holds(opened(stamps="end"))


def test_the_advice_for_an_array_works():
    bounded().to_netcdf("a.nc")
    array = xr.load_dataset("a.nc")["v"]
    with pytest.raises(InputError, match=r"attrs\['stamps'\]"):
        in_memory(array)
    array.time.attrs["stamps"] = "end"
    assert_holds(in_memory(array))


def test_thirty_day_steps_in_a_real_calendar_are_refused():
    made(time=np.arange(36) * 30.0).to_netcdf("a.nc")
    with pytest.raises(InputError, match="360_day"):
        opened()

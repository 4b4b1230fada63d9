"""Small datasets with known values, and what reading them must give."""

import numpy as np
import pandas as pd
import xarray as xr

import sgl
from sgl.guesses import collecting_guesses

MONTHS = pd.date_range("1991", periods=36, freq="MS")
# The days from the first month's start to each month's start, and to the last one's end.
EDGES = (pd.date_range("1991", periods=37, freq="MS") - MONTHS[0]).days.to_numpy().astype(float)
DAYS = "days since 1991-01-01"
VALUES = np.random.default_rng(7).uniform(10, 30, (36, 3, 4)).round(2)


def made(values=VALUES, time=EDGES[:-1], time_attrs=None, **attrs):
    coords = {
        "time": ("time", time, {"units": DAYS} | (time_attrs or {})),
        "lat": [0.0, 5, 10],
        "lon": [0.0, 5, 10, 15],
    }
    return xr.Dataset({"v": (("time", "lat", "lon"), np.array(values), attrs)}, coords)


def planted(number, values=VALUES, at=(4, 1, 2)):
    values = np.array(values)
    values[at] = number
    return values


def opened(path="a.nc", name="v", guesses=0, **keys):
    with collecting_guesses() as made_guesses:
        field = sgl.open_field(path, name, **keys)
    assert len(made_guesses) == guesses, made_guesses
    return field


def assert_holds(field, values=VALUES, months=MONTHS, atol=1e-4):
    np.testing.assert_array_equal(field.time, months)
    np.testing.assert_allclose(field, values, rtol=0, atol=atol)

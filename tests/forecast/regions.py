"""Small simulated regions, and a sea of 3 × 12 cells to forecast them from."""

import numpy as np
import pandas as pd
import xarray as xr

import sgl

N = 288
TIME = pd.date_range("1981-01", periods=N, freq="MS")
CALENDAR_MONTH = TIME.month.to_numpy()
SEASON = np.cos(2 * np.pi * CALENDAR_MONTH / 12)
SEA_LAT = np.array([-30.0, 0, 30])
SEA_LON = np.arange(0.0, 360, 30)
QUICK = {"leads": [1], "refit_years": 6, "progress": False}

# The field of rain is on these, and its cells are named by (lat, lon).
LAT = np.array([0.0, 5, 10])
LON = np.array([10.0, 15, 20, 25])
WETTER = {"lat": 0, "lon": 10}
DRIER = {"lat": 0, "lon": 15}
UNLINKED = {"lat": 5, "lon": 25}
DRY_IN_WINTER = {"lat": 10, "lon": 10}
CONSTANT = {"lat": 10, "lon": 15}
EMPTY = {"lat": 10, "lon": 20}
SHORT = {"lat": 10, "lon": 25}


def sea(seed=0):
    """A mode that all the cells share, and the cells. The mode ends high, so the outlook has something to say."""
    rng = np.random.default_rng(seed)
    mode = rng.standard_normal(N)
    mode[-1] = 2
    values = mode[:, None, None] + rng.standard_normal((N, len(SEA_LAT), len(SEA_LON)))
    return mode, field(values, SEA_LAT, SEA_LON, "sst", "K")


def following(mode, links, seed=1):
    """On (month, *links.shape): so many times last month's mode, under noise of unit variance."""
    signal = np.multiply.outer(np.roll(mode, 1), links)
    return signal + np.random.default_rng(seed).standard_normal(signal.shape)


def field(values, lat=LAT, lon=LON, name="air", units="K"):
    return xr.DataArray(values, {"time": TIME, "lat": lat, "lon": lon}, name=name, attrs={"units": units})


def rain_field(mode):
    """With a cell of each of the kinds that are named above."""
    links = np.array([[2, -2, 2, -2], [2, -2, 2, 0], [2, 0, 0, 2]])
    rain = field(100 * np.exp(0.15 * following(mode, links)), name="rain", units="mm")
    rain.loc[DRY_IN_WINTER] *= np.where(np.isin(CALENDAR_MONTH, (12, 1, 2)), 0.03, 1)
    rain.loc[CONSTANT] = 50
    rain.loc[EMPTY] = np.nan
    rain.loc[SHORT | {"time": TIME[:-100]}] = np.nan
    return rain


def gauges(mode):
    """Temperatures. Each station is named for what sets it apart."""
    links = {"warmer": 2, "colder": -2, "gappy": 2, "late": 2, "closed": 2, "short": 2, "empty": 0}
    values = 20 + 5 * SEASON[:, None] + following(mode, np.array(list(links.values())))
    table = pd.DataFrame(values, TIME, list(links))
    table.loc[np.random.default_rng(2).random(N) < 0.15, "gappy"] = np.nan
    table.loc[TIME[:130], "late"] = np.nan
    table.loc[TIME[220:], "closed"] = np.nan
    table.loc[TIME[119:], "short"] = np.nan
    table["empty"] = np.nan
    return table


def predict(sst, target, **settings):
    return sgl.predict({"sst": sst}, target, **QUICK | settings)

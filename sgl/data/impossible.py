"""Warning of values that rain or temperature cannot have in a month, and of those that were masked at a target."""

import re
from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np
import xarray as xr

from sgl.config.targets import Target
from sgl.data.missing.masked import Masked, masked_in
from sgl.geo.grid import SLACK, Grid, cell_of
from sgl.geo.labels import place_label
from sgl.guesses import guess
from sgl.months import list_months, months_of
from sgl.quantities import Quantity

# Just beyond what a month can have anywhere. The cold limit leaves room for the upper air.
WETTEST_MM = 9500.0
TEMPERATURES = {"°C": (-100.0, 50.0), "°F": (-148.0, 122.0)}
# These are in degrees too, but may well be hotter than any air.
NOT_AIR = re.compile(r"\b(skin|skt|soil|lst|land surface temp\w*|potential|theta|days|[cgh]dd|sum)\b")
# Packed files have amounts just below zero. In millimetres a month, and in the file's own units if they are unknown.
ROUNDING_MM = 0.3
ROUNDING = 0.01
# Rain with more negative values than this share is a record of anomalies, whatever it is called.
MOST_NEGATIVE = 0.2
DAYS_IN_MONTH = 365.25 / 12


class RainUnit(Protocol):
    """One unit is `mm` millimetres a month, or a day if it `is_daily`. `mm` is None if that is unknown."""

    @property
    def mm(self) -> float | None: ...

    @property
    def is_daily(self) -> bool: ...


class Limits(NamedTuple):
    """The least and the greatest monthly value that is possible, in the units of the values."""

    low: float
    high: float


def possible_limits(values: np.ndarray, names: str, units: str | None, rain: RainUnit | None) -> Limits | None:
    """None if the quantity is unknown. `names` is all that it is called, and `rain` is given if it is rain."""
    known = values[np.isfinite(values)]
    if not known.size:
        return None
    return _rain_limits(known, rain) if rain else _temperature_limits(known, names, units)


def warn_of_impossible_values(target: Target, sample: xr.DataArray, names: str, rain: RainUnit | None) -> None:
    """`sample` is on time and then the target's sites. `names` and `rain` are as for `possible_limits`."""
    _warn_of_masked_values(target, sample)

    units = target.units or sample.attrs.get("units")
    values = sample.to_numpy().reshape(len(sample), -1)
    limits = possible_limits(values, names, units, rain)
    if limits is None:
        return
    excess = np.fmax(limits.low - values, values - limits.high)
    is_impossible = excess > 0
    if not is_impossible.any():
        return

    worst = f"{values.flat[np.nanargmax(excess)]:.5g} {units or ''}".rstrip()
    months = months_of(sample["time"])[is_impossible.any(axis=1)]
    places = _places(target, sample, np.flatnonzero(is_impossible.any(axis=0)))
    if target.source:
        remedy = "Choose another source or a place nearby."
    else:
        remedy = "Check the units. Then correct the values, or mark them as missing."
    guess(
        f"Target {target.name} has impossible values, such as {worst}, in {list_months(months)}{_at(places)}. "
        f"They are used as they are, and may spoil the results. {remedy}"
    )


def _rain_limits(known: np.ndarray, rain: RainUnit) -> Limits | None:
    if rain.mm is None:
        limits = Limits(-ROUNDING, np.inf)
    else:
        mm_a_month = rain.mm * (DAYS_IN_MONTH if rain.is_daily else 1)
        limits = Limits(-ROUNDING_MM / mm_a_month, WETTEST_MM / mm_a_month)
    are_anomalies = np.mean(known < limits.low) > MOST_NEGATIVE
    return None if are_anomalies else limits


def _temperature_limits(known: np.ndarray, names: str, units: str | None) -> Limits | None:
    quantity = Quantity.of(units, to_mm=np.nan, normal=float(np.median(known)))
    words = re.sub(r"[\W_\d]+", " ", names.casefold())
    if quantity.units not in TEMPERATURES or NOT_AIR.search(words):
        return None
    low, high = TEMPERATURES[quantity.units]
    return Limits(low - quantity.offset, high - quantity.offset)


def _warn_of_masked_values(target: Target, sample: xr.DataArray) -> None:
    masked = _within(target, sample, masked_in(sample.attrs))
    if not masked:
        return
    months = sorted({one.month for one in masked})
    places = [place_label(one.lat, one.lon) for one in masked]
    guess(
        f"Target {target.name} lost values in {list_months(months)}{_at(places)}, as they are outside the valid range. "
        "If many months are lost, choose another source or a place nearby."
    )


def _within(target: Target, sample: xr.DataArray, masked: list[Masked]) -> list[Masked]:
    """Those that belong to the target. The cells around it were read too, and perhaps other months."""
    months = set(months_of(sample["time"]).tolist())
    cells = {(one.lat, one.lon) for one in masked}
    if target.area:
        own = {(lat, lon) for lat, lon in cells if Grid(np.array([lat]), np.array([lon])).inside(target.area).item()}
    elif point := _point_of(target, sample):
        own = {cell for cell in cells if np.allclose(cell, point, rtol=0, atol=SLACK)}
    else:
        own = set()
    return [one for one in masked if one.month in months and (one.lat, one.lon) in own]


def _point_of(target: Target, sample: xr.DataArray) -> tuple[float, float] | None:
    """The cell that a series was taken from, or else the place that it was given."""
    lat, lon = cell_of(sample) or target.centre
    return None if lat is None or lon is None else (lat, lon)


def _places(target: Target, sample: xr.DataArray, sites: np.ndarray) -> list[str]:
    """The names of some sites, which are counted along one flat axis. A box is named by its centre."""
    if "station" in sample.dims:
        return [str(name) for name in sample["station"].to_numpy()[sites]]
    if "lat" in sample.dims:
        grid = Grid.of(sample)
        rows, columns = np.unravel_index(sites, grid.shape)
        return list(map(place_label, grid.lat[rows], grid.lon[columns]))
    point = _point_of(target, sample)
    return [place_label(*point)] if point else []


def _at(places: Iterable[str]) -> str:
    """The first place and how many others, as the end of a clause."""
    distinct = list(dict.fromkeys(places))
    if not distinct:
        return ""
    others = f" and {len(distinct) - 1} more" if len(distinct) > 1 else ""
    return f", at {distinct[0]}{others}"

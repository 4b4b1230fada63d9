"""Holding a record's monthly values against the quantity that it measures."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.config.files import FileKeys
from sgl.data.quantity.impossible import Limits, possible_limits
from sgl.data.quantity.rain import Rain, first_years, is_rain
from sgl.data.quantity.running_totals import RUNNING, units_after_reading
from sgl.data.quantity.totals import Amounts, units_of_total
from sgl.data.time.stamps import SAMPLES_PER_DAY
from sgl.geo.grid import Grid
from sgl.geo.labels import at_places, place_label
from sgl.guesses import guess
from sgl.months import list_months, months_of
from sgl.season import Season


class Understood(NamedTuple):
    """The `units` that the values are taken to be in. `rain` is None for any other quantity."""

    units: str | None
    rain: Rain | None


def check_quantity(
    values: xr.DataArray, keys: FileKeys, names: str, where: str, point: tuple[float, float] | None = None
) -> Understood:
    """Warn of all that is impossible or in doubt. `values` is on time and then its sites.

    `names` is what the record is called, beside the names in its attributes. A series may have a `point`.
    """
    attrs = values.attrs
    names = " ".join([names, *(str(attrs.get(key, "")) for key in ("name", "long_name"))])
    units = units_after_reading(keys.units) or attrs.get("units")
    season = Season.of(attrs)
    first = first_years(values.to_numpy(), season)

    rain = None
    if is_rain(first, names, units, keys.rain):
        amounts = Amounts(first, names, units, attrs.get(SAMPLES_PER_DAY), season)
        believed = units_of_total(amounts, bool(keys.units or keys.source), RUNNING in attrs, where)
        rain = amounts.rain(believed)
        units = believed or units
    if limits := possible_limits(first, names, units, rain):
        _warn_beyond(limits, values, units, bool(keys.source), where, point)
    return Understood(units, rain)


def _warn_beyond(
    limits: Limits,
    record: xr.DataArray,
    units: str | None,
    is_built_in: bool,
    where: str,
    point: tuple[float, float] | None,
) -> None:
    values = record.to_numpy().reshape(len(record), -1)
    is_impossible = (values < limits.low) | (values > limits.high)
    if not is_impossible.any():
        return
    impossible = values[is_impossible]
    worst = impossible[np.maximum(limits.low - impossible, impossible - limits.high).argmax()]
    example = f"{worst:.5g} {units or ''}".rstrip()
    months = months_of(record["time"])[is_impossible.any(axis=1)]
    places = _places(record, np.flatnonzero(is_impossible.any(axis=0)), point)
    if is_built_in:
        remedy = "Choose another source or a place nearby."
    else:
        remedy = "Check the units. Then correct the values, or mark them as missing."
    guess(
        f"{where} has impossible values, such as {example}, in {list_months(months)}{at_places(places)}. "
        f"They are used as they are, and may spoil the results. {remedy}"
    )


def _places(record: xr.DataArray, sites: np.ndarray, point: tuple[float, float] | None) -> list[str]:
    """The names of some sites, which are counted along one flat axis."""
    if record.ndim == 2:  # stations or zones
        return [str(name) for name in record[record.dims[1]].to_numpy()[sites]]
    if "lat" in record.dims:
        grid = Grid.of(record)
        rows, columns = np.unravel_index(sites, grid.shape)
        return list(map(place_label, grid.lat[rows], grid.lon[columns]))
    return [place_label(*point)] if point else []

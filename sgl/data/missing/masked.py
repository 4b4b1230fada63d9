"""Values that a built-in source holds outside its own valid range. They are masked, and their places are noted."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sgl.guesses import guess
from sgl.months import month_label, month_number

# The attribute with a line "1990-03 1.25 283.75" for each month and cell that lost a value. As text it can follow a
# field into NetCDF, and into the sample that a target takes from it.
MASKED = "sgl_masked"


class Masked(NamedTuple):
    """One cell in one month."""

    month: int
    lat: float
    lon: float


def as_attribute(is_masked: xr.DataArray) -> str:
    """From flags on (time, lat, lon), whose time steps have a `month`."""
    steps, rows, columns = np.nonzero(is_masked.to_numpy())
    months = is_masked["month"].to_numpy()[steps]
    lats = is_masked["lat"].to_numpy()[rows]
    lons = is_masked["lon"].to_numpy()[columns]
    lines = (f"{month_label(month)} {lat:.7g} {lon:.7g}" for month, lat, lon in zip(months, lats, lons, strict=True))
    return "\n".join(dict.fromkeys(lines))


def masked_in(attrs: Mapping[Any, Any]) -> list[Masked]:
    """What `as_attribute` noted, in order of time."""
    lines = map(str.split, attrs.get(MASKED, "").splitlines())
    return [Masked(month_number(month), float(lat), float(lon)) for month, lat, lon in lines]


def warn_of_masking(limits: tuple[float, float], units: str, where: str) -> None:
    """In the same words for any part of the file, so that a run which reads it several times says it once."""
    # The limits were widened by their rounding.
    low, high = (f"{round(limit, 3):zg}" for limit in limits)
    declared = f"{low} to {high} {units}".rstrip()
    guess(
        f"{where} has values outside its valid range ({declared}), which are read as missing. "
        "If they are real, set valid_range: ignore."
    )

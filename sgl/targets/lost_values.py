"""Warning of a target's values that were masked for lying outside their source's valid range."""

import numpy as np
import xarray as xr

from sgl.config.targets import Target
from sgl.data.missing.masked import Masked, masked_in
from sgl.geo.grid import SLACK, Grid, cell_of
from sgl.geo.labels import at_places, place_label
from sgl.guesses import guess
from sgl.months import list_months, months_of


def warn_of_lost_values(target: Target, sample: xr.DataArray) -> None:
    masked = _within(target, sample, masked_in(sample.attrs))
    if not masked:
        return
    months = sorted({one.month for one in masked})
    places = at_places(place_label(one.lat, one.lon) for one in masked)
    guess(
        f"Target {target.name} lost values in {list_months(months)}{places}, as they are outside the valid range. "
        "If many months are lost, choose another source or a place nearby."
    )


def point_taken(target: Target, sample: xr.DataArray) -> tuple[float, float] | None:
    """The cell that a series was taken from, or else the place that it was given. A box has its centre."""
    lat, lon = cell_of(sample) or target.centre
    return None if lat is None or lon is None else (lat, lon)


def _within(target: Target, sample: xr.DataArray, masked: list[Masked]) -> list[Masked]:
    """Those that belong to the target. The cells around it were read too, and perhaps other months."""
    months = set(months_of(sample["time"]).tolist())
    cells = {(one.lat, one.lon) for one in masked}
    if target.has_polygons:  # little else was read
        own = cells
    elif target.area:
        own = {(lat, lon) for lat, lon in cells if Grid(np.array([lat]), np.array([lon])).inside(target.area).item()}
    elif point := point_taken(target, sample):
        own = {cell for cell in cells if np.allclose(cell, point, rtol=0, atol=SLACK)}
    else:
        own = set()
    return [one for one in masked if one.month in months and (one.lat, one.lon) in own]

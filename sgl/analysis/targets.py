"""A target's monthly values, and the cells that may predict it."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.analysis.anomalies import Seasons
from sgl.config.model import Target
from sgl.data.geography import land_share
from sgl.data.grid import Grid
from sgl.data.survey import FEWEST_MONTHS
from sgl.errors import InputError
from sgl.places import place_label

LEAST_BOX_COVER = 0.9


class Site(NamedTuple):
    """Where the target is: the centre of its cell or box, if it has a place."""

    lat: float | None
    lon: float | None


def target_cells(target: Target, grid: Grid) -> np.ndarray:
    cells = np.zeros(grid.shape, dtype=bool)
    if target.box:
        cells = grid.inside(target.box)
    elif target.lat is not None and target.lon is not None and (cell := grid.cell_at(target.lat, target.lon)):
        cells[cell] = True
    if not cells.any():
        what = "box holds no cell centre of" if target.box else f"lat {target.lat:g}, lon {target.lon:g} is outside"
        raise InputError(
            f"config targets, {target.name}: {what} the grid, which runs from {grid.extent}. "
            "Move the target, or use data that cover it."
        )
    return cells


def named_site(target: Target) -> Site:
    if target.box:
        return Site((target.box.south + target.box.north) / 2, (target.box.west + target.box.width / 2) % 360)
    return Site(target.lat, None if target.lon is None else target.lon % 360)


def sample_field(target: Target, field: xr.DataArray) -> tuple[np.ndarray, Site]:
    """The cell's values or the box's area-weighted mean. `field` is on (month, lat, lon)."""
    grid, months = Grid.of(field), field["month"].to_numpy()
    cells = target_cells(target, grid)
    values, areas = field.to_numpy()[:, cells], grid.areas[cells]
    cover = np.isfinite(values) @ areas
    # Against the best cover so far and not the best of all, so that no month depends on a later one.
    enough = (cover > 0) & (cover >= LEAST_BOX_COVER * np.maximum.accumulate(cover))
    series = np.divide(np.nan_to_num(values) @ areas, cover, out=np.full(len(cover), np.nan), where=enough)
    row, column = np.argwhere(cells)[0]
    site = named_site(target) if target.box else Site(float(grid.lat[row]), float(grid.lon[column]))
    if not is_predictable(series, months):
        usable = is_predictable(field.to_numpy(), months)
        if not usable.any():
            raise InputError(f"Target {target.name}: {target.variable} is missing or constant everywhere. Check it.")
        row, column = np.argwhere(usable)[
            np.argmin(grid.distances_km(target.lat or site.lat, target.lon or site.lon)[usable])
        ]
        raise InputError(
            f"Target {target.name}: {target.variable} is masked or constant there. The nearest usable cell is "
            f"{place_label(grid.lat[row], grid.lon[column])}: set lat: {grid.lat[row]:g} and lon: {grid.lon[column]:g}."
        )
    return series, site


def is_predictable(values: np.ndarray, months: np.ndarray) -> np.ndarray:
    return (np.isfinite(values).sum(axis=0) >= FEWEST_MONTHS) & Seasons.fit(values, months).spread.any(axis=0)


def allowed_cells(target: Target, grid: Grid) -> np.ndarray:
    """The cells that pass the target's `predictors` limits."""
    limits, allowed = target.predictors, np.ones(grid.shape, dtype=bool)
    if limits.box:
        allowed &= grid.inside(limits.box)
    if limits.surface != "all":
        allowed &= (land_share(grid) > 0.5) == (limits.surface == "land")
    if limits.min_distance_km:
        distances = grid.box_distances_km(target.box) if target.box else grid.distances_km(target.lat, target.lon)
        allowed &= distances >= limits.min_distance_km
    require_predictors(target, allowed)
    return allowed


def require_predictors(target: Target, usable: np.ndarray) -> None:
    if not usable.any():
        raise InputError(f"Target {target.name}: no usable predictor is left. Loosen its predictors:, or add data.")

"""The cells that make up a target, and those that may predict it."""

import numpy as np

from sgl.config.targets import Target
from sgl.errors import InputError
from sgl.geo.coastlines import land_share
from sgl.geo.grid import Grid


def target_cells(target: Target, grid: Grid) -> np.ndarray:
    """A mask of the cell that holds the target's point, or of the cells centred in its box."""
    if target.box:
        cells = grid.inside(target.box)
        fault = "box holds no cell centre of"
    else:
        assert target.lat is not None and target.lon is not None
        cells = np.zeros(grid.shape, dtype=bool)
        if cell := grid.cell_at(target.lat, target.lon):
            cells[cell] = True
        fault = f"lat {target.lat:g}, lon {target.lon:g} is outside"
    if not cells.any():
        raise InputError(
            f"Target {target.name}: {fault} the grid, which runs from {grid.extent}. "
            "Move the target, or use data that cover it."
        )
    return cells


def covering_cells(target: Target, grid: Grid) -> np.ndarray:
    """As `target_cells`, for a target from a finer grid: a box that holds no centre here lies within one cell."""
    if target.box and not grid.inside(target.box).any():
        lat, lon = target.box.centre
        target = target.model_copy(update={"box": None, "lat": lat, "lon": lon})
    return target_cells(target, grid)


def allowed_cells(target: Target, grid: Grid) -> np.ndarray:
    """A mask of the cells that pass the target's `predictors` limits."""
    limits = target.predictors
    allowed = np.ones(grid.shape, dtype=bool)
    if limits.box:
        allowed &= grid.inside(limits.box)
    if limits.surface != "all":
        is_land = land_share(grid) > 0.5
        allowed &= is_land if limits.surface == "land" else ~is_land
    if limits.min_distance_km:
        box = target.box or target.field
        distances = grid.box_distances_km(box) if box else grid.distances_km(target.lat, target.lon)
        allowed &= distances >= limits.min_distance_km
    if not allowed.any():
        raise InputError(f"Target {target.name}: no usable predictor is left. Loosen its predictors:, or add data.")
    return allowed

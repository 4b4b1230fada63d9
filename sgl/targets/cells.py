"""The cells that make up each of a target's sites, and the cells that may predict it."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sgl.config.targets import Target
from sgl.errors import InputError
from sgl.geo.coastlines import land_share
from sgl.geo.grid import Grid, resolution_with_cells_of
from sgl.geo.regrid import common_grid
from sgl.targets.sites import FIELD, Sites

if TYPE_CHECKING:
    import xarray as xr

MOST_SITES = 20_000  # that are fitted together, which takes about 2.5 GiB
MOST_CELLS = 120_000  # of a field, which is fitted in tiles. Its results must still be held together
LEAST_SHARE_COUNTED = 0.2  # of a field's cells, since the blank ones take room in its maps too
LEAST_COVER = 0.9  # of a site's area; a mean over less would be another place's
MONTHS_AT_A_TIME = 24  # so that a large field is not copied several times over


class Footprint(NamedTuple):
    """Each of the `sites` is a weighted mean of a grid's cells. `weights` is on (site, cell). A row sums to 1.

    A site that lies outside the grid, or outside its country, has no cells.
    """

    sites: Sites
    weights: csr_array

    @classmethod
    def of(cls, target: Target, grid: Grid) -> "Footprint":
        """A point or a box is one site. A field has a site for each cell of its `field_grid`, which `grid` must be."""
        if target.field:
            sites = Sites(FIELD, {"lat": grid.lat, "lon": grid.lon})
            cells = site_of_cell = np.arange(len(sites))
        else:
            sites = Sites()
            cells = np.flatnonzero(target_cells(target, grid))
            site_of_cell = np.zeros(len(cells), dtype=int)
        return cls.weighted(sites, site_of_cell, cells, grid.areas.ravel()[cells], grid)

    @classmethod
    def weighted(
        cls, sites: Sites, site_of_cell: np.ndarray, cells: np.ndarray, areas: np.ndarray, grid: Grid
    ) -> "Footprint":
        """From the area that each of the `cells` gives to its site. A cell may stand several times."""
        shares = areas / np.bincount(site_of_cell, areas)[site_of_cell]
        return cls(sites, csr_array((shares, (site_of_cell, cells)), shape=(len(sites), math.prod(grid.shape))))

    def means(self, maps: np.ndarray) -> np.ndarray:
        """The sites' values on (month, site), from (month, lat, lon). NaN where too little of a site has values."""
        used = np.unique(self.weights.indices)
        weights = self.weights[:, used].T
        means = np.full((len(maps), len(self.sites)), np.nan)
        best_cover = np.zeros(len(self.sites))
        for first in range(0, len(maps), MONTHS_AT_A_TIME):
            months = slice(first, first + MONTHS_AT_A_TIME)
            values = maps[months].reshape(len(maps[months]), -1)[:, used]
            cover = np.isfinite(values) @ weights
            # Against the best cover so far and not the best of all, so that no month depends on a later one.
            best_so_far = np.maximum(np.maximum.accumulate(cover), best_cover)
            is_covered = (cover > 0) & (cover >= LEAST_COVER * best_so_far)
            np.divide(np.nan_to_num(values) @ weights, cover, out=means[months], where=is_covered)
            best_cover = best_so_far[-1]
        return means


def field_grid(target: Target, source: Grid, has_data: "xr.DataArray | None" = None) -> Grid:
    """The cells that are centred in the target's box, if it has one. Too many with data are refused.

    `has_data` is on the variable's own (lat, lon). Without it, all cells count.
    """
    grid = at_resolution(target, source)
    if target.field:
        inside = grid.inside(target.field)
        if not inside.any():
            raise InputError(
                f"Target {target.name}: field holds no cell centre of the grid, which runs from {grid.extent}. "
                "Widen or move it, or use data that cover it."
            )
        grid = Grid(grid.lat[inside.any(axis=1)], grid.lon[inside.any(axis=0)])
    share = 1.0
    if has_data is not None and target.field and (inside := Grid.of(has_data).inside(target.field)).any():
        share = max(has_data.to_numpy()[inside].mean(), LEAST_SHARE_COUNTED)
    refuse_many_cells(target, grid, round(share * math.prod(grid.shape)))
    return grid


def at_resolution(target: Target, source: Grid) -> Grid:
    if target.resolution and target.resolution < min(source.steps) - 1e-3:
        raise InputError(
            f"Target {target.name}: resolution {target.resolution:g}° is finer than its data "
            f"({min(source.steps):g}°). Raise it, or remove it."
        )
    return common_grid([source], target.resolution)


def refuse_many_cells(target: Target, grid: Grid, n_cells: int) -> None:
    if n_cells > MOST_CELLS:
        resolution = resolution_with_cells_of(math.prod(grid.steps) * n_cells / MOST_CELLS)
        raise InputError(
            f"Target {target.name}: the field has {n_cells:,} cells with data, and the limit is {MOST_CELLS:,}. "
            f"Give the target resolution: {resolution:g}, or a smaller box."
        )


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
        box = target.area
        distances = grid.box_distances_km(box) if box else grid.distances_km(target.lat, target.lon)
        allowed &= distances >= limits.min_distance_km
    if not allowed.any():
        raise InputError(f"Target {target.name}: no usable predictor is left. Loosen its predictors:, or add data.")
    return allowed

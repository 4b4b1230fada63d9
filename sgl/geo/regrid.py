"""One grid for all variables, and area-weighted means onto it."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sgl.errors import InputError
from sgl.geo.grid import DECIMALS, SLACK, Grid, wrap

# A row or column that the source covers less than this, relative to the best covered, is a sliver at the domain's edge.
LEAST_OVERLAP = 0.25
# A new cell needs values on more than this share of its overlap with the source. Half would leave a cell that a
# coast cuts in two to rounding.
LEAST_VALID_AREA = 0.4
# Cells that only touch seem to overlap by less than this share.
_ROUNDING_SHARE = 1e-6
# Cell sizes are compared to this many decimals, so that of two equal grids the first is chosen.
_SIZE_DECIMALS = 3


def common_grid(grids: Sequence[Grid], resolution: float | None) -> Grid:
    """The coarsest of the grids, or one of the given resolution, over everything that any of them covers."""
    if resolution is None and all(grids[0].matches(grid) for grid in grids):
        return grids[0]
    world = _world_grid(grids, resolution)
    covered_rows = np.zeros(len(world.lat), dtype=bool)
    covered_columns = np.zeros(len(world.lon), dtype=bool)
    for grid in grids:
        row_weights, column_weights = overlap_weights(grid, world)
        covered_rows |= row_weights.any(axis=1)
        covered_columns |= column_weights.any(axis=1)
    return Grid(world.lat[covered_rows], world.lon[covered_columns])


def _world_grid(grids: Sequence[Grid], resolution: float | None) -> Grid:
    """The whole globe, in the cells of the common grid."""
    if resolution is None:
        coarsest = max(grids, key=_cell_size)
        return _extended(coarsest)
    finest = min(min(grid.steps) for grid in grids)
    if resolution < finest - SLACK:
        raise InputError(f"config data.resolution: {resolution:g}° is finer than the data ({finest:g}°). Raise it.")
    return Grid.regular(resolution)


def _cell_size(grid: Grid) -> float:
    lat_step, lon_step = grid.steps
    return round(lat_step * lon_step, _SIZE_DECIMALS)


def overlap_weights(source: Grid, target: Grid) -> tuple[np.ndarray, np.ndarray]:
    """The share of each target row, and column, that each source row, and column, covers."""
    # Area is proportional to the difference in the sine of latitude.
    source_sines = np.sin(np.radians(source.lat_edges))
    target_sines = np.sin(np.radians(target.lat_edges))
    row_weights = _shares(source_sines, target_sines)

    # Across the seam, two columns meet only when one is moved by a full turn.
    column_weights = np.zeros((len(target.lon), len(source.lon)))
    for turn in (-360, 0, 360):
        column_weights += _shares(source.lon_edges + turn, target.lon_edges)

    return _without_slivers(row_weights), _without_slivers(column_weights)


def _without_slivers(weights: np.ndarray) -> np.ndarray:
    """A sliver at the domain's edge must not pass for a cell's mean."""
    covered = weights.sum(axis=1, keepdims=True)
    is_sliver = covered < LEAST_OVERLAP * covered.max()
    return np.where(is_sliver, 0.0, weights)


def regrid(field: xr.DataArray, target: Grid) -> xr.DataArray:
    """The field as area-weighted means on `target`. Lazily, one chunk of time steps at once."""
    source = Grid.of(field)
    if not source.matches(target):
        field = xr.apply_ufunc(
            area_means,
            field,
            kwargs={"weights": overlap_weights(source, target)},
            input_core_dims=[["lat", "lon"]],
            output_core_dims=[["lat", "lon"]],
            exclude_dims={"lat", "lon"},
            dask="parallelized",
            dask_gufunc_kwargs={"output_sizes": {"lat": target.shape[0], "lon": target.shape[1]}},
            output_dtypes=[field.dtype],
            keep_attrs=True,
        )
    return field.assign_coords(lat=target.lat, lon=target.lon)


def area_means(maps: np.ndarray, weights: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    """Maps on (time, lat, lon), averaged with `overlap_weights`. A cell with too little valid area is NaN."""
    row_weights, column_weights = weights
    overlap = np.outer(row_weights.sum(axis=1), column_weights.sum(axis=1))
    area_needed = LEAST_VALID_AREA * overlap
    means = np.full((len(maps), *overlap.shape), np.nan, dtype=maps.dtype)
    for mean, values in zip(means, maps, strict=True):
        valid = np.isfinite(values)
        valid_area = row_weights @ valid @ column_weights.T
        total = row_weights @ np.where(valid, values, 0) @ column_weights.T
        np.divide(total, valid_area, out=mean, where=valid_area > area_needed)
    return means


def _shares(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """On (target, source), the share of one interval that the other covers. Both are rows of (start, end)."""
    source_start, source_end = source.T
    target_start, target_end = target.T
    overlap = np.minimum.outer(target_end, source_end) - np.maximum.outer(target_start, source_start)
    shares = overlap / (target_end - target_start)[:, None]
    return np.where(shares > _ROUNDING_SHARE, shares, 0.0)


def _extended(grid: Grid) -> Grid:
    """The same cells, continued at their own spacing over the rest of the globe."""
    lat_step, lon_step = grid.steps
    south = np.arange(grid.lat[0] - lat_step, -90 - SLACK, -lat_step)[::-1]
    north = np.arange(grid.lat[-1] + lat_step, 90 + SLACK, lat_step)
    lat = np.concatenate([south, grid.lat, north])

    eastward = grid.eastward
    # Stopping half a step short of a full turn keeps the first column from coming twice.
    stop = eastward[0] + 360 - lon_step / 2
    beyond = np.arange(eastward[-1] + lon_step, stop, lon_step)
    lon = np.concatenate([eastward, beyond])
    return Grid(lat.round(DECIMALS), np.sort(wrap(lon)))

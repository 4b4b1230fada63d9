"""One grid for all variables, and area-weighted means onto it."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sgl.data.grid import DECIMALS, SLACK, Grid, wrap
from sgl.errors import InputError

LEAST_OVERLAP = 0.25
LEAST_VALID_AREA = 0.4


def common_grid(grids: Sequence[Grid], resolution: float | None) -> Grid:
    """The coarsest of the grids, or one of the given resolution, over everything that any of them covers."""
    if resolution is None and all(grids[0].matches(grid) for grid in grids):
        return grids[0]
    if resolution is None:
        world = _extended(max(grids, key=lambda grid: round(float(np.prod(grid.steps)), 3)))
    elif resolution < (finest := min(min(grid.steps) for grid in grids)) - SLACK:
        raise InputError(f"config data.resolution: {resolution:g}° is finer than the data ({finest:g}°). Raise it.")
    else:
        world = Grid.regular(resolution)
    covered = [[weights.any(axis=1) for weights in overlap_weights(grid, world)] for grid in grids]
    rows, columns = (np.any(axis, axis=0) for axis in zip(*covered, strict=True))
    return Grid(world.lat[rows], world.lon[columns])


def overlap_weights(source: Grid, target: Grid) -> tuple[np.ndarray, np.ndarray]:
    """The share of each target row, and column, that each source row, and column, covers."""
    lat = _shares(*(np.sin(np.radians(grid.lat_edges)) for grid in (source, target)))
    lon = sum(_shares(source.lon_edges + turn, target.lon_edges) for turn in (-360, 0, 360))
    weights = lat, np.asarray(lon)
    for axis in weights:  # a sliver at the domain's edge must not pass for a cell's mean
        covered = axis.sum(axis=1)
        axis[covered < LEAST_OVERLAP * covered.max()] = 0.0
    return weights


def regrid(field: xr.DataArray, target: Grid) -> xr.DataArray:
    """Lazily, one chunk of time steps at once."""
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
    rows, columns = weights
    needed = LEAST_VALID_AREA * np.outer(rows.sum(axis=1), columns.sum(axis=1))
    means = np.full((len(maps), len(rows), len(columns)), np.nan, dtype=maps.dtype)
    for mean, values in zip(means, maps, strict=True):
        valid = np.isfinite(values)
        area = rows @ valid @ columns.T
        np.divide(rows @ np.where(valid, values, 0) @ columns.T, area, out=mean, where=area > needed)
    return means


def _shares(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    overlap = np.minimum(target[:, 1:], source[:, 1]) - np.maximum(target[:, :1], source[:, 0])
    shares = overlap / np.diff(target)
    return np.where(shares > 1e-6, shares, 0.0)


def _extended(grid: Grid) -> Grid:
    """The same cells, continued at their own spacing over the rest of the globe."""
    (lat_step, lon_step), eastward = grid.steps, grid.eastward
    south = np.arange(grid.lat[0] - lat_step, -90 - SLACK, -lat_step)[::-1]
    north = np.arange(grid.lat[-1] + lat_step, 90 + SLACK, lat_step)
    beyond = np.arange(eastward[-1] + lon_step, eastward[0] + 360 - lon_step / 2, lon_step)
    return Grid(np.concatenate([south, grid.lat, north]).round(DECIMALS), np.sort(wrap(np.r_[eastward, beyond])))

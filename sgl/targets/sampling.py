"""Taking a target's monthly values from a grid or from a file."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.config.targets import Target
from sgl.data.any_series import read_any_series
from sgl.data.boundaries.zones import Zones
from sgl.data.domain import with_later_months
from sgl.data.fields.reader import open_gridded
from sgl.data.fields.variable import GriddedVariable
from sgl.data.stations import read_network
from sgl.errors import InputError
from sgl.geo.grid import Grid
from sgl.geo.labels import place_label
from sgl.geo.regrid import regrid
from sgl.guesses import guess
from sgl.months import first_days
from sgl.targets.cells import Footprint, field_grid, target_cells
from sgl.targets.downloads import window_of
from sgl.targets.gauge_zones import means_of_gauges
from sgl.targets.length import is_predictable, refuse_short_overlap, refuse_unpredictable
from sgl.targets.neighbours import neighbourhood, neighbours_in
from sgl.targets.polygons import Overlay, zones_of

FARTHEST_MOVE_KM = 500  # from a town to the cell that stands for it: two cells of 2.5°
SEARCH_MARGIN = 30  # cells read around a target in its own file, to find a usable one if its own is masked


class Sample(NamedTuple):
    """`values` is on time and on the dimensions of the target's sites, with the attributes of its variable.

    A series that is one cell has that cell's `lat` and `lon`, and its `neighbours` on (month, cell). A country and
    zones have the `zones` that they were taken from.
    """

    values: xr.DataArray
    neighbours: np.ndarray | None = None
    zones: Zones | None = None


def sample_target(target: Target, months: np.ndarray, predictor: xr.DataArray | None = None) -> Sample:
    """`predictor` is the field that the target is part of, if there is one.

    A target with a file of its own is read from that, on its own grid, even if the file is a predictor's too.
    """
    if target.stations:
        return sample_network(target, read_network(target))
    if target.series:
        series = read_any_series(target)
        sample = xr.DataArray(series.reindex(months).to_numpy(), {"time": first_days(months)}, attrs=series.attrs)
        refuse_unpredictable(sample, f"Target {target.name}: {target.series}")
        return Sample(sample)
    if target.own_file:
        with open_gridded(target.own_file, lambda: window_of(target)) as gridded:
            gridded.refuse_undeclared_fill()
            refuse_short_overlap(target.name, gridded, months)
            return sample_gridded(target, gridded, months)
    assert predictor is not None
    field = predictor.load()
    overlay = Overlay.of(target, Grid.of(field)) if target.has_polygons else None
    if overlay:
        field = regrid(field, overlay.grid)
    elif target.field:
        field = regrid(field, field_grid(target, Grid.of(field), field.notnull().any("time")))
    return sample_field(target, with_later_months({"": field}, months)[""] if len(months) else field, overlay)


def sample_network(target: Target, network: xr.DataArray) -> Sample:
    """The stations themselves, or the zones that they lie in."""
    if not target.zones:
        return Sample(network)
    zones = zones_of(target)
    return Sample(means_of_gauges(network, zones, target.name), zones=zones)


def sample_gridded(target: Target, gridded: GriddedVariable, months: np.ndarray) -> Sample:
    """Only the target's surroundings are read, unless they have to be brought to another resolution."""
    source = gridded.grid
    overlay = Overlay.of(target, source) if target.has_polygons else None
    if overlay:
        grid = overlay.grid
    else:
        grid = field_grid(target, source, gridded.has_data) if target.field else _surroundings(target, source)
    if not (overlay.target if overlay else target).resolution:
        rows = np.flatnonzero(np.isin(source.lat, grid.lat))
        gridded = gridded.cut(rows, np.flatnonzero(np.isin(source.lon, grid.lon)))
    return sample_field(target, gridded.monthly(months, grid), overlay)


def sample_field(target: Target, field: xr.DataArray, overlay: Overlay | None = None) -> Sample:
    """The area-weighted mean at each site, from a field on (time, lat, lon)."""
    grid = Grid.of(field)
    footprint = overlay.footprint(field) if overlay else Footprint.of(target, grid)
    sites = footprint.sites
    values = footprint.means(field.to_numpy()).reshape(len(field), *sites.shape)
    sample = xr.DataArray(values, {"time": field["time"], **sites.labels}, ("time", *sites.dims), attrs=field.attrs)
    if overlay:
        if sites.is_series:
            refuse_unpredictable(sample, f"Target {target.name}")
        return Sample(sample, zones=overlay.zones)
    if sites.is_series and not is_predictable(sample):
        sample = _nearest_usable_cell(target, field)
    elif target.area:
        return Sample(sample)
    else:
        row, column = np.argwhere(target_cells(target, grid))[0]
        sample = sample.assign_coords(lat=grid.lat[row], lon=grid.lon[column])
    return Sample(sample, neighbours_in(field, float(sample["lat"]), float(sample["lon"])))


def _nearest_usable_cell(target: Target, field: xr.DataArray) -> xr.DataArray:
    """For a target whose own cell has no data, as a coastal town's may not.

    Coordinates in a file of the user's are meant exactly, so those are refused instead.
    """
    where = f"Target {target.name}: {target.source or target.variable}"
    grid = Grid.of(field)
    usable = is_predictable(field)
    may_move = bool(target.place or target.source) and not target.box
    if not usable.any():
        if may_move:
            raise InputError(
                f"{where} has no data within {FARTHEST_MOVE_KM} km. Choose a source that covers the place."
            )
        raise InputError(f"{where} is missing or constant everywhere. Check it.")

    distances = np.where(usable, grid.distances_km(*target.centre), np.inf)
    row, column = np.unravel_index(np.argmin(distances), grid.shape)
    lat = float(grid.lat[row])
    lon = float(grid.lon[column])
    nearest = f"{place_label(lat, lon)}, {distances[row, column]:,.0f} km away"
    if not may_move or distances[row, column] > FARTHEST_MOVE_KM:
        raise InputError(
            f"{where} is masked or constant there. The nearest usable cell is {nearest}: "
            f"set lat: {lat:g} and lon: {lon:g}."
        )
    guess(f"{where} has no data there, so the nearest cell with data is used: {nearest}.")
    return field.isel(lat=row, lon=column)


def _surroundings(target: Target, grid: Grid) -> Grid:
    """The target's rows and columns, those within the margin, and those of a point's neighbours."""
    rows, columns = np.nonzero(target_cells(target, grid))
    offsets = np.arange(-SEARCH_MARGIN, SEARCH_MARGIN + 1)
    n_rows, n_columns = grid.shape
    near_rows = np.unique(np.clip(np.add.outer(np.unique(rows), offsets), 0, n_rows - 1))
    near_columns = np.unique(np.add.outer(np.unique(columns), offsets) % n_columns)
    if not target.box:  # on a fine grid they lie beyond the margin
        far_rows, far_columns = neighbourhood(grid, grid.lat[rows[0]], grid.lon[columns[0]])
        near_rows, near_columns = np.union1d(near_rows, far_rows), np.union1d(near_columns, far_columns)
    return Grid(grid.lat[near_rows], grid.lon[near_columns])

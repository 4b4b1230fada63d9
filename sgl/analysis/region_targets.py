"""From the keys of a field or of stations to a `Region`."""

import math

import numpy as np
import xarray as xr

from sgl.analysis.region import FEWEST_SITE_MONTHS, Region
from sgl.analysis.targets import names_of
from sgl.config.targets import Target
from sgl.data.domain import Domain
from sgl.data.fields.reader import open_gridded
from sgl.data.fields.variable import GriddedVariable
from sgl.data.stations import read_network
from sgl.data.time.stamps import SAMPLES_PER_DAY
from sgl.errors import InputError
from sgl.geo.grid import Grid, resolution_with_cells_of
from sgl.geo.regrid import common_grid, regrid
from sgl.months import first_days, month_label
from sgl.preprocessing.anomalies import Seasons
from sgl.preprocessing.maps import lat_lon_attributes
from sgl.targets.cells import allowed_cells
from sgl.targets.metadata import Metadata
from sgl.targets.rain import recognise_rain

MOST_SITES = 20_000  # a lead of half as many takes 2.5 GiB


def prepare_region(target: Target, domain: Domain, holder: xr.DataArray | None) -> Region:
    """`holder` is the predictor that a field with no file of its own is part of."""
    if target.stations:
        return place_region(target, domain, read_network(target))
    if target.own_file:
        with open_gridded(target.own_file) as gridded:
            return place_region(target, domain, cut_field(target, gridded, domain.months))
    assert holder is not None
    return place_region(target, domain, regrid(holder.load(), field_grid(target, Grid.of(holder))))


def field_grid(target: Target, source: Grid) -> Grid:
    """The cells that are centred in the target's box, if it has one. Too many are refused."""
    if target.resolution and target.resolution < min(source.steps) - 1e-3:
        raise InputError(
            f"Target {target.name}: resolution {target.resolution:g}° is finer than its data "
            f"({min(source.steps):g}°). Raise it, or remove it."
        )
    grid = common_grid([source], target.resolution)
    if target.field:
        inside = grid.inside(target.field)
        if not inside.any():
            raise InputError(
                f"Target {target.name}: field holds no cell centre of the grid, which runs from {grid.extent}. "
                "Widen or move it, or use data that cover it."
            )
        grid = Grid(grid.lat[inside.any(axis=1)], grid.lon[inside.any(axis=0)])
    n_cells = math.prod(grid.shape)
    if n_cells > MOST_SITES:
        resolution = resolution_with_cells_of(math.prod(grid.steps) * n_cells / MOST_SITES)
        raise InputError(
            f"Target {target.name}: the field has {n_cells:,} cells, and the limit is {MOST_SITES:,}. "
            f"Give the target resolution: {resolution:g}, or a smaller box."
        )
    return grid


def cut_field(target: Target, gridded: GriddedVariable, months: np.ndarray) -> xr.DataArray:
    """Only the box is read, unless it has to be brought to another resolution."""
    source = gridded.grid
    grid = field_grid(target, source)
    gridded.refuse_undeclared_fill()
    if not target.resolution:
        gridded = gridded.cut(
            np.flatnonzero(np.isin(source.lat, grid.lat)), np.flatnonzero(np.isin(source.lon, grid.lon))
        )
    return gridded.monthly(months, grid)


def place_region(target: Target, domain: Domain, sample: xr.DataArray) -> Region:
    """Set monthly values on (time, lat, lon) or (time, station) beside the predictors."""
    if sample.sizes.get("station", 0) > MOST_SITES:
        raise InputError(
            f"Target {target.name} has {sample.sizes['station']:,} stations, and the limit is {MOST_SITES:,}. "
            "Split it into several targets."
        )
    observed = sample.reindex(time=first_days(domain.months)).drop_attrs().drop_encoding()
    for axis, attrs in lat_lon_attributes(is_axis="station" not in observed.dims).items():
        observed[axis].attrs = attrs
    values = observed.to_numpy().reshape(len(domain.months), -1)
    counts = np.isfinite(values).sum(axis=0)
    _refuse_unpredictable(target, values[:, counts >= FEWEST_SITE_MONTHS], domain.months)

    left_out = list(sample.attrs.get("left_out", ()))
    if "station" in observed.dims:
        for station, count in zip(observed["station"].values, counts, strict=True):
            if count < FEWEST_SITE_MONTHS:
                left_out.append(f"{station}: {count} months in the period, of the {FEWEST_SITE_MONTHS} needed")

    known_months = domain.months[np.isfinite(values).any(axis=1)]
    lat, lon = target.field.centre if target.field else (None, None)
    metadata = Metadata(
        target=target.name,
        lat=lat,
        lon=lon,
        box=target.field,
        variable=target.variable,
        units=target.units or sample.attrs.get("units"),
        start=month_label(known_months[0]),
        end=month_label(known_months[-1]),
        simulated=domain.simulated or "simulated" in sample.attrs,
        variables=domain.titles,
    )
    called = names_of(target, sample.attrs)
    rain = recognise_rain(values, called, metadata.units, sample.attrs.get(SAMPLES_PER_DAY), target.rain)
    allowed = allowed_cells(target, domain.grid)
    return Region(metadata, observed, domain.grid, allowed, rain, target.thresholds or (), left_out)


def _refuse_unpredictable(target: Target, long_enough: np.ndarray, months: np.ndarray) -> None:
    if not Seasons.fit(long_enough, months).varies.any():
        raise InputError(
            f"Target {target.name}: no cell or station has {FEWEST_SITE_MONTHS} months that vary from year to year in "
            f"{month_label(months[0])} to {month_label(months[-1])}. Check where it lies, data.start and data.end."
        )

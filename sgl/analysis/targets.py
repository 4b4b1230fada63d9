"""From a target's keys to its monthly values."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sgl.analysis.series import TargetSeries
from sgl.config.loading import parse
from sgl.config.targets import Target
from sgl.data.any_series import read_any_series
from sgl.data.domain import Domain
from sgl.data.fields.reader import open_gridded
from sgl.data.fields.variable import GriddedVariable
from sgl.data.sources import Download, complete_target
from sgl.data.survey import FEWEST_MONTHS
from sgl.data.time.stamps import SAMPLES_PER_DAY
from sgl.errors import InputError
from sgl.geo.grid import Grid
from sgl.geo.labels import place_label
from sgl.geo.towns import at_its_place
from sgl.guesses import guess
from sgl.months import list_months, month_label, months_of
from sgl.preprocessing.anomalies import Seasons
from sgl.targets.cells import allowed_cells, covering_cells, target_cells
from sgl.targets.metadata import Metadata
from sgl.targets.rain import recognise_rain

LEAST_BOX_COVER = 0.9  # of the box's area; a mean over less would be another place's
FARTHEST_MOVE_KM = 500  # from a town to the cell that stands for it: two cells of 2.5°
SEARCH_MARGIN = 30  # cells read around a target in its own file, to find a usable one if its own is masked

log = logging.getLogger(__name__)


class Site(NamedTuple):
    """Where the target is: the centre of its cell or box, if it has a place."""

    lat: float | None
    lon: float | None


class Sample(NamedTuple):
    """A target's values on the predictors' months, with the attributes of the variable that they come from."""

    values: np.ndarray
    site: Site
    attrs: dict[str, Any]


def prepare_target(target: Target, domain: Domain, holder: xr.DataArray | None) -> TargetSeries:
    """`holder` is the predictor that the target is part of, if there is one.

    A target with a file of its own is read from that, on its own grid, even if the file is a predictor's too.
    """
    if target.series:
        sample = sample_series(target, domain.months)
    elif target.path:
        sample = sample_own_file(target, domain.months)
    else:
        assert holder is not None
        sample = sample_field(target, holder.load())
    return place_target(target, domain, sample, is_in_a_predictor=holder is not None)


def place_target(target: Target, domain: Domain, sample: Sample, is_in_a_predictor: bool) -> TargetSeries:
    """Set a target's values beside the predictors."""
    is_known = np.isfinite(sample.values)
    if not is_known.all():
        log.info("Left out, as the target is missing: %s", list_months(domain.months[~is_known]))
    metadata = Metadata(
        target=target.name,
        lat=sample.site.lat,
        lon=sample.site.lon,
        box=target.box,
        variable=target.variable,
        units=target.units or sample.attrs.get("units"),
        start=month_label(domain.months[is_known][0]),
        end=month_label(domain.months[is_known][-1]),
        simulated=domain.simulated or "simulated" in sample.attrs,
        variables=domain.titles,
    )
    own_cells = np.zeros(domain.grid.shape, dtype=bool)
    if is_in_a_predictor:
        own_cells = covering_cells(as_sampled(target, sample), domain.grid)
    called = names_of(target, sample.attrs)
    return TargetSeries(
        metadata=metadata,
        months=domain.months,
        values=sample.values,
        grid=domain.grid,
        allowed=allowed_cells(target, domain.grid),
        own_cells=own_cells,
        rain=recognise_rain(sample.values, called, metadata.units, sample.attrs.get(SAMPLES_PER_DAY), target.rain),
        thresholds=target.thresholds or (),
    )


def named_target(keys: Mapping[str, Any], name: object) -> Target:
    """From a caller's keys. No folder is named after it, so any name will do."""
    target = parse(Target, {**keys, "name": "target"}, "target").model_copy(update={"name": str(name)})
    target = at_its_place(complete_target(target))
    if not target.source:
        return target
    path = Download(target.source, str(target.variable)).path
    if not Path(path).exists():
        raise InputError(
            f"target source: {path} is not here, and only the workflow downloads. Work in a project that has run "
            f"with {target.source}, or give the target a path."
        )
    return target.model_copy(update={"path": path})


def as_sampled(target: Target, sample: Sample) -> Target:
    """A target that may have moved to the nearest cell with data, fixed where its values were taken."""
    if target.box or not (target.place or target.source):
        return target
    return target.model_copy(update={"place": None, "source": None, "lat": sample.site.lat, "lon": sample.site.lon})


def names_of(target: Target, attrs: Mapping[Any, Any]) -> str:
    """All that the target and its variable are called."""
    names = [target.name, target.variable, target.column, attrs.get("name"), attrs.get("long_name")]
    return " ".join(str(name) for name in names if name)


def sample_field(target: Target, field: xr.DataArray) -> Sample:
    """The cell's values or the box's area-weighted mean. `field` is on (time, lat, lon)."""
    grid = Grid.of(field)
    cells = target_cells(target, grid)
    values = _area_mean(field.to_numpy()[:, cells], grid.areas[cells])
    if target.box:
        site = named_site(target)
    else:
        row, column = np.argwhere(cells)[0]
        site = Site(float(grid.lat[row]), float(grid.lon[column]))
    if not is_predictable(values, months_of(field["time"])):
        return _sample_nearest(target, field)
    return Sample(values, site, field.attrs)


def sample_own_file(target: Target, months: np.ndarray) -> Sample:
    """From a gridded file that is not a predictor, on that file's own grid."""
    assert target.own_file
    with open_gridded(target.own_file) as gridded:
        gridded.refuse_undeclared_fill()
        n_shared = len(np.intersect1d(gridded.months(), months))
        if n_shared < FEWEST_MONTHS:
            raise InputError(
                f"Target {target.name}: {gridded.where} shares {n_shared} months with the predictors, and needs "
                f"{FEWEST_MONTHS}. Use a longer record, or widen data.start and data.end."
            )
        return sample_record(target, gridded, months)


def sample_record(target: Target, gridded: GriddedVariable, months: np.ndarray) -> Sample:
    """On the record's own grid, of which only the target's surroundings are read."""
    nearby = gridded.cut(*_surroundings(target, gridded.grid))
    return sample_field(target, nearby.monthly(months, nearby.grid))


def sample_series(target: Target, months: np.ndarray) -> Sample:
    """From a series file."""
    series = read_any_series(target)
    values = series.reindex(months).to_numpy()
    refuse_unpredictable(values, months, f"Target {target.name}: {target.series}")
    return Sample(values, named_site(target), series.attrs)


def refuse_unpredictable(values: np.ndarray, months: np.ndarray, where: str) -> None:
    if not is_predictable(values, months):
        raise InputError(
            f"{where} has {np.isfinite(values).sum()} whole months in {month_label(months[0])} to "
            f"{month_label(months[-1])}. It needs {FEWEST_MONTHS} that vary from year to year. "
            "Check column:, data.start and data.end."
        )


def is_predictable(values: np.ndarray, months: np.ndarray) -> np.ndarray:
    """For each series: whether it is long enough, and varies."""
    return (np.isfinite(values).sum(axis=0) >= FEWEST_MONTHS) & Seasons.fit(values, months).varies


def named_site(target: Target) -> Site:
    """The target's point, or the centre of its box."""
    if target.box:
        return Site(*target.box.centre)
    return Site(target.lat, None if target.lon is None else target.lon % 360)


def _area_mean(values: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """Over the cells of (month, cell), and NaN in a month in which too little of their area has values."""
    cover = np.isfinite(values) @ areas
    # Against the best cover so far and not the best of all, so that no month depends on a later one.
    best_cover = np.maximum.accumulate(cover)
    enough = (cover > 0) & (cover >= LEAST_BOX_COVER * best_cover)
    total = np.nan_to_num(values) @ areas
    return np.divide(total, cover, out=np.full(len(cover), np.nan), where=enough)


def _sample_nearest(target: Target, field: xr.DataArray) -> Sample:
    """For a target whose own cell has no data, as a coastal town's may not. Coordinates in a file of the user's are
    meant exactly, so those are refused instead.
    """
    where = f"Target {target.name}: {target.source or target.variable}"
    grid = Grid.of(field)
    usable = is_predictable(field.to_numpy(), months_of(field["time"]))
    may_move = bool(target.place or target.source) and not target.box
    if not usable.any():
        if may_move:
            raise InputError(
                f"{where} has no data within {FARTHEST_MOVE_KM} km. Choose a source that covers the place."
            )
        raise InputError(f"{where} is missing or constant everywhere. Check it.")

    distances = np.where(usable, grid.distances_km(*named_site(target)), np.inf)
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
    return Sample(field.to_numpy()[:, row, column].astype(float), Site(lat, lon), field.attrs)


def _surroundings(target: Target, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """The target's rows and columns, and those within the margin."""
    rows, columns = np.nonzero(target_cells(target, grid))
    offsets = np.arange(-SEARCH_MARGIN, SEARCH_MARGIN + 1)
    n_rows, n_columns = grid.shape
    near_rows = np.clip(np.add.outer(np.unique(rows), offsets), 0, n_rows - 1)
    near_columns = np.add.outer(np.unique(columns), offsets) % n_columns
    return np.unique(near_rows), np.unique(near_columns)

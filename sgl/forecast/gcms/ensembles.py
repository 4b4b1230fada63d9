"""Each dynamical model's ensemble mean for one lead, and what it says at the target's sites."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.sparse import csr_array

from sgl.data.gcms.offers import FAULT, Offer
from sgl.forecast.schedule import Schedule
from sgl.forecast.verification.intervals import mean_of_known, ratio
from sgl.geo.grid import Grid, degrees_east
from sgl.geo.overlaps import overlaps_km2
from sgl.months import months_of
from sgl.preprocessing.anomalies import CONSTANT
from sgl.targets.outlines import outlines_from
from sgl.targets.predictand import Predictand
from sgl.targets.sites import FIELD

# In degrees. A model misplaces its rain bands, so what it says nearby counts too.
SCALES = (0.7, 2.5, 6.0)
SITE_ROUNDING = 0.125  # in degrees, so that thousands of stations share their rows and columns
LEAST_WEIGHT = 1e-4  # of a bell's peak. A site with less is beyond the model's reach at that scale
FEWEST_STARTS = 6  # of one calendar month, for a mean and a spread
LARGEST_ANOMALY = 4.0
MOST_PATTERN_CELLS = 5000
# A start whose mean is this far from those of the years before is in other units, whatever its file says.
LARGEST_RATIO = 8.0
LARGEST_DEPARTURE = 15.0  # in standard deviations
OTHER_UNITS = "its values are far from those of its hindcasts, as if in other units"


class Anomalies(NamedTuple):
    """A model's, in its own standard deviations, and NaN for a case that it lacks.

    `smooth` and `nearest` are on (case, site), and `pattern` is on (case, cell).
    """

    smooth: np.ndarray
    nearest: np.ndarray
    pattern: np.ndarray


@dataclass(frozen=True)
class Ensemble:
    """`maps` is on (issue, lat, lon), for the `issues` that have a sound start. `faults` are those of the others.

    An index has no `grid`. `sites` are their latitudes and longitudes, which are NaN where unknown. For zones
    they are those of the model's cells, and `overlaps` is on (zone, cell).
    """

    name: str
    issues: np.ndarray
    maps: np.ndarray
    faults: Mapping[int, str]
    grid: Grid | None
    sites: np.ndarray
    overlaps: csr_array | None = None

    def anomalies(self, cases: np.ndarray, is_training: np.ndarray) -> Anomalies:
        """Each calendar month is standardised by its own training years, so that units and biases drop out."""
        has = np.isin(cases, self.issues)
        counts = np.bincount(cases[has & is_training] % 12, minlength=12)
        has &= counts[cases % 12] >= FEWEST_STARTS
        months, is_fitted = cases[has] % 12, is_training[has]
        maps = standardised(self.maps[np.searchsorted(self.issues, cases[has])], months, is_fitted)
        nearest, *smoothed = (standardised(self._over_zones(one), months, is_fitted) for one in self._at_sites(maps))
        stride = -(-maps.shape[1] * maps.shape[2] // MOST_PATTERN_CELLS)
        pattern = maps.reshape(len(maps), maps.shape[1] * maps.shape[2])[:, ::stride]

        def for_all_cases(values: np.ndarray) -> np.ndarray:
            whole = np.full((len(cases), values.shape[1]), np.nan, dtype=np.float32)
            whole[has] = values
            return whole

        return Anomalies(*map(for_all_cases, (mean_of_known(np.array(smoothed)), nearest, pattern)))

    def _at_sites(self, maps: np.ndarray) -> list[np.ndarray]:
        """The nearest cell's values, and then the means at the `SCALES`. A site with no place gets the map's mean."""
        is_known = np.isfinite(maps)
        filled = np.where(is_known, maps, 0)
        over_all = filled.sum(axis=(1, 2)) / np.maximum(is_known.sum(axis=(1, 2)), 1)
        is_placed = np.isfinite(self.sites[0]) & (self.grid is not None)
        at_sites = [np.repeat(over_all[:, None], len(is_placed), axis=1) for _ in range(1 + len(SCALES))]
        if not is_placed.any():
            return at_sites
        rows, columns, bells = self._bells
        for values, (north, east) in zip(at_sites, bells, strict=True):
            total, weight = ((north @ one @ east.T)[:, rows, columns] for one in (filled, is_known.astype(np.float32)))
            values[:, is_placed] = total / np.where(weight > LEAST_WEIGHT, weight, np.nan)
        return at_sites

    def _over_zones(self, values: np.ndarray) -> np.ndarray:
        if self.overlaps is None:
            return values
        return ratio(np.nan_to_num(values) @ self.overlaps.T, np.isfinite(values) @ self.overlaps.T)

    @cached_property
    def _bells(self) -> tuple[np.ndarray, np.ndarray, list[tuple[np.ndarray, np.ndarray]]]:
        """Each placed site's row and column, and the weights of the model's rows and columns for each of those."""
        assert self.grid
        rounded = np.round(self.sites[:, np.isfinite(self.sites[0])] / SITE_ROUNDING) * SITE_ROUNDING
        (lats, rows), (lons, columns) = (np.unique(axis, return_inverse=True) for axis in rounded)
        north = np.abs(lats[:, None] - self.grid.lat)
        east = np.abs(degrees_east(self.grid.lon, of=lons[:, None]))
        narrowing = np.cos(np.radians(lats.mean()))
        bells = [(_nearest(north, self.grid.steps[0]), _nearest(east, self.grid.steps[1]))]
        for scale in SCALES:
            # On a coarse grid a narrow bell would fall between the cells.
            width = max(scale, max(self.grid.steps) / 4)
            bells.append((_bell(north / width), _bell(narrowing * east / width)))
        return rows, columns, bells


def ensembles_at(cubes: Mapping[str, xr.DataArray], predictand: Predictand, schedule: Schedule) -> list[Ensemble]:
    """One for each model in the `cubes`, which are ensemble means. A model that lacks this lead has no issues."""
    ensembles = []
    for name, cube in cubes.items():
        for member in range(cube.sizes["member"]):
            label = f"{name} {cube['model'].values[member]}" if "model" in cube.coords else name
            ensembles.append(_ensemble(label, cube.isel(member=member), predictand, schedule))
    return ensembles


def standardised(values: np.ndarray, months: np.ndarray, is_fitted: np.ndarray) -> np.ndarray:
    """Along the first axis, by the fitted cases of each calendar month. What never varied is NaN."""
    mean, spread = moments(values, months, is_fitted)
    return np.clip((values - mean) / spread, -LARGEST_ANOMALY, LARGEST_ANOMALY)


def moments(values: np.ndarray, months: np.ndarray, is_fitted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each case, the mean and the standard deviation of the fitted cases of its calendar month."""
    means, spreads = np.empty_like(values), np.empty_like(values)
    for month in np.unique(months):
        fitted = values[(months == month) & is_fitted]
        mean = mean_of_known(fitted)
        spread = np.sqrt(mean_of_known((fitted - mean) ** 2))
        means[months == month] = mean
        spreads[months == month] = np.where(spread > CONSTANT * np.abs(mean), spread, np.nan)
    return means, spreads


def _ensemble(name: str, cube: xr.DataArray, predictand: Predictand, schedule: Schedule) -> Ensemble:
    grid = Grid.of(cube) if "lat" in cube.dims else None
    issues = months_of(cube["init"]) - 1 - schedule.months[0]  # a forecast after August goes with September's start
    cube = cube.isel(init=np.isin(issues, schedule.issues))
    issues = issues[np.isin(issues, schedule.issues)]
    season = schedule.settings.season
    if leads := Offer.of(name, cube).leads_for(schedule.lead, season):
        maps = cube.sel(lead=leads).mean("lead", skipna=False).to_numpy()
        maps = maps.reshape(len(issues), *(grid.shape if grid else (1, 1)))
        fault = "it has no values for this season"
    else:
        maps = np.full((len(issues), 1, 1), np.nan, dtype=np.float32)
        fault = f"it has no forecast of {season} month{'s' * (season > 1)} at lead {schedule.lead}"

    levels = mean_of_known(maps.reshape(len(maps), maps.shape[1] * maps.shape[2]).T.astype(float))
    faults: dict[int, str] = {}
    for issue, noted, level in zip(issues.tolist(), cube[FAULT].values.tolist(), levels, strict=True):
        is_earlier = (issues < issue) & (issues % 12 == issue % 12) & ~np.isin(issues, list(faults))
        if np.isnan(level):
            faults[issue] = noted or fault
        elif _is_in_other_units(level, levels[is_earlier]):
            faults[issue] = OTHER_UNITS
    is_sound = ~np.isin(issues, list(faults))
    maps = maps[is_sound]
    if predictand.rain and len(maps) and np.nanmin(maps[0]) >= -CONSTANT * np.nanmax(maps[0]):
        maps = np.sqrt(np.maximum(maps, 0))  # which takes out most of rain's skew. Anomalies stay as they are
    return Ensemble(name, issues[is_sound], maps, faults, grid, *_places(predictand, grid))


def _places(predictand: Predictand, grid: Grid | None) -> tuple[np.ndarray, csr_array | None]:
    """An ensemble's `sites` and `overlaps`. A zone takes the mean over its area, as it does of the observations."""
    has_values = predictand.n_months > 0
    if not (grid and predictand.outlines) or predictand.sites.dims == FIELD:
        return predictand.positions[:, has_values], None
    overlaps = overlaps_km2(compress(outlines_from(predictand.outlines).values(), has_values), grid)
    cells = np.unique(overlaps.indices)
    rows, columns = np.unravel_index(cells, grid.shape)
    return np.array([grid.lat[rows], grid.lon[columns]]), overlaps[:, cells]


def _is_in_other_units(level: float, earlier: np.ndarray) -> bool:
    if len(earlier) < FEWEST_STARTS:
        return False
    if abs(level - earlier.mean()) > LARGEST_DEPARTURE * max(earlier.std(), CONSTANT * abs(level)):
        return True
    is_never_near_zero = earlier.min() > earlier.max() / LARGEST_RATIO > 0
    return bool(is_never_near_zero and level < earlier.min() / LARGEST_RATIO)


def _bell(distances: np.ndarray) -> np.ndarray:
    weights = np.exp(-(distances**2) / 2)
    return np.where(weights > LEAST_WEIGHT / 10, weights, 0).astype(np.float32)


def _nearest(distances: np.ndarray, step: float) -> np.ndarray:
    return ((distances == distances.min(axis=1, keepdims=True)) & (distances <= max(step, 1))).astype(np.float32)

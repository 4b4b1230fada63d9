"""Each zone's record from the gauges that lie in it."""

import numpy as np
import shapely
import xarray as xr

from sgl.data.boundaries.zones import Zones
from sgl.errors import InputError
from sgl.geo.labels import some_of
from sgl.geo.overlaps import area_km2
from sgl.guesses import guess
from sgl.months import months_of
from sgl.targets.polygons import zone_sites

FOUNDING_YEARS = 5  # no forecast is issued so early, so a step within them does little harm
SETTLED_YEARS = 10  # after which a later gauge counts in full
LARGEST_OFFSET = 0.1


def means_of_gauges(network: xr.DataArray, zones: Zones, name: str) -> xr.DataArray:
    """From (time, station) to (time, zone). A zone with no gauge is NaN."""
    lat, lon = network["lat"].to_numpy(), network["lon"].to_numpy()
    if np.isnan(lat).all():
        raise InputError(
            f"Target {name}: its stations have no positions, so they cannot be put in zones. Set positions."
        )
    is_within = np.array([_within(shape, lat, lon) for shape in zones.shapes])
    if not is_within.any():
        raise InputError(f"Target {name}: no station lies in any zone. Check zones, and the stations' positions.")
    if outside := network["station"].to_numpy()[~is_within.any(axis=0)].tolist():
        guess(f"Target {name}: stations that lie in no zone, or have no position, are not used: {some_of(outside)}.")

    values, months = network.to_numpy(), months_of(network["time"])
    means = np.column_stack([mean_of_anomalies(values[:, gauges], months) for gauges in is_within])
    by_zone = zip(zones.names, means.T, is_within, strict=True)
    if off_level := [zone for zone, mean, gauges in by_zone if _is_off_level(mean, values[:, gauges])]:
        guess(
            f"Target {name}: a zone's normal is that of its oldest stations. In {some_of(off_level)}, that is "
            f"over {LARGEST_OFFSET:.0%} from the mean of all its stations. Check the normal before you use a threshold."
        )
    sites = zone_sites(zones, np.array(list(map(area_km2, zones.shapes))), n_gauges=is_within.sum(axis=1))
    return xr.DataArray(means, {"time": network["time"], **sites.labels}, ("time", "zone"), attrs=network.attrs)


def mean_of_anomalies(values: np.ndarray, months: np.ndarray) -> np.ndarray:
    """The zone's normal plus the mean of its gauges' anomalies, from `values` on (month, gauge).

    The zone's normal is that of the gauges of its first years. So a wet gauge that closes, or that opens later, makes
    no step. Every normal is of the years up to then, and no month depends on a later one.
    """
    is_known = np.isfinite(values)
    if not is_known.any():
        return np.full(len(values), np.nan)
    opened = np.where(is_known.any(axis=0), months[is_known.argmax(axis=0)], np.inf)
    is_founder = opened < opened.min() + 12 * FOUNDING_YEARS

    years, normals = np.zeros((2, *values.shape))
    for month in range(12):
        rows = months % 12 == month
        years[rows] = is_known[rows].cumsum(axis=0)
        normals[rows] = np.nan_to_num(values[rows]).cumsum(axis=0) / np.maximum(years[rows], 1)
    # A later gauge's first anomaly is 0 by definition, and its next few are noisy.
    weights = is_known * np.where(is_founder, 1, np.minimum((years - 1) / SETTLED_YEARS, 1))
    means = _weighted_mean(normals, is_founder & (years > 0)) + _weighted_mean(np.nan_to_num(values) - normals, weights)
    lowest_so_far = np.fmin.accumulate(np.fmin.reduce(values, axis=1))
    return np.maximum(means, lowest_so_far)  # or rain could be negative


def _weighted_mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    total = weights.sum(axis=1)
    return (values * weights).sum(axis=1) / np.where(total > 0, total, np.nan)


def _is_off_level(zone: np.ndarray, gauges: np.ndarray) -> bool:
    """Whether a zone's mean is far from that of all its gauges, each over its own record."""
    if np.isnan(zone).all():
        return False
    of_gauges = np.nanmean(gauges[:, np.isfinite(gauges).any(axis=0)], axis=0).mean()
    return bool(abs(np.nanmean(zone) - of_gauges) > LARGEST_OFFSET * abs(of_gauges))


def _within(shape: shapely.Geometry, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    west = shape.bounds[0]
    return shapely.intersects_xy(shape, west + (lon - west) % 360, lat)

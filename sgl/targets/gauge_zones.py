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

SETTLED_YEARS = 10  # with fewer behind its normal, a gauge's anomaly is noisy and counts for less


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
    sites = zone_sites(zones, np.array(list(map(area_km2, zones.shapes))), n_gauges=is_within.sum(axis=1))
    return xr.DataArray(means, {"time": network["time"], **sites.labels}, ("time", "zone"), attrs=network.attrs)


def mean_of_anomalies(values: np.ndarray, months: np.ndarray) -> np.ndarray:
    """The zone's normal plus the mean of its gauges' anomalies, from `values` on (month, gauge).

    So a wet gauge that closes does not make the zone drier. Every normal is that of the earlier years alone, and no
    month depends on a later one. While all gauges report, this is their plain mean.
    """
    gauge_totals, gauge_years = np.zeros((2, 12, values.shape[1]))
    zone_totals, zone_years = np.zeros((2, 12))
    means = np.full(len(values), np.nan)
    lowest = np.inf
    for row, (observed, month) in enumerate(zip(values, months % 12, strict=True)):
        reports = np.isfinite(observed)
        if not reports.any():
            continue
        lowest = min(lowest, observed[reports].min())
        counts = reports & (gauge_years[month] > 0)
        if not zone_years[month]:
            means[row] = observed[reports].mean()
        elif counts.any():
            years = gauge_years[month, counts]
            anomalies = observed[counts] - gauge_totals[month, counts] / years
            anomaly = np.average(anomalies, weights=np.minimum(years, SETTLED_YEARS))
            means[row] = max(zone_totals[month] / zone_years[month] + anomaly, lowest)  # or rain could be negative

        gauge_totals[month, reports] += observed[reports]
        gauge_years[month, reports] += 1
        if np.isfinite(means[row]):
            zone_totals[month] += means[row]
            zone_years[month] += 1
    return means


def _within(shape: shapely.Geometry, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    west = shape.bounds[0]
    return shapely.intersects_xy(shape, west + (lon - west) % 360, lat)

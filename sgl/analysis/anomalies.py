"""Standardised anomalies: fitted on some months, applied to any. Time is the first axis, and NaN is a gap."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

MOST_GAPS = 0.1
CONSTANT = 1e-6  # a spread this small beside the mean is float32 rounding, not weather


@dataclass(frozen=True)
class Seasons:
    """Each calendar month's mean and standard deviation, which is 0 where that month never varies."""

    mean: np.ndarray
    spread: np.ndarray

    @classmethod
    def fit(cls, values: np.ndarray, months: np.ndarray) -> "Seasons":
        mean, spread = np.zeros((2, 12, *values.shape[1:]))
        for month in range(12):
            same = values[months % 12 == month].astype(float)
            count = np.maximum(np.isfinite(same).sum(axis=0), 1)
            mean[month] = np.nansum(same, axis=0) / count
            spread[month] = np.sqrt(np.nansum((same - mean[month]) ** 2, axis=0) / count)
        return cls(mean, np.where(spread > CONSTANT * np.abs(mean), spread, 0.0))

    def apply(self, values: np.ndarray, months: np.ndarray) -> np.ndarray:
        anomalies = np.empty(values.shape)
        for month in range(12):
            same = months % 12 == month
            anomalies[same] = (values[same] - self.mean[month]) / np.where(
                self.spread[month], self.spread[month], np.inf
            )
        return anomalies

    def usable(self, values: np.ndarray) -> np.ndarray:
        """The series that vary and have few enough gaps."""
        return self.spread.any(axis=0) & (np.isnan(values).mean(axis=0) <= MOST_GAPS)


def detrend(values: np.ndarray, months: np.ndarray) -> np.ndarray:
    """Less the least-squares line through the values that are present."""
    present = np.isfinite(values)
    count = np.maximum(present.sum(axis=0), 1)
    time = months.reshape(-1, *[1] * (values.ndim - 1)) * present
    time = (time - time.sum(axis=0) / count) * present
    centred = values - np.nansum(values, axis=0) / count
    return centred - time * np.nansum(time * centred, axis=0) / np.maximum((time**2).sum(axis=0), 1e-300)


def paper_anomalies(values: np.ndarray, months: np.ndarray) -> np.ndarray:
    """Deseasonalised, then detrended, over the whole period. A gap becomes 0, and an unusable series all NaN."""
    seasons = Seasons.fit(values, months)
    return np.where(seasons.usable(values), np.nan_to_num(detrend(seasons.apply(values, months), months)), np.nan)


def field_anomalies(field: xr.DataArray) -> xr.DataArray:
    """`paper_anomalies` of a (month, lat, lon) field, lazily and a band of latitudes at a time."""
    rows = max(2**20 // (field.sizes["month"] * field.sizes["lon"]), 1)
    bands = field.chunk(month=-1, lat=rows, lon=-1)
    return bands.copy(data=bands.data.map_blocks(paper_anomalies, field["month"].to_numpy(), meta=np.empty((0, 0, 0))))

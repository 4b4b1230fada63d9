"""Standardised anomalies: fitted on some months, applied to any. Time is the first axis, and NaN is a gap."""

import logging
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from sgl.months import months_of

if TYPE_CHECKING:  # the many solver jobs would each pay for importing it
    import xarray as xr

MOST_GAPS = 0.1  # as a share of the months
CONSTANT = 1e-6  # a spread this small beside the mean is float32 rounding, not weather
COPY_CORRELATION = 0.9999  # more than two real places have, and less than rounding leaves
BAND_VALUES = 2**19  # worked on at a time, so that the temporary arrays stay small

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class AnnualCycle:
    """Each calendar month's mean, its standard deviation, which is 0 if it never varies, and its count of values."""

    mean: np.ndarray
    spread: np.ndarray
    count: np.ndarray

    @classmethod
    def fit(cls, values: np.ndarray, months: np.ndarray) -> "AnnualCycle":
        mean, variance, count = np.zeros((3, 12, *values.shape[1:]))
        calendar_month = months % 12
        for month in range(12):
            same = values[calendar_month == month].astype(float, copy=False)
            is_gap = ~np.isfinite(same)
            has_gaps = is_gap.any()
            count[month] = len(same) - (is_gap.sum(axis=0) if has_gaps else 0)
            if has_gaps:
                same[is_gap] = 0.0
            mean[month] = same.sum(axis=0) / np.maximum(count[month], 1)
            same -= mean[month]
            if has_gaps:
                same[is_gap] = 0.0
            variance[month] = np.einsum("t...,t...->...", same, same)
        spread = np.sqrt(variance / np.maximum(count, 1))
        varies = spread > CONSTANT * np.abs(mean)
        return cls(mean, np.where(varies, spread, 0.0), count)

    def apply(self, values: np.ndarray, months: np.ndarray) -> np.ndarray:
        """In standard deviations. A month that never varied has an anomaly of 0."""
        anomalies = self.mean[months % 12]
        np.subtract(values, anomalies, out=anomalies)
        anomalies /= np.where(self.spread > 0, self.spread, np.inf)[months % 12]
        return anomalies

    @property
    def varies(self) -> np.ndarray:
        """The series that vary in at least one calendar month."""
        return np.asarray(self.spread.any(axis=0))

    def usable(self, values: np.ndarray) -> np.ndarray:
        """The series that vary and have few enough gaps."""
        return self.varies & (np.isnan(values).mean(axis=0) <= MOST_GAPS)


def detrend(values: np.ndarray, months: np.ndarray) -> np.ndarray:
    """Less the least-squares line through the values that are present."""
    present = np.isfinite(values)
    if present.all():  # then all series share one time axis, which is several times as fast
        time = months - months.mean()
        centred = values - values.mean(axis=0, dtype=float)
        slopes = np.einsum("t,t...->...", time, centred) / max(time @ time, 1e-300)
        centred -= np.multiply.outer(time, slopes)
        return centred
    count = np.maximum(present.sum(axis=0), 1)

    # Each series has its own centred time axis, which is 0 in its gaps.
    time = np.expand_dims(months, tuple(range(1, values.ndim))) * present
    time = (time - time.sum(axis=0) / count) * present
    centred = values - np.nansum(values, axis=0) / count

    covariance = np.nansum(time * centred, axis=0)
    time_variance = np.maximum((time**2).sum(axis=0), 1e-300)  # 0 for a series with no values
    return centred - time * covariance / time_variance


def paper_anomalies(values: np.ndarray, months: np.ndarray) -> np.ndarray:
    """Deseasonalised, then detrended, over the whole period. A gap becomes 0, and an unusable series all NaN."""
    seasons = AnnualCycle.fit(values, months)
    anomalies = detrend(seasons.apply(values, months), months)
    anomalies[np.isnan(anomalies)] = 0.0
    anomalies[:, ~seasons.usable(values)] = np.nan
    return anomalies


def is_copy(anomalies: np.ndarray, others: np.ndarray) -> bool:
    """Whether two series of anomalies are the same but for rounding, as a cell's are in any units."""
    sizes = np.linalg.norm(anomalies) * np.linalg.norm(others)
    return bool(anomalies @ others > COPY_CORRELATION * sizes)


def field_anomalies(field: "xr.DataArray", name: str, n_threads: int = 1) -> "xr.DataArray":
    """`paper_anomalies` of a (time, lat, lon) field, with the bands of latitudes shared among threads."""
    values = field.to_numpy()
    months = months_of(field["time"])
    if field.ndim == 1:  # an index
        return field.copy(data=paper_anomalies(values, months)).assign_attrs(units="1")
    rows = max(BAND_VALUES // (field.sizes["time"] * field.sizes["lon"]), 1)
    anomalies = np.empty(values.shape)

    def fill_band(top: int) -> None:
        anomalies[:, top : top + rows] = paper_anomalies(values[:, top : top + rows], months)

    with ThreadPoolExecutor(n_threads) as pool:
        list(pool.map(fill_band, range(0, field.sizes["lat"], rows)))
    _log_dropped_cells(name, gaps=np.isnan(values).mean(axis=0), kept=~np.isnan(anomalies[0]))
    return field.copy(data=anomalies).assign_attrs(units="1")


def _log_dropped_cells(name: str, gaps: np.ndarray, kept: np.ndarray) -> None:
    masked = gaps == 1
    gappy = (gaps > MOST_GAPS) & ~masked
    constant = ~(kept | masked | gappy)
    log.info(
        f"{name}: kept {kept.sum()} cells, of which {(kept & (gaps > 0)).sum()} have gaps that count as average "
        f"months. Dropped {masked.sum()} that are masked, {gappy.sum()} with more than {MOST_GAPS:.0%} of months "
        f"missing, and {constant.sum()} that are constant."
    )

"""From a standardised forecast to a distribution in the target's units. Arrays are on (issue, site)."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import stdtr, stdtrit

from sgl.data.quantity.rain import Rain
from sgl.forecast.probability.gamma import gamma_cdf, gamma_quantile
from sgl.forecast.schedule import Schedule

INTERVAL_TOP = 0.9  # the quantile that ends the 80% interval
TINY = 1e-100  # stands for a spread or a mean of zero, which would be divided by
LEAST_RAIN = 0.1  # of the normal: what is left of a linear forecast that reaches zero
TRACE = 0.02  # of the normal. A gamma distribution never reaches zero, though rain does


class Prediction(NamedTuple):
    """A forecast `anomaly`, and the root mean squared `error` to expect of it, in the climatology's own spreads."""

    anomaly: np.ndarray
    error: np.ndarray | float = 1.0


class Distribution(Protocol):
    @property
    def mean(self) -> np.ndarray: ...

    def cdf(self, values: np.ndarray) -> np.ndarray: ...

    def quantile(self, level: float) -> np.ndarray: ...


@dataclass(frozen=True)
class StudentT:
    mean: np.ndarray
    scale: np.ndarray
    freedom: np.ndarray

    def cdf(self, values: np.ndarray) -> np.ndarray:
        return stdtr(self.freedom, (values - self.mean) / np.maximum(self.scale, TINY))

    def quantile(self, level: float) -> np.ndarray:
        distinct, position = np.unique(self.freedom, return_inverse=True)  # few, and each is slow to work out
        return self.mean + self.scale * stdtrit(distinct, level)[position]


@dataclass(frozen=True)
class Gamma:
    """Skewed and never negative. Quantiles below `trace` are zero."""

    mean: np.ndarray
    spread: np.ndarray
    trace: np.ndarray

    def cdf(self, values: np.ndarray) -> np.ndarray:
        return gamma_cdf(self._shape, np.maximum(values, 0) / np.maximum(self.mean, TINY))

    def quantile(self, level: float) -> np.ndarray:
        amounts = self.mean * gamma_quantile(self._shape, level)
        return np.where(self.spread == 0, self.mean, np.where(amounts < self.trace, 0.0, amounts))

    @cached_property
    def _shape(self) -> np.ndarray:
        return np.clip(self.mean / np.maximum(self.spread, TINY), 0.03, 1e4) ** 2


@dataclass(frozen=True)
class Normals:
    """The climatology at each issue. Its `normal` and `spread` rest on so many `years`, and are NaN without any.

    For rain, `to_mm` turns a value into the season's total, and is NaN if the units do not tell. It has one column.
    """

    normal: np.ndarray
    spread: np.ndarray
    years: np.ndarray
    is_rain: bool
    to_mm: np.ndarray
    is_dry: np.ndarray

    @classmethod
    def of(
        cls,
        schedule: Schedule,
        issues: np.ndarray,
        normal: np.ndarray,
        spread: np.ndarray,
        years: np.ndarray,
        rain: Rain | None,
    ) -> "Normals":
        if not rain:
            return cls(normal, spread, years, False, np.full((len(issues), 1), np.nan), np.zeros(normal.shape, bool))
        season = schedule.settings.season
        normal = np.maximum(normal, 0)
        to_mm = rain.season_total(schedule.months[issues] + schedule.lead, season)[:, None]
        is_dry = (normal == 0) | (normal * to_mm / season < schedule.settings.dry_mm)
        return cls(normal, spread, years, True, to_mm, is_dry)

    @property
    def has_terciles(self) -> np.ndarray:
        return (self.spread > 0) & ~self.is_dry

    @property
    def distribution(self) -> Distribution:
        """That of the climatology itself."""
        return self.shifted(Prediction(np.zeros(self.normal.shape)))

    def shifted(self, prediction: Prediction) -> Distribution:
        """The distribution, moved by a model's forecast and narrowed to its expected error."""
        # A new year also differs from the normal by the error of that normal.
        spread = self.spread * prediction.error * np.sqrt((self.years + 1) / (self.years - 1))
        mean = self.normal + self.spread * prediction.anomaly
        if not self.is_rain:
            return StudentT(mean, spread, self.years - 1)
        mean = np.maximum(mean, LEAST_RAIN * self.normal)
        # As with a count of showers, the variance grows with the mean.
        wetness = np.divide(mean, self.normal, out=np.ones(mean.shape), where=self.normal > 0)
        return Gamma(mean, spread * np.sqrt(np.minimum(wetness, 1 / LEAST_RAIN)), TRACE * self.normal)

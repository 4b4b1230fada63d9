"""From a standardised forecast to a distribution in the target's units.

All arrays have a value for each issue, or are on (issue, site) for a region.
"""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy.special import gammainc, gammaincinv, stdtr, stdtrit

from sgl.forecast.climatology import FEWEST_YEARS
from sgl.forecast.problem import Problem
from sgl.forecast.schedule import Schedule
from sgl.targets.rain import Rain

INTERVAL_TOP = 0.9  # the quantile that ends the 80% interval
TINY = 1e-100  # stands for a spread or a mean of zero, which would be divided by
LEAST_RAIN = 0.1  # of the normal: what is left of a linear forecast that reaches zero
TRACE = 0.02  # of the normal. A gamma distribution never reaches zero, though rain does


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
        return gammainc(self._shape, np.maximum(values, 0) * self._shape / np.maximum(self.mean, TINY))

    def quantile(self, level: float) -> np.ndarray:
        amounts = self.mean * gammaincinv(self._shape, level) / self._shape
        return np.where(self.spread == 0, self.mean, np.where(amounts < self.trace, 0.0, amounts))

    @property
    def _shape(self) -> np.ndarray:
        return np.clip(self.mean / np.maximum(self.spread, TINY), 0.03, 1e4) ** 2


@dataclass(frozen=True)
class Climate:
    """The climatology at each issue. Its `normal` and `spread` rest on so many `years`, and are NaN without any.

    For rain, `to_mm` turns a value into the season's total, and is NaN if the units do not tell.
    """

    normal: np.ndarray
    spread: np.ndarray
    years: np.ndarray
    is_rain: bool
    to_mm: np.ndarray
    is_dry: np.ndarray

    @classmethod
    def of(cls, problem: Problem, rain: Rain | None) -> "Climate":
        schedule = problem.schedule
        normal = np.concatenate([window.climatology.expected[window.issues] for window in problem.windows])
        spread = np.concatenate([window.climatology.spread[window.issues] for window in problem.windows])
        years = []
        for window in problem.windows:
            calendar_months = np.unique(schedule.months[window.training[window.informative]] % 12)
            years.append(max(window.n_cases / len(calendar_months), FEWEST_YEARS))
        return cls.at(problem.issues, schedule, normal, spread, problem.for_each_issue(np.array(years)), rain)

    @classmethod
    def at(
        cls,
        issues: np.ndarray,
        schedule: Schedule,
        normal: np.ndarray,
        spread: np.ndarray,
        years: np.ndarray,
        rain: Rain | None,
    ) -> "Climate":
        to_mm = np.full(normal.shape, np.nan)
        is_dry = np.zeros(normal.shape, dtype=bool)
        if rain:
            season = schedule.settings.season
            normal = np.maximum(normal, 0)
            to_mm.T[:] = rain.season_total(schedule.months[issues] + schedule.lead, season)
            is_dry = (normal == 0) | (normal * to_mm / season < schedule.settings.dry_mm)
        return cls(normal, spread, years, rain is not None, to_mm, is_dry)

    def part(self, index: Any) -> "Climate":
        return Climate(
            self.normal[index],
            self.spread[index],
            self.years[index],
            self.is_rain,
            self.to_mm[index],
            self.is_dry[index],
        )

    @property
    def has_terciles(self) -> np.ndarray:
        return (self.spread > 0) & ~self.is_dry

    def shifted(self, anomaly: np.ndarray | float = 0.0, error: np.ndarray | float = 1.0) -> Distribution:
        """Moved by a model's forecast, and narrowed to its expected error. By default, the climatology itself."""
        # A new year also differs from the normal by the error of that normal.
        spread = self.spread * error * np.sqrt((self.years + 1) / (self.years - 1))
        mean = self.normal + self.spread * anomaly
        if not self.is_rain:
            return StudentT(mean, spread, self.years - 1)
        mean = np.maximum(mean, LEAST_RAIN * self.normal)
        # As with a count of showers, the variance grows with the mean.
        wetness = np.divide(mean, self.normal, out=np.ones(mean.shape), where=self.normal > 0)
        return Gamma(mean, spread * np.sqrt(np.minimum(wetness, 1 / LEAST_RAIN)), TRACE * self.normal)

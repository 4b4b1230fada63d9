"""From a standardised forecast to the target's units, with its interval and tercile probabilities."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from sgl.forecast.cases import Cases
from sgl.forecast.tuning import Tuned

INTERVAL_TOP = 0.9  # the quantile that ends the 80% interval
FEWEST_YEARS = 3  # with fewer, Student's t would have no mean


@dataclass(frozen=True)
class ClimateDistribution:
    """The climatology of the cases to forecast: Student's t, as its `normal` and `spread` rest on so many `years`."""

    normal: np.ndarray
    spread: np.ndarray
    years: float

    @classmethod
    def of(cls, cases: Cases) -> "ClimateDistribution":
        calendar_months = np.unique(cases.schedule.months[cases.training] % 12)
        years = max(len(cases.training) / len(calendar_months), FEWEST_YEARS)
        return cls(cases.climatology.expected[cases.issues], cases.climatology.spread[cases.issues], years)

    def terciles(self) -> tuple[np.ndarray, np.ndarray]:
        """The lower and the upper one, in the target's units."""
        return self.normal - self._tercile * self.spread, self.normal + self._tercile * self.spread

    def forecast(self, tuned: Tuned) -> dict[str, np.ndarray]:
        """The climatology, shifted by a model's forecast and scaled by its expected error."""
        scale = self._widening * max(tuned.error, 1e-12)
        centre = self.normal + self.spread * tuned.forecasts
        half_width = self.spread * scale * stdtrit(self._freedom, INTERVAL_TOP)
        shift = np.where(np.isnan(self.normal), np.nan, tuned.forecasts)  # no climatology, no terciles
        below = stdtr(self._freedom, (-self._tercile - shift) / scale)
        above = stdtr(self._freedom, (-self._tercile + shift) / scale)

        # Where the season has never varied, no model has anything to say.
        below = np.where(self.spread == 0, 1 / 3, below)
        above = np.where(self.spread == 0, 1 / 3, above)
        return {
            "forecast": centre,
            "low": centre - half_width,
            "high": centre + half_width,
            "p_below": below,
            "p_normal": 1 - below - above,
            "p_above": above,
        }

    @property
    def _freedom(self) -> float:
        return self.years - 1

    @property
    def _widening(self) -> float:
        """A new year also differs from the normal by the error of that normal."""
        return np.sqrt((self.years + 1) / (self.years - 1))

    @property
    def _tercile(self) -> float:
        """The upper one, in standard deviations."""
        return self._widening * stdtrit(self._freedom, 2 / 3)

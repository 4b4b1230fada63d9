"""What one target and lead ask of every model: the training windows, in standardised units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sgl.config.model import Fit
from sgl.errors import InputError
from sgl.forecast.climatology import Climatology
from sgl.forecast.predictors import Predictors
from sgl.forecast.schedule import FEWEST_CASES, Schedule
from sgl.forecast.sparse.series import RawSeries

# Neighbouring months share much of their weather, so a year holds about this many independent errors.
INDEPENDENT_PER_YEAR = 2


@dataclass(frozen=True)
class Window:
    """One fit, on what is known at the first of its `issues`, which it then forecasts.

    `training` are the earlier issues with a known outcome, and `y` those outcomes. Where the time of year has no
    spread to standardise by, a case is not `informative`, and its `y` is 0.
    """

    issues: np.ndarray
    training: np.ndarray
    y: np.ndarray
    informative: np.ndarray
    climatology: Climatology

    @classmethod
    def of(cls, values: np.ndarray, schedule: Schedule, issues: np.ndarray) -> "Window":
        known = values[: issues[0] + 1]
        climatology = Climatology.fit(values[: issues[-1] + 1], schedule, issues[0])
        training = schedule.training(known)
        spread = climatology.spread[training]
        informative = spread > 0
        departures = schedule.outcomes(known)[training] - climatology.expected[training]
        y = np.divide(departures, spread, out=np.zeros(len(training)), where=informative)
        return cls(issues, training, y, informative, climatology)

    @property
    def n_cases(self) -> int:
        return int(self.informative.sum())


@dataclass(frozen=True)
class Problem:
    """The last of the `windows` issues the outlook, and the hindcasts of the `scored` issues are reported.

    Only the purely sparse model needs the `raw` series.
    """

    values: np.ndarray
    schedule: Schedule
    windows: list[Window]
    predictors: Predictors
    raw: RawSeries | None
    fit: Fit
    scored: np.ndarray

    @classmethod
    def of(
        cls, values: np.ndarray, predictors: Predictors, raw: RawSeries | None, schedule: Schedule, fit: Fit
    ) -> "Problem":
        scored = schedule.scored_issues(values)
        outlook = schedule.last_issue(values)
        if schedule.settings.is_sparse:
            blocks = schedule.in_blocks(scored)
        else:
            # It knows the time of year, so it learns from all seasons, and from hindcasts before those that are scored.
            schedule = schedule.in_all_seasons()
            blocks = schedule.in_blocks(schedule.verifiable_issues(values))
        windows = [Window.of(values, schedule, issues) for issues in (*blocks, outlook)]
        if windows[-1].n_cases < FEWEST_CASES:
            raise InputError(
                f"Only {windows[-1].n_cases} training cases of the target are known and vary. "
                "Use a record with fewer gaps, a shorter lead, or another forecast.season_start."
            )
        usable = [window for window in windows if window.n_cases >= FEWEST_CASES]
        return cls(values, schedule, usable, predictors, raw, fit, scored)

    @cached_property
    def cases(self) -> np.ndarray:
        """Every issue that some window trains on. Each window has the first so many of them."""
        return max((window.training for window in self.windows), key=len)

    @cached_property
    def issues(self) -> np.ndarray:
        """Of all windows in turn. A model gives one forecast for each."""
        return np.concatenate([window.issues for window in self.windows])

    def for_each_issue(self, by_window: np.ndarray) -> np.ndarray:
        """Repeat each window's value, along the last axis, for each of its issues."""
        return np.repeat(by_window, [len(window.issues) for window in self.windows], axis=-1)

    @property
    def independence(self) -> float:
        """How much of an independent case each case is worth."""
        return min(INDEPENDENT_PER_YEAR / self.schedule.settings.issues_per_year, 1.0)

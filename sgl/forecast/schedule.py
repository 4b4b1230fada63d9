"""Which months are forecast, trained on and held out. All positions are indices into the record's months."""

from dataclasses import dataclass

import numpy as np

from sgl.config.model import Forecast
from sgl.errors import InputError

# Half of these years train the first model, and the other half verify it.
FEWEST_YEARS = 12
FEWEST_YEARS_OF_ONE_SEASON = 24
LEAST_FITTED_SHARE = 0.2  # of the training cases, for a fold to say anything about a model fitted to all


def refuse_short_record(name: str, n_months: int, settings: Forecast) -> None:
    years = FEWEST_YEARS_OF_ONE_SEASON if settings.season_start else FEWEST_YEARS
    # Both halves lose the months from a case's first predictor to the end of its season.
    reach = settings.history + max(settings.leads) + settings.season
    years += 2 * (reach // 12)
    if n_months < 12 * years:
        raise InputError(
            f"Target {name} has {n_months} months, and these forecasts need {years} years to train and to verify. "
            "Widen data.start and data.end, or remove forecast:."
        )


@dataclass(frozen=True)
class Schedule:
    """A forecast issued after month t is for the mean of months t + lead … t + horizon."""

    months: np.ndarray
    lead: int
    settings: Forecast

    @property
    def horizon(self) -> int:
        return self.lead + self.settings.season - 1

    @property
    def issues(self) -> np.ndarray:
        """The months after which a forecast can be issued."""
        with_history = np.arange(self.settings.history - 1, len(self.months))
        if self.settings.season_start is None:
            return with_history
        first_month_forecast = (self.months[with_history] + self.lead) % 12 + 1
        return with_history[first_month_forecast == self.settings.season_start]

    def outcomes(self, values: np.ndarray) -> np.ndarray:
        """What a forecast issued after each month is for, or NaN where any of that is unknown."""
        ahead = np.append(values, np.full(self.horizon, np.nan))[self.lead :]
        seasons = np.lib.stride_tricks.sliding_window_view(ahead, self.settings.season)
        return seasons.mean(axis=1)

    def hindcast_blocks(self, values: np.ndarray) -> list[np.ndarray]:
        """The later half of the target's record, in blocks. One model, trained at its start, issues each block."""
        known = np.flatnonzero(np.isfinite(values))
        middle = (known[0] + known[-1] + 1) // 2
        can_be_verified = self.issues + self.horizon <= known[-1]
        issues = self.issues[(self.issues >= middle) & can_be_verified]
        if not len(issues):
            raise InputError(self._too_short)
        block_of_issue = (issues - issues[0]) // (12 * self.settings.refit_years)
        return [issues[block_of_issue == block] for block in np.unique(block_of_issue)]

    def last_issue(self, values: np.ndarray) -> np.ndarray:
        """The outlook's, as a block of one: the last that both the predictors and the target's record reach."""
        last_known = np.flatnonzero(np.isfinite(values))[-1]
        return self.issues[self.issues <= last_known][-1:]

    def training(self, values: np.ndarray) -> np.ndarray:
        """The issues whose outcome is known by the end of `values`."""
        issues = self.issues[self.issues < len(values)]
        return issues[np.isfinite(self.outcomes(values)[issues])]

    def folds(self, training: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """Positions within `training` to fit on and to hold out. The gap keeps any target month out of both."""
        folds = []
        for held in np.array_split(np.arange(len(training)), min(self.settings.folds, len(training))):
            well_before = training < training[held[0]] - self.horizon
            well_after = training > training[held[-1]] + self.horizon
            fitted = np.flatnonzero(well_before | well_after)
            if len(fitted) >= LEAST_FITTED_SHARE * len(training):  # at a long lead the gaps can swallow the rest
                folds.append((fitted, held))
        if len(folds) < 2:
            raise InputError(self._too_short)
        return folds

    @property
    def _too_short(self) -> str:
        return f"The target's record is too short for lead {self.lead}. Use a shorter lead, or a longer record."

"""Which months are forecast, trained on and held out. All positions are indices into the record's months."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sgl.config.model import Forecast
from sgl.errors import InputError


def refuse_short_record(name: str, n_months: int, settings: Forecast) -> None:
    reach = max(settings.leads) + settings.season + settings.history
    years = (24 if settings.season_start else 12) + 2 * (reach // 12)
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
        every = np.arange(self.settings.history - 1, len(self.months))
        start = self.settings.season_start
        return every if start is None else every[(self.months[every] + self.lead) % 12 == start - 1]

    def outcomes(self, values: np.ndarray) -> np.ndarray:
        """What a forecast issued after each month is for, or NaN where any of that is unknown."""
        padded = np.append(values, np.full(self.horizon, np.nan))[self.lead :]
        return np.lib.stride_tricks.sliding_window_view(padded, self.settings.season).mean(axis=1)

    def hindcast_blocks(self, values: np.ndarray) -> list[np.ndarray]:
        """The later half of the target's record, in blocks. One model, trained at its start, issues each block."""
        first, last = np.flatnonzero(np.isfinite(values))[[0, -1]]
        issues = self.issues[(self.issues >= (first + last + 1) // 2) & (self.issues + self.horizon <= last)]
        block = (issues - issues[0]) // (12 * self.settings.refit_years)
        return [issues[block == number] for number in np.unique(block)]

    def last_issue(self, values: np.ndarray) -> np.ndarray:
        """The outlook's: the last that both the predictors and the target's record reach."""
        return self.issues[self.issues <= np.flatnonzero(np.isfinite(values))[-1]][-1:]

    def training(self, values: np.ndarray) -> np.ndarray:
        """The issues whose outcome is known by the end of `values`."""
        issues = self.issues[self.issues < len(values)]
        return issues[np.isfinite(self.outcomes(values)[issues])]

    def folds(self, training: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Positions within `training` to fit on and to hold out. The gap keeps any target month out of both."""
        for held in np.array_split(np.arange(len(training)), min(self.settings.folds, len(training))):
            apart = (training < training[held[0]] - self.horizon) | (training > training[held[-1]] + self.horizon)
            yield np.flatnonzero(apart), held

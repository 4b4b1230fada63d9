"""Which months are forecast, trained on and held out. All positions are indices into the record's months."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sgl.config.model import Forecast
from sgl.data.time.seasons import SET_COVERS, may_be_seasons
from sgl.errors import InputError
from sgl.season import Season, months_per_value
from sgl.targets.predictand import Predictand

# Half of these years train the first model, and the other half verify it.
FEWEST_YEARS = 12
FEWEST_YEARS_OF_ONE_SEASON = 24
FEWEST_SEASONS = 20  # of a record with one value a year. Those who keep such records seldom have more than 30
FIRST_YEARS = FEWEST_YEARS // 2  # nothing is issued within them
FEWEST_CASES = 8
LONGEST_DELAY = 6  # months. A record that is further behind has ended, and is not just late
LEAST_FITTED_SHARE = 0.2  # of the training cases, for a fold to say anything about a model fitted to all


def for_season(settings: Forecast, season: Season | None, name: str) -> Forecast:
    """A record of one value a year is forecast for its own season. Keys that are set must agree with that."""
    if not season:
        return settings
    own = {"season": season.length, "season_start": season.first}
    for key, value in own.items():
        if key in settings.model_fields_set and getattr(settings, key) not in (None, value):
            raise InputError(
                f"Target {name} has one value a year, for {season}, and forecast.{key} is {getattr(settings, key)}. "
                f"Set it to {value}, or remove it."
            )
    return settings.model_copy(update=own)


def refuse_short_record(name: str, months: np.ndarray, season: Season | None, settings: Forecast) -> None:
    """`months` are those in which the target has values."""
    years = FEWEST_SEASONS if season else FEWEST_YEARS_OF_ONE_SEASON if settings.season_start else FEWEST_YEARS
    # Both halves lose the months from a case's first predictor to the end of its season.
    reach = settings.sparse.history + max(settings.leads) + settings.season
    years += 2 * (reach // 12)
    if len(months) * months_per_value(season) >= 12 * years:
        return
    remedy = "Widen data.start and data.end, or remove forecast:."
    if not season and may_be_seasons(months):
        remedy = SET_COVERS
    raise InputError(
        f"Target {name} has {len(months)} {'seasons' if season else 'months'}, and these forecasts need {years} years "
        f"to train and to verify. {remedy}"
    )


def is_near(months: np.ndarray, month: int) -> np.ndarray:
    """Which are at that time of year. A month alone has too few cases for a score, so its neighbours count with it."""
    return np.isin((months - month) % 12, (11, 0, 1))


@dataclass(frozen=True)
class Schedule:
    """A forecast issued after month t is for the mean of the season that starts in month t + lead.

    The target's values arrive `delay` months after the predictors'. The methods take them `as_reported`: each in the
    row of the month in which it arrives. So a late target is a longer lead, and no model needs to know of it.

    A target with one value a year has `whole_seasons`. Each is reported in its last month, and never in part.
    """

    months: np.ndarray
    lead: int
    settings: Forecast
    delay: int = 0
    whole_seasons: Season | None = None
    n_later: int = 0  # months at the end that only the dynamical models reach

    @classmethod
    def of(cls, predictand: Predictand, lead: int, settings: Forecast) -> "Schedule":
        """The hindcasts get the same delay as the outlook has, so that their skill is the outlook's."""
        on_time = cls(predictand.months, lead, settings, whole_seasons=predictand.season, n_later=predictand.n_later)
        behind = 0 if predictand.season else int(on_time.observed_issues[-1] - predictand.known[-1])
        return replace(on_time, delay=behind) if 0 < behind <= LONGEST_DELAY else on_time

    @property
    def rows_ahead(self) -> range:
        """How long after its issue each month of the season is reported."""
        return range(self.lead + self.delay, self.lead + self.delay + self.settings.season)

    @property
    def horizon(self) -> int:
        """How long after its issue a forecast can be verified."""
        return self.rows_ahead[-1]

    def as_reported(self, observed: np.ndarray) -> np.ndarray:
        reported = np.full(observed.shape, np.nan)
        rows = np.flatnonzero(np.isfinite(observed).reshape(len(observed), -1).any(axis=1))
        later = self.whole_seasons.ends(self.months[rows]) - self.months[0] if self.whole_seasons else rows + self.delay
        has_arrived = later < len(observed)
        reported[later[has_arrived]] = observed[rows[has_arrived]]
        return reported

    @cached_property
    def issues(self) -> np.ndarray:
        """The months after which a forecast can be issued."""
        with_history = np.arange(self.settings.sparse.history - 1, len(self.months))
        if self.settings.season_start is None:
            return with_history
        first_month_forecast = (self.months[with_history] + self.lead) % 12 + 1
        return with_history[first_month_forecast == self.settings.season_start]

    @property
    def observed_issues(self) -> np.ndarray:
        """Those that the observed predictors reach."""
        return self.issues[self.issues < len(self.months) - self.n_later]

    def in_all_seasons(self) -> "Schedule":
        return self if self.whole_seasons else replace(self, settings=self.settings.without("season_start"))

    def season_means(self, values: np.ndarray) -> np.ndarray:
        """Of the season that starts with each month, or NaN where any of it is unknown."""
        return self._means_ahead(values, range(self.settings.season))

    def outcomes(self, values: np.ndarray) -> np.ndarray:
        """What a forecast issued after each month is for."""
        return self._means_ahead(values, self.rows_ahead)

    def _means_ahead(self, values: np.ndarray, aheads: range) -> np.ndarray:
        """Over the months that are so far ahead of each row. A whole season's value stands in its last month."""
        if self.whole_seasons:
            aheads = aheads[-1:]
        n_within = max(len(values) - aheads[-1], 0)
        means = np.full(values.shape, np.nan)
        means[:n_within] = sum(values[ahead : ahead + n_within].astype(float) for ahead in aheads) / len(aheads)
        return means

    def verifiable_issues(self, known: np.ndarray) -> np.ndarray:
        """Those after the target's first years whose season lies within its record. It has the months `known`."""
        issues = self.observed_issues
        return issues[(issues >= known[0] + 12 * FIRST_YEARS) & (issues + self.horizon <= known[-1])]

    def scored_issues(self, known: np.ndarray) -> np.ndarray:
        """Those for the seasons that start in the year `verify_from` or later. By default, the record's later half."""
        issues = self.verifiable_issues(known)
        if self.settings.verify_from:
            return issues[(self.months[issues] + self.lead) // 12 >= self.settings.verify_from]
        return issues[issues >= (known[0] + known[-1] + 1) // 2 - self.delay]

    def last_issue(self, known: np.ndarray) -> np.ndarray:
        """The outlook's, as a block of one: the last that both the predictors and the target's reports reach.

        A season of last year says next to nothing about this year's, so whole seasons hold nothing back.
        """
        issues = self.observed_issues
        return issues[-1:] if self.whole_seasons else issues[issues <= known[-1]][-1:]

    def in_blocks(self, issues: np.ndarray, years: int) -> list[np.ndarray]:
        """One model, trained at its start, issues each block."""
        if not len(issues):
            raise InputError(self.too_short)
        block_of_issue = (issues - issues[0]) // (12 * years)
        return [issues[block_of_issue == block] for block in np.unique(block_of_issue)]

    def folds(self, training: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """Positions within `training` to fit on and to hold out, or none if there is no room for two folds.

        The gap keeps any target month out of both.
        """
        folds = []
        for held in np.array_split(np.arange(len(training)), min(self.settings.folds, len(training))):
            well_before = training < training[held[0]] - self.horizon
            well_after = training > training[held[-1]] + self.horizon
            fitted = np.flatnonzero(well_before | well_after)
            if len(fitted) >= LEAST_FITTED_SHARE * len(training):  # at a long lead the gaps can swallow the rest
                folds.append((fitted, held))
        return folds if len(folds) >= 2 else []

    @property
    def too_short(self) -> str:
        return f"The target's record is too short for lead {self.lead}. Use a shorter lead, or a longer record."

"""What one target and lead ask of every model: the training windows, in standardised units."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.config.model import Fit
from sgl.errors import InputError
from sgl.forecast.features.climatology import FEWEST_YEARS_OF_A_NORMAL, Climatology
from sgl.forecast.features.patterns import fill_gaps
from sgl.forecast.features.predictors import Predictors
from sgl.forecast.features.running import at_rows
from sgl.forecast.gcms.ensembles import Ensemble
from sgl.forecast.schedule import FEWEST_CASES, Schedule

# Neighbouring months share much of their weather, so a year holds about this many independent errors.
INDEPENDENT_PER_YEAR = 2


class Training(NamedTuple):
    """How a model of ours is trained. Its baselines are trained in the same way.

    A model that knows the time of year learns `from_all_seasons`, and from hindcasts before those that are scored.
    `largest_outcome` is in standard deviations.
    """

    refit_years: int = 1
    from_all_seasons: bool = True
    smooths_climatology: bool = True
    largest_outcome: float = np.inf


@dataclass(frozen=True)
class Window:
    """One fit, on what is known at the first of its `issues`, which it then forecasts.

    `training` are the earlier issues with an outcome, and `y` holds those outcomes on (case, site). One that is not
    `known` is an estimate from the other sites, or else 0. `latest` is the anomaly on (month, site), up to the last
    issue. The climatology's `normal` and `spread` are on (issue, site), and its `training_normal` is like `y`.
    """

    issues: np.ndarray
    training: np.ndarray
    y: np.ndarray
    known: np.ndarray
    latest: np.ndarray
    normal: np.ndarray
    spread: np.ndarray
    training_normal: np.ndarray

    @property
    def n_cases(self) -> int:
        return int(self.known.any(axis=1).sum())

    @property
    def years(self) -> np.ndarray:
        """How many years each site's climatology rests on."""
        seasons_known = sum(self.known[self.training % 12 == month].any(axis=0) for month in range(12))
        return np.maximum(self.known.sum(axis=0) / np.maximum(seasons_known, 1), FEWEST_YEARS_OF_A_NORMAL)


@dataclass(frozen=True)
class ForecastProblem:
    """`values` is on (month, site), as reported. `asked` is the user's schedule. `fields` are the predictors as read.

    The last `n_neighbours` sites are not the target's own. They lie around its `place`, and help our model to learn.

    All tiles of a field must have the same windows. So each has the field's `field_record`, which is like the values of
    one site, and is known in the months in which any site of the field is.
    """

    values: np.ndarray
    asked: Schedule
    training: Training
    predictors: Predictors
    fields: Mapping[str, xr.DataArray]
    fit: Fit
    n_neighbours: int = 0
    place: tuple[float, float] | None = None
    ensembles: Sequence[Ensemble] = ()  # those of the dynamical models
    field_record: np.ndarray | None = None

    @property
    def alone(self) -> "ForecastProblem":
        """Without the neighbours. Not cached, since a problem that held itself would not be let go once it is done."""
        return replace(self, values=self.values[:, : -self.n_neighbours], n_neighbours=0) if self.n_neighbours else self

    @cached_property
    def schedule(self) -> Schedule:
        """The one that the models learn on."""
        return self.asked.in_all_seasons() if self.training.from_all_seasons else self.asked

    @cached_property
    def outcomes(self) -> np.ndarray:
        """On (month of issue, site). A model may use one only once it has been observed."""
        return self.schedule.outcomes(self.values)

    @cached_property
    def cases(self) -> np.ndarray:
        """Every issue with an outcome at any site. Each window trains on the first so many of them."""
        issues = self.schedule.issues
        outcomes = self.schedule.outcomes(self.field_record) if self.field_record is not None else self.outcomes
        return issues[np.isfinite(outcomes[issues]).any(axis=1)]

    @property
    def scored(self) -> np.ndarray:
        """The issues whose hindcasts are reported."""
        return self.asked.scored_issues(self._known_months)

    @property
    def hindcast_blocks(self) -> list[np.ndarray]:
        """The issues of each window but the outlook's."""
        issues = self.schedule.verifiable_issues(self._known_months) if self.training.from_all_seasons else self.scored
        return self.schedule.in_blocks(issues, self.schedule.settings.refit_years or self.training.refit_years)

    @property
    def independence(self) -> float:
        """How much of an independent case each case is worth."""
        return min(INDEPENDENT_PER_YEAR / self.schedule.settings.issues_per_year, 1.0)

    def windows(self) -> Iterator[Window]:
        """Those of the hindcasts in order of time, and last the outlook's. A region's are large, so none is kept."""
        outlook = self.outlook_window()
        yield from filter(self._has_enough_cases, map(self.window, self.hindcast_blocks))
        yield outlook

    @property
    def last_statistical_issue(self) -> int:
        return int(self.asked.last_issue(self._known_months)[0])

    def verified_years(self, ensemble: Ensemble, issue: int) -> int:
        """How many of a model's hindcasts from this time of year had been verified by an issue."""
        cases = np.intersect1d(ensemble.issues, self.cases)
        return int(np.sum((cases % 12 == issue % 12) & (cases + self.schedule.horizon <= issue)))

    @property
    def outlook_issue(self) -> int:
        """The newest that the observed data or any one model allows."""
        newer = [
            issue
            for ensemble in self.ensembles
            for issue in ensemble.issues[ensemble.issues > self.last_statistical_issue].tolist()
            if self.verified_years(ensemble, issue) >= FEWEST_CASES
        ]
        return max(newer, default=self.last_statistical_issue)

    def outlook_window(self) -> Window:
        window = self.window(np.array([self.outlook_issue]))
        if not self._has_enough_cases(window):
            raise InputError(
                f"Only {window.n_cases} training cases of the target are known and vary. "
                "Use a record with fewer gaps, a shorter lead, or another forecast.season_start."
            )
        return window

    def window(self, issues: np.ndarray) -> Window:
        origin = issues[0]
        values = self.values[: issues[-1] + 1]
        is_smoothed = self.training.smooths_climatology
        climatology = Climatology.fit(values, self.outcomes, self.schedule, origin, is_smoothed, self._known_months[0])
        calendar_month = self.schedule.months % 12
        training = self.cases[self.cases + self.schedule.horizon <= origin]
        training_normal = at_rows(climatology.expected, np.searchsorted(climatology.issues, training))
        training_spread = climatology.spread_by_month[calendar_month[training]]
        y = self.standardised(at_rows(self.outcomes, training), training_normal, training_spread)
        return Window(
            issues=issues,
            training=training,
            y=fill_gaps(y),
            known=np.isfinite(y),
            latest=climatology.latest,
            normal=climatology.expected_at(issues),
            spread=climatology.spread_by_month[calendar_month[issues]],
            training_normal=training_normal,
        )

    def standardised(self, outcomes: np.ndarray, normal: np.ndarray, spread: np.ndarray) -> np.ndarray:
        """NaN where the outcome is unknown, or its time of year has no spread."""
        departures = outcomes - normal
        departures /= spread if spread.all() else np.where(spread > 0, spread, np.nan)
        return np.clip(departures, -self.training.largest_outcome, self.training.largest_outcome, out=departures)

    def _has_enough_cases(self, window: Window) -> bool:
        """A tile that has none of its own, as one of sea ice, goes on with the field and forecasts no anomaly."""
        return (window.n_cases if self.field_record is None else len(window.training)) >= FEWEST_CASES

    @cached_property
    def _known_months(self) -> np.ndarray:
        """The schedule follows the target's record, which has a month if any site has it."""
        return np.flatnonzero(np.isfinite(self.values if self.field_record is None else self.field_record).any(axis=1))

"""What one region and lead ask of every model. A window is large, so they are made one at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sgl.config.model import Fit
from sgl.errors import InputError
from sgl.forecast.climatology import FEWEST_YEARS, Climatology
from sgl.forecast.predictors import Predictors
from sgl.forecast.region.patterns import fill_gaps
from sgl.forecast.schedule import FEWEST_CASES, Schedule

# In standard deviations. The sites share their tuning, which one desert's first storm must not decide.
LARGEST_OUTCOME = 3.0


@dataclass(frozen=True)
class RegionWindow:
    """One fit, on what is known at the first of its `issues`.

    `y` holds the standardised outcomes of the `training` issues, on (case, site). Those that are not `known` are
    estimates from the other sites. `latest` is each site's anomaly on (month, site), up to the last issue.
    `normal`, `spread` and the `years` behind them are on (issue, site).
    """

    issues: np.ndarray
    training: np.ndarray
    y: np.ndarray
    known: np.ndarray
    latest: np.ndarray
    normal: np.ndarray
    spread: np.ndarray
    years: np.ndarray


@dataclass(frozen=True)
class RegionProblem:
    """`values` is on (month, site). One fit issues each of the `blocks`, and the last of them is the outlook."""

    values: np.ndarray
    schedule: Schedule
    predictors: Predictors
    fit: Fit
    cases: np.ndarray
    blocks: list[np.ndarray]
    scored: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, predictors: Predictors, schedule: Schedule, fit: Fit) -> "RegionProblem":
        # The schedule follows the region's record, which has a month if any site has it.
        record = np.where(np.isfinite(values).any(axis=1), 0.0, np.nan)
        scored = schedule.scored_issues(record)
        outlook = schedule.last_issue(record)
        schedule = schedule.in_all_seasons()
        cases = np.flatnonzero(np.isfinite(schedule.outcomes(values)).any(axis=1))
        blocks = [*schedule.in_blocks(schedule.verifiable_issues(record)), outlook]
        blocks = [issues for issues in blocks if np.sum(cases + schedule.horizon <= issues[0]) >= FEWEST_CASES]
        if len(blocks) < 2 or blocks[-1] is not outlook or np.isin(scored, cases).sum() < FEWEST_CASES:
            raise InputError(schedule.too_short)
        return cls(values, schedule, predictors, fit, cases, blocks, scored)

    @cached_property
    def issues(self) -> np.ndarray:
        return np.concatenate(self.blocks)

    @cached_property
    def outcomes(self) -> np.ndarray:
        """On (month of issue, site). A model may use one only once it has been observed."""
        return self.schedule.outcomes(self.values)

    def windows(self) -> Iterator[RegionWindow]:
        for issues in self.blocks:
            climatology = Climatology.fit(self.values[: issues[-1] + 1], self.schedule, issues[0])
            training = self.cases[self.cases + self.schedule.horizon <= issues[0]]
            y = standardised(self.outcomes[training], climatology.expected[training], climatology.spread[training])
            known = np.isfinite(y)
            seasons_known = sum(known[training % 12 == month].any(axis=0) for month in range(12))
            years = np.maximum(known.sum(axis=0) / np.maximum(seasons_known, 1), FEWEST_YEARS)
            yield RegionWindow(
                issues=issues,
                training=training,
                y=fill_gaps(y),
                known=known,
                latest=climatology.latest,
                normal=climatology.expected[issues],
                spread=climatology.spread[issues],
                years=np.tile(years, (len(issues), 1)),
            )


def standardised(outcomes: np.ndarray, normal: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """NaN where the outcome is unknown, or its time of year has no spread."""
    departures = np.divide(outcomes - normal, spread, out=np.full(outcomes.shape, np.nan), where=spread > 0)
    return np.clip(departures, -LARGEST_OUTCOME, LARGEST_OUTCOME)

"""The pooled model's kernels: the predictors' own, mixed with the recent state of the target and of what is near it."""

from collections.abc import Mapping

import numpy as np

from sgl.forecast.features.kernels import (
    RECIPES,
    TWO_YEARS,
    balanced,
    for_all_pairs,
    gram_of_span,
    season_likeness,
    seasonal_factor,
    weighted_gram,
)
from sgl.forecast.features.predictors import Predictors, running_anomalies
from sgl.geo.grid import degrees_east

OWN_SHARE = 0.3  # for the target's own sites. Weather that is upstream now may be here next month
NEAR_SHARE = 0.2  # for the predictors around a point. Among all tropical cells, the nearest sea would count for little
RECENT_SPANS = TWO_YEARS[:2]  # the latest month, and the latest season
# Of the bell that weighs the predictors around a point, in degrees.
NEAR_LAT = 15.0
NEAR_LON = 25.0
LEAST_NEARNESS = 0.02
# Many sites have cases enough for a link that holds in one season only. So the member that is blind to the time of year
# in the single fit here learns only from its own.
OWN_SEASON_MEMBER = "plain"
OWN_SEASON_POWER = 1.5  # of the seasons' likeness. Months three apart keep a tenth


class LocalKernels:
    """`values` are the target's on (month, site). `place` is the latitude and longitude of a point, if it is one."""

    def __init__(self, predictors: Predictors, values: np.ndarray, place: tuple[float, float] | None) -> None:
        self.predictors = predictors
        self.near_weights = _near_weights(predictors, *place) if place else np.zeros(len(predictors.columns))
        self.global_share = 1 - OWN_SHARE - NEAR_SHARE * self.near_weights.any()

        n_known = np.isfinite(values).sum(axis=1, keepdims=True)
        gram = NEAR_SHARE * weighted_gram(predictors.anomalies, self.near_weights)
        rows = np.flatnonzero(n_known)
        own = running_anomalies(values)[rows] / np.sqrt(n_known[rows])
        gram[np.ix_(rows, rows)] += OWN_SHARE * (own @ own.T)
        self.recent = sum(gram_of_span(gram, span, trend=False) for span in RECENT_SPANS) / len(RECENT_SPANS)

    def matrix(self, member: str) -> np.ndarray:
        of_globe = self.predictors.kernels.matrices[member]
        months_apart = np.arange(12)
        own_season = _own_season(member, months_apart)
        mixed = self.recent * for_all_pairs(own_season * seasonal_factor(RECIPES[member], months_apart), len(of_globe))
        mixed += of_globe * for_all_pairs(self.global_share * own_season, len(of_globe))
        return mixed

    def of_predictors(self, member: str, issue: int, cases: np.ndarray) -> np.ndarray:
        """The predictors' part in a row of a region's `matrix`."""
        row = self.predictors.kernels.matrices[member][issue, cases]
        return self.global_share * row * _own_season(member, issue - cases)

    def shares(self, issue: int, cases: np.ndarray, case_weights: Mapping[str, np.ndarray]) -> np.ndarray:
        """Each predictor series' part in Σ K[issue, cases] @ weights. What is left over is the target's own."""
        predictors = self.predictors
        by_member = {name: weights * _own_season(name, issue - cases) for name, weights in case_weights.items()}
        of_all_members = np.zeros(len(cases))
        for name, weights in by_member.items():
            of_all_members += weights * seasonal_factor(RECIPES[name], issue - cases)
        near = np.mean(
            [predictors.shares_of_span(issue, cases, of_all_members, span, False) for span in RECENT_SPANS], 0
        )
        return self.global_share * predictors.shares(issue, cases, by_member) + NEAR_SHARE * self.near_weights * near


def _own_season(member: str, months_apart: np.ndarray) -> np.ndarray:
    return season_likeness(months_apart) ** (OWN_SEASON_POWER if member == OWN_SEASON_MEMBER else 0)


def _near_weights(predictors: Predictors, lat: float, lon: float) -> np.ndarray:
    """For each series, such that their kernel has a diagonal of about 1. All are 0 if no predictor is near."""
    columns = predictors.columns
    east = degrees_east(columns.longitudes, of=lon)
    nearness = np.zeros(len(columns))
    nearness[: len(east)] = np.exp(-(((columns.latitudes - lat) / NEAR_LAT) ** 2 + (east / NEAR_LON) ** 2) / 2)
    nearness[nearness < LEAST_NEARNESS] = 0
    n_fields_near = len(np.unique(columns.owners[nearness > 0]))
    return balanced(nearness, predictors.anomalies, columns) / max(n_fields_near, 1)

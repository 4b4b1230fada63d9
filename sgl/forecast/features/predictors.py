"""The predictors as forecasts see them. They do not depend on the target's values, so all its leads share them."""

from collections import defaultdict
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from sgl.errors import InputError
from sgl.forecast.features.climatology import LARGEST_ANOMALY
from sgl.forecast.features.kernels import BLOCK, RECIPES, Kernels, Span, before_averaging, seasonal_factor
from sgl.forecast.schedule import FIRST_YEARS
from sgl.geo.grid import Grid
from sgl.preprocessing.anomalies import CONSTANT
from sgl.preprocessing.columns import Columns


@dataclass(frozen=True)
class Predictors:
    """`anomalies` is on (month, series), `columns` says where each series is from, and `kernels` compare the months."""

    anomalies: np.ndarray
    columns: Columns
    kernels: Kernels

    @classmethod
    def of(
        cls,
        fields: Mapping[str, xr.DataArray],
        grid: Grid,
        allowed: np.ndarray,
        n_months: int | None = None,
        n_threads: int = 1,
    ) -> "Predictors":
        """From the `allowed` cells of the fields, and all indices. Of lazy fields only one is in memory at a time.

        Any of the `n_months` after their end count as average. With dynamical models there may be no fields at all.
        """
        columns = Columns.of(fields, grid, lambda field: field.notnull().any("time")).within(allowed)
        if fields and not len(columns):
            raise InputError("No usable predictor is left. Loosen the target's predictors:, or add data.")
        n_months = n_months or next(iter(fields.values())).sizes["time"]
        anomalies = np.zeros((n_months, len(columns)), dtype=np.float32, order="F")

        def fill(positions: np.ndarray, raw: np.ndarray, start: int) -> None:
            block = slice(start, start + BLOCK)
            anomalies[: len(raw), positions[block]] = running_anomalies(raw[:, block])

        with ThreadPoolExecutor(n_threads) as pool:
            for name, field in fields.items():
                positions, raw = columns.stack(name, field.to_numpy())
                list(pool.map(partial(fill, positions, raw), range(0, len(positions), BLOCK)))
        return cls(anomalies, columns, Kernels.of(anomalies, columns, n_threads))

    def shares(self, issue: int, cases: np.ndarray, case_weights: Mapping[str, np.ndarray]) -> np.ndarray:
        """Each series' part in Σ K[issue, cases] @ weights, over some of our own models' kernels."""
        by_span: dict[tuple[Span, bool], np.ndarray] = defaultdict(lambda: np.zeros(len(cases)))
        for name, weights in case_weights.items():
            recipe = RECIPES[name]
            for span, scale in zip(recipe.spans, self.kernels.span_scales[name], strict=True):
                by_span[span, recipe.trend] += scale * weights * seasonal_factor(recipe, issue - cases)
        shares = sum(self.shares_of_span(issue, cases, weights, *key) for key, weights in by_span.items())
        return shares * self.kernels.tropical_weights

    def shares_of_span(self, issue: int, cases: np.ndarray, weights: np.ndarray, span: Span, trend: bool) -> np.ndarray:
        """The same for a kernel of one span, in which each series has a weight of 1."""
        by_month = np.zeros((2, len(self.anomalies)))
        by_month[0, issue] = 1
        by_month[1, cases] = weights
        now, learnt = before_averaging(by_month, span, trend).astype(self.anomalies.dtype) @ self.anomalies
        return now * learnt


def running_anomalies(raw: np.ndarray) -> np.ndarray:
    """Each value of (month, series), standardised by its calendar month in the years up to its own.

    So no anomaly depends on a later month, and one matrix serves every training window. The first years, in which
    nothing is issued, standardise one another. A gap, and a month that has not varied yet, is 0.
    """
    anomalies = np.zeros(raw.shape)
    for month in range(12):
        values = raw[month::12].astype(float)
        is_known = np.isfinite(values)
        values[~is_known] = 0
        last_year_used = np.clip(np.arange(len(values)), FIRST_YEARS - 1, len(values) - 1)
        count = np.maximum(is_known.cumsum(axis=0)[last_year_used], 1)
        mean = values.cumsum(axis=0)[last_year_used] / count
        variance = (values**2).cumsum(axis=0)[last_year_used] / count - mean**2
        spread = np.sqrt(np.maximum(variance, 0))
        varies = spread > CONSTANT * np.abs(mean)
        np.divide(values - mean, spread, out=anomalies[month::12], where=is_known & varies)
    return np.clip(anomalies, -LARGEST_ANOMALY, LARGEST_ANOMALY)

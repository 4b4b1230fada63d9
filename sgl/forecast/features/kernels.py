"""How alike the climate of any two months is. Entry (s, t) of a kernel depends on no month after s and t."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh, toeplitz

from sgl.forecast.features.running import mean_of_months_back, recent_mean
from sgl.forecast.schedule import FIRST_YEARS
from sgl.preprocessing.columns import Columns

BLOCK = 2048  # series worked on at a time, so that no temporary array is as large as all of them
TROPICS = 25.0  # degrees of latitude. Most of what can be foreseen by seasons comes from within them
LEAST_LATITUDE_WEIGHT = 0.1  # so that a domain far from the tropics is not reduced to its nearest edge
ALL_YEAR_SHARE = 0.3  # of the seasonal kernel: what months half a year apart still share
SEASON_SHARPNESS = 1.5  # months three apart keep about a fifth of the rest
# Scales are taken from these months: late enough to have two years of memory, and before any forecast is issued.
SCALING_MONTHS = slice(24, 12 * FIRST_YEARS)
LEAST_PRESENT = 0.5  # of a block's variance, for the first years to give its scale
MOST_COMPONENTS = 30
LARGEST_IN_FLOAT64 = 250  # the order of a matrix whose eigenvectors are sought
SPARE_VECTORS = 2
NEGLIGIBLE_VARIANCE = 1e-8  # as a share of the first component's; less is rounding error


class Span(NamedTuple):
    """The mean of the months from `nearest` to `furthest` back, and its weight in a kernel."""

    nearest: int
    furthest: int
    weight: float


THIS_MONTH = (Span(0, 0, 1.0),)
TWO_YEARS = (*THIS_MONTH, Span(0, 2, 1.0), Span(3, 11, 0.5), Span(12, 23, 0.3))


class Recipe(NamedTuple):
    """What goes into a kernel. Without the `trend`, each series is a departure from its own last ten years."""

    tropical: bool
    trend: bool
    seasonal: bool = False
    spans: tuple[Span, ...] = THIS_MONTH


RECIPES = {
    "plain": Recipe(tropical=True, trend=True),
    "seasonal": Recipe(tropical=True, trend=True, seasonal=True),
    "memory": Recipe(tropical=True, trend=True, seasonal=True, spans=TWO_YEARS),
    "detrended": Recipe(tropical=True, trend=False, seasonal=True, spans=TWO_YEARS),
    "anomalies": Recipe(tropical=False, trend=True),
    "departures": Recipe(tropical=False, trend=False),
}
BASELINE_KERNELS = ("anomalies", "departures")


@dataclass(frozen=True)
class Kernels:
    """A matrix on (month, month) for each of the `RECIPES`, with a diagonal of about 1.

    A kernel is Σ over its spans of scale · A Z W Zᵀ Aᵀ, times the likeness of the seasons. Z holds the anomalies, A
    takes the span's mean, `span_scales` has the scales, and `tropical_weights` is the diagonal of our own model's W.
    The baselines' kernels have their yearly `components` too.
    """

    matrices: dict[str, np.ndarray]
    span_scales: dict[str, np.ndarray]
    tropical_weights: np.ndarray
    components: dict[str, np.ndarray]

    @classmethod
    def of(cls, anomalies: np.ndarray, columns: Columns, n_threads: int = 1) -> "Kernels":
        n_months = len(anomalies)
        weights = {
            tropical: balanced(_tropical_weights(columns) if tropical else np.ones(len(columns)), anomalies, columns)
            for tropical in (True, False)
        }
        with ThreadPoolExecutor(n_threads) as pool:
            grams = dict(zip(weights, pool.map(partial(weighted_gram, anomalies), weights.values()), strict=True))
        n_blocks = max(len(np.unique(_blocks(columns))), 1)
        matrices = {}
        span_scales = {}
        for name, recipe in RECIPES.items():
            total_weight = sum(span.weight for span in recipe.spans)
            matrix = np.zeros((n_months, n_months))
            # White noise stands in for the blocks that are blank while the scales are taken.
            absent = n_blocks - grams[recipe.tropical].diagonal()[: SCALING_MONTHS.stop].mean()
            scales = []
            for span in recipe.spans:
                averaging = span_means(np.eye(min(n_months, SCALING_MONTHS.stop)), span, recipe.trend)
                term = gram_of_span(grams[recipe.tropical], span, recipe.trend)
                variances = term.diagonal()[: SCALING_MONTHS.stop] + absent * (averaging**2).sum(axis=1)
                scales.append(span.weight / total_weight / variances[SCALING_MONTHS].mean())
                matrix += scales[-1] * term
            matrices[name] = matrix * for_all_pairs(seasonal_factor(recipe, np.arange(12)), n_months)
            span_scales[name] = np.array(scales)
        components = {name: yearly_components(matrices[name]) for name in BASELINE_KERNELS}
        return cls(matrices, span_scales, weights[True], components)


def season_likeness(months_apart: np.ndarray) -> np.ndarray:
    """1 for the same time of year, and next to 0 for the opposite one."""
    by_calendar_month = np.exp(SEASON_SHARPNESS * (np.cos(2 * np.pi * np.arange(12) / 12) - 1))
    return by_calendar_month[months_apart % 12]


def for_all_pairs(of_months_apart: np.ndarray, n_months: int) -> np.ndarray:
    """On (month, month), from a value for each of 0 to 11 months apart that is the same in both directions."""
    return toeplitz(np.resize(of_months_apart, n_months))


def seasonal_factor(recipe: Recipe, months_apart: np.ndarray) -> np.ndarray:
    if not recipe.seasonal:
        return np.ones(months_apart.shape)
    return ALL_YEAR_SHARE + (1 - ALL_YEAR_SHARE) * season_likeness(months_apart)


def span_means(values: np.ndarray, span: Span, trend: bool) -> np.ndarray:
    """Each series' means over the span, on (month, series). Without the `trend`, their departures."""
    means = mean_of_months_back(values, np.arange(len(values)), span.nearest, span.furthest)
    return means if trend else means - recent_mean(means)


def before_averaging(weights: np.ndarray, span: Span, trend: bool) -> np.ndarray:
    """`weights` · A, for the lower-triangular matrix A by which `span_means` multiplies. Months are the last axis."""
    if not trend:
        weights = weights - weights @ _recent_averaging(weights.shape[-1])
    # A's transpose looks as many months ahead as A looks back.
    return span_means(weights.T[::-1], span, trend=True)[::-1].T


@lru_cache(maxsize=1)
def _recent_averaging(n_months: int) -> np.ndarray:
    return recent_mean(np.eye(n_months))


def gram_of_span(gram: np.ndarray, span: Span, trend: bool) -> np.ndarray:
    """A·gram·Aᵀ: the Gram matrix of the series' `span_means`, from that of the series."""
    return span_means(span_means(gram, span, trend).T, span, trend)


def _tropical_weights(columns: Columns) -> np.ndarray:
    weights = np.ones(len(columns))
    latitudes = columns.latitudes
    amplitude = np.maximum(np.exp(-((latitudes / TROPICS) ** 2) / 2), LEAST_LATITUDE_WEIGHT)
    weights[: len(latitudes)] = amplitude**2
    return weights


def balanced(weights: np.ndarray, anomalies: np.ndarray, columns: Columns) -> np.ndarray:
    """Each field weighs as much as another, and so do all indices together: or ten would drown among 10,000 cells."""
    variances = np.mean(anomalies[: SCALING_MONTHS.stop] ** 2, axis=0, dtype=float)
    block_of_series = _blocks(columns)
    totals = np.bincount(block_of_series, weights * variances)
    # A block that is mostly blank in the first years counts as it will once it is there: with a variance of 1.
    when_whole = np.bincount(block_of_series, weights)
    totals = np.where(totals < LEAST_PRESENT * when_whole, when_whole, totals)
    return np.divide(weights, totals[block_of_series], out=np.zeros(len(weights)), where=weights > 0)


def _blocks(columns: Columns) -> np.ndarray:
    """For each series, the number of its field. All indices share one further number."""
    return np.minimum(columns.owners, len(columns.variables))


def weighted_gram(anomalies: np.ndarray, weights: np.ndarray) -> np.ndarray:
    gram = np.zeros((len(anomalies), len(anomalies)))
    used = np.flatnonzero(weights)
    for start in range(0, len(used), BLOCK):
        block = used[start : start + BLOCK]
        scaled = anomalies[:, block] * np.sqrt(weights[block])
        gram += scaled @ scaled.T
    return gram


def leading_eigenvectors(gram: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The largest variances of a Gram matrix, the largest first, and their vectors. There are fewer if it has fewer."""
    if len(gram) <= LARGEST_IN_FLOAT64:
        variances, vectors = _top_eigenpairs(gram, count)
    else:
        space = leading_space(gram, count)
        variances, within = _top_eigenpairs(space.T @ gram @ space, count)
        vectors = space @ within
    kept = np.flatnonzero(variances > NEGLIGIBLE_VARIANCE * max(variances[-1], 0))[::-1]
    return variances[kept], vectors[:, kept]


def leading_space(gram: np.ndarray, count: int) -> np.ndarray:
    """Orthonormal columns among which the leading eigenvectors lie. float32 finds them nearly twice as fast."""
    _, space = _top_eigenpairs(gram.astype(np.float32, copy=False), count + SPARE_VECTORS)
    return np.linalg.qr(space.astype(float)).Q


def _top_eigenpairs(gram: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    return eigh(gram, subset_by_index=(max(len(gram) - count, 0), len(gram) - 1), check_finite=False)


def yearly_components(kernel: np.ndarray) -> np.ndarray:
    """Principal components on (year, month, component), each from the months up to its year. Missing ones are 0."""
    last_months = range(12 * FIRST_YEARS, len(kernel), 12)
    scores = np.zeros((len(last_months), len(kernel), MOST_COMPONENTS))
    if not kernel.any():
        return scores
    for of_year, last in zip(scores, last_months, strict=True):
        known = slice(last + 1)
        variances, vectors = leading_eigenvectors(kernel[known, known], MOST_COMPONENTS)
        of_year[:, : len(variances)] = kernel[:, known] @ (vectors / variances)
    return scores


def components_at(yearly: np.ndarray, origin: int) -> np.ndarray:
    """The latest scores that are known at the month `origin`."""
    return yearly[origin // 12 - FIRST_YEARS]

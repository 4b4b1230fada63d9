"""Gamma distributions with a mean of 1. A map needs a hundred million of their values, which SciPy is too slow for."""

from functools import cache

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.special import gammainc, gammaincinv

from sgl.solver.arrays import compiled

# Up to this coefficient of variation, a polynomial of this degree gives a quantile to nine digits.
MOST_VARIATION = 1.5
DEGREE = 24
SMALLEST_QUANTILE = 1e-100  # which still has a logarithm
N_TERMS = 64  # of the series. They suffice for most chances, unless the shape is over about 40
NEGLIGIBLE_TERM = 1e-12  # beside the sum
VALUES_AT_A_TIME = 256  # which stay in the processor's cache
FEWEST_COMPILED = 50_000  # values. With fewer, compiling a loop would take longer than it saves


def gamma_cdf(shape: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For the shape a and x = a · value, that is xᵃe⁻ˣ Σ xⁿ / Γ(a + n + 1), over all n from 0."""
    shape, x = np.broadcast_arrays(shape, shape * values)
    if x.size < FEWEST_COMPILED:
        return gammainc(shape, x)
    sums, last_terms = np.ones((2, x.size))
    _sum_series(shape.flatten(), x.flatten(), sums, last_terms)
    sums, last_terms = sums.reshape(x.shape), last_terms.reshape(x.shape)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        chances = np.exp(shape * np.log(x) - x + np.log(sums) - _log_gamma(shape + N_TERMS))
    is_unfinished = (last_terms >= NEGLIGIBLE_TERM * sums) | np.isinf(sums)
    chances[is_unfinished] = gammainc(shape[is_unfinished], x[is_unfinished])
    return np.minimum(chances, 1, out=chances)


@compiled
def _sum_series(shape: np.ndarray, x: np.ndarray, sums: np.ndarray, terms: np.ndarray) -> None:
    """Times Γ(a + `N_TERMS`), so that nothing is divided. `sums` and `terms` start as 1."""
    for first in range(0, len(x), VALUES_AT_A_TIME):
        block = slice(first, first + VALUES_AT_A_TIME)
        a, factor, total, term = shape[block], x[block], sums[block], terms[block]
        for n in range(1, N_TERMS):
            for i in range(len(a)):
                term[i] *= factor[i]
                total[i] = total[i] * (a[i] + n) + term[i]


def _log_gamma(z: np.ndarray) -> np.ndarray:
    """Stirling's series, which has twelve digits from `N_TERMS` on."""
    return (z - 0.5) * np.log(z) - z + np.log(2 * np.pi) / 2 + (1 / 12 - 1 / (360 * z * z)) / z


def gamma_quantile(shape: np.ndarray, level: float) -> np.ndarray:
    """By a polynomial, which is ten times as fast as SciPy."""
    variation = shape**-0.5
    is_usual = variation <= MOST_VARIATION
    quantiles = np.exp(_evaluate(_log_quantile(level), np.minimum(variation, MOST_VARIATION)))
    quantiles[~is_usual] = gammaincinv(shape[~is_usual], level) / shape[~is_usual]
    return quantiles


@cache
def _log_quantile(level: float) -> Chebyshev:
    """As a function of the coefficient of variation."""

    def exact(variation: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(gammaincinv(variation**-2, level) * variation**2, SMALLEST_QUANTILE))

    return Chebyshev.interpolate(exact, DEGREE, domain=[0, MOST_VARIATION])


def _evaluate(polynomial: Chebyshev, x: np.ndarray) -> np.ndarray:
    if x.size < FEWEST_COMPILED:
        return polynomial(x)
    offset, scale = polynomial.mapparms()
    values = (offset + scale * x).ravel()
    _chebyshev_in_place(polynomial.coef, values)
    return values.reshape(x.shape)


@compiled
def _chebyshev_in_place(coefficients: np.ndarray, values: np.ndarray) -> None:
    """Clenshaw's recurrence. Its length is a constant, so the compiler can work on several values at once."""
    for i in range(len(values)):
        latest = earlier = 0.0
        for degree in range(DEGREE, 0, -1):
            latest, earlier = coefficients[degree] + 2 * values[i] * latest - earlier, latest
        values[i] = coefficients[0] + values[i] * latest - earlier

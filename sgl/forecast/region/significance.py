"""Which sites have skill that chance would not give, when a whole map of them is tested at once (Wilks, 2016)."""

import numpy as np
from scipy.special import stdtr
from scipy.stats import false_discovery_control, rankdata

from sgl.forecast.region.scores import unit_departures

FALSE_DISCOVERY_RATE = 0.025  # one-sided, as the 95% interval of a single series is
LONGEST_LAG = 26  # months: the same season two years on, with its neighbours
FEWEST_INDEPENDENT = 4


def chance_of_correlation(said: np.ndarray, happened: np.ndarray, issues: np.ndarray) -> np.ndarray:
    """For each column, the one-sided p-value of Spearman's correlation, or NaN where it cannot be tested.

    Persistence in both series leaves fewer independent cases than there are rows (Bretherton et al., 1999).
    """
    is_pair = np.isfinite(said + happened)
    n = is_pair.sum(axis=0)
    a = _unit_ranks(said, is_pair)
    b = _unit_ranks(happened, is_pair)

    inflation = np.ones(len(n))
    for lag in range(1, LONGEST_LAG + 1):
        later, earlier = np.nonzero(np.subtract.outer(issues, issues) == lag)
        n_pairs = np.maximum((is_pair[later] & is_pair[earlier]).sum(axis=0), 1)
        inflation += 2 * n / n_pairs * (a[later] * a[earlier]).sum(axis=0) * (b[later] * b[earlier]).sum(axis=0)
    n_independent = n / np.maximum(inflation, 1)

    freedom = np.where(n_independent >= FEWEST_INDEPENDENT, n_independent - 2, np.nan)
    correlation = np.clip((a * b).sum(axis=0), -1 + 1e-12, 1 - 1e-12)
    return stdtr(freedom, -correlation * np.sqrt(freedom / (1 - correlation**2)))


def discoveries(p_values: np.ndarray) -> np.ndarray:
    """By the rule of Benjamini and Hochberg, among those that are not NaN."""
    is_tested = np.isfinite(p_values)
    found = np.zeros(len(p_values), dtype=bool)
    if is_tested.any():
        found[is_tested] = false_discovery_control(p_values[is_tested]) <= FALSE_DISCOVERY_RATE
    return found


def _unit_ranks(values: np.ndarray, counted: np.ndarray) -> np.ndarray:
    # What is not counted ranks last, and so leaves the other ranks as they are.
    return unit_departures(rankdata(np.where(counted, values, np.inf), axis=0), counted)

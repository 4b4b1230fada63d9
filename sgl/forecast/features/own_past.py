"""What the target's own past offers a forecast."""

from typing import NamedTuple

import numpy as np

from sgl.forecast.features.running import mean_of_months_back

UNPENALISED = 1e-6  # only so that a term which is all zero has a solution
LIGHT_PENALTY = 100.0  # in cases: a term of unit variance keeps half of its slope after so many


class Terms(NamedTuple):
    """`values` is on (month, term), and each term has its penalty."""

    values: np.ndarray
    penalties: np.ndarray


def own_terms(latest: np.ndarray, months: np.ndarray, seasonal: bool = False, memory: bool = False) -> Terms:
    """One site's latest anomaly, with no penalty.

    If `seasonal`, its slope may turn with the year. With `memory`, the months before it are terms too.
    """
    terms = [latest]
    if seasonal:
        angle = 2 * np.pi * (months[: len(latest)] % 12) / 12
        terms += [latest * np.sin(angle), latest * np.cos(angle)]
    if memory:
        terms += months_before(latest[:, None], np.arange(len(latest)))
    return Terms(np.column_stack(terms), np.array([UNPENALISED] + [LIGHT_PENALTY] * (len(terms) - 1)))


def months_before(latest: np.ndarray, rows: np.ndarray) -> list[np.ndarray]:
    """At these rows: the means of the rest of the latest season, and of the rest of the latest year."""
    return [mean_of_months_back(latest, rows, 1, 2), mean_of_months_back(latest, rows, 3, 11)]

"""What the target's own past offers a forecast."""

import numpy as np

from sgl.forecast.dense import UNPENALISED, Terms
from sgl.forecast.problem import Problem

LIGHT_PENALTY = 100.0  # in cases: a term of unit variance keeps half of its slope after so many


def latest_anomaly(problem: Problem) -> Terms:
    """Every model has this, with no penalty. Alone, it is damped persistence."""
    return Terms([window.climatology.latest[:, None] for window in problem.windows], np.array([UNPENALISED]))


def own_terms(problem: Problem, seasonal: bool, memory: bool) -> Terms:
    """The latest anomaly; if `seasonal`, how its slope turns with the year; with `memory`, the months before it."""
    by_window = []
    for window in problem.windows:
        latest = window.climatology.latest
        terms = [latest]
        if seasonal:
            angle = 2 * np.pi * (problem.schedule.months[: len(latest)] % 12) / 12
            terms += [latest * np.sin(angle), latest * np.cos(angle)]
        if memory:
            terms += months_before(latest)
        by_window.append(np.column_stack(terms))
    return Terms(by_window, np.array([UNPENALISED] + [LIGHT_PENALTY] * (len(terms) - 1)))


def months_before(latest: np.ndarray) -> list[np.ndarray]:
    """The means of the rest of the latest season, and of the rest of the latest year."""
    return [_mean_of_months_back(latest, 1, 2), _mean_of_months_back(latest, 3, 11)]


def _mean_of_months_back(anomalies: np.ndarray, nearest: int, furthest: int) -> np.ndarray:
    total = np.zeros_like(anomalies)
    for back in range(nearest, furthest + 1):
        total[back:] += anomalies[:-back]
    return total / (furthest - nearest + 1)

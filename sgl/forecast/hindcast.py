"""Forecasts in the target's units, with their intervals and tercile probabilities."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from sgl.forecast.cases import Cases, Predictors, build_cases
from sgl.forecast.schedule import Schedule
from sgl.forecast.tuning import Choice, Tuned, tune
from sgl.months import month_label

MODELS = ("sgl", "climatology", "persistence", "ridge", "pcr")


def hindcast(
    values: np.ndarray, predictors: Predictors, schedule: Schedule, solver: Mapping[str, Any]
) -> tuple[pd.DataFrame, list[Choice]]:
    tables, choices = [], []
    for issues in schedule.hindcast_blocks(values):
        table, choice = forecast(build_cases(values, predictors, schedule, issues), values, schedule, issues, solver)
        tables.append(table.dropna(subset="observed"))
        choices.append(choice)
    return pd.concat(tables), choices


def forecast(
    cases: Cases, values: np.ndarray, schedule: Schedule, issues: np.ndarray, solver: Mapping[str, Any]
) -> tuple[pd.DataFrame, Choice]:
    """`values` gives only the observations that stand beside the forecasts."""
    tuned, choice = tune(cases, schedule, solver)
    months, observed = schedule.months[issues], schedule.outcomes(values)[issues]
    dates = {
        "issued": list(map(month_label, months)),
        "valid": list(map(month_label, months + schedule.lead)),
        "valid_end": list(map(month_label, months + schedule.horizon)),
        "lead": schedule.lead,
    }
    years = len(cases.y) / len(np.unique(schedule.months[cases.training] % 12))
    normal, spread = cases.climatology.expected[issues], cases.climatology.spread[issues]
    tables = [
        pd.DataFrame(dates | {"model": model} | _distribution(tuned[model], normal, spread, max(years, 3), observed))
        for model in MODELS
    ]
    return pd.concat(tables), choice


def _distribution(
    tuned: Tuned, normal: np.ndarray, spread: np.ndarray, years: float, observed: np.ndarray
) -> dict[str, np.ndarray]:
    """Student's t, widened because the climatology's mean and spread rest on only so many years."""
    freedom, widening = years - 1, np.sqrt((years + 1) / (years - 1))
    scale, tercile = widening * max(tuned.error, 1e-12), widening * stdtrit(freedom, 2 / 3)
    below, above = (stdtr(freedom, (-tercile + sign * tuned.forecasts) / scale) for sign in (-1, 1))
    # Where the season has never varied, no model has anything to say.
    below, above = (np.where(spread > 0, probability, 1 / 3) for probability in (below, above))
    centre, half_width = normal + spread * tuned.forecasts, spread * scale * stdtrit(freedom, 0.9)
    lower, upper = normal - tercile * spread, normal + tercile * spread
    return {
        "forecast": centre,
        "observed": observed,
        "low": centre - half_width,
        "high": centre + half_width,
        "p_below": below,
        "p_normal": 1 - below - above,
        "p_above": above,
        "lower_tercile": lower,
        "upper_tercile": upper,
        "observed_tercile": np.select([observed < lower, observed > upper], ["below", "above"], "normal"),
    }

"""The past years whose climate was most like this year's, and what followed them."""

import numpy as np
import xarray as xr

from sgl.forecast.problem import ForecastProblem, Window
from sgl.months import first_days

MOST_ANALOGUES = 5
WITHOUT_A_KERNEL = "departures"  # what the purely sparse model sees
OF_ALL_TILES = "detrended"  # each has a kernel of its own, and one map needs one list of years


def analogues(problem: ForecastProblem, window: Window, kernel: np.ndarray | None) -> xr.Dataset:
    """Of the outlook's training cases, those of its calendar month that the model's `kernel` finds most alike.

    The likeness is a cosine. It is 1 for the same pattern, whatever its strength.
    """
    if problem.field_record is not None:
        kernel = problem.predictors.kernels.matrices[OF_ALL_TILES]
    elif kernel is None:
        kernel = problem.predictors.kernels.matrices[WITHOUT_A_KERNEL]
    issue = window.issues[-1]
    sizes = np.sqrt(kernel.diagonal()[window.training] * kernel[issue, issue])
    likeness = np.divide(kernel[issue, window.training], sizes, out=np.zeros(len(sizes)), where=sizes > 0)
    same_month = np.flatnonzero(window.training % 12 == issue % 12)
    best = same_month[np.argsort(-likeness[same_month], kind="stable")[:MOST_ANALOGUES]]
    issues = window.training[best]
    found = {
        "analogue_issued": ("analogue", first_days(problem.schedule.months[issues])),
        "analogue_likeness": ("analogue", np.where(likeness[best] > 0, likeness[best], np.nan)),
        "analogue_observed": (("analogue", "site"), problem.outcomes[issues]),
        "analogue_normal": (("analogue", "site"), window.training_normal[best]),
    }
    ranks = np.arange(1, MOST_ANALOGUES + 1)
    return xr.Dataset(found, {"analogue": ranks[: len(best)]}).reindex(analogue=ranks)

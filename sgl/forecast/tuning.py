"""Blocked cross-validation inside one training window. Every model gets the same folds and the same treatment."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sgl.forecast.cases import Cases
from sgl.forecast.models.base import HeldOutErrors, Model


class Tuned(NamedTuple):
    """The mean of the folds' forecasts, and the error to expect of it. Both are standardised."""

    forecasts: np.ndarray
    error: float


def tune(models: Mapping[str, Model], cases: Cases) -> dict[str, Tuned]:
    """Each model's forecasts of the new cases, from the candidate that it picks by the held-out errors."""
    errors: dict[str, list[np.ndarray]] = {name: [] for name in models}
    forecasts: dict[str, list[np.ndarray]] = {name: [] for name in models}
    sizes = []
    for fitted, held in cases.schedule.folds(cases.training):
        fold = cases.fold(fitted, np.concatenate([held, cases.new_rows]))
        for name, model in models.items():
            of_held, of_new = np.split(model.candidates(fold), [len(held)], axis=1)
            errors[name].append(np.mean((of_held - cases.y[held]) ** 2, axis=1))
            forecasts[name].append(of_new)
        sizes.append(len(held))
        del fold  # or two folds would be in memory at once

    tuned = {}
    for name, model in models.items():
        held_out = HeldOutErrors(np.array(errors[name]), np.array(sizes))
        chosen = model.choose(held_out)
        mean_of_folds = np.mean(forecasts[name], axis=0)
        tuned[name] = Tuned(mean_of_folds[chosen], model.expected_error(held_out, chosen))
    return tuned

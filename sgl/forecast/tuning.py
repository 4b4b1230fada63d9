"""Blocked cross-validation inside one training window. Every model gets the same folds and the same treatment."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from sgl.forecast.cases import Cases
from sgl.forecast.models import baseline_candidates, penalty_grid, sgl_candidates
from sgl.forecast.schedule import Schedule

STANDARD_ERRORS = 2.0


class Tuned(NamedTuple):
    """The mean of the folds' forecasts, and the size of their held-out errors. Both are standardised."""

    forecasts: np.ndarray
    error: float


class Setting(NamedTuple):
    tau: float
    alpha: float
    l2: float


class Choice(NamedTuple):
    """The Sparse-Group Lasso that forecasts, with its coefficients averaged over the folds.

    `sparsest` is the best at the smallest l2. Stability maps use it, since a large l2 keeps nearly every cell.
    """

    setting: Setting
    sparsest: Setting
    max_gap: float
    uncertified: int
    coefficients: np.ndarray


def tune(cases: Cases, schedule: Schedule, solver: Mapping[str, Any]) -> tuple[dict[str, Tuned], Choice]:
    new, grid = np.arange(len(cases.y), len(cases.X)), penalty_grid(cases, schedule.settings)
    errors, forecasts, coefficients, gaps, sizes = defaultdict(list), defaultdict(list), [], [], []
    for fitted, held in schedule.folds(cases.training):
        fold = cases.without_own(fitted, np.concatenate([held, new]))
        path, gap = sgl_candidates(fold, cases.groups, grid, solver)
        for model, candidates in ({"sgl": path @ fold.new.T} | baseline_candidates(fold)).items():
            predicted = candidates + fold.persistence
            errors[model].append(np.mean((predicted[:, : len(held)] - cases.y[held]) ** 2, axis=1))
            forecasts[model].append(predicted[:, len(held) :])
        coefficients.append(path)
        gaps.append(gap)
        sizes.append(len(held))
        del fold  # or two folds would be in memory at once

    mse = {model: np.average(folds, axis=0, weights=sizes) for model, folds in errors.items()}
    best = {model: int(np.argmin(values)) for model, values in mse.items()}
    certified = np.max(gaps, axis=0) <= solver["tol"]
    eligible = np.where(certified, mse["sgl"], np.inf)
    by_l2 = [
        int(block[np.argmin(eligible[block])])
        for block in np.split(np.arange(len(eligible)), len(schedule.settings.l2))
    ]
    chosen = _choose(np.array(errors["sgl"]), by_l2)
    tuned = {
        model: Tuned(np.mean(forecasts[model], axis=0)[index], float(np.sqrt(mse[model][index])))
        for model, index in (best | {"sgl": chosen}).items()
    }
    tuned["climatology"] = Tuned(np.zeros(len(new)), 1.0)
    settings = [Setting(one.tau, float(alpha), one.l2) for one in grid for alpha in one.alphas]
    mean = np.mean([path[[chosen]].toarray()[0] for path in coefficients], axis=0)
    return tuned, Choice(settings[chosen], settings[by_l2[-1]], float(np.max(gaps)), int((~certified).sum()), mean)


def _choose(fold_errors: np.ndarray, by_l2: list[int]) -> int:
    """The best τ and λ at the largest l2, unless those at a smaller l2 are clearly better.

    A sparser fit is noisier, so among near ties it is the one that wins by luck.
    """
    chosen, *rivals = by_l2
    for rival in rivals:
        gain = fold_errors[:, chosen] - fold_errors[:, rival]
        if gain.mean() > STANDARD_ERRORS * gain.std(ddof=1) / np.sqrt(len(gain)):
            chosen = rival
    return chosen

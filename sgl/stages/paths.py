"""The solver's jobs."""

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np

from sgl.analysis.regression import Regression
from sgl.config.model import Fit
from sgl.files import replacing
from sgl.stages.stored_target import StoredTarget

log = logging.getLogger(__name__)


def open_regression(design: str, target: StoredTarget) -> Regression:
    stored = np.asarray(np.load(design, mmap_mode="r"))
    return Regression(stored, target.rows, target.design_columns, target.columns.cells, target.y)


def solve_path(design: str, target: str, tau: float, settings: Mapping[str, Any], output: str) -> None:
    scores = open_regression(design, StoredTarget.load(target)).validate(tau, Fit.model_validate(settings))
    log.info("Least validation error %.6g; largest gap %.2g·‖y‖².", scores["mse"].min(), scores["gap"].max())
    if not scores["converged"].all():
        log.warning("%d fits missed fit.tol.", (~scores["converged"]).sum())
    with replacing(output) as scratch:
        np.savez(scratch, allow_pickle=False, **scores)

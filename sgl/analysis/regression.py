"""The same-month analysis: fit on the first half of the months, validate on the second, refit on all."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from sgl.config.model import Fit
from sgl.solver.design import DenseDesign
from sgl.solver.inputs import build_problem
from sgl.solver.path import SGLPath, lambda_ratios, sgl_path


@dataclass(frozen=True)
class Regression:
    """y and its share of a design that is stored, a column to a row, and never copied whole."""

    stored: np.ndarray
    rows: np.ndarray
    columns: np.ndarray
    groups: np.ndarray
    y: np.ndarray

    @property
    def training(self) -> np.ndarray:
        return np.arange(len(self.y) // 2)

    def design(self, samples: np.ndarray) -> DenseDesign:
        rows = self.rows[samples]
        if (np.diff(rows) == 1).all():
            return DenseDesign.view(self.stored[:, rows[0] : rows[-1] + 1].T).take(self.columns)
        return DenseDesign.view(self.stored[np.ix_(self.columns, rows)].T)

    def fit(self, samples: np.ndarray, tau: float, settings: Fit, **grid: Any) -> SGLPath:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* fits missed tol")  # the summary reports it, from `converged`
            return sgl_path(
                self.design(samples),
                self.y[samples],
                self.groups,
                tau,
                tol=settings.tol,
                max_iter=settings.max_iter,
                **grid,
            )

    def validate(self, tau: float, settings: Fit) -> dict[str, np.ndarray]:
        """For each λ: its value, the validation error, the gap over ‖y‖², and more."""
        half, y = len(self.training), self.y
        path = self.fit(self.training, tau, settings, n_lambdas=settings.n_lambdas, delta=settings.delta)
        used = np.unique(path.coefs.indices)
        fitted = path.coefs[:, used] @ self.stored[np.ix_(self.columns[used], self.rows[half:])]
        return {
            "lambda": path.lambdas,
            "mse": np.mean((fitted - y[half:]) ** 2, axis=1),
            "gap": path.gaps / (y[:half] @ y[:half]),
            "converged": path.converged,
            "n_nonzero": np.diff(path.coefs.indptr),
        }

    def refit(self, tau: float, lambda_index: int, settings: Fit) -> SGLPath:
        """On all months, at the same λ / λ_max."""
        everything = np.arange(len(self.y))
        largest = build_problem(self.design(everything), self.y, self.groups, tau)[0].lambda_max
        lam = largest * lambda_ratios(settings.n_lambdas, settings.delta)[lambda_index]
        return self.fit(everything, tau, settings, lambdas=[lam])

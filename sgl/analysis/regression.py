"""The same-month regression: fit on the first half of the months, validate on the second, refit on all."""

import operator
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from threadpoolctl import threadpool_limits

from sgl.config.model import Fit
from sgl.errors import InputError
from sgl.preprocessing.anomalies import AnnualCycle, detrend
from sgl.preprocessing.columns import Columns
from sgl.solver.design import DenseDesign
from sgl.solver.inputs import build_problem, build_problems
from sgl.solver.path import SGLPath, follow_path, lambda_ratios, quiet_sgl_path
from sgl.solver.problem import Problem
from sgl.targets.predictand import Predictand

PathScores = dict[str, np.ndarray]
"""For each λ of one path: `lambda`, the validation `mse`, the `gap` over ‖y‖², `converged` and `n_nonzero`."""


@dataclass(frozen=True)
class Regression:
    """y and its share of a design that all targets use, and that is never copied whole.

    `stored` is that design as Xᵀ. This regression has the months `rows` of it, and the `columns` at `positions`.
    """

    stored: np.ndarray
    rows: np.ndarray
    positions: np.ndarray
    columns: Columns
    y: np.ndarray

    @classmethod
    def of(cls, target: Predictand, stored: np.ndarray, stored_columns: Columns) -> "Regression":
        target = target.beside_predictors
        columns = stored_columns.within(target.allowed & ~target.own_cells)
        values = target.observed[:, 0]
        standardised = AnnualCycle.fit(values, target.months).apply(values, target.months)
        y = detrend(standardised, target.months)[target.known]
        kind = cls if len(columns) else WithoutPredictors
        return kind(stored, target.known, columns.positions_in(stored_columns), columns, y)

    @property
    def training(self) -> np.ndarray:
        """The first half of the samples. A random half would leak through autocorrelation."""
        return np.arange(len(self.y) // 2)

    def column(self, index: int) -> np.ndarray:
        return self.stored[self.positions[index], self.rows]

    def design(self, samples: np.ndarray, copy: bool = False) -> DenseDesign:
        """In place if it can be. A `copy` is read a fifth faster than part of a mapped file, which repays many fits."""
        rows = self.rows[samples]
        is_unbroken = (np.diff(rows) == 1).all()
        if not is_unbroken:
            return DenseDesign.view(self.stored[np.ix_(self.positions, rows)].T)
        span = self.stored[:, rows[0] : rows[-1] + 1]
        if copy:
            return DenseDesign.view(span[self.positions].T)
        return DenseDesign.view(span.T).take(self.positions)

    def fit(self, samples: np.ndarray, tau: float, settings: Fit, **penalties: Any) -> SGLPath:
        X = self.design(samples)
        return quiet_sgl_path(X, self.y[samples], self.columns.cells, tau, **settings.limits, **penalties)

    def validate(self, settings: Fit, n_threads: int = 1) -> Iterator[PathScores]:
        """For each of `settings.taus`, in their order."""
        # The matrices are too small for BLAS's own threads to pay, and those would compete with ours.
        with threadpool_limits(1), ThreadPoolExecutor(n_threads) as pool:
            yield from pool.map(operator.call, self.validations(settings))

    def validations(self, settings: Fit) -> list[Callable[[], PathScores]]:
        """The same as a task for each τ. What they share has been done."""
        training = self.training
        design = self.design(training, copy=True)
        problems, order = build_problems(design, self.y[training], self.columns.cells, settings.taus)
        ratios = lambda_ratios(settings.n_lambdas, settings.delta)

        def scores_of(problem: Problem) -> PathScores:
            grid = problem.lambda_max * ratios
            return self._score(follow_path(problem, order, grid, settings.tol, settings.max_iter))

        return [partial(scores_of, problem) for problem in problems]

    def _score(self, path: SGLPath) -> PathScores:
        half = len(self.training)
        used = np.unique(path.coefs.indices)
        held_out = self.stored[np.ix_(self.positions[used], self.rows[half:])]
        errors = path.coefs[:, used] @ held_out - self.y[half:]
        return {
            "lambda": path.lambdas,
            "mse": np.mean(errors**2, axis=1),
            "gap": path.gaps / (self.y[:half] @ self.y[:half]),
            "converged": path.converged,
            "n_nonzero": np.diff(path.coefs.indptr),
        }

    def refit(self, tau: float, lambda_index: int, settings: Fit) -> SGLPath:
        """On all months, at the same λ / λ_max."""
        everything = np.arange(len(self.y))
        problem, order = build_problem(self.design(everything), self.y, self.columns.cells, tau)
        ratio = lambda_ratios(settings.n_lambdas, settings.delta)[lambda_index]
        return follow_path(problem, order, np.array([problem.lambda_max * ratio]), settings.tol, settings.max_iter)


class WithoutPredictors(Regression):
    """Every fit is the mean. A run that forecasts can go on with this, and still has all of its files."""

    def fit(self, samples: np.ndarray, tau: float, settings: Fit, **penalties: Any) -> SGLPath:
        return self._empty_path(np.ones(1))

    def validations(self, settings: Fit) -> list[Callable[[], PathScores]]:
        path = self._empty_path(lambda_ratios(settings.n_lambdas, settings.delta))
        return [partial(self._score, path) for _ in settings.taus]

    def refit(self, tau: float, lambda_index: int, settings: Fit) -> SGLPath:
        return self._empty_path(np.ones(1))

    def _empty_path(self, lambdas: np.ndarray) -> SGLPath:
        n = len(lambdas)
        return SGLPath(lambdas, csr_array((n, 0)), np.zeros(n), np.ones(n, dtype=bool), np.zeros(n, dtype=int), 1.0)


def obstacles(target: Predictand, stored_columns: Columns) -> list[str]:
    """What keeps the analysis from being made as it was asked for, each with its remedy. None stops a forecast."""
    found = []
    usable = {stored_columns.names[owner] for owner in np.unique(stored_columns.owners)}
    for name in target.metadata.variables:
        if name not in usable:
            where = " in every cell" if name in stored_columns.variables else ""
            found.append(f"{name} is constant or too gappy{where}. Remove it, or set data.start and data.end.")
    if not len(stored_columns.within(target.allowed & ~target.own_cells)):
        name = target.metadata.target
        found.append(f"Target {name}: no usable predictor is left. Loosen its predictors:, or add data.")
    return found


def refuse_obstacles(target: Predictand, stored_columns: Columns) -> None:
    if found := obstacles(target, stored_columns):
        raise InputError(found[0])

"""How long each screening rule takes, and how much GAP safe screening discards."""

import time
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from sgl.experiments.simulation import Task
from sgl.solver.bcd import PASSES_PER_CHECK, Watcher, bcd_path
from sgl.solver.inputs import build_problem
from sgl.solver.path import SOLVERS, lambda_ratios
from sgl.solver.problem import Fit, Subproblem
from sgl.solver.screening import Rule
from sgl.solver.working_set import newton_path

Method = Rule | Literal["newton"]
"""A rule within Algorithm 2, or the default solver."""


class Timing(NamedTuple):
    """A path that was cut off, or left a fit uncertified, would need more than `seconds`."""

    seconds: float
    cut_off: bool
    fits_done: int


def time_path(task: Task, method: Method, tol: float, limit: float) -> Timing:
    started, done = time.perf_counter(), 0

    def stop_when_late(*_: Any) -> None:
        if time.perf_counter() - started > limit:
            raise TimeoutError

    try:
        for fit in _fits(task, method, tol, SOLVERS["newton" if method == "newton" else "bcd"][1], stop_when_late):
            done += bool(fit.gap <= tol * (task.y @ task.y))
            stop_when_late()
    except TimeoutError:
        pass
    return Timing(time.perf_counter() - started, done < task.n_lambdas - 1, done)


def active_shares(task: Task, passes: np.ndarray) -> np.ndarray:
    """The share of features, and of groups, left after so many passes: (2, passes, λ below λ_max).

    As in the paper, each row is a whole path on which every λ gets that budget of passes.
    """
    shares = np.ones((2, len(passes), task.n_lambdas - 1))
    for row, budget in zip(shares.transpose(1, 2, 0), passes, strict=True):

        def record(index: int, _: int, active: Subproblem, row: np.ndarray = row) -> None:
            whole = active.whole
            row[index] = len(active.columns) / whole.design.p, len(active.groups) / len(whole.penalty.radii)

        # A tolerance of zero and one pass more, so that the last screening is the one after `budget` passes.
        for _ in _fits(task, "gap_safe", 0.0, int(budget) // PASSES_PER_CHECK * PASSES_PER_CHECK + 1, record):
            pass
    return shares


def _fits(task: Task, method: Method, tol: float, limit: int, watcher: Watcher) -> Iterator[Fit]:
    problem, _ = build_problem(task.X, task.y, task.groups, task.tau)
    lambdas = problem.lambda_max * lambda_ratios(task.n_lambdas, task.delta)[1:]
    start, max_gap = np.zeros(problem.design.p), tol * float(task.y @ task.y)
    if method == "newton":
        return newton_path(problem, lambdas, start, max_gap, "gap_safe", limit)
    return bcd_path(problem, lambdas, start, max_gap, method, limit, watcher)

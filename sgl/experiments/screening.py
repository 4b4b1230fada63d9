"""How long each screening rule takes, and how much GAP safe screening discards."""

import time
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from sgl.experiments.simulation import Task
from sgl.solver.bcd import PASSES_PER_CHECK, Watcher, bcd_path
from sgl.solver.inputs import build_problem
from sgl.solver.path import SOLVERS, lambda_ratios
from sgl.solver.problem import Solution, Subproblem
from sgl.solver.screening import Rule
from sgl.solver.working_set import newton_path

Method = Rule | Literal["newton"]
"""A rule within Algorithm 2, or the default solver."""


class PathTime(NamedTuple):
    """A path that was cut off, or left a fit uncertified, would need more than `seconds`."""

    seconds: float
    cut_off: bool
    fits_done: int


def time_path(task: Task, method: Method, tol: float, limit: float) -> PathTime:
    """Time the fits below λ_max, and give up after `limit` seconds."""
    max_iter = SOLVERS["newton" if method == "newton" else "bcd"].default_max_iter
    max_gap = tol * float(task.y @ task.y)
    certified = 0
    started = time.perf_counter()

    def stop_when_late(*_: Any) -> None:
        if time.perf_counter() - started > limit:
            raise TimeoutError

    try:
        for solution in _solutions(task, method, max_gap, max_iter, stop_when_late):
            if solution.gap <= max_gap:
                certified += 1
            stop_when_late()
    except TimeoutError:
        pass
    seconds = time.perf_counter() - started
    return PathTime(seconds, cut_off=certified < task.n_lambdas - 1, fits_done=certified)


def active_shares(task: Task, passes: np.ndarray) -> np.ndarray:
    """The share of features, and of groups, left after so many passes: (2, passes, λ below λ_max).

    As in the paper, each row is a whole path on which every λ gets that budget of passes.
    """
    shares = np.ones((2, len(passes), task.n_lambdas - 1))
    for row, budget in enumerate(passes):
        shares[:, row] = _shares_after(task, int(budget))
    return shares


def _shares_after(task: Task, budget: int) -> tuple[np.ndarray, np.ndarray]:
    """The share of features and the share of groups left at each λ, on a path with `budget` passes for each."""
    features = np.ones(task.n_lambdas - 1)
    groups = np.ones(task.n_lambdas - 1)

    def record(index: int, _passes: int, active: Subproblem) -> None:
        features[index] = len(active.columns) / active.whole.design.p
        groups[index] = len(active.groups) / active.whole.penalty.n_groups

    # With no tolerance and one pass beyond the budget's last check, that check's screening is the last recorded.
    last_check = budget // PASSES_PER_CHECK * PASSES_PER_CHECK
    for _ in _solutions(task, "gap_safe", max_gap=0.0, max_iter=last_check + 1, watcher=record):
        pass
    return features, groups


def _solutions(task: Task, method: Method, max_gap: float, max_iter: int, watcher: Watcher) -> Iterator[Solution]:
    """The task's path without λ_max, where there is nothing to solve. Only Algorithm 2 calls the `watcher`."""
    problem, _ = build_problem(task.X, task.y, task.groups, task.tau)
    lambdas = problem.lambda_max * lambda_ratios(task.n_lambdas, task.delta)[1:]
    start = np.zeros(problem.design.p)
    if method == "newton":
        return newton_path(problem, lambdas, start, max_gap, "gap_safe", max_iter)
    return bcd_path(problem, lambdas, start, max_gap, method, max_iter, watcher)

"""The default path: guess the support, solve on it, and let the gap over all columns decide."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sgl.solver.arrays import Flags, Floats, Indices
from sgl.solver.correlations import CorrelationTracker
from sgl.solver.inner import InnerSolver
from sgl.solver.problem import Certificate, Problem, Solution, Subproblem, certify
from sgl.solver.screening import Rule, Screener

# A column is admitted at this share of its constraint, since a spare column costs less than a second solve.
NEARLY_ACTIVE = 0.99
# A working set may double at each solve, and a small one may always gain this many columns.
FEWEST_ADMITTED = 256
# Newton's method needs a nearby start, so λ falls to no less than this share of itself from one fit to the next.
WIDEST_STRIDE = 0.5
# A waypoint is only a start, so its gap need reach only this share of ‖y‖²·λ/λ_max.
WAYPOINT_GAP = 1e-3
# The path bends, so a line through two fits is followed for at most this many times their distance.
FURTHEST_REACH = 2.0
# A fit aims below its tolerance, so that a check which rounds differently still agrees.
AIM = 0.9
# If that is not enough, the aim is divided by AIM_CUT until it is LOWEST_AIM of the tolerance.
AIM_CUT = 10
LOWEST_AIM = 1e-3
# A shorter path does not repay the making of a coarse copy of X.
FEWEST_COARSE_FITS = 30


class Point(NamedTuple):
    """A place on the path. `support` has the columns at which `beta` is not zero."""

    lam: float
    beta: Floats
    support: Indices
    residual: Floats


def newton_path(
    problem: Problem, lambdas: Floats, start: Floats, max_gap: float, rule: Rule, max_steps: int
) -> Iterator[Solution]:
    """A solution for each of the falling `lambdas`, which all lie below λ_max."""
    if start.any():
        origin = Point(lambdas[0], start, np.flatnonzero(start), problem.residual(start))
    else:
        origin = Point(problem.lambda_max, np.zeros(problem.design.p), np.empty(0, dtype=np.intp), problem.y)
    follower = PathFollower(problem, origin, rule, max_steps, len(lambdas))

    for lam in lambdas:
        waypoint_steps = 0
        for waypoint in _waypoints(problem, follower.last.lam, lam):
            rough_gap = WAYPOINT_GAP * waypoint / problem.lambda_max * problem.squared_y
            waypoint_steps += follower.solve(waypoint, max(rough_gap, max_gap)).iterations
        solution = follower.solve(lam, max_gap)
        yield solution._replace(iterations=solution.iterations + waypoint_steps)


def _waypoints(problem: Problem, last_lam: float, lam: float) -> Floats:
    """The λ strictly between these two at which rough fits break up a long stride."""
    strides = math.ceil(math.log(lam / last_lam, WIDEST_STRIDE))
    if strides <= 1 or problem.is_tall:  # a tall problem is well enough conditioned to need none
        return np.empty(0)
    return np.geomspace(last_lam, lam, strides + 1)[1:-1]


class PathFollower:
    """Solves one λ after another, each from the two before it. The steps are numbered as in docs/method.md."""

    def __init__(self, problem: Problem, origin: Point, rule: Rule, max_steps: int, n_fits: int) -> None:
        self.problem = problem
        self.max_steps = max_steps
        self.screener = Screener(problem, rule, problem.group_norm_bounds)
        self.tracker = CorrelationTracker(
            problem, skip_safely=rule != "none", reads_coarsely=n_fits >= FEWEST_COARSE_FITS
        )
        self.inner = InnerSolver(problem, n_fits)
        self.last = origin
        self.before_last = origin
        self.part = Subproblem(problem, origin.support)  # the latest working set, which the next λ often keeps

    def solve(self, lam: float, max_gap: float) -> Solution:
        """The solution at `lam`, or the best found if `max_gap` is out of reach."""
        problem = self.problem

        # 1. Predict the solution and its working set.
        reach = self._reach(lam)
        working = np.zeros(problem.design.p, dtype=bool)
        working[self.last.support] = True
        if reach:
            working[self.before_last.support] = True
        residual = self.last.residual + reach * (self.last.residual - self.before_last.residual)
        working[self._entrants(residual, lam, barred=working)] = True
        discarded = np.zeros(problem.design.p, dtype=bool)

        part = self._subproblem(working)
        last_values = self.last.beta[part.columns]
        values = last_values + reach * (last_values - self.before_last.beta[part.columns])
        # A coefficient that the line carries through zero has more likely left the support.
        centre = values * (values * last_values > 0)

        best = self.last._replace(lam=lam)
        best_gap = math.inf
        aim = AIM * max_gap
        steps = 0
        while True:
            # 2. Solve on the working set.
            values, taken = self.inner.solve(part, lam, values, centre, aim, self.max_steps - steps)
            steps += max(taken, 1)  # an empty set counts too, so that the loop ends
            beta = part.expand(values)
            residual = part.residual(values)

            # 3. Take the gap over all columns. Those that are left unread are proven to have no part in it.
            read, correlations = self.tracker.measure(residual, self.last.residual, lam, part.groups)
            squared_residual = float(residual.dot(residual))
            certificate = certify(read.penalty, lam, problem.l2, beta[read.columns], correlations, squared_residual)
            if certificate.gap < best_gap:
                best = Point(lam, beta, part.columns[values != 0], residual)
                best_gap = certificate.gap
            if certificate.gap <= max_gap or steps >= self.max_steps:
                break

            # 4. Mend the working set.
            entrants = self._entrants(residual, lam, barred=working | discarded)
            if len(entrants):
                discarded[self._proven_zero(part, read, lam, certificate, values)] = True
                working &= ~discarded
                working[entrants] = True
            elif aim > LOWEST_AIM * max_gap:
                # Rounding, or a discarded column, stands between the working set's gap and the whole one.
                aim /= AIM_CUT
                discarded[:] = False
            else:
                break
            part = self._subproblem(working)
            values = centre = beta[part.columns]

        self.before_last = self.last
        self.last = best
        return Solution(best.beta, best_gap, steps, best.support)

    def _subproblem(self, working: Flags) -> Subproblem:
        """On the `working` columns, which become all columns where that is cheaper."""
        n_columns = int(np.count_nonzero(working))
        if self.inner.prefers_all_columns(n_columns):
            working[:] = True
            n_columns = len(working)
        is_unchanged = n_columns == len(self.part.columns) and working[self.part.columns].all()
        if not is_unchanged:
            self.part = Subproblem(self.problem, working.nonzero()[0])
        return self.part

    def _reach(self, lam: float) -> float:
        """How far to continue the straight line through the last two fits, in units of their distance."""
        if self.before_last.lam <= self.last.lam:
            return 0.0
        return min((self.last.lam - lam) / (self.before_last.lam - self.last.lam), FURTHEST_REACH)

    def _entrants(self, residual: Floats, lam: float, barred: Flags) -> Indices:
        """Columns at or near their constraint: the worst first, and no more than would double the working set."""
        problem = self.problem
        columns, correlations = self.tracker.estimate(residual, NEARLY_ACTIVE * lam)
        entrants = columns[~barred[columns]]

        if problem.is_tall:
            # Each further solve costs more than spare columns do. If most columns would enter, all do.
            if len(entrants) > problem.design.p / 2:
                return np.flatnonzero(~barred)
            return entrants

        room = max(int(np.count_nonzero(barred)), FEWEST_ADMITTED)
        if len(entrants) <= room:
            return entrants

        # Rank each column by its group's dual norm, so that a group's columns enter together.
        penalty, _ = problem.penalty.restrict(problem.owners[columns])
        scores = np.repeat(penalty.group_dual_norms(correlations), penalty.sizes)
        entrant_scores = scores[~barred[columns]]
        lowest_admitted = np.partition(entrant_scores, -room)[-room]
        return entrants[entrant_scores >= lowest_admitted]

    def _proven_zero(
        self, part: Subproblem, read: Subproblem, lam: float, certificate: Certificate, values: Floats
    ) -> Indices:
        """The columns of `part` that screening discards, among those that are zero. `certificate` is on `read`."""
        on_part = certificate._replace(
            correlations=certificate.correlations[np.searchsorted(read.columns, part.columns)]
        )
        survivors = self.screener.survivors(part, lam, on_part)
        return part.columns[~survivors & (values == 0)]

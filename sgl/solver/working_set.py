"""The default path: guess the support, solve on it, and let the gap over all columns decide."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sgl.solver.arrays import Flags, Floats, Indices
from sgl.solver.correlations import CorrelationTracker
from sgl.solver.inner import InnerSolver
from sgl.solver.problem import Certificate, Problem, Solution, Subproblem, certify
from sgl.solver.screening import Rule, Screener, sphere_test

# A column is admitted at this share of its constraint, since a spare column costs less than a second solve.
NEARLY_ACTIVE = 0.97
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


class Point(NamedTuple):
    """A place on the path, found or predicted."""

    lam: float
    beta: Floats
    residual: Floats


def newton_path(
    problem: Problem, lambdas: Floats, start: Floats, max_gap: float, rule: Rule, max_steps: int
) -> Iterator[Solution]:
    """A solution for each of the falling `lambdas`, which all lie below λ_max."""
    if start.any():
        origin = Point(lambdas[0], start, problem.residual(start))
    else:
        origin = Point(problem.lambda_max, np.zeros(problem.design.p), problem.y)
    follower = PathFollower(problem, origin, rule, max_steps)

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

    def __init__(self, problem: Problem, origin: Point, rule: Rule, max_steps: int) -> None:
        self.problem = problem
        self.max_steps = max_steps
        self.screener = Screener(problem, rule)
        self.tracker = CorrelationTracker(problem, skip_safely=rule != "none")
        self.inner = InnerSolver(problem)
        self.last = origin
        self.before_last = origin

    def solve(self, lam: float, max_gap: float) -> Solution:
        """The solution at `lam`, or the best found if `max_gap` is out of reach."""
        problem = self.problem

        # 1. Predict the solution and its working set.
        guess = self._extrapolate(lam)
        beta = guess.beta
        # A coefficient that the line carries through zero has more likely left the support.
        centre = np.where(beta * self.last.beta > 0, beta, 0.0)
        working = beta != 0
        working[self._entrants(self.tracker.estimate(guess.residual), lam, barred=working)] = True
        discarded = np.zeros_like(working)

        best = guess
        best_gap = math.inf
        aim = AIM * max_gap
        steps = 0
        while True:
            # 2. Solve on the working set.
            part = Subproblem(problem, np.flatnonzero(working))
            steps_left = self.max_steps - steps
            values, taken = self.inner.solve(part, lam, beta[part.columns], centre[part.columns], aim, steps_left)
            steps += max(taken, 1)  # an empty set counts too, so that the loop ends
            beta = centre = part.expand(values)
            residual = part.residual(values)

            # 3. Take the gap over all columns.
            correlations = self.tracker.measure(residual, self.last.residual, lam, part.groups)
            certificate = certify(problem.penalty, lam, problem.l2, beta, correlations, float(residual @ residual))
            if certificate.gap < best_gap:
                best = Point(lam, beta, residual)
                best_gap = certificate.gap
            if certificate.gap <= max_gap or steps >= self.max_steps:
                break

            # 4. Mend the working set.
            entrants = self._entrants(correlations, lam, barred=working | discarded)
            if len(entrants):
                discarded[self._proven_zero(part, lam, certificate, values)] = True
                working &= ~discarded
                working[entrants] = True
            elif aim > LOWEST_AIM * max_gap:
                # Rounding, or a discarded column, stands between the working set's gap and the whole one.
                aim /= AIM_CUT
                discarded[:] = False
            else:
                break

        self.before_last = self.last
        self.last = best
        return Solution(best.beta, best_gap, steps)

    def _extrapolate(self, lam: float) -> Point:
        """Continue the straight line through the last two fits."""
        last = self.last
        before = self.before_last
        reach = 0.0
        if before.lam > last.lam:
            reach = min((last.lam - lam) / (before.lam - last.lam), FURTHEST_REACH)
        beta = last.beta + reach * (last.beta - before.beta)
        residual = last.residual + reach * (last.residual - before.residual)
        return Point(lam, beta, residual)

    def _entrants(self, correlations: Floats, lam: float, barred: Flags) -> Indices:
        """Columns at or near their constraint: the worst first, and no more than would double the working set."""
        problem = self.problem
        # With no radius, the sphere test asks which constraints these very correlations meet.
        no_radius = np.zeros(problem.penalty.n_groups)
        near = sphere_test(
            problem.penalty, NEARLY_ACTIVE * lam, correlations, no_radius, problem.column_norms, problem.group_norms
        ).columns
        entrants = np.flatnonzero(near & ~barred)

        if problem.is_tall:
            # Each further solve costs more than spare columns do. If most columns would enter, all do.
            if len(entrants) > problem.design.p / 2:
                return np.flatnonzero(~barred)
            return entrants

        room = max(int(np.count_nonzero(barred)), FEWEST_ADMITTED)
        if len(entrants) <= room:
            return entrants

        # Rank each column by its group's dual norm, so that a group's columns enter together.
        columns = np.flatnonzero(near)
        penalty, _ = problem.penalty.restrict(problem.owners[columns])
        scores = np.repeat(penalty.group_dual_norms(correlations[columns]), penalty.sizes)
        entrant_scores = scores[~barred[columns]]
        lowest_admitted = np.partition(entrant_scores, -room)[-room]
        return entrants[entrant_scores >= lowest_admitted]

    def _proven_zero(self, part: Subproblem, lam: float, certificate: Certificate, values: Floats) -> Indices:
        """The columns of `part` that screening discards, among those that are zero already."""
        on_part = certificate._replace(correlations=certificate.correlations[part.columns])
        survivors = self.screener.survivors(part, lam, on_part)
        return part.columns[~survivors & (values == 0)]

"""The default path: guess the support, solve on it, and let the gap over all columns decide."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sgl.solver.arrays import Flags, Floats, Indices
from sgl.solver.correlations import CorrelationTracker
from sgl.solver.inner import InnerSolver
from sgl.solver.problem import Certificate, Fit, Problem, Subproblem, certify
from sgl.solver.screening import Rule, Screener, sphere_test

NEARLY_ACTIVE = 0.97
FEWEST_ADMITTED = 256
WIDEST_STRIDE = 0.5
WAYPOINT_GAP = 1e-3
# A fit aims below its tolerance, so that a check which rounds differently still agrees.
AIM = 0.9


class Point(NamedTuple):
    lam: float
    beta: Floats
    residual: Floats


def newton_path(
    problem: Problem, lambdas: Floats, start: Floats, max_gap: float, rule: Rule, max_steps: int
) -> Iterator[Fit]:
    follower = PathFollower(problem, rule, max_steps)
    if start.any():
        follower.last = follower.before = Point(lambdas[0], start, problem.residual(start))
    for lam in lambdas:
        # Newton's method needs a nearby start, so a long stride is broken up by rough fits.
        strides = 1 if problem.is_tall else math.ceil(math.log(lam / follower.last.lam, WIDEST_STRIDE))
        waypoints = np.geomspace(follower.last.lam, lam, strides + 1)[1:-1]
        steps = 0
        for waypoint in waypoints:
            rough = WAYPOINT_GAP * waypoint / problem.lambda_max * (problem.y @ problem.y)
            steps += follower.fit(waypoint, max(rough, max_gap)).iterations
        fit = follower.fit(lam, max_gap)
        yield fit._replace(iterations=fit.iterations + steps)


class PathFollower:
    def __init__(self, problem: Problem, rule: Rule, max_steps: int) -> None:
        self.problem, self.max_steps = problem, max_steps
        self.screener = Screener(problem, rule)
        self.tracker = CorrelationTracker(problem, skip_safely=rule != "none")
        self.inner = InnerSolver(problem)
        self.last = self.before = Point(problem.lambda_max, np.zeros(problem.design.p), problem.y)

    def fit(self, lam: float, max_gap: float) -> Fit:
        problem, last = self.problem, self.last
        beta, residual = self._extrapolate(lam)
        centre = np.where(beta * last.beta > 0, beta, 0.0)
        working = beta != 0
        working[self._entrants(self.tracker.estimate(residual), lam, working)] = True
        discarded = np.zeros_like(working)
        best, steps, aim = Fit(beta, math.inf, 0), 0, AIM * max_gap
        while True:
            part = Subproblem(problem, np.flatnonzero(working))
            values, taken = self.inner.solve(
                part, lam, beta[part.columns], centre[part.columns], aim, self.max_steps - steps
            )
            steps += max(taken, 1)
            beta = centre = part.expand(values)
            residual = problem.y - part.design.combine(values)
            correlations = self.tracker.measure(residual, last.residual, lam, part.groups)
            certificate = certify(problem.penalty, lam, problem.l2, beta, correlations, float(residual @ residual))
            if certificate.gap < best.gap:
                best, point = Fit(beta, certificate.gap, steps), Point(lam, beta, residual)
            if certificate.gap <= max_gap or steps >= self.max_steps:
                break
            entrants = self._entrants(correlations, lam, working | discarded)
            if len(entrants):
                discarded[self._proven_zero(part, lam, certificate, values)] = True
                working &= ~discarded
                working[entrants] = True
            elif aim > 1e-3 * max_gap:  # rounding, or a discarded column, stands between the two gaps
                aim /= 10
                discarded[:] = False
            else:
                break
        self.before, self.last = last, point
        return best._replace(iterations=steps)

    def _extrapolate(self, lam: float) -> tuple[Floats, Floats]:
        last, before = self.last, self.before
        reach = min((last.lam - lam) / (before.lam - last.lam), 2.0) if before.lam > last.lam else 0.0
        return last.beta + reach * (last.beta - before.beta), last.residual + reach * (last.residual - before.residual)

    def _entrants(self, correlations: Floats, lam: float, barred: Flags) -> Indices:
        """Columns at or near their constraint: the worst first, and no more than would double the working set."""
        problem, no_radius = self.problem, np.zeros(len(self.problem.penalty.radii))
        near = sphere_test(
            problem.penalty, NEARLY_ACTIVE * lam, correlations, no_radius, problem.column_norms, problem.group_norms
        )[0]
        entrants = np.flatnonzero(near & ~barred)
        if problem.is_tall:  # each further solve costs more than spare columns do
            return np.flatnonzero(~barred) if 2 * len(entrants) > len(barred) else entrants
        room = max(int(np.count_nonzero(barred)), FEWEST_ADMITTED)
        if len(entrants) <= room:
            return entrants
        columns = np.flatnonzero(near)
        penalty = problem.penalty.restrict(problem.owners[columns])[0]
        scores = np.repeat(penalty.group_dual_norms(correlations[columns]), np.diff(penalty.bounds))[~barred[columns]]
        return entrants[scores >= np.partition(scores, -room)[-room]]

    def _proven_zero(self, part: Subproblem, lam: float, certificate: Certificate, values: Floats) -> Indices:
        local = certificate._replace(correlations=certificate.correlations[part.columns])
        return part.columns[~self.screener.survivors(part, lam, local) & (values == 0)]

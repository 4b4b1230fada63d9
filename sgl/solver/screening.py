"""Safe screening: five spheres that hold the dual optimum, and the test that a sphere allows."""

import math
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from sgl.solver.arrays import Flags, Floats, Indices, kernel
from sgl.solver.penalty import Penalty
from sgl.solver.problem import Certificate, Problem, Subproblem

Rule = Literal["none", "static", "dynamic", "dst3", "gap_safe"]
RULES: tuple[Rule, ...] = get_args(Rule)

# An active group sits exactly on its threshold, so a radius that rounds to zero could discard it.
ROUNDING = 1e-14


class Screener:
    def __init__(self, problem: Problem, rule: Rule) -> None:
        self.problem, self.rule = problem, rule
        self.squared_y = float(problem.y @ problem.y)

    def survivors(self, part: Subproblem, lam: float, certificate: Certificate) -> Flags:
        """False for each column of `part` that is proven zero at the optimum.

        The certificate's dual point must be feasible for every column not yet discarded.
        """
        if self.rule == "none":
            return np.ones(len(part.columns), dtype=bool)
        centre, squared_radius = self._sphere(part.columns, lam, certificate)
        radius = math.sqrt(max(squared_radius, 0.0) + ROUNDING * self.squared_y)
        radii = np.full(len(part.groups), radius)
        column_norms, group_norms = self.problem.column_norms[part.columns], self.problem.group_norms[part.groups]
        return sphere_test(part.penalty, lam, centre, radii, column_norms, group_norms)[0]

    def _sphere(self, columns: Indices, lam: float, certificate: Certificate) -> tuple[Floats, float]:
        """Xᵀ(centre) and the squared radius of a sphere that holds λθ*."""
        if self.rule == "gap_safe":
            return certificate.correlations * (lam / certificate.scale), 2 * certificate.gap
        centre = self.problem.y_correlations[columns]
        if self.rule == "static":
            return centre, self.squared_y * (1 - lam / self.problem.lambda_max) ** 2
        squared_distance_to_y = self.squared_y - 2 * (certificate.primal - certificate.gap)
        if self.rule == "dynamic":
            return centre, squared_distance_to_y
        normal_correlations, normal_length = self._tangent
        height = max(self.problem.lambda_max - lam, 0.0) / normal_length
        return centre - height / normal_length * normal_correlations[columns], squared_distance_to_y - height**2

    @cached_property
    def _tangent(self) -> tuple[Floats, float]:
        """Xᵀη and ‖η‖, for the half-space ⟨θ, η⟩ ≤ 1 that touches the dual feasible set at y / λ_max."""
        problem, penalty = self.problem, self.problem.penalty
        xi = problem.y_correlations / problem.lambda_max
        group = int(np.argmax(penalty.group_dual_norms(xi)))
        members = np.arange(penalty.bounds[group], penalty.bounds[group + 1])
        direction = np.zeros(problem.design.p)
        direction[members] = np.sign(xi[members]) * np.maximum(np.abs(xi[members]) - penalty.tau, 0.0)
        if np.abs(direction).max() < 1e-8:  # the group has a pure ℓ1 penalty, whose normal is one column
            top = members[np.argmax(np.abs(xi[members]))]
            direction[:] = 0.0
            direction[top] = np.sign(xi[top])
        direction /= penalty.value(direction)
        correlations = problem.design.correlate(problem.design.combine(direction)) + problem.l2 * direction
        return correlations, math.sqrt(direction @ correlations)


def sphere_test(
    penalty: Penalty, lam: float, centre: Floats, radii: Floats, column_norms: Floats, group_norms: Floats
) -> tuple[Flags, Flags]:
    """The columns and the groups whose constraint could be met within radii[g] of a point whose Xᵀ· is `centre`."""
    columns, groups = np.zeros(len(centre), dtype=bool), np.zeros(len(radii), dtype=bool)
    thresholds = lam * penalty.radii
    _test(centre, radii, penalty.bounds, lam * penalty.tau, thresholds, column_norms, group_norms, columns, groups)
    return columns, groups


@kernel
def _test(
    centre: Floats,
    radii: Floats,
    bounds: Indices,
    column_threshold: float,
    group_thresholds: Floats,
    column_norms: Floats,
    group_norms: Floats,
    columns: Flags,
    groups: Flags,
) -> None:
    for g in range(len(radii)):
        excess, largest = 0.0, 0.0
        for j in range(bounds[g], bounds[g + 1]):
            excess += max(abs(centre[j]) - column_threshold, 0.0) ** 2
            largest = max(largest, abs(centre[j]))
        reach = radii[g] * group_norms[g] + (math.sqrt(excess) if excess > 0.0 else largest - column_threshold)
        if reach >= group_thresholds[g]:
            for j in range(bounds[g], bounds[g + 1]):
                columns[j] = abs(centre[j]) + radii[g] * column_norms[j] >= column_threshold
                groups[g] |= columns[j]

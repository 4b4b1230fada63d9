"""Safe screening: the spheres that hold the dual optimum, and the test that a sphere allows."""

import math
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np

from sgl.solver.arrays import Flags, Floats, Indices, compiled
from sgl.solver.penalty import Penalty
from sgl.solver.problem import Certificate, Problem, Subproblem

Rule = Literal["none", "static", "dynamic", "dst3", "gap_safe"]
RULES: tuple[Rule, ...] = get_args(Rule)

# An active group sits exactly on its threshold, so a radius that rounds to zero could discard it.
# Each squared radius therefore gains this share of ‖y‖².
ROUNDING = 1e-14
# A normal with no entry above this is rounding error, and has no direction.
SMALLEST_NORMAL = 1e-8


class Sphere(NamedTuple):
    """A sphere that holds λθ*. The tests need its centre c only through Xᵀc."""

    correlations: Floats
    squared_radius: float


class Screener:
    """One screening rule on one problem. Upper bounds will do for the `group_norms`."""

    def __init__(self, problem: Problem, rule: Rule, group_norms: Floats | None = None) -> None:
        self.problem = problem
        self.rule = rule
        self.group_norms = problem.group_norms if group_norms is None else group_norms

    def survivors(self, part: Subproblem, lam: float, certificate: Certificate) -> Flags:
        """False for each column of `part` that is proven zero at the optimum.

        The certificate's dual point must be feasible for every column not yet discarded.
        """
        if self.rule == "none":
            return np.ones(len(part.columns), dtype=bool)
        problem = self.problem
        sphere = self._sphere(part.columns, lam, certificate)
        radius = math.sqrt(max(sphere.squared_radius, 0.0) + ROUNDING * problem.squared_y)
        radii = np.full(len(part.groups), radius)
        group_norms = self.group_norms[part.groups]
        return sphere_test(part.penalty, lam, sphere.correlations, radii, part.column_norms, group_norms)

    def _sphere(self, columns: Indices, lam: float, certificate: Certificate) -> Sphere:
        problem = self.problem
        if self.rule == "gap_safe":  # equation (12), Theorem 2
            return Sphere(certificate.correlations * (lam / certificate.scale), 2 * certificate.gap)

        y_correlations = problem.y_correlations[columns]
        if self.rule == "static":  # equation (13)
            return Sphere(y_correlations, problem.squared_y * (1 - lam / problem.lambda_max) ** 2)

        dual_value = certificate.primal - certificate.gap
        squared_distance_to_y = problem.squared_y - 2 * dual_value
        if self.rule == "dynamic":  # equation (14)
            return Sphere(y_correlations, squared_distance_to_y)

        # dst3, equation (15): the least sphere around what the half-space leaves of the dynamic one.
        normal_correlations, normal_length = self._tangent
        height = max(problem.lambda_max - lam, 0.0) / normal_length
        correlations = y_correlations - height / normal_length * normal_correlations[columns]
        return Sphere(correlations, squared_distance_to_y - height**2)

    @cached_property
    def _tangent(self) -> tuple[Floats, float]:
        """Xᵀη and ‖η‖, for the half-space ⟨θ, η⟩ ≤ 1 that touches the dual feasible set at y / λ_max."""
        problem = self.problem
        penalty = problem.penalty

        # The constraint that y / λ_max meets is that of the first group to enter the path.
        xi = problem.y_correlations / problem.lambda_max
        group = int(np.argmax(penalty.group_dual_norms(xi)))
        members = np.arange(penalty.bounds[group], penalty.bounds[group + 1])

        # Its normal is η = X·direction, where the direction is soft(ξ_g, τ) scaled to Ω = 1.
        direction = np.zeros(problem.design.p)
        direction[members] = np.sign(xi[members]) * np.maximum(np.abs(xi[members]) - penalty.tau, 0.0)
        if np.abs(direction).max() < SMALLEST_NORMAL:
            # The group has a pure ℓ1 penalty, whose normal is one column.
            top = members[np.argmax(np.abs(xi[members]))]
            direction[:] = 0.0
            direction[top] = np.sign(xi[top])
        direction /= penalty.value(direction)

        normal = problem.design.combine(direction)
        correlations = problem.design.correlate(normal) + problem.l2 * direction
        return correlations, math.sqrt(direction @ correlations)


def sphere_test(
    penalty: Penalty, lam: float, centre: Floats, radii: Floats, column_norms: Floats, group_norms: Floats
) -> Flags:
    """The columns whose constraint could be met within radii[g] of a point c, where `centre` is Xᵀc.

    This is Theorem 1: equations (10) and (11).
    """
    columns = np.zeros(len(centre), dtype=bool)
    thresholds = lam * penalty.radii
    _test(centre, radii, penalty.bounds, lam * penalty.tau, thresholds, column_norms, group_norms, columns)
    return columns


@compiled
def _test(
    centre: Floats,
    radii: Floats,
    bounds: Indices,
    column_threshold: float,
    group_thresholds: Floats,
    column_norms: Floats,
    group_norms: Floats,
    columns: Flags,
) -> None:
    """Set the survivors in `columns`, which starts false."""
    for g in range(len(radii)):
        excess = 0.0
        largest = 0.0
        for j in range(bounds[g], bounds[g + 1]):
            excess += max(abs(centre[j]) - column_threshold, 0.0) ** 2
            largest = max(largest, abs(centre[j]))

        # Equation (10). Unlike the paper's bound, `reach` may be negative, so the test works at τ = 1 too.
        at_centre = math.sqrt(excess) if excess > 0.0 else largest - column_threshold
        reach = radii[g] * group_norms[g] + at_centre
        if reach >= group_thresholds[g]:
            # Equation (11).
            for j in range(bounds[g], bounds[g + 1]):
                columns[j] = abs(centre[j]) + radii[g] * column_norms[j] >= column_threshold

"""Xᵀρ along a path, without reading all of X for each ρ.

When a group is read, it is correlated with two orthonormal vectors that span the latest two residuals. A later
residual is a point of that plane plus a remainder e, so the group's correlations are known within ‖X_g‖·‖e‖. The
sphere test then proves most groups strictly feasible, and those have no part in the duality gap.
"""

import numpy as np

from sgl.solver.arrays import Floats, Indices, kernel
from sgl.solver.problem import Problem
from sgl.solver.screening import sphere_test

PLANES = 32
ROUNDING = 1e-10


class CorrelationTracker:
    def __init__(self, problem: Problem, skip_safely: bool) -> None:
        self.problem, self.skip_safely = problem, skip_safely
        self.planes = np.zeros((PLANES, 2, problem.design.n))
        self.plane_of_group = np.zeros(len(problem.penalty.radii), dtype=np.intp)
        self.stored = np.zeros((2, problem.design.p))
        self.planes[0, 0] = _unit(problem.y)
        self.stored[0] = problem.y_correlations / np.linalg.norm(problem.y)
        self.newest = 0

    def estimate(self, residual: Floats) -> Floats:
        """A guess at Xᵀρ that reads nothing."""
        out = np.empty(self.problem.design.p)
        _from_planes(self.stored, self.problem.penalty.bounds, self.plane_of_group, self.planes @ residual, out)
        return out

    def measure(self, residual: Floats, earlier: Floats, lam: float, wanted: Indices) -> Floats:
        """Xᵀρ: exact on the `wanted` groups and wherever its dual norm could reach λ, estimated elsewhere."""
        problem = self.problem
        self.newest = (self.newest + 1) % PLANES
        if self.skip_safely:
            projections = np.einsum("ki,kin->kn", self.planes @ residual, self.planes)
            errors = np.linalg.norm(projections - residual, axis=1) + ROUNDING * np.linalg.norm(residual)
            radii = errors[self.plane_of_group]
            estimate = self.estimate(residual)
            read = sphere_test(problem.penalty, lam, estimate, radii, problem.column_norms, problem.group_norms)[1]
            read |= self.plane_of_group == self.newest
            read[wanted] = True
        else:
            estimate, read = np.empty(problem.design.p), np.ones(len(self.plane_of_group), dtype=bool)

        plane = self.planes[self.newest]
        plane[0] = _unit(residual)
        across = _unit(earlier - (earlier @ plane[0]) * plane[0])
        plane[1] = _unit(across - (across @ plane[0]) * plane[0])
        columns = np.flatnonzero(read[problem.owners])
        fresh = problem.design.take(columns).correlate_pair(plane)
        self.stored[0][columns], self.stored[1][columns] = fresh
        self.plane_of_group[read] = self.newest
        estimate[columns] = fresh[0] * np.linalg.norm(residual)
        return estimate


def _unit(vector: Floats) -> Floats:
    length = np.linalg.norm(vector)
    return vector / length if length else vector


@kernel
def _from_planes(stored: Floats, bounds: Indices, plane_of_group: Indices, coordinates: Floats, out: Floats) -> None:
    for g in range(len(plane_of_group)):
        first, second = coordinates[plane_of_group[g], 0], coordinates[plane_of_group[g], 1]
        for j in range(bounds[g], bounds[g + 1]):
            out[j] = first * stored[0, j] + second * stored[1, j]

"""Xᵀρ along a path, without reading all of X for each ρ.

When a group is read, it is correlated with two orthonormal vectors that span the latest two residuals. A later
residual is a point of that plane plus a remainder, so equation (24) bounds the group's correlations. The sphere test
then proves most groups strictly feasible, and those have no part in the duality gap.
"""

import numpy as np

from sgl.solver.arrays import Flags, Floats, Indices, kernel
from sgl.solver.problem import Problem
from sgl.solver.screening import sphere_test

# The planes are reused in a ring, so every group is read at least once in this many measurements.
PLANES = 32
# Added to each remainder, as a share of ‖ρ‖, since the stored correlations were rounded.
ROUNDING = 1e-10


class CorrelationTracker:
    """Each group's correlations with the plane on which it was last read. Without `skip_safely`, all are read."""

    def __init__(self, problem: Problem, skip_safely: bool) -> None:
        self.problem = problem
        self.skip_safely = skip_safely
        self.planes = np.zeros((PLANES, 2, problem.design.n))  # (plane, axis, sample)
        self.stored = np.zeros((2, problem.design.p))  # (axis, column)

        # Every group starts on plane 0, whose one axis is y.
        self.newest = 0
        self.plane_of_group = np.zeros(problem.penalty.n_groups, dtype=np.intp)
        self.planes[0, 0] = _unit(problem.y)
        self.stored[0] = problem.y_correlations / np.linalg.norm(problem.y)

    def estimate(self, residual: Floats) -> Floats:
        """XᵀΠρ, a guess at Xᵀρ that reads nothing."""
        coordinates = self.planes @ residual
        out = np.empty(self.problem.design.p)
        _from_planes(self.stored, self.problem.penalty.bounds, self.plane_of_group, coordinates, out)
        return out

    def measure(self, residual: Floats, earlier: Floats, lam: float, wanted: Indices) -> Floats:
        """Xᵀρ: exact on the `wanted` groups and wherever its dual norm could reach λ, estimated elsewhere.

        The groups that are read move to the plane of `residual` and the `earlier` residual.
        """
        problem = self.problem
        self.newest = (self.newest + 1) % PLANES
        if self.skip_safely:
            correlations = self.estimate(residual)
            to_read = self._could_reach(lam, residual, correlations)
            to_read |= self.plane_of_group == self.newest  # their plane is about to be overwritten
            to_read[wanted] = True
        else:
            correlations = np.empty(problem.design.p)
            to_read = np.ones(problem.penalty.n_groups, dtype=bool)

        plane = self.planes[self.newest]
        plane[0] = _unit(residual)
        # Twice, because consecutive residuals are nearly parallel and once would leave rounding error along the first.
        plane[1] = _unit_across(_unit_across(earlier, plane[0]), plane[0])

        columns = np.flatnonzero(to_read[problem.owners])
        fresh = problem.design.take(columns).correlate_pair(plane)
        self.stored[0][columns] = fresh[0]
        self.stored[1][columns] = fresh[1]
        self.plane_of_group[to_read] = self.newest
        correlations[columns] = fresh[0] * np.linalg.norm(residual)
        return correlations

    def _could_reach(self, lam: float, residual: Floats, estimate: Floats) -> Flags:
        """The groups that equation (24) does not prove strictly feasible."""
        problem = self.problem
        coordinates = self.planes @ residual
        projections = np.einsum("ki,kin->kn", coordinates, self.planes)  # Πρ for each plane k
        remainders = np.linalg.norm(projections - residual, axis=1) + ROUNDING * np.linalg.norm(residual)
        radii = remainders[self.plane_of_group]
        return sphere_test(problem.penalty, lam, estimate, radii, problem.column_norms, problem.group_norms).groups


def _unit(vector: Floats) -> Floats:
    """`vector` scaled to length one. Zero stays zero."""
    length = np.linalg.norm(vector)
    return vector / length if length else vector


def _unit_across(vector: Floats, axis: Floats) -> Floats:
    """The direction of what is left of `vector` without its part along the unit `axis`."""
    return _unit(vector - (vector @ axis) * axis)


@kernel
def _from_planes(stored: Floats, bounds: Indices, plane_of_group: Indices, coordinates: Floats, out: Floats) -> None:
    """Mix each group's two stored correlations by the residual's coordinates on that group's plane."""
    for g in range(len(plane_of_group)):
        first = coordinates[plane_of_group[g], 0]
        second = coordinates[plane_of_group[g], 1]
        for j in range(bounds[g], bounds[g + 1]):
            out[j] = first * stored[0, j] + second * stored[1, j]

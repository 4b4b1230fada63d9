"""Xᵀρ along a path, without reading all of X for each ρ.

When a group is read, it is correlated with two orthonormal vectors that span the latest two residuals. A later
residual is a point of that plane plus a remainder, so equation (24) bounds the group's correlations. The sphere test
then proves most groups strictly feasible, and those have no part in the duality gap.

A long path on a large X reads a coarse copy instead, and reads X itself only for the groups that are then in doubt.
"""

import math

import numpy as np

from sgl.solver.arrays import Flags, Floats, Indices, compiled
from sgl.solver.problem import Problem, Subproblem

# The planes are reused in a ring, so every group is read at least once in this many measurements.
PLANES = 64
# The error of the stored correlations, if they are from X itself.
ROUNDING = 1e-10
# The coarse copy is read first only if there are this many times more groups to read than are wanted anyway.
LEAST_SAVING = 2


class CorrelationTracker:
    """Each group's correlations with the plane on which it was last read. Without `skip_safely`, all are read."""

    def __init__(self, problem: Problem, skip_safely: bool, reads_coarsely: bool = False) -> None:
        self.problem = problem
        self.skip_safely = skip_safely
        self.coarse = problem.coarse_copy if skip_safely and reads_coarsely else None
        # Added to each remainder, as a share of ‖ρ‖. Two axes, and the columns of the largest group, add their errors.
        self.margin = ROUNDING + (self.coarse.error * math.sqrt(2 * problem.penalty.sizes.max()) if self.coarse else 0)
        self.all_groups = np.arange(problem.penalty.n_groups)
        self.planes = np.zeros((PLANES, 2, problem.design.n))  # (plane, axis, sample)
        self.stored = np.zeros((2, problem.design.p))  # (axis, column)

        # Every group starts on plane 0, whose one axis is y.
        self.newest = 0
        self.n_planes = 1
        self.plane_of_group = np.zeros(problem.penalty.n_groups, dtype=np.intp)
        self.planes[0, 0] = _unit(problem.y)
        self.stored[0] = problem.y_correlations / np.linalg.norm(problem.y)

    def estimate(self, residual: Floats, level: float) -> tuple[Indices, Floats]:
        """The columns whose constraints XᵀΠρ meets at this `level`, and XᵀΠρ there. This guess reads nothing."""
        coordinates, remainders = self._project(residual)
        penalty = self.problem.penalty
        groups = self._could_reach(self.all_groups, level, coordinates, np.zeros_like(remainders)).nonzero()[0]
        columns = penalty.members(groups)
        estimates = np.empty(len(columns))
        _from_planes(self.stored, penalty.bounds, groups, self.plane_of_group, coordinates, estimates)
        is_near = np.abs(estimates) >= level * penalty.tau  # equation (11)
        return columns[is_near], estimates[is_near]

    def measure(self, residual: Floats, earlier: Floats, lam: float, wanted: Indices) -> tuple[Subproblem, Floats]:
        """The `wanted` groups and all whose dual norm could reach λ, and Xᵀρ on those.

        They move to the plane of `residual` and the `earlier` residual.
        """
        problem = self.problem
        self.newest = (self.newest + 1) % PLANES
        if self.skip_safely:
            to_read = self._could_reach(self.all_groups, lam, *self._project(residual))
            to_read[wanted] = True
            if self.newest < self.n_planes:  # their plane is about to be overwritten
                to_read |= self.plane_of_group == self.newest
        else:
            to_read = np.ones(problem.penalty.n_groups, dtype=bool)

        self.n_planes = max(self.n_planes, self.newest + 1)
        plane = self.planes[self.newest]
        plane[0] = _unit(residual)
        # Twice, because consecutive residuals are nearly parallel and once would leave rounding error along the first.
        plane[1] = _unit_across(_unit_across(earlier, plane[0]), plane[0])

        groups = to_read.nonzero()[0]
        self.plane_of_group[groups] = self.newest
        if self.coarse and len(groups) > LEAST_SAVING * len(wanted):
            columns = problem.penalty.members(groups)
            self._store(columns, self.coarse.correlate_pair(columns, plane))
            to_read[groups] = self._could_reach(groups, lam, *self._project(residual))
            to_read[wanted] = True
            groups = groups[to_read[groups]]
        read = Subproblem(problem, problem.penalty.members(groups))
        fresh = read.design.correlate_pair(plane)
        self._store(read.columns, fresh)
        return read, fresh[0] * math.sqrt(residual.dot(residual))

    def _store(self, columns: Indices, correlations: Floats) -> None:
        self.stored[0][columns] = correlations[0]
        self.stored[1][columns] = correlations[1]

    def _project(self, residual: Floats) -> tuple[Floats, Floats]:
        """For each plane, the coordinates of Πρ and a bound on ‖ρ − Πρ‖."""
        coordinates = np.empty((self.n_planes, 2))
        remainders = np.empty(self.n_planes)
        _project(self.planes, residual, self.margin, coordinates, remainders)
        return coordinates, remainders

    def _could_reach(self, groups: Indices, level: float, coordinates: Floats, remainders: Floats) -> Flags:
        penalty = self.problem.penalty
        could = np.empty(len(groups), dtype=bool)
        _could_reach(
            groups,
            self.stored,
            self.plane_of_group,
            coordinates,
            remainders,
            self.problem.group_norm_bounds,
            penalty.bounds,
            penalty.tau,
            penalty.radii,
            level,
            could,
        )
        return could


def _unit(vector: Floats) -> Floats:
    """`vector` scaled to length one. Zero stays zero."""
    length = math.sqrt(vector.dot(vector))
    return vector / length if length else vector


def _unit_across(vector: Floats, axis: Floats) -> Floats:
    """The direction of what is left of `vector` without its part along the unit `axis`."""
    return _unit(vector - vector.dot(axis) * axis)


@compiled
def _project(planes: np.ndarray, residual: Floats, margin: float, coordinates: Floats, remainders: Floats) -> None:
    for k in range(len(remainders)):
        first = 0.0
        second = 0.0
        squares = 0.0
        for i in range(len(residual)):
            first += planes[k, 0, i] * residual[i]
            second += planes[k, 1, i] * residual[i]
            squares += residual[i] * residual[i]
        squares_left = 0.0
        for i in range(len(residual)):
            left = residual[i] - first * planes[k, 0, i] - second * planes[k, 1, i]
            squares_left += left * left
        coordinates[k, 0] = first
        coordinates[k, 1] = second
        remainders[k] = math.sqrt(squares_left) + margin * math.sqrt(squares)


@compiled
def _could_reach(
    groups: Indices,
    stored: Floats,
    plane_of_group: Indices,
    coordinates: Floats,
    remainders: Floats,
    group_norms: Floats,
    bounds: Indices,
    tau: float,
    radii: Floats,
    level: float,
    out: Flags,
) -> None:
    """Equation (10) with c = Πρ and R = ‖ρ − Πρ‖, in one pass that never writes Xᵀc down."""
    if len(radii) == stored.shape[1]:  # one column to a group, as in the Lasso: the test is simpler, and much faster
        for k in range(len(groups)):
            g = np.uintp(groups[k])
            plane = np.uintp(plane_of_group[g])
            correlation = coordinates[plane, 0] * stored[0, g] + coordinates[plane, 1] * stored[1, g]
            out[k] = abs(correlation) + remainders[plane] * group_norms[g] >= level * (tau + radii[g])
        return
    for k in range(len(groups)):
        g = np.uintp(groups[k])  # unsigned, so that numba does not test each index for wrapping round
        plane = np.uintp(plane_of_group[g])
        first = coordinates[plane, 0]
        second = coordinates[plane, 1]
        excess = 0.0
        largest = -math.inf
        j = np.uintp(bounds[g])
        while j < np.uintp(bounds[g + np.uintp(1)]):
            above = abs(first * stored[0, j] + second * stored[1, j]) - level * tau
            excess += max(above, 0.0) ** 2
            largest = max(largest, above)
            j += np.uintp(1)
        # The group is out of reach if the distance at the centre, √excess or a negative `largest`, is under this.
        room = level * radii[g] - remainders[plane] * group_norms[g]
        out[k] = (largest >= room) | ((room > 0.0) & (excess >= room * room))


@compiled
def _from_planes(
    stored: Floats, bounds: Indices, groups: Indices, plane_of_group: Indices, coordinates: Floats, out: Floats
) -> None:
    """Mix each of these groups' two stored correlations by the residual's coordinates on that group's plane."""
    filled = 0
    for g in groups:
        first = coordinates[plane_of_group[g], 0]
        second = coordinates[plane_of_group[g], 1]
        for j in range(bounds[g], bounds[g + 1]):
            out[filled] = first * stored[0, j] + second * stored[1, j]
            filled += 1

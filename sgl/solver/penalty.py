"""The norm Ω of equation (2) over consecutive groups, its prox and its dual."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sgl.solver.arrays import Floats, Indices, compiled


@dataclass(frozen=True)
class Penalty:
    """Group g holds the entries bounds[g]:bounds[g + 1], and radii[g] is r_g = (1 − τ) w_g."""

    bounds: Indices
    tau: float
    radii: Floats

    @property
    def n_groups(self) -> int:
        return len(self.radii)

    @cached_property
    def sizes(self) -> Indices:
        """The number of entries in each group."""
        return self.bounds[1:] - self.bounds[:-1]

    @cached_property
    def _thresholds(self) -> Floats:
        return self.tau + self.radii

    def value(self, beta: Floats) -> float:
        """Ω(β): equation (2)."""
        return _value(beta, self.bounds, self.tau, self.radii)

    def dual_norm(self, xi: Floats, at_least: float = 0.0) -> float:
        """max(at_least, Ω^D(xi)): equation (5)."""
        if self.n_groups == len(xi):  # one column to a group, as in the Lasso
            return float((np.abs(xi) / self._thresholds).max(initial=at_least))
        return _dual_norm(xi, self.bounds, self.tau, self.radii, at_least)

    def group_dual_norms(self, xi: Floats) -> Floats:
        """Each group's term of the maximum in equation (5)."""
        norms = np.empty(self.n_groups)
        _group_dual_norms(xi, self.bounds, self.tau, self.radii, norms)
        return norms

    def prox(self, z: Floats, steps: Floats) -> Floats:
        """The prox of steps[g]·Ω on each group: equation (3)."""
        result = np.empty_like(z)
        _prox(z, self.bounds, self.tau, self.radii, steps, result)
        return result

    def members(self, groups: Indices) -> Indices:
        """The entries of these groups, in their order."""
        out = np.empty(self.bounds[-1], dtype=np.intp)
        return out[: _members(self.bounds, groups, out)]

    def restrict(self, owners: Indices) -> tuple["Penalty", Indices]:
        """The penalty on some columns, given each one's group in rising order, and the groups that it keeps."""
        # A bound lies at each end, and wherever the owner changes.
        is_bound = np.ones(len(owners) + 1, dtype=bool)
        is_bound[1:-1] = owners[1:] != owners[:-1]
        bounds = is_bound.nonzero()[0]
        groups = owners[bounds[:-1]]
        return Penalty(bounds, self.tau, self.radii[groups]), groups


@compiled
def _sort(values: Floats, count: int) -> None:
    """The first `count`, rising, by Shell's method. Numba's own sort would add a quarter to the time to compile."""
    gap = count
    while gap > 1:
        gap = max(5 * gap // 11, 1)
        for unsorted in range(gap, count):
            value = values[unsorted]
            place = unsorted
            while place >= gap and values[place - gap] > value:
                values[place] = values[place - gap]
                place -= gap
            values[place] = value


@compiled
def epsilon_root(x: Floats, alpha: float, radius: float) -> float:
    """Λ(x, α, R), the ν at which ‖soft(x, να)‖ = νR, at the cost of one sort.

    This is equation (4), which takes the place of the paper's Algorithm 1. Its ε-norm is Λ(x, 1 − ε, ε).
    """
    largest = 0.0
    for value in x:
        largest = max(largest, abs(value))
    if largest == 0.0:
        return 0.0
    if radius == 0.0:
        return largest / alpha

    # Dividing by the largest entry keeps the squares in range. The ν of that entry alone is a lower bound, which
    # rules out the small entries before the sort.
    z = np.empty(len(x))
    count = int(np.intp(0))  # a literal would have _sort compiled twice
    for value in x:
        if abs(value) / largest >= alpha / (alpha + radius):
            z[count] = abs(value) / largest
            count += 1
    if alpha > 0.0:  # otherwise every entry is taken, in any order
        _sort(z, count)

    # Take entries from the largest down. With j = `used`, S is j·mean, Q is `squares`, and jQ − S² is j·spread.
    # Welford's update of the spread keeps the digits that jQ − S² would lose when the entries nearly tie.
    used = 0
    mean = 0.0
    spread = 0.0
    squares = 0.0
    for i in range(count - 1, -1, -1):
        # ‖soft(z, z[i])‖². If it is beyond (νR)² at να = z[i], the root's threshold lies above this entry.
        excess = spread + used * (mean - z[i]) ** 2
        if used and alpha**2 * excess > (radius * z[i]) ** 2:
            break
        used += 1
        change = z[i] - mean
        mean += change / used
        spread += change * (z[i] - mean)
        squares += z[i] ** 2

    root = math.sqrt(max(squares * radius**2 - alpha**2 * used * spread, 0.0))
    return largest * squares / (alpha * used * mean + root)


@compiled
def _members(bounds: Indices, groups: Indices, out: Indices) -> int:
    count = 0
    for g in groups:
        for j in range(bounds[g], bounds[g + 1]):
            out[count] = j
            count += 1
    return count


@compiled
def _value(beta: Floats, bounds: Indices, tau: float, radii: Floats) -> float:
    total = 0.0
    for g in range(len(radii)):
        squares = 0.0
        for j in range(bounds[g], bounds[g + 1]):
            total += tau * abs(beta[j])
            squares += beta[j] * beta[j]
        total += radii[g] * math.sqrt(squares)
    return total


@compiled
def _dual_norm(xi: Floats, bounds: Indices, tau: float, radii: Floats, at_least: float) -> float:
    norm = at_least
    for g in range(len(radii)):
        # A group inside the dual ball of the running maximum cannot raise it, and so is never sorted.
        excess = 0.0
        for j in range(bounds[g], bounds[g + 1]):
            excess += max(abs(xi[j]) - tau * norm, 0.0) ** 2
        if excess > (radii[g] * norm) ** 2:
            norm = max(norm, epsilon_root(xi[bounds[g] : bounds[g + 1]], tau, radii[g]))
    return norm


@compiled
def _group_dual_norms(xi: Floats, bounds: Indices, tau: float, radii: Floats, out: Floats) -> None:
    for g in range(len(radii)):
        out[g] = epsilon_root(xi[bounds[g] : bounds[g + 1]], tau, radii[g])


@compiled
def _prox(z: Floats, bounds: Indices, tau: float, radii: Floats, steps: Floats, out: Floats) -> None:
    for g in range(len(radii)):
        squares = 0.0
        for j in range(bounds[g], bounds[g + 1]):
            out[j] = math.copysign(max(abs(z[j]) - steps[g] * tau, 0.0), z[j])
            squares += out[j] * out[j]
        shrink = 0.0
        if squares > 0.0:
            shrink = max(1.0 - steps[g] * radii[g] / math.sqrt(squares), 0.0)
        for j in range(bounds[g], bounds[g + 1]):
            out[j] *= shrink

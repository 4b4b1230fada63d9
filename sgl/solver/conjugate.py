"""Preconditioned conjugate gradients.

Written out because SciPy's stop on the plain residual, which the stiff directions dominate.
"""

import math
from collections.abc import Callable

import numpy as np

from sgl.solver.arrays import Floats, compiled

Operator = Callable[[Floats], Floats]

# A plain residual within this factor of a harmless one gets there in two or three more iterations.
WITHIN_REACH = 500


def conjugate_gradients(
    multiply: Operator,
    precondition: Operator,
    right_side: Floats,
    forcing: float,
    most_iterations: int,
    harmless: float = 0.0,
) -> tuple[Floats, bool]:
    """A solution, and whether no more than the share `forcing` of the preconditioned residual is left.

    They go on beyond that if the plain residual's norm is nearly down to `harmless`, which spares a Newton step.
    """
    solution = np.zeros(len(right_side))
    remainder = right_side.copy()
    direction = precondition(remainder)
    energy = remainder.dot(direction)  # the remainder's squared norm, as the preconditioner measures it
    target_energy = forcing**2 * energy
    left = 0.0

    for _ in range(most_iterations):
        if energy <= target_energy and not harmless < left < WITHIN_REACH * harmless:
            break
        left = _advance(solution, remainder, direction, multiply(direction), energy)
        energy = _turn(direction, remainder, precondition(remainder), energy)
    return solution, energy <= target_energy


@compiled
def _advance(solution: Floats, remainder: Floats, direction: Floats, image: Floats, energy: float) -> float:
    """To the least error along `direction`, whose product with the matrix is `image`. Returns the remainder's norm."""
    curvature = 0.0
    for i in range(len(direction)):
        curvature += direction[i] * image[i]
    length = energy / curvature
    squares = 0.0
    for i in range(len(direction)):
        solution[i] += length * direction[i]
        remainder[i] -= length * image[i]
        squares += remainder[i] * remainder[i]
    return math.sqrt(squares)


@compiled
def _turn(direction: Floats, remainder: Floats, preconditioned: Floats, previous_energy: float) -> float:
    """Make `direction` the next conjugate one, and return the remainder's energy."""
    energy = 0.0
    for i in range(len(direction)):
        energy += remainder[i] * preconditioned[i]
    kept = energy / previous_energy
    for i in range(len(direction)):
        direction[i] = preconditioned[i] + kept * direction[i]
    return energy

"""Preconditioned conjugate gradients.

Written out because SciPy's stop on the plain residual, which the stiff directions dominate.
"""

from collections.abc import Callable

import numpy as np

from sgl.solver.arrays import Floats, kernel

Operator = Callable[[Floats], Floats]


def conjugate_gradients(
    multiply: Operator, precondition: Operator, right_side: Floats, forcing: float, most_iterations: int
) -> tuple[Floats, bool]:
    """A solution, and whether no more than the share `forcing` of the preconditioned residual is left."""
    solution = np.zeros(len(right_side))
    remainder = right_side.copy()
    direction = precondition(remainder)
    energy = remainder.dot(direction)  # the remainder's squared norm, as the preconditioner measures it
    target_energy = forcing**2 * energy

    for _ in range(most_iterations):
        if energy <= target_energy:
            break
        _advance(solution, remainder, direction, multiply(direction), energy)
        energy = _turn(direction, remainder, precondition(remainder), energy)
    return solution, energy <= target_energy


@kernel
def _advance(solution: Floats, remainder: Floats, direction: Floats, image: Floats, energy: float) -> None:
    """To the least error along `direction`, whose product with the matrix is `image`."""
    curvature = 0.0
    for i in range(len(direction)):
        curvature += direction[i] * image[i]
    length = energy / curvature
    for i in range(len(direction)):
        solution[i] += length * direction[i]
        remainder[i] -= length * image[i]


@kernel
def _turn(direction: Floats, remainder: Floats, preconditioned: Floats, previous_energy: float) -> float:
    """Make `direction` the next conjugate one, and return the remainder's energy."""
    energy = 0.0
    for i in range(len(direction)):
        energy += remainder[i] * preconditioned[i]
    kept = energy / previous_energy
    for i in range(len(direction)):
        direction[i] = preconditioned[i] + kept * direction[i]
    return energy

"""The surface of a dual unit ball in three dimensions, for the groups {1, 2} and {3} with unit weights."""

import numpy as np

from sgl.solver.penalty import Penalty


def dual_ball(tau: float, points: int = 241) -> np.ndarray:
    """The x, y and z of the surface Ω^D = 1, as (3, 4, points).

    The dual norm is a maximum over the groups, so the ball is a prism. Its four rings are the centre and the rim of the
    lid, and the rim and the centre of the floor. So the mesh follows its edges, which keeps them sharp.
    """
    penalty = Penalty(bounds=np.array([0, 2, 3]), tau=tau, radii=np.full(2, 1 - tau))
    azimuth = np.linspace(0, 2 * np.pi, points)
    directions = np.column_stack([np.cos(azimuth), np.sin(azimuth), np.zeros(points)])
    rim = np.array([direction / penalty.dual_norm(direction) for direction in directions])
    top = np.array([0.0, 0.0, 1.0])
    top /= penalty.dual_norm(top)
    rings = [0 * rim + top, rim + top, rim - top, 0 * rim - top]
    return np.moveaxis(np.array(rings), -1, 0)

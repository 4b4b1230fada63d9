"""The surface of a dual unit ball in three dimensions, for the groups {1, 2} and {3} with unit weights."""

import numpy as np

from sgl.solver.penalty import Penalty


def dual_ball(tau: float, points: int = 121) -> np.ndarray:
    """The x, y and z of the surface Ω^D = 1, as (3, points, points): each direction divided by its dual norm."""
    azimuth, polar = np.meshgrid(np.linspace(0, 2 * np.pi, points), np.linspace(0, np.pi, points))
    x = np.sin(polar) * np.cos(azimuth)
    y = np.sin(polar) * np.sin(azimuth)
    z = np.cos(polar)

    penalty = Penalty(bounds=np.array([0, 2, 3]), tau=tau, radii=np.full(2, 1 - tau))
    # The coordinates go last here, so that the kernel is given contiguous vectors.
    norms = np.apply_along_axis(penalty.dual_norm, -1, np.stack([x, y, z], axis=-1))
    return np.stack([x, y, z]) / norms

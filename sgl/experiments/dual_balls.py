"""The surface of a dual unit ball in three dimensions, for the groups {1, 2} and {3} with unit weights."""

import numpy as np

from sgl.solver.penalty import Penalty


def dual_ball(tau: float, points: int = 121) -> np.ndarray:
    """(3, points, points): each direction divided by its dual norm."""
    around, down = np.meshgrid(np.linspace(0, 2 * np.pi, points), np.linspace(0, np.pi, points))
    directions = np.stack([np.sin(down) * np.cos(around), np.sin(down) * np.sin(around), np.cos(down)], axis=-1)
    penalty = Penalty(np.array([0, 2, 3]), tau, np.full(2, 1 - tau))
    return np.moveaxis(directions, -1, 0) / np.apply_along_axis(penalty.dual_norm, -1, directions)

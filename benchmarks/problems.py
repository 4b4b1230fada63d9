"""The benchmark's problems, and a check of the duality gap that shares no code with any solver."""

from pathlib import Path

import numpy as np
import xarray as xr

from sgl import open_field
from sgl.data.sources.simulated import simulate_planet
from sgl.experiments.simulation import Task
from sgl.geo.grid import Grid
from sgl.months import months_of
from sgl.preprocessing.anomalies import paper_anomalies


def planet(months: int = 814, seed: int = 0) -> Task:
    """The training half for the air over the Atlantic, on a simulated planet of the paper's size."""
    grid = Grid.regular(2.5)
    fields = simulate_planet(np.arange(months), grid, seed)
    return _training_half([field.to_numpy() for field in fields.values()], np.arange(months), grid, (15, -40), 0.4, 2.0)


def darwin(folder: Path) -> Task:
    """The training half for Darwin's pressure, from Reanalysis pressure and winds."""
    fields = xr.align(*(open_field(folder / f"{name}.mon.mean.nc", name) for name in ("slp", "uwnd", "vwnd")))
    months = months_of(fields[0]["time"])
    return _training_half(
        [field.to_numpy() for field in fields], months, Grid.of(fields[0]), (-12.46, 130.84), 0.2, 3.0
    )


def _training_half(
    fields: list[np.ndarray], months: np.ndarray, grid: Grid, place: tuple[float, float], tau: float, delta: float
) -> Task:
    half = len(months) // 2
    others = np.ones(grid.shape, dtype=bool)
    others[grid.cell_at(*place)] = False
    stacked = np.stack([paper_anomalies(field, months)[:half] for field in fields], axis=-1)
    X = np.asfortranarray(stacked[:, others].reshape(half, -1))
    return Task(X, stacked[:, ~others][:, 0, 0].copy(), len(fields), tau, 100, delta)


def dual_norm(task: Task, xi: np.ndarray) -> float:
    """The least scale at which ‖soft(ξ_g, τ·scale)‖ ≤ (1 − τ)·w·scale in every group, by bisection."""
    sizes = np.abs(xi).reshape(-1, task.groups)
    radius = (1 - task.tau) * task.groups**0.5
    fails = 0.0
    holds = float(np.abs(xi).max()) * task.groups
    while holds - fails > 1e-15 * holds:
        scale = (fails + holds) / 2
        excess = ((sizes - task.tau * scale).clip(0) ** 2).sum(axis=1)
        violates = excess > (radius * scale) ** 2
        if violates.any():
            fails = scale
            sizes = sizes[violates]  # the other groups hold at every larger scale too
        else:
            holds = scale
    return holds


def lambda_grid(task: Task) -> np.ndarray:
    return dual_norm(task, task.X.T @ task.y) * np.logspace(0, -task.delta, task.n_lambdas)


def worst_gap(task: Task, coefs: np.ndarray, lambdas: np.ndarray) -> float:
    """The largest gap over ‖y‖², for coefficients on (λ, column)."""
    residuals = task.y - coefs @ task.X.T
    gaps = []
    for beta, rho, xi, lam in zip(coefs, residuals, residuals @ task.X, lambdas, strict=True):
        lengths = np.sqrt((beta.reshape(-1, task.groups) ** 2).sum(axis=1) * task.groups)
        primal = rho @ rho / 2 + lam * (task.tau * np.abs(beta).sum() + (1 - task.tau) * lengths.sum())
        point = rho * min(1.0, lam / dual_norm(task, xi))
        gaps.append(primal - (point @ task.y - point @ point / 2))
    return float(max(gaps) / (task.y @ task.y))

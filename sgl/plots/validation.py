"""Validation error against λ, for every τ."""

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sgl.plots.style import drawing, metadata_of

PALEST_COLOUR = 0.92  # of viridis, whose very end is too pale on white


def cv_error(found: xr.Dataset) -> Figure:
    """Draw the validation error along each τ's path, with a star on the chosen fit.

    Parameters
    ----------
    found : xarray.Dataset
        What `sgl.analyse` returns.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import sgl
    >>> planet = sgl.simulated_planet(start=1990, resolution=30)
    >>> found = sgl.analyse(planet, {"variable": "air", "lat": 15, "lon": -17}, taus=[0.5], n_lambdas=9, delta=1.5)
    >>> sgl.plots.cv_error(found).savefig("cv_error.png")
    """
    metadata = metadata_of(found, "mse", "sgl.analyse")
    cv = found[["mse", "converged"]].assign(ratio=found["lambda"] / found["lambda"].isel(lambda_index=0))
    best = found.attrs["lambda_index"]
    chosen = cv.sel(tau=found.attrs["tau"], lambda_index=best)
    reach = cv.sizes["lambda_index"] // 6 + 1
    near_best = cv.sel(lambda_index=slice(best - reach, best + reach))

    with drawing(f"{metadata.title}: error on the second half of the record", (9, 3.9), metadata.simulated) as figure:
        whole, close = figure.subplots(1, 2)
        _draw_paths(whole, cv, chosen)
        whole.set(title="The whole path", ylabel="Mean squared error (standardised anomaly)")
        if cv["mse"].max() > 10 * cv["mse"].min() > 0:
            whole.set_yscale("log")

        _draw_paths(close, near_best, chosen)
        close.set_title(f"Near the optimum: τ* = {found.attrs['tau']:g}, λ* = {found.attrs['lambda']:.3g}")
        ticks = np.geomspace(float(near_best["ratio"].max()), float(near_best["ratio"].min()), 4)
        close.set_xticks(ticks, [f"{tick:.2g}" for tick in ticks])
        close.set_xticks([], minor=True)
        figure.legend(*whole.get_legend_handles_labels(), loc="outside right center")
    return figure


def _draw_paths(axes: Axes, cv: xr.Dataset, chosen: xr.Dataset) -> None:
    for tau in cv["tau"].values:
        path = cv.sel(tau=tau)
        colour = colormaps["viridis"](PALEST_COLOUR * tau)
        axes.plot(path["ratio"], path["mse"], color=colour, linewidth=1.1, label=f"τ = {tau:g}")
    missed = ~cv["converged"].values
    if missed.any():
        axes.plot(cv["ratio"].values[missed], cv["mse"].values[missed], "kx", markersize=4, label="not certified")
    star = {"color": "crimson", "markeredgecolor": "white", "markersize": 14, "clip_on": False}
    axes.plot(chosen["ratio"], chosen["mse"], "*", label="chosen", **star)  # type: ignore[arg-type]
    axes.set(xscale="log", xlabel=r"$\lambda\,/\,\lambda_{\max}$")
    axes.invert_xaxis()
    axes.grid(alpha=0.25)

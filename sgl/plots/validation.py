"""Validation error against λ, for every τ."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps

from sgl.plots.style import figure


def draw_cv_error(cv: xr.Dataset, summary: Mapping[str, Any], path: str) -> None:
    ratio, errors, certified = (cv["lambda"] / cv["lambda"][:, 0]).values, cv["mse"].values, cv["converged"].values
    best, count = summary["lambda_index"], cv.sizes["lambda_index"]
    near = slice(max(best - count // 6 - 1, 0), best + count // 6 + 2)
    colours = colormaps["viridis"](0.92 * cv["tau"].values)
    with figure(
        path, f"{summary['target']}: error on the second half of the record", (9, 3.9), summary["simulated"]
    ) as canvas:
        whole, close = canvas.subplots(1, 2)
        for axes, span in ((whole, slice(None)), (close, near)):
            for tau, x, y, colour in zip(cv["tau"].values, ratio[:, span], errors[:, span], colours, strict=True):
                axes.plot(x, y, color=colour, linewidth=1.1, label=f"τ = {tau:g}")
            missed = ~certified[:, span]
            if not certified.all():
                axes.plot(ratio[:, span][missed], errors[:, span][missed], "kx", markersize=4, label="not certified")
            chosen = ratio[0, best], summary["validation_mse"]
            axes.plot(
                *chosen, "*", color="crimson", markeredgecolor="white", markersize=14, label="chosen", clip_on=False
            )
            axes.set(xscale="log", xlabel=r"$\lambda\,/\,\lambda_{\max}$")
            axes.invert_xaxis()
            axes.grid(alpha=0.25)
        whole.set(title="The whole path", ylabel="Mean squared error (standardised anomaly)")
        if errors.max() > 10 * errors.min() > 0:
            whole.set_yscale("log")
        close.set_title(f"Near the optimum: τ* = {summary['tau']:g}, λ* = {summary['lambda']:.3g}")
        ticks = np.geomspace(ratio[0, near][0], ratio[0, near][-1], 4)
        close.set_xticks(ticks, [f"{tick:.2g}" for tick in ticks])
        close.set_xticks([], minor=True)
        canvas.legend(*whole.get_legend_handles_labels(), loc="outside right center")

"""The figures of the paper's experiments."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm

from sgl.plots.style import figure

METHODS = {
    "none": ("No screening", "#999999"),
    "static": ("Static safe", "#56b4e9"),
    "dynamic": ("Dynamic safe", "#0072b2"),
    "dst3": ("DST3", "#009e73"),
    "gap_safe": ("GAP safe", "#e69f00"),
    "newton": ("Default solver (Newton)", "#d55e00"),
}


def draw_times(times: pd.DataFrame, title: str, simulated: bool, path: str) -> None:
    with figure(path, title, (9, 4.2), simulated) as canvas:
        axes, width = canvas.subplots(), 0.84 / len(METHODS)
        for index, (method, (label, colour)) in enumerate(METHODS.items()):
            rows = times[times["method"] == method]
            x = np.arange(len(rows)) + (index - (len(METHODS) - 1) / 2) * width
            axes.bar(x, rows["seconds"], width, color=colour, label=label)
            for at, seconds, cut_off in zip(x, rows["seconds"], rows["cut_off"], strict=True):
                text = f"cut off at {seconds:.3g}" if cut_off else f"{seconds:.3g}" if seconds > 1 else f"{seconds:.2g}"
                axes.annotate(
                    text,
                    (at, seconds),
                    (0, 2),
                    textcoords="offset points",
                    rotation=90,
                    ha="center",
                    va="bottom",
                    fontsize=7,
                )
                if cut_off:
                    axes.bar(at, seconds, width, fill=False, hatch="////", edgecolor="white", linewidth=0)
        axes.set_xticks(range(len(rows)), [rf"$10^{{{np.log10(tol):.0f}}}$" for tol in rows["tol"]])
        axes.set(yscale="log", xlabel="Duality gap / ‖y‖²", ylabel="Seconds for the path, one thread")
        axes.set_ylim(
            times["seconds"].min() / 2, times["seconds"].max() * (np.ptp(np.log(times["seconds"])) + 2) ** 1.2
        )
        canvas.legend(loc="outside right center")


def draw_active_sets(shares: np.ndarray, passes: np.ndarray, ratios: np.ndarray, path: str) -> None:
    with figure(path, "What GAP safe screening leaves active in Algorithm 2", (9, 3.8), simulated=True) as canvas:
        panels, norm = canvas.subplots(1, 2, sharey=True), LogNorm(1e-3, 1, clip=True)
        for axes, share, title in zip(panels, shares, ("Features", "Groups"), strict=True):
            mesh = axes.pcolormesh(-np.log10(ratios), np.arange(len(passes)), share, norm=norm)
            axes.set(title=title, xlabel=r"$-\log_{10}(\lambda\,/\,\lambda_{\max})$")
        panels[0].set_yticks(range(len(passes)), map(str, passes))
        panels[0].set_ylabel("Passes at each λ")
        canvas.colorbar(mesh, ax=panels, label="Share still active")


def draw_dual_balls(balls: Mapping[str, np.ndarray], path: str) -> None:
    title = "Dual unit balls, for the groups {1, 2} and {3} with unit weights"
    with figure(path, title, (10, 3.8), simulated=False) as canvas:
        panels = canvas.subplots(1, len(balls), subplot_kw={"projection": "3d"})
        for axes, (name, surface) in zip(panels, balls.items(), strict=True):
            axes.plot_surface(*surface, rstride=1, cstride=1, color="#56b4e9", linewidth=0, antialiased=False)
            ticks = [-1, 0, 1]
            axes.set(title=name, xticks=ticks, yticks=ticks, zticks=ticks, xlabel="ξ₁", ylabel="ξ₂", zlabel="ξ₃")
            axes.set_box_aspect((1, 1, 1), zoom=0.8)

"""The figures of the paper's experiments."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from sgl.plots.style import drawing

METHODS = {
    "none": ("No screening", "#999999"),
    "static": ("Static safe", "#56b4e9"),
    "dynamic": ("Dynamic safe", "#0072b2"),
    "dst3": ("DST3", "#009e73"),
    "gap_safe": ("GAP safe", "#e69f00"),
    "newton": ("Default solver (Newton)", "#d55e00"),
}
CLUSTER_WIDTH = 0.84  # of one tolerance's bars, which leaves a gap before the next


def times(table: pd.DataFrame, title: str, simulated: bool) -> Figure:
    """A bar for each `method` and `tol`, hatched where the path was `cut_off`."""
    tolerances = table["tol"].unique()
    width = CLUSTER_WIDTH / len(METHODS)
    with drawing(title, (9, 4.2), simulated) as figure:
        axes = figure.subplots()
        for index, (method, (label, colour)) in enumerate(METHODS.items()):
            rows = table[table["method"] == method]
            positions = np.arange(len(rows)) + (index - (len(METHODS) - 1) / 2) * width
            axes.bar(positions, rows["seconds"], width, color=colour, label=label)
            for x, seconds, cut_off in zip(positions, rows["seconds"], rows["cut_off"], strict=True):
                if cut_off:
                    axes.bar(x, seconds, width, fill=False, hatch="////", edgecolor="white", linewidth=0)
                axes.annotate(
                    _bar_label(seconds, cut_off),
                    (x, seconds),
                    (0, 2),
                    textcoords="offset points",
                    rotation=90,
                    ha="center",
                    va="bottom",
                    fontsize=7,
                )
        axes.set_xticks(range(len(tolerances)), [rf"$10^{{{np.log10(tol):.0f}}}$" for tol in tolerances])
        axes.set(yscale="log", xlabel="Duality gap / ‖y‖²", ylabel="Seconds for the path, one thread")
        # The labels stand on the bars, and need more room the more decades the axis spans.
        headroom = (np.ptp(np.log(table["seconds"])) + 2) ** 1.2
        axes.set_ylim(table["seconds"].min() / 2, table["seconds"].max() * headroom)
        figure.legend(loc="outside right center")
    return figure


def active_sets(shares: np.ndarray, passes: np.ndarray, ratios: np.ndarray) -> Figure:
    """`shares` holds those of the features and of the groups, each on (passes, λ)."""
    norm = LogNorm(1e-3, 1, clip=True)
    with drawing("What GAP safe screening leaves active in Algorithm 2", (9, 3.8), simulated=True) as figure:
        panels = figure.subplots(1, 2, sharey=True)
        for axes, share, title in zip(panels, shares, ("Features", "Groups"), strict=True):
            mesh = axes.pcolormesh(-np.log10(ratios), np.arange(len(passes)), share, norm=norm)
            axes.set(title=title, xlabel=r"$-\log_{10}(\lambda\,/\,\lambda_{\max})$")
        panels[0].set_yticks(range(len(passes)), map(str, passes))
        panels[0].set_ylabel("Passes at each λ")
        figure.colorbar(mesh, ax=panels, label="Share still active")
    return figure


def dual_balls(surfaces: Mapping[str, np.ndarray]) -> Figure:
    title = "Dual unit balls, for the groups {1, 2} and {3} with unit weights"
    ticks = [-1, 0, 1]
    with drawing(title, (10, 3.8), simulated=False) as figure:
        panels = figure.subplots(1, len(surfaces), subplot_kw={"projection": "3d"})
        for axes, (name, surface) in zip(panels, surfaces.items(), strict=True):
            axes.plot_surface(*surface, rstride=1, cstride=1, color="#56b4e9", linewidth=0, antialiased=False)
            axes.plot(*surface[:, 1], color="#0b3578", linewidth=0.8, zorder=3)  # the lid's rim
            axes.set(title=name, xticks=ticks, yticks=ticks, zticks=ticks, xlabel="ξ₁", ylabel="ξ₂", zlabel="ξ₃")
            axes.set_box_aspect((1, 1, 1), zoom=0.8)
    return figure


def _bar_label(seconds: float, cut_off: bool) -> str:
    if cut_off:
        return f"cut off at {seconds:.3g}"
    return f"{seconds:.3g}" if seconds > 1 else f"{seconds:.2g}"

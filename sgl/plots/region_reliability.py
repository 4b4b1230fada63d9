"""Reliability, pooled over a region's cells or stations."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sgl.forecast.skill import OURS
from sgl.plots.sites import RIVAL
from sgl.plots.style import CCA_COLOUR, OUR_COLOUR, TERCILE_TITLES, about_region, along_lead, drawing

FEWEST_JOINED = 20  # forecasts in a bin. The frequency among fewer is mostly chance
SMALLEST_DOT = 4  # in square points
ALL_DOTS = 500


def pooled_reliability(casts: xr.Dataset) -> Figure:
    """What `reliability` draws for a field or stations."""
    metadata = about_region(casts, "reliability_count", "reliability")
    casts = along_lead(casts)
    leads = casts["lead"].values
    sites = "stations" if "station" in casts.dims else "cells"
    title = f"{metadata.target}: reliability of the tercile probabilities, over all {sites} and seasons"
    with drawing(title, (9, 2.7 * len(leads) + 1.1), metadata.simulated) as figure:
        panels = figure.subplots(len(leads), len(TERCILE_TITLES), sharex=True, sharey=True, squeeze=False)
        for row, lead in zip(panels, leads, strict=True):
            for axes, (tercile, name) in zip(row, TERCILE_TITLES.items(), strict=True):
                axes.plot([0, 1], [0, 1], color="black", linewidth=0.7, label="Perfect")
                for model, colour in ((RIVAL, CCA_COLOUR), (OURS, OUR_COLOUR)):
                    _draw_bins(axes, casts.sel(lead=lead, tercile=tercile, model=model), colour)
                axes.set(title=f"{name}, lead {lead}", xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))
                axes.grid(alpha=0.25)
            row[0].set_ylabel("Observed frequency")
        for axes in panels[-1]:
            axes.set_xlabel("Forecast probability")
        key = f"A dot's area shows its share of the forecasts. Lines join those of {FEWEST_JOINED} forecasts or more."
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, title=key)
    return figure


def _draw_bins(axes: Axes, bins: xr.Dataset, colour: str) -> None:
    count = bins["reliability_count"].to_numpy()
    said = bins["reliability_forecast"].to_numpy()
    happened = bins["reliability_observed"].to_numpy()
    is_joined = count >= FEWEST_JOINED
    axes.plot(said[is_joined], happened[is_joined], color=colour, linewidth=1.3, label=bins["label"].item())
    areas = SMALLEST_DOT + ALL_DOTS * count / max(count.sum(), 1)
    axes.scatter(said, happened, areas, color=colour, alpha=0.6, linewidths=0)

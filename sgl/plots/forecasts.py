"""A single series' skill and hindcasts."""

import calendar
from itertools import cycle

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sgl.forecast import OURS, REFERENCE
from sgl.forecast.tables import as_whole, hindcasts_at
from sgl.months import months_of
from sgl.plots.style import OUR_COLOUR, drawing, literal, metadata_of

# For the models in their order. The colours are Okabe and Ito's, which colour-blind readers can tell apart.
COLOURS = (OUR_COLOUR, "#666666", "#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#e69f00")
MARKERS = "oDs^vPX"
SCORE_TITLES = {
    "msess": "MSESS, with its 95% interval",
    "correlation": "Anomaly correlation",
    "rpss": "RPSS of terciles",
}


def skill(casts: xr.Dataset) -> Figure:
    """Draw each model's hindcast skill against lead, and ours by season. 0 is the climatology's, and 1 is perfect.

    Parameters
    ----------
    casts : xarray.Dataset
        What `sgl.predict` returns.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import sgl
    >>> planet = sgl.simulated_planet(start=1996, resolution=30)[["air"]]
    >>> results = sgl.predict(planet, {"variable": "air", "lat": 15, "lon": -17}, leads=[1, 2])
    >>> sgl.plots.skill(results).savefig("skill.png")
    """
    metadata = metadata_of(casts, "msess", "sgl.predict")
    results = as_whole(casts)
    leads = results["lead"].values
    models = [model for model in results["model"].values if model != REFERENCE]
    # The models stand a little apart, so that their intervals do not hide one another.
    spacing = 0.02 * max(np.ptp(leads), 4)
    offsets = spacing * (np.arange(len(models)) - (len(models) - 1) / 2)

    with drawing(f"{metadata.title}: hindcast skill against the climatology", (10, 6.2), metadata.simulated) as figure:
        places = figure.add_gridspec(2, 3, height_ratios=[1.2, 1])
        for column, (score, title) in enumerate(SCORE_TITLES.items()):
            axes = figure.add_subplot(places[0, column])
            axes.axhline(0, color="black", linewidth=0.8, label="Climatology")
            for model, offset, colour, marker in zip(models, offsets, cycle(COLOURS), cycle(MARKERS)):
                scores = results.sel(model=model)
                label = scores["label"].item()
                x = leads + offset
                axes.plot(x, scores[score], marker=marker, markersize=4, color=colour, linewidth=1.2, label=label)
                if score == "msess":
                    axes.vlines(x, scores["msess_low"], scores["msess_high"], color=colour, linewidth=0.9)
            axes.set(title=title, xlabel="Lead (months)", xticks=leads, xlim=(leads[0] - 0.6, leads[-1] + 0.6))
            axes.grid(alpha=0.25)
        axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
        _draw_seasons(figure.add_subplot(places[1, :]), results.sel(model=OURS))
    return figure


def hindcasts(casts: xr.Dataset) -> Figure:
    """Draw our hindcasts, their 80% intervals and the observations, all less the climatology, for each lead.

    Parameters
    ----------
    casts : xarray.Dataset
        What `sgl.predict` returns.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import sgl
    >>> planet = sgl.simulated_planet(start=1996, resolution=30)[["air"]]
    >>> results = sgl.predict(planet, {"variable": "air", "lat": 15, "lon": -17}, leads=[1])
    >>> sgl.plots.hindcasts(results).savefig("hindcasts.png")
    """
    metadata = metadata_of(casts, "observed", "sgl.predict")
    results = as_whole(casts)
    leads = results["lead"].values
    label = results["label"].sel(model=OURS).item()
    title = f"{metadata.title}: hindcasts and observations, less the climatology"
    with drawing(title, (10, 1.8 * len(leads) + 1.1), metadata.simulated) as figure:
        panels = figure.subplots(len(leads), sharex=True, squeeze=False)[:, 0]
        for axes, lead in zip(panels, leads, strict=True):
            shown = _anomalies_by_month(hindcasts_at(results, lead))
            years = (shown["month"] + 0.5) / 12
            band = {"color": OUR_COLOUR, "alpha": 0.2, "linewidth": 0}
            axes.fill_between(years, shown["low"], shown["high"], label="80% interval", **band)
            axes.plot(years, shown["observed"], color="black", linewidth=0.7, label="Observed")
            axes.plot(years, shown["forecast"], color=OUR_COLOUR, linewidth=1.1, label=label)
            axes.axhline(0, color="grey", linewidth=0.5)
            axes.set(title=f"Lead {lead}", ylabel=literal(metadata.units or "Target's units"))
            axes.margins(x=0.01)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _draw_seasons(axes: Axes, ours: xr.Dataset) -> None:
    colours = colormaps["plasma"](np.linspace(0, 0.75, ours.sizes["lead"]))
    for lead, colour in zip(ours["lead"].values, colours, strict=True):
        at_lead = ours.sel(lead=lead)
        axes.plot(at_lead["month"], at_lead["season_msess"], ".-", color=colour, linewidth=1.2, label=f"Lead {lead}")
        month = int(at_lead["outlook_valid"].dt.month)
        of_outlook = at_lead.sel(month=month)
        axes.plot(month, of_outlook["season_msess"], "*", color=colour, markersize=12)
        axes.vlines(month, of_outlook["season_msess_low"], of_outlook["season_msess_high"], color=colour, linewidth=0.9)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set_xticks(range(1, 13), calendar.month_abbr[1:])
    axes.set_title("Our MSESS by the first month forecast, with its neighbours. Star: the outlook's, with its interval")
    axes.grid(alpha=0.25)
    axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))


def _anomalies_by_month(at_lead: xr.Dataset) -> xr.Dataset:
    """Our hindcasts on the first month that each is for. Months without a value are NaN, and break the lines."""
    ours = at_lead[["observed", "forecast", "low", "high"]].sel(model=OURS)
    anomalies = ours - at_lead["forecast"].sel(model=REFERENCE)
    months = months_of(at_lead["valid"])
    by_month = anomalies.reset_coords(drop=True).assign_coords(issued=months).rename(issued="month")
    return by_month.reindex(month=np.arange(months[0], months[-1] + 1, np.diff(months).min()))

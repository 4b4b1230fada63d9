"""A single series' outlook: the recent past, the plume, and the chance of each tercile."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MultipleLocator

from sgl.forecast import REFERENCE
from sgl.forecast.probability.terciles import PROBABILITIES
from sgl.forecast.tables import as_whole, hindcasts_at
from sgl.forecast.verification.verdict import skill_word
from sgl.months import MONTH_NAMES, month_label, months_of, named_month
from sgl.plots.shading import OTHER_SHADES, RAIN_SHADES
from sgl.plots.style import (
    OUR_COLOUR,
    drawing,
    literal,
    metadata_of,
    outlook_period,
    quantity_of,
)
from sgl.quantities import Quantity

RECENT_SEASONS = 24
MOST_TICKS = 6
TICK_MONTHS = (3, 6, 12, 24, 60, 120)
LEAST_LABELLED = 0.07  # a narrower bar has no room for its number
PALE = 0.35
NEAR_NORMAL_GREY = "#dedede"
# In inches. The figure is narrow, so that it can be read on a phone.
WIDTH = 6.0
PLUME_HEIGHT = 3.0
BAR_HEIGHT = 0.42


def outlook(casts: xr.Dataset) -> Figure:
    """Draw the recent past and the outlook as departures from normal, and below them the chance of each tercile.

    Each period says whether its skill is proven. With the mask "skilful", one whose skill is not is drawn pale.

    Parameters
    ----------
    casts : xarray.Dataset
        What `sgl.predict` returns for a single series.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import sgl
    >>> planet = sgl.simulated_planet(start=1996, resolution=30)[["air"]]
    >>> results = sgl.predict(planet, {"variable": "air", "lat": 15, "lon": -17}, leads=[1, 2, 3], season=3)
    >>> sgl.plots.outlook(results).savefig("outlook.png")
    """
    metadata = metadata_of(casts, "outlook_forecast", "sgl.predict")
    results = as_whole(casts)
    quantity = quantity_of(results.isel(lead=0), metadata)
    issued = month_label(int(months_of(results["outlook_issued"]).max()))
    title = f"{metadata.title}: outlook from data up to {named_month(issued)}"
    heights = [PLUME_HEIGHT, BAR_HEIGHT * results.sizes["lead"] + 0.8]
    with drawing(title, (WIDTH, sum(heights) + 0.4), metadata.simulated) as figure:
        # Subfigures, so that the plume is not indented by the bars' labels.
        places = figure.add_gridspec(2, height_ratios=heights)
        upper, lower = (figure.add_subfigure(places[row]) for row in range(2))
        _draw_plume(upper.subplots(), results, quantity)
        _draw_terciles(lower.subplots(), results, quantity)
    return figure


def _draw_plume(axes: Axes, results: xr.Dataset, quantity: Quantity) -> None:
    """Each season stands at its middle month."""
    season = int(results.attrs["season"])
    to_middle = (season - 1) / 2

    recent = hindcasts_at(results, int(results["lead"][0])).isel(issued=slice(-RECENT_SEASONS, None))
    observed = recent["observed"] - recent["forecast"].sel(model=REFERENCE)
    if quantity.is_rain:
        observed = observed * recent["to_mm"]
    months = months_of(recent["valid"])
    every_month = np.arange(months[0], months[-1] + 1, np.diff(months).min())
    with_gaps = observed.assign_coords(issued=months).reindex(issued=every_month)
    axes.plot(every_month + to_middle, with_gaps, ".-", color="black", linewidth=1.1, markersize=4, label="Observed")

    scale = results["outlook_to_mm"] if quantity.is_rain else 1
    low, mean, high = (
        (scale * (results[f"outlook_{name}"] - results["outlook_normal"])).to_numpy()
        for name in ("low", "forecast", "high")
    )
    ahead = months_of(results["outlook_valid"]) + to_middle
    is_told = results["outlook_told"].to_numpy().astype(bool)
    axes.fill_between(ahead, low, high, color=OUR_COLOUR, alpha=0.15, linewidth=0)
    axes.vlines(ahead, low, high, color=OUR_COLOUR, alpha=0.5, linewidth=2, label="80% interval")
    axes.plot(ahead, mean, color=OUR_COLOUR, linewidth=1.2)
    for chosen, filling, label in ((is_told, OUR_COLOUR, "Outlook"), (~is_told, "white", "Outlook, skill not proven")):
        if np.isfinite(mean[chosen]).any():
            axes.plot(ahead[chosen], mean[chosen], "o", color=OUR_COLOUR, markerfacecolor=filling, label=label)

    axes.axhline(0, color="grey", linewidth=0.7)
    span = ahead.max() - months[0]
    axes.set_xlim(months[0] + to_middle - 0.03 * span, ahead.max() + 0.04 * span)
    step = next((step for step in TICK_MONTHS if span / step <= MOST_TICKS), TICK_MONTHS[-1])
    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{MONTH_NAMES[int(x) % 12]} {int(x) // 12}"))
    period = "Monthly" if season == 1 else f"{season}-month"
    axes.set_title(f"{period} {'totals' if quantity.is_rain else 'means'}, less the normal")
    axes.set_ylabel(literal(quantity.units or "Target's units"))
    axes.grid(alpha=0.2)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=4, columnspacing=1.2, handletextpad=0.4)


def _draw_terciles(axes: Axes, results: xr.Dataset, quantity: Quantity) -> None:
    less, _, more = RAIN_SHADES if quantity.is_rain else OTHER_SHADES
    colours = [less[1], NEAR_NORMAL_GREY, more[1]]
    labels = []
    for row, lead in enumerate(results["lead"].values):
        at_lead = results.sel(lead=lead)
        label = outlook_period(at_lead)
        if len(np.unique(results["outlook_issued"])) > 1:  # then several leads may be for one season
            label += f", lead {lead}"
        chances = np.array([float(at_lead[f"outlook_{name}"]) for name in PROBABILITIES])
        if not np.isfinite(chances).all():
            reason = "Dry season" if at_lead["outlook_dry"] else "No climatology"
            words = "Terciles tie: no lean" if at_lead["outlook_tied"] else f"{reason}: no outlook"
            axes.text(0.5, row, words, ha="center", va="center", color="#555555")
            labels.append(label)
            continue
        starts = np.cumsum(chances) - chances
        bars = axes.barh(row, chances, 0.75, starts, color=colours, alpha=1 if at_lead["outlook_told"] else PALE)
        percentages = [f"{chance:.0%}" if chance >= LEAST_LABELLED else "" for chance in chances]
        axes.bar_label(bars, percentages, label_type="center", fontsize=10)
        skill = skill_word(at_lead["skilful"], at_lead["some_skill"], at_lead["outlook_told"])
        labels.append(f"{label}\n(skill: {skill})")

    axes.set_yticks(range(len(labels)), labels)
    axes.set(xlim=(0, 1), ylim=(len(labels) - 0.5, -0.5), xticks=[])
    axes.set_title("Chances. With no forecast, each would be 33%")
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    names = [quantity.less.capitalize(), "Near normal", quantity.more.capitalize()]
    keys = [Patch(color=colour, label=name) for colour, name in zip(colours, names, strict=True)]
    axes.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3)

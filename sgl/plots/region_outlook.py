"""A region's outlook: the most likely tercile, and where skill is proven."""

import math

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch

from sgl.forecast.probability.terciles import PROBABILITIES
from sgl.forecast.tables import as_whole
from sgl.months import month_label, months_of, named_month
from sgl.plots.positions import SitePositions
from sgl.plots.shading import (
    DRY,
    NO_DATA,
    NO_LEAN,
    NO_SKILL,
    OTHER_SHADES,
    PROVEN,
    PROVEN_STATION,
    RAIN_SHADES,
    STEPS,
    TIED,
    Mask,
    Shades,
    SiteOutlooks,
)
from sgl.plots.sites import SiteMap, legend_entry, short_names
from sgl.plots.style import TERCILE_TITLES, drawing, outlook_period, region_metadata
from sgl.targets.metadata import Metadata

# In inches.
PAGE_WIDTH = 11.0
LEAST_WIDTH = 7.0
TALLEST_MAP = 5.6
WIDEST_MAP = 9.0
TICKS_WIDTH = 0.55
PANEL_MARGIN = 0.7  # for a panel's ticks and its title
HEADING_HEIGHT = 0.35
SCALES_HEIGHT = 0.85
LEGEND_HEIGHT = 0.3
ROW_HEIGHT = 0.17
LIST_WIDTH = 5.0


def outlook_map(casts: xr.Dataset) -> Figure:
    """Map the most likely tercile of a field, of zones or of stations, shaded by its probability, for each lead.

    Rain is brown, grey or green, and anything else is blue, grey or red. A site is coloured where a chance reaches
    40%, and stippled where it is `skilful`. Any other site is white, or marked with its reason. With the mask
    "skilful", only those sites are coloured. Stations are dots, and those with no position get a row each, up to the
    30 with the strongest outlooks.

    Parameters
    ----------
    casts : xarray.Dataset
        What `sgl.predict` returns for a field, a country, zones or stations.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import sgl
    >>> planet = sgl.simulated_planet(start=1996, resolution=30)[["air"]]
    >>> results = sgl.predict(planet, planet["air"].sel(lat=slice(-30, 30), lon=slice(0, 90)), leads=[1])
    >>> sgl.plots.outlook_map(results).savefig("outlook_map.png")
    """
    metadata = region_metadata(casts, "outlook_dry", "forecast_maps or hindcasts")
    results = as_whole(casts)
    sites = SitePositions(results)
    is_rain = bool(results.attrs["rain"])
    shades = RAIN_SHADES if is_rain else OTHER_SHADES
    leads = [results.sel(lead=lead) for lead in results["lead"].values]
    outlooks = [SiteOutlooks.of(at_lead, sites) for at_lead in leads]
    masks = [mask for mask in outlooks[0].masks if any(one.masks[mask].any() for one in outlooks)]
    if sites.are_zones and len(sites.outlines) > len(sites.names) and NO_DATA not in masks:
        masks.append(NO_DATA)
    if any(one.proven.any() for one in outlooks):
        masks.insert(0, _proven(sites))

    n_across, map_width, map_height = _map_layout(len(leads), sites)
    n_down = math.ceil(len(leads) / n_across)
    lists_across = min(len(leads), 2)
    lists_down = math.ceil(len(leads) / lists_across)
    width = max(n_across * (map_width + TICKS_WIDTH), LEAST_WIDTH)
    heights = {}
    if sites.view:
        heights["maps"] = n_down * (map_height + PANEL_MARGIN)
        heights["scales"] = SCALES_HEIGHT
        heights["legend"] = LEGEND_HEIGHT * max(math.ceil(len(masks) / 2), 1)
    if sites.n_listed:
        heights["lists"] = lists_down * (ROW_HEIGHT * sites.n_listed + PANEL_MARGIN + 0.4) + LEGEND_HEIGHT
        width = max(width, lists_across * LIST_WIDTH)
    height = sum(heights.values()) + HEADING_HEIGHT

    with drawing(_heading(metadata, is_rain), (width, height), metadata.simulated) as figure:
        # Subfigures keep the stations' names from pushing the maps aside.
        stacked = figure.subfigures(len(heights), height_ratios=list(heights.values()), squeeze=False)
        parts = dict(zip(heights, stacked[:, 0], strict=True))
        if sites.view:
            places = parts["maps"].add_gridspec(n_down, n_across)
            for index, (at_lead, outlook) in enumerate(zip(leads, outlooks, strict=True)):
                site_map = SiteMap(parts["maps"], places[index], sites, _title(at_lead), map_width, NO_DATA.colour)
                _draw_map(site_map, outlook, shades)
            _draw_scales(parts["scales"], shades)
            parts["legend"].legend(
                handles=[legend_entry(sites, mask) for mask in masks], loc="center", ncols=2, handleheight=1.3
            )
        if sites.n_listed:
            places = parts["lists"].add_gridspec(lists_down, lists_across)
            for index, (at_lead, outlook) in enumerate(zip(leads, outlooks, strict=True)):
                _draw_list(parts["lists"].add_subplot(places[index]), at_lead, outlook, sites, shades)
            bars = [Patch(color=_bar_colour(colours)) for colours in shades]
            parts["lists"].legend(bars, TERCILE_TITLES.values(), loc="outside lower center", ncols=3)
    return figure


def _proven(sites: SitePositions) -> Mask:
    return PROVEN_STATION if sites.are_stations else PROVEN


def _heading(metadata: Metadata, is_rain: bool) -> str:
    if metadata.heading:
        return f"{metadata.heading}: outlook"
    quantity = "rainfall" if is_rain else metadata.variable
    if quantity in (None, metadata.target):
        return f"{metadata.target}: outlook"
    return f"{metadata.target}: {quantity} outlook"


def _title(at_lead: xr.Dataset) -> str:
    issued = named_month(month_label(int(months_of(at_lead["outlook_issued"]))))
    return f"{outlook_period(at_lead)} (lead {int(at_lead['lead'])})\nIssued from data to {issued}"


def _map_layout(n_maps: int, sites: SitePositions) -> tuple[int, float, float]:
    """How many maps stand side by side, and the width and height of each."""
    if sites.view is None:
        return 1, 0, 0
    aspect = sites.view.aspect
    most_across = 3
    if aspect > 3:
        most_across = 1 if n_maps <= 3 else 2
    elif sites.view.is_wide:
        most_across = 2
    elif aspect < 0.75:
        most_across = 4
    n_down = math.ceil(n_maps / most_across)
    n_across = math.ceil(n_maps / n_down)  # four maps are two and two, and not three and one
    tallest = TALLEST_MAP if n_down == 1 else 0.7 * TALLEST_MAP
    width = min(PAGE_WIDTH / n_across - TICKS_WIDTH, WIDEST_MAP, tallest * aspect)
    return n_across, width, width / aspect


def _draw_map(site_map: SiteMap, outlook: SiteOutlooks, shades: Shades) -> None:
    for mask, chosen in outlook.masks.items():
        site_map.mask(mask, chosen)
    site_map.paint(outlook.colours(shades), np.where(outlook.leans, outlook.chance, np.nan))
    site_map.mask(_proven(site_map.sites), outlook.proven)
    if site_map.sites.are_zones:
        site_map.name_zones()
    if not outlook.leans.any():
        site_map.panel.write(_why_blank(outlook, site_map.sites))


def _why_blank(outlook: SiteOutlooks, sites: SitePositions) -> str:
    if outlook.masks[NO_LEAN].any():
        return f"No {sites.noun} has a clear lean\nfor this period."
    if outlook.masks[NO_SKILL].any():
        return f"No {sites.noun} has skill\nfor this period.\nExpect the usual odds."
    if outlook.masks[TIED].any():
        return "No lean:\nthe terciles tie."
    if outlook.masks[DRY].any():
        return "No outlook:\nthis is the dry season."
    return "No outlook:\nthere are too few data."


def _draw_scales(part: SubFigure, shades: Shades) -> None:
    """A strip of shades for each tercile. The strongest of the outer two lie outermost, as is the custom."""
    strips = part.subplots(1, len(shades), width_ratios=[len(colours) for colours in shades])
    for axes, colours, name in zip(strips, shades, TERCILE_TITLES.values(), strict=True):
        starts = np.arange(len(colours))
        axes.bar(starts, 1, width=1, align="edge", color=colours, edgecolor="white")
        axes.set_xticks(starts, [f"{step}%" for step in STEPS[: len(colours)]], fontsize=7.5)
        axes.set(xlim=(0, len(colours)), ylim=(0, 1), yticks=[])
        axes.set_title(name, loc="center", fontsize=9, pad=3)
        axes.tick_params(length=2)
        axes.spines[:].set_visible(False)
    strips[0].invert_xaxis()
    part.supxlabel("Probability of the most likely tercile", fontsize=8.5)


def _draw_list(axes: Axes, at_lead: xr.Dataset, outlook: SiteOutlooks, sites: SitePositions, shades: Shades) -> None:
    """The three probabilities of stations that cannot be put on a map."""
    stations = sites.listed(outlook.chance + outlook.leans)  # one that leans goes before any other
    rows = np.arange(len(stations))
    leans = outlook.leans[stations]
    left = np.zeros(leans.sum())
    for name, colours in zip(PROBABILITIES, shades, strict=True):
        percent = 100 * sites.flat(at_lead[f"outlook_{name}"])[stations[leans]]
        bars = axes.barh(rows[leans], percent, 0.85, left, color=_bar_colour(colours))
        axes.bar_label(
            bars, [f"{value:.0f}" if value >= 6 else "" for value in percent], label_type="center", fontsize=7
        )
        left += percent
    for mask, chosen in outlook.masks.items():
        for row in rows[chosen[stations]]:
            axes.text(1, row, mask.label, va="center", fontsize=7.5, color="#555555")
    names = [
        f"{name} •" if proven else name
        for name, proven in zip(short_names(sites, stations), outlook.proven[stations], strict=True)
    ]
    axes.set_yticks(rows, names, fontsize=7.5)
    axes.set(title=_title(at_lead), xlim=(0, 100), ylim=(len(rows) - 0.5, -0.5))
    axes.set_xlabel(
        f"Probability (%)\n{sites.listed_note}{'. • Skill is proven' * outlook.proven[stations].any().item()}"
    )


def _bar_colour(colours: list[str]) -> str:
    """Pale enough for a number on top."""
    return colours[len(colours) // 4]

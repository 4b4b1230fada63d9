"""A region's skill, beside that of canonical correlation analysis."""

from itertools import product

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure, SubFigure

from sgl.forecast import OURS
from sgl.forecast.tables import as_whole, sites_of
from sgl.plots.positions import SitePositions
from sgl.plots.shading import Mask
from sgl.plots.sites import SiteMap, short_names
from sgl.plots.style import CCA_COLOUR, OUR_COLOUR, RIVAL, drawing, region_metadata

SCORES = ("msess", "rpss")
MODEL_NAMES = {OURS: "Ours", RIVAL: "CCA"}
LEVELS = (-0.1, 0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
WORSE = ["#8fa6c4", "#d3dce8"]
BETTER = ["#fff7c8", "#fee391", "#fec44f", "#fe9929", "#ec6314", "#c4320e", "#8c1410", "#520a1e"]
DRY = Mask("Dry in the outlook's season", "none", "#444444", "...", "s", 1.5)

# In inches.
PAGE_WIDTH = 11.0
TICKS_WIDTH = 0.55
PANEL_MARGIN = 0.55  # for a panel's ticks and its title
HEADING_HEIGHT = 0.35
SCALE_HEIGHT = 0.8
LEGEND_HEIGHT = 0.3
ROW_HEIGHT = 0.17
TALLEST_MAP = 4.2


def skill_map(casts: xr.Dataset) -> Figure:
    """Map our hindcast skill over a field or stations beside CCA's, as MSESS and as RPSS, for each lead.

    All panels share one scale, on which 0 is the climatology's skill and 1 is perfect. The scores cover all seasons,
    and each title has their mean, in which a cell counts by its area. Stations with no position get a row each, up to
    the 30 with the highest MSESS.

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
    >>> sgl.plots.skill_map(results).savefig("skill_map.png")
    """
    metadata = region_metadata(casts, "msess", "skill")
    results = as_whole(casts)
    sites = SitePositions(results)
    n_leads = results.sizes["lead"]

    heights = {}
    width = PAGE_WIDTH
    if view := sites.view:
        # A lead is one row of four, unless the maps would be too flat or there is room for larger ones.
        n_across = 2 if view.is_wide or (n_leads == 1 and view.aspect > 0.75) else 4
        map_width = min(PAGE_WIDTH / n_across - TICKS_WIDTH, TALLEST_MAP * view.aspect)
        n_down = n_leads * len(SCORES) * len(MODEL_NAMES) // n_across
        width = n_across * (map_width + TICKS_WIDTH)
        heights["maps"] = n_down * (map_width / view.aspect + PANEL_MARGIN) + SCALE_HEIGHT
    if sites.n_listed:
        heights["lists"] = n_leads * (ROW_HEIGHT * sites.n_listed + PANEL_MARGIN + 0.2) + 2 * LEGEND_HEIGHT
    size = width, sum(heights.values()) + HEADING_HEIGHT

    with drawing(f"{metadata.title}: hindcast skill over all seasons", size, metadata.simulated) as figure:
        stacked = figure.subfigures(len(heights), height_ratios=list(heights.values()), squeeze=False)
        parts = dict(zip(heights, stacked[:, 0], strict=True))
        if view:
            _draw_maps(parts["maps"], results, sites, (n_down, n_across), map_width)
        if sites.n_listed:
            _draw_lists(parts["lists"], results, sites)
    return figure


def _draw_maps(
    part: SubFigure, results: xr.Dataset, sites: SitePositions, shape: tuple[int, int], map_width: float
) -> None:
    places = part.add_gridspec(*shape)
    maps = []
    for index, (lead, score, model) in enumerate(product(results["lead"].values, SCORES, MODEL_NAMES)):
        values = sites.flat(results[score].sel(lead=lead, model=model))
        title = f"{MODEL_NAMES[model]}, lead {lead}: {_mean(results.sel(lead=lead), model, score)}"
        site_map = SiteMap(part, places[index], sites, title, map_width)
        site_map.paint(np.array(WORSE + BETTER)[np.digitize(values, LEVELS)], values)
        site_map.mask(DRY, sites.flat(results["outlook_dry"].sel(lead=lead)).astype(bool))
        maps.append(site_map.panel.axes)

    colours = ListedColormap(WORSE + BETTER)
    scale = ScalarMappable(BoundaryNorm(LEVELS, colours.N, extend="both"), colours)
    label = "0 is no better than the climatology, and 1 is perfect. MSESS scores the value, and RPSS the terciles."
    keys = [] if sites.are_stations else ["White: no data."]
    if results["outlook_dry"].any():
        keys.append(f"{'Squares' if sites.are_stations else 'Dots'}: {DRY.label.lower()}.")
    label = f"{label}\n{' '.join(keys)}".strip()
    part.colorbar(scale, ax=maps, label=label, format="%g", location="bottom", shrink=0.6, aspect=40, pad=0.02)


def _draw_lists(part: SubFigure, results: xr.Dataset, sites: SitePositions) -> None:
    panels = part.subplots(results.sizes["lead"], len(SCORES), sharex=True, sharey="row", squeeze=False)
    for row, lead in zip(panels, results["lead"].values, strict=True):
        at_lead = results.sel(lead=lead)
        stations = sites.listed(sites.flat(at_lead["msess"].sel(model=OURS)))
        for axes, score in zip(row, SCORES, strict=True):
            _draw_list(axes, at_lead, score, stations)
        row[0].set_yticks(range(len(stations)), short_names(sites, stations), fontsize=7.5)
        row[0].set_ylim(len(stations) - 0.5, -0.5)
    part.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2, title=sites.listed_note)


def _draw_list(axes: Axes, at_lead: xr.Dataset, score: str, stations: np.ndarray) -> None:
    ours, rival = (at_lead[score].sel(model=model).to_numpy() for model in (OURS, RIVAL))
    rows = np.arange(len(stations))
    axes.plot(rival[stations], rows, "s", color=CCA_COLOUR, markersize=4, label=MODEL_NAMES[RIVAL])
    axes.plot(ours[stations], rows, "o", color=OUR_COLOUR, markersize=5, label=MODEL_NAMES[OURS])
    axes.axvline(0, color="black", linewidth=0.8)
    axes.grid(alpha=0.25)
    axes.set_title(
        f"Lead {int(at_lead['lead'])}: our {_mean(at_lead, OURS, score)}, CCA's {_mean(at_lead, RIVAL, score)}"
    )


def _mean(at_lead: xr.Dataset, model: str, score: str) -> str:
    mean = float(sites_of(at_lead).mean(at_lead[score].sel(model=model)))
    if np.isnan(mean):
        return f"no {score.upper()}"
    return f"mean {score.upper()} {mean:.2f}".replace("-", "−")

"""Maps of coefficients, and of how stable their choice is."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize, SymLogNorm
from matplotlib.figure import Figure

from sgl.analysis.about import About
from sgl.data.grid import Grid
from sgl.plots.geo import MapPanel
from sgl.plots.style import about_of, along_lead, drawing, literal
from sgl.plots.views import close_view, whole_view

STRENGTH = ListedColormap(colormaps["YlOrRd"](np.linspace(0.12, 1, 256)))
# Blue is kept for the target, and a small coefficient must not fade to white.
SIGNED = ListedColormap(colormaps["PuOr_r"](np.r_[np.linspace(0, 0.4, 128), np.linspace(0.6, 1, 128)]))
STRENGTH_LABEL = "Largest |coefficient| in the cell"
RAREST_SHOWN = 0.1  # a cell that is chosen once or twice is noise, and would hide the rest

# In inches.
PAGE_WIDTH = 10.0
LONE_PANEL_WIDTH = 7.0
PANEL_MARGIN = 0.55  # for a panel's ticks and its title
FRAME_HEIGHT = 0.95  # for the heading and the colour bar


class Scale(NamedTuple):
    """How values become colours, and what the colour bar says of them."""

    label: str
    cmap: Colormap
    norm: Normalize
    extend: str = "neither"


def support_map(found: xr.Dataset) -> Figure:
    """Map each cell's largest absolute coefficient, over the whole domain and in a close-up.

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
    >>> sgl.plots.support_map(found).savefig("support_map.png")
    """
    about = about_of(found, "mse", "sgl.analyse")
    grid = Grid.of(found)
    strength = abs(found["coefficient"]).max("variable").transpose("lat", "lon").to_numpy()
    top = np.nanmax(strength) or 1.0
    scale = Scale(STRENGTH_LABEL, STRENGTH, LogNorm(top / 1000, top), extend="min")

    whole = whole_view(grid, about)
    if about.lat is None or about.lon is None:
        row, column = np.unravel_index(np.nanargmax(strength), grid.shape)
        close = close_view(grid, whole, grid.lat[row], grid.lon[column])
    else:
        close = close_view(grid, whole, about.lat, about.lon)

    # Both panels have one height, and the close-up is square.
    aspect = float(np.clip(whole.aspect, 0.7, 3))
    panel_height = (PAGE_WIDTH - 2 * PANEL_MARGIN) / (aspect + 1)
    size = PAGE_WIDTH, panel_height + PANEL_MARGIN + FRAME_HEIGHT
    count = f"{found.attrs['n_active_groups']:,} of {found.attrs['n_groups']:,} cells"
    with drawing(f"{about.target}: where the same month's information is", size, about.simulated) as figure:
        places = figure.add_gridspec(1, 2, width_ratios=[aspect, 1])
        main = MapPanel(figure, places[0], whole, f"{about.start} to {about.end}, τ = {found.attrs['tau']:g}: {count}")
        inset = MapPanel(figure, places[1], close, "Close-up")
        for panel, marker_size in ((main, 4.5), (inset, 9)):
            cells = panel.draw_cells(grid, strength, scale.cmap, scale.norm)
            panel.mark_target(about, marker_size)
        main.outline(close, "black", 0.6)
        _colour_bar(figure, cells, [main, inset], about, scale)
    return figure


def variable_maps(found: xr.Dataset) -> Figure:
    """Map the signed coefficients, with a panel for each variable.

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
    >>> planet = sgl.simulated_planet(start=1990, resolution=30)[["air", "uwnd"]]
    >>> found = sgl.analyse(planet, {"variable": "air", "lat": 15, "lon": -17}, taus=[0.5], n_lambdas=9, delta=1.5)
    >>> sgl.plots.variable_maps(found).savefig("variable_maps.png")
    """
    about = about_of(found, "mse", "sgl.analyse")
    top = float(abs(found["coefficient"]).max()) or 1.0
    linear_below = 10.0 ** math.floor(math.log10(top) - 2)
    scale = Scale("Coefficient", SIGNED, SymLogNorm(linear_below, linscale=0.6, vmin=-top, vmax=top))
    maps = {}
    for name, long_name in about.variables.items():
        title = name if long_name == name else f"{name}: {textwrap.shorten(long_name, 48, placeholder='…')}"
        maps[title] = found["coefficient"].sel(variable=name)
    return _panels(maps, about, "coefficients by variable", scale)


def forecast_maps(casts: xr.Dataset) -> Figure:
    """Map the cells that the outlook draws on, with a panel for each lead.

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
    >>> planet = sgl.simulated_planet(start=1996, resolution=30)[["air", "pr_wtr"]]
    >>> casts = sgl.predict(planet, {"variable": "air", "lat": 15, "lon": -17}, leads=[3])
    >>> sgl.plots.forecast_maps(casts).savefig("forecast_maps.png")
    """
    about = about_of(casts, "months_back", "sgl.predict")
    strength = abs(along_lead(casts)["coefficient"]).max(["months_back", "variable"])
    top = float(strength.max()) or 1.0
    scale = Scale(STRENGTH_LABEL, STRENGTH, LogNorm(top / 100, top))
    return _panels(_by_lead(strength), about, "what the outlook draws on", scale)


def stability_map(results: xr.Dataset) -> Figure:
    """Map how often each cell is chosen when half of the years are left out. Forecasts get a panel for each lead.

    Parameters
    ----------
    results : xarray.Dataset
        What `sgl.analyse` or `sgl.predict` returns with `stability=True`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import sgl
    >>> planet = sgl.simulated_planet(start=1996, resolution=30)[["air", "pr_wtr"]]
    >>> casts = sgl.predict(planet, {"variable": "air", "lat": 15, "lon": -17}, leads=[3], stability=True)
    >>> sgl.plots.stability_map(casts).savefig("stability_map.png")
    """
    about = about_of(results, "frequency", "sgl.analyse or sgl.predict with stability=True")
    frequency = (along_lead(results) if "lead" in results.coords else results)["frequency"]
    shown = xr.where(frequency < RAREST_SHOWN, 0, frequency)
    maps = _by_lead(shown) if "lead" in shown.dims else {"Same month": shown}
    scale = Scale(f"Share of resamples, from {RAREST_SHOWN:g}", STRENGTH, Normalize(0, 1))
    return _panels(maps, about, "how often each cell is chosen", scale)


def _by_lead(maps: xr.DataArray) -> dict[str, xr.DataArray]:
    return {f"Lead {lead}": maps.sel(lead=lead) for lead in maps["lead"].values}


def _panels(maps: Mapping[str, xr.DataArray], about: About, title: str, scale: Scale) -> Figure:
    """Maps of one grid, by their titles, under one colour bar."""
    grid = Grid.of(next(iter(maps.values())))
    view = whole_view(grid, about)
    n_across = min(len(maps), 2 if view.is_wide else 3)
    n_down = math.ceil(len(maps) / n_across)
    width = PAGE_WIDTH if n_across > 1 else LONE_PANEL_WIDTH
    panel_height = (width / n_across - PANEL_MARGIN) / float(np.clip(view.aspect, 0.7, 4))
    height = n_down * (panel_height + PANEL_MARGIN) + FRAME_HEIGHT

    with drawing(f"{about.target}: {title}", (width, height), about.simulated) as figure:
        places = figure.add_gridspec(n_down, n_across)
        panels = []
        for index, (name, values) in enumerate(maps.items()):
            panel = MapPanel(figure, places[index], view, literal(name))
            cells = panel.draw_cells(grid, values.transpose("lat", "lon").to_numpy(), scale.cmap, scale.norm)
            panel.mark_target(about, 4)
            panels.append(panel)
        _colour_bar(figure, cells, panels, about, scale)
    return figure


def _colour_bar(figure: Figure, cells: Any, panels: list[MapPanel], about: About, scale: Scale) -> None:
    key = "Grey: no predictor." if about.lat is None else "Blue: the target. Grey: no predictor."
    figure.colorbar(
        cells,
        ax=[panel.axes for panel in panels],
        label=f"{scale.label}. {key}",
        extend=scale.extend,
        location="bottom",
        shrink=0.6,
        aspect=45,
        pad=0.02,
    )

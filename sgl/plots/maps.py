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

from sgl.forecast.tables import as_whole
from sgl.geo.grid import Grid
from sgl.plots.geo import MapPanel
from sgl.plots.style import drawing, literal, metadata_of
from sgl.plots.views import close_view, whole_view
from sgl.targets.metadata import Metadata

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
    metadata = metadata_of(found, "mse", "sgl.analyse")
    grid = Grid.of(found)
    strength = np.fmax.reduce(np.abs(found["coefficient"].to_numpy()), axis=0, initial=np.nan)
    top = np.nan_to_num(strength).max() or 1.0
    scale = Scale(STRENGTH_LABEL, STRENGTH, LogNorm(top / 1000, top), extend="min")

    whole = whole_view(grid, metadata)
    if metadata.lat is None or metadata.lon is None:
        row, column = np.unravel_index(np.argmax(np.nan_to_num(strength)), grid.shape)
        close = close_view(grid, whole, grid.lat[row], grid.lon[column])
    else:
        close = close_view(grid, whole, metadata.lat, metadata.lon)

    # Both panels have one height, and the close-up is square.
    aspect = float(np.clip(whole.aspect, 0.7, 3))
    panel_height = (PAGE_WIDTH - 2 * PANEL_MARGIN) / (aspect + 1)
    size = PAGE_WIDTH, panel_height + PANEL_MARGIN + FRAME_HEIGHT
    count = f"{found.attrs['n_active_groups']:,} of {found.attrs['n_groups']:,} cells"
    with drawing(f"{metadata.title}: where the same month's information is", size, metadata.simulated) as figure:
        places = figure.add_gridspec(1, 2, width_ratios=[aspect, 1])
        main = MapPanel(
            figure, places[0], whole, f"{metadata.start} to {metadata.end}, τ = {found.attrs['tau']:g}: {count}"
        )
        inset = MapPanel(figure, places[1], close, "Close-up")
        for panel, marker_size in ((main, 4.5), (inset, 9)):
            cells = panel.draw_cells(grid, strength, scale.cmap, scale.norm)
            panel.mark_target(metadata, marker_size)
        main.outline(close, "black", 0.6)
        _colour_bar(figure, cells, [main, inset], metadata, scale)
        _list_indices(figure, found.get("index_coefficient"), "{:+.3f}")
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
    metadata = metadata_of(found, "mse", "sgl.analyse")
    top = np.nanmax(np.abs(found["coefficient"].to_numpy()), initial=0) or 1.0
    linear_below = 10.0 ** math.floor(math.log10(top) - 2)
    scale = Scale("Coefficient", SIGNED, SymLogNorm(linear_below, linscale=0.6, vmin=-top, vmax=top))
    maps = {}
    for name in found["variable"].values:
        long_name = metadata.variables[name]
        title = name if long_name == name else f"{name}: {textwrap.shorten(long_name, 48, placeholder='…')}"
        maps[title] = found["coefficient"].sel(variable=name)
    if not maps:
        maps["No field is among the predictors"] = found["lat"] * found["lon"] * np.nan
    return _panels(maps, metadata, "coefficients by variable", scale, found.get("index_coefficient"), "{:+.3f}")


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
    >>> results = sgl.predict(planet, {"variable": "air", "lat": 15, "lon": -17}, leads=[3], stability=True)
    >>> sgl.plots.stability_map(results).savefig("stability_map.png")
    """
    metadata = metadata_of(results, "frequency", "sgl.analyse or sgl.predict with stability=True")
    frequency = (as_whole(results) if "lead" in results.coords else results)["frequency"]
    shown = xr.where(frequency < RAREST_SHOWN, 0, frequency)
    maps = _by_lead(shown) if "lead" in shown.dims else {"Same month": shown}
    scale = Scale(f"Share of resamples, from {RAREST_SHOWN:g}", STRENGTH, Normalize(0, 1))
    maps = {title if one.max() > 0 else f"{title}: no cell is chosen that often": one for title, one in maps.items()}
    by_index = results.get("index_frequency")
    if by_index is not None and "lead" in by_index.dims:
        by_index = by_index.max("lead")
    return _panels(maps, metadata, "how often each cell is chosen", scale, by_index, "{:.0%}")


def _list_indices(figure: Figure, values: xr.DataArray | None, form: str) -> None:
    """Indices have no place on a map, so their values stand beneath it."""
    if values is None:
        return
    chosen = values.to_series().sort_values(key=abs, ascending=False)
    listed = ", ".join(f"{name} {form.format(value)}" for name, value in chosen.items() if value)
    figure.supxlabel(literal(f"Indices: {listed or 'none is chosen'}"), fontsize=9, wrap=True)


def _by_lead(maps: xr.DataArray) -> dict[str, xr.DataArray]:
    return {f"Lead {lead}": maps.sel(lead=lead) for lead in maps["lead"].values}


def _panels(
    maps: Mapping[str, xr.DataArray],
    metadata: Metadata,
    title: str,
    scale: Scale,
    by_index: xr.DataArray | None,
    form: str,
) -> Figure:
    """Maps of one grid, by their titles, under one colour bar."""
    grid = Grid.of(next(iter(maps.values())))
    view = whole_view(grid, metadata)
    n_across = min(len(maps), 2 if view.is_wide else 3)
    n_down = math.ceil(len(maps) / n_across)
    width = PAGE_WIDTH if n_across > 1 else LONE_PANEL_WIDTH
    panel_height = (width / n_across - PANEL_MARGIN) / float(np.clip(view.aspect, 0.7, 4))
    height = n_down * (panel_height + PANEL_MARGIN) + FRAME_HEIGHT

    with drawing(f"{metadata.title}: {title}", (width, height), metadata.simulated) as figure:
        places = figure.add_gridspec(n_down, n_across)
        panels = []
        for index, (name, values) in enumerate(maps.items()):
            panel = MapPanel(figure, places[index], view, literal(name))
            cells = panel.draw_cells(grid, values.transpose("lat", "lon").to_numpy(), scale.cmap, scale.norm)
            panel.mark_target(metadata, 4)
            panels.append(panel)
        _colour_bar(figure, cells, panels, metadata, scale)
        _list_indices(figure, by_index, form)
    return figure


def _colour_bar(figure: Figure, cells: Any, panels: list[MapPanel], metadata: Metadata, scale: Scale) -> None:
    key = "Grey: no predictor." if metadata.lat is None else "Blue: the target. Grey: no predictor."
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

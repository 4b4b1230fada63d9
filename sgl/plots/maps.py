"""Maps of coefficients, and of how stable their choice is."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import ListedColormap, LogNorm, Normalize, SymLogNorm
from matplotlib.figure import Figure

from sgl.data.grid import Grid
from sgl.plots.geo import MapPanel, close_view, whole_view
from sgl.plots.style import figure, literal

STRENGTH = ListedColormap(colormaps["YlOrRd"](np.linspace(0.12, 1, 256)))
# Blue is kept for the target, and a small coefficient must not fade to white.
SIGNED = ListedColormap(colormaps["PuOr_r"](np.r_[np.linspace(0, 0.4, 128), np.linspace(0.6, 1, 128)]))
DECADES = 3


def draw_support_map(coefficient: xr.DataArray, summary: Mapping[str, Any], path: str) -> None:
    grid, strength = Grid.of(coefficient), np.fmax.reduce(np.abs(coefficient.to_numpy()), axis=0)
    top, whole = np.nanmax(strength) or 1.0, whole_view(grid, summary)
    row, column = np.unravel_index(np.nanargmax(strength), grid.shape)
    focus = (grid.lat[row], grid.lon[column]) if summary["lat"] is None else (summary["lat"], summary["lon"])
    close, aspect = close_view(grid, whole, *focus), float(np.clip(whole.aspect, 0.7, 3))
    title = f"{summary['target']}: where the same month's information is"
    with figure(path, title, (10, 8.9 / (aspect + 1) + 1.45), summary["simulated"]) as canvas:
        places = canvas.add_gridspec(1, 2, width_ratios=[aspect, 1])
        count = f"{summary['n_active_groups']:,} of {summary['n_groups']:,} cells"
        panels = [
            MapPanel(
                canvas, places[0], whole, f"{summary['start']} to {summary['end']}, τ = {summary['tau']:g}: {count}"
            ),
            MapPanel(canvas, places[1], close, "Close-up"),
        ]
        for panel, size in zip(panels, (4.5, 9), strict=True):
            cells = panel.draw_cells(grid, strength, cmap=STRENGTH, norm=LogNorm(top / 10**DECADES, top))
            panel.mark_target(summary, size)
        panels[0].outline(close, "black", 0.6)
        _colour_bar(canvas, cells, panels, summary, "Largest |coefficient| in the cell", "min")


def draw_variable_maps(coefficient: xr.DataArray, summary: Mapping[str, Any], path: str) -> None:
    top = float(np.abs(coefficient).max()) or 1.0
    floor = 10.0 ** math.floor(math.log10(top) - 2)
    maps = {
        name if title == name else f"{name}: {textwrap.shorten(title, 48, placeholder='…')}": values
        for (name, title), values in zip(summary["variables"].items(), coefficient.to_numpy(), strict=True)
    }
    colours = {"cmap": SIGNED, "norm": SymLogNorm(floor, linscale=0.6, vmin=-top, vmax=top)}
    _draw_panels(Grid.of(coefficient), maps, summary, "coefficients by variable", "Coefficient", colours, path)


def draw_lead_maps(maps: Mapping[str, xr.DataArray], about: Mapping[str, Any], path: str) -> None:
    grid = Grid.of(next(iter(maps.values())))
    strengths = {title: abs(values).max(["months_back", "variable"]).to_numpy() for title, values in maps.items()}
    top = max(map(np.nanmax, strengths.values())) or 1.0
    colours = {"cmap": STRENGTH, "norm": LogNorm(top / 100, top)}
    _draw_panels(
        grid, strengths, about, "what the outlook draws on", "Largest |coefficient| in the cell", colours, path
    )


def draw_stability_maps(maps: Mapping[str, xr.DataArray], summary: Mapping[str, Any], path: str) -> None:
    grid, colours = Grid.of(next(iter(maps.values()))), {"cmap": STRENGTH, "norm": Normalize(0, 1)}
    # A cell that is chosen once or twice is noise, and would hide the rest.
    shown = {title: np.where(values < 0.1, 0, values) for title, values in maps.items()}
    _draw_panels(grid, shown, summary, "how often each cell is chosen", "Share of resamples, from 0.1", colours, path)


def _draw_panels(
    grid: Grid,
    maps: Mapping[str, np.ndarray],
    summary: Mapping[str, Any],
    title: str,
    label: str,
    colours: Mapping[str, Any],
    path: str,
) -> None:
    view = whole_view(grid, summary)
    across = min(len(maps), 2 if view.aspect > 1.4 else 3)
    down, width = math.ceil(len(maps) / across), 10 if across > 1 else 7
    height = down * ((width / across - 0.55) / float(np.clip(view.aspect, 0.7, 4)) + 0.55) + 0.95
    with figure(path, f"{summary['target']}: {title}", (width, height), summary["simulated"]) as canvas:
        places, panels = canvas.add_gridspec(down, across), []
        for index, (name, values) in enumerate(maps.items()):
            panels.append(MapPanel(canvas, places[index], view, literal(name)))
            cells = panels[-1].draw_cells(grid, values, **colours)
            panels[-1].mark_target(summary, 4)
        _colour_bar(canvas, cells, panels, summary, label, "neither")


def _colour_bar(
    canvas: Figure, cells: Any, panels: list[MapPanel], summary: Mapping[str, Any], label: str, extend: str
) -> None:
    key = "Grey: no predictor." if summary["lat"] is None else "Blue: the target. Grey: no predictor."
    axes = [panel.axes for panel in panels]
    canvas.colorbar(
        cells, ax=axes, location="bottom", shrink=0.6, aspect=45, pad=0.02, extend=extend, label=f"{label}. {key}"
    )

"""The map of a predictor's pattern, with the sparse term's cells on it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure

from sgl.geo.grid import Grid
from sgl.plots.geo import MapPanel
from sgl.plots.style import literal
from sgl.plots.views import View

MOST_VARIABLES = 2
MOST_CELLS = 8  # of the sparse term. With an elastic-net term it can have thousands
MOST_BARS = 7
# Correlations within the middle band are mostly chance, and stay white.
LEVELS = (-1, -0.8, -0.6, -0.4, -0.2, 0.2, 0.4, 0.6, 0.8, 1)
COLOURS = colormaps["RdBu_r"]
RAISES = "#b2182b"
LOWERS = "#2166ac"


def most_telling(casts: xr.Dataset) -> list[str]:
    """The variables with the strongest patterns, in their own order. That of the sparse term's best cell is one."""
    names = list(casts["variable"].values)
    if len(names) <= MOST_VARIABLES:
        return names
    strength = (casts["pattern"] ** 2).mean(["lead", "lat", "lon"]).fillna(0).to_numpy()
    largest = _coefficient_sizes(casts).max(["lead", "lat", "lon"]).fillna(0).to_numpy()
    if largest.any():
        strength[np.argmax(largest)] = np.inf
    return [names[position] for position in sorted(np.argsort(-strength)[:MOST_VARIABLES])]


def pattern_panel(figure: Figure, place: Any, view: View, at_lead: xr.Dataset, name: str) -> MapPanel:
    issued = at_lead["outlook_issued"].dt.strftime("%B").item()
    panel = MapPanel(figure, place, view, literal(f"Lead {int(at_lead['lead'])}: {name} around {issued}"))
    pattern = at_lead["pattern"].sel(variable=name).transpose("lat", "lon").to_numpy()
    panel.draw_cells(Grid.of(at_lead), pattern, COLOURS, BoundaryNorm(LEVELS, COLOURS.N))
    for lat, lon, label in _sparse_cells(at_lead):
        panel.ring(lat, lon, "" if label == name else literal(label))
    return panel


def pattern_bar(figure: Figure, maps: list[Axes], label: str) -> None:
    scale = ScalarMappable(BoundaryNorm(LEVELS, COLOURS.N), COLOURS)
    figure.colorbar(scale, ax=maps, label=label, location="bottom", shrink=0.7, aspect=45, pad=0.02)


def signed_bars(axes: Axes, bars: Mapping[str, float]) -> None:
    values = list(bars.values())
    axes.barh(range(len(bars)), values, 0.6, color=[RAISES if value > 0 else LOWERS for value in values])
    axes.set_yticks(range(len(bars)), map(literal, bars))
    axes.axvline(0, color="black", linewidth=0.7)
    axes.invert_yaxis()
    axes.locator_params(axis="x", nbins=3)
    axes.tick_params(axis="x", labelsize=7)


def _sparse_cells(at_lead: xr.Dataset) -> list[tuple[float, float, str]]:
    """The place and the variable of the largest coefficients."""
    sizes = _coefficient_sizes(at_lead).to_series()
    largest = sizes[sizes > 0].nlargest(MOST_CELLS).reset_index()
    return [(row.lat, row.lon, row.variable) for row in largest.itertuples()]


def _coefficient_sizes(casts: xr.Dataset) -> xr.DataArray:
    sizes = abs(casts["coefficient"])
    return sizes.max("months_back") if "months_back" in sizes.dims else sizes

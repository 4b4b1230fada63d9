"""A first look at a file's contents."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from sgl.geo.grid import Grid
from sgl.months import months_of
from sgl.plots.geo import MapPanel
from sgl.plots.style import drawing, literal
from sgl.plots.views import domain_view

# In inches.
WIDTH = 9.0
SERIES_HEIGHT = 2.0
MAP_HEIGHT = 4.2


def first_look(arrays: Mapping[str, xr.DataArray], title: str) -> Figure:
    """A panel for each array, by its title: a series against time, and a field as the map of its mean."""
    heights = [SERIES_HEIGHT if values.ndim == 1 else MAP_HEIGHT for values in arrays.values()]
    simulated = any("simulated" in values.attrs for values in arrays.values())
    with drawing(title, (WIDTH, sum(heights) + 0.5), simulated) as figure:
        places = figure.add_gridspec(len(arrays), 1, height_ratios=heights)
        for index, (name, values) in enumerate(arrays.items()):
            units = literal(values.attrs.get("units", "Units not stated"))
            if values.ndim == 1:
                axes = figure.add_subplot(places[index])
                # With dots, or a value between two gaps would not show.
                axes.plot((months_of(values["time"]) + 0.5) / 12, values, ".-", linewidth=0.7, markersize=1.5)
                axes.set(title=literal(name), ylabel=units)
                continue
            grid = Grid.of(values)
            mean = values.mean("time").to_numpy()
            panel = MapPanel(figure, places[index], domain_view(grid), literal(f"{name}; mean of all months"))
            norm = Normalize(np.nanmin(mean), np.nanmax(mean))
            cells = panel.draw_cells(grid, mean, colormaps["viridis"], norm, zero_is_clear=False)
            figure.colorbar(cells, ax=panel.axes, label=f"{units}. Grey: no values.", shrink=0.8)
    return figure

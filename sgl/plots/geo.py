"""One map panel: land, cells and the target."""

from typing import Any

import cartopy.crs as ccrs
import numpy as np
from cartopy.mpl.ticker import LatitudeFormatter, LongitudeFormatter
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Colormap, Normalize
from matplotlib.figure import FigureBase
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from sgl.analysis.about import About
from sgl.data.geography import land_outlines
from sgl.data.grid import Grid
from sgl.plots.style import TARGET_BLUE
from sgl.plots.views import View

# What covers what, from the bottom up.
LAND, VEIL, CELLS, SHORES, OUTLINES, TARGET = range(6)


class MapPanel:
    def __init__(self, figure: FigureBase, place: Any, view: View, title: str) -> None:
        self.view = view
        projection = ccrs.PlateCarree(central_longitude=float((view.middle + 180) % 360 - 180))
        self.axes: Any = figure.add_subplot(place, projection=projection)
        self.axes.set(xlim=(-view.width / 2, view.width / 2), ylim=(view.south, view.north))
        self.axes.set_title(title)
        self._draw_land()
        self._draw_ticks()

    def draw_cells(
        self, grid: Grid, values: np.ndarray, cmap: Colormap, norm: Normalize, zero_is_clear: bool = True
    ) -> PolyCollection:
        """`values` is on (lat, lon). Cells that are NaN are veiled."""
        self._add_cells(grid, np.isnan(values), facecolors="#8a8a8a", alpha=0.3, zorder=VEIL)
        shown = np.nan_to_num(values) != 0 if zero_is_clear else np.isfinite(values)
        return self._add_cells(grid, shown, array=values[shown], cmap=cmap, norm=norm, zorder=CELLS)

    def mark_target(self, about: About, size: float) -> None:
        if box := about.box:
            self.outline(View(box.west, box.west + box.width, box.south, box.north), TARGET_BLUE, 1.6)
        elif about.lat is not None:
            style = {"markersize": size, "markeredgecolor": "white", "markeredgewidth": size / 10, "zorder": TARGET}
            x = self.view.across(about.lon)
            self.axes.plot(x, about.lat, "o", color=TARGET_BLUE, transform=self.axes.transData, **style)

    def ring(self, lat: float, lon: float, label: str) -> None:
        point = self.view.across(lon), lat
        style = {"markersize": 8, "markerfacecolor": "none", "markeredgewidth": 1.3, "zorder": TARGET}
        self.axes.plot(*point, "o", color="black", transform=self.axes.transData, **style)
        self.axes.annotate(label, point, (5, 4), textcoords="offset points", fontsize=7, zorder=TARGET)

    def outline(self, area: View, colour: str, line_width: float) -> None:
        for turn in (-360, 0):  # what runs out on the right comes back in on the left
            corner = self.view.across(area.west) + turn, area.south
            style: dict[str, Any] = {"fill": False, "edgecolor": colour, "linewidth": line_width, "zorder": OUTLINES}
            self.axes.add_artist(Rectangle(corner, area.width, area.height, **style))

    def _add_cells(self, grid: Grid, chosen: np.ndarray, **style: Any) -> PolyCollection:
        rows, columns = np.nonzero(chosen)
        shift = self.view.across(grid.lon) - grid.lon
        west, east = (grid.lon_edges + shift[:, None])[columns].T
        south, north = grid.lat_edges[rows].T
        corners = [(west, south), (east, south), (east, north), (west, north)]
        rectangles = np.stack([np.column_stack(corner) for corner in corners], axis=1)
        cells = PolyCollection(list(rectangles), linewidths=0, antialiased=False, **style)
        self._add(cells)
        return cells

    def _add(self, collection: PolyCollection | LineCollection) -> None:
        collection.set_transform(self.axes.transData)  # already in the panel's own coordinates
        self.axes.add_collection(collection, autolim=False)

    def _draw_land(self) -> None:
        view = self.view
        land = []
        shores = []
        for ring, (west, south, east, north) in land_outlines(_shore_detail(view)):
            for turn in (-360, 0, 360, 720):
                if west + turn < view.east and east + turn > view.west and south < view.north and north > view.south:
                    shifted = ring + np.array([turn - view.middle, 0])
                    land.append(shifted)
                    # The source cuts Eurasia and Antarctica along 180° and 0°. Those cuts are no coast.
                    on_cut = np.abs((ring[:, 0] + 90) % 180 - 90) < 1e-3
                    shores += np.split(shifted, np.flatnonzero(on_cut[1:] & on_cut[:-1]) + 1)
        self._add(PolyCollection(land, facecolors="#f0ede6", edgecolors="face", linewidths=0.3, zorder=LAND))
        self._add(LineCollection(shores, colors="#555555", linewidths=0.35, zorder=SHORES))

    def _draw_ticks(self) -> None:
        view = self.view
        locator = MaxNLocator(6 if view.is_wide else 4, steps=[1, 2, 3, 6, 10])
        lons = [lon for lon in locator.tick_values(view.west, view.east) if view.west <= lon <= view.east]
        lats = [lat for lat in locator.tick_values(view.south, view.north) if view.south <= lat <= view.north]
        self.axes.set_xticks(np.array(lons) - view.middle)
        self.axes.set_yticks(lats)
        self.axes.xaxis.set_major_formatter(LongitudeFormatter(number_format=".6g"))
        self.axes.yaxis.set_major_formatter(LatitudeFormatter())
        self.axes.tick_params(labelsize=7.5, length=2)


def _shore_detail(view: View) -> str:
    """GSHHS's crude, low or intermediate shorelines: the coarsest that still looks smooth."""
    if view.width > 150:
        return "c"
    return "l" if view.width > 20 else "i"

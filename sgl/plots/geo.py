"""One map panel: land, cells, stations and the target."""

from typing import Any, cast

import cartopy.crs as ccrs
import numpy as np
from cartopy.mpl.ticker import LatitudeFormatter, LongitudeFormatter
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Colormap, Normalize
from matplotlib.figure import FigureBase
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from sgl.geo.coastlines import country_borders, land_outlines
from sgl.geo.grid import Grid
from sgl.geo.shapes import rings_of
from sgl.plots.style import TARGET_BLUE
from sgl.plots.views import View, in_view
from sgl.targets.metadata import Metadata

# What covers what, from the bottom up.
LAND, VEIL, CELLS, SHORES, OUTLINES, TARGET = range(6)
LAND_COLOUR = "#f0ede6"
SEA_COLOUR = "#e4f1fa"


class MapPanel:
    def __init__(self, figure: FigureBase, place: Any, view: View, title: str, land_colour: str = LAND_COLOUR) -> None:
        self.view = view
        projection = ccrs.PlateCarree(central_longitude=float((view.middle + 180) % 360 - 180))
        self.axes: Any = figure.add_subplot(place, projection=projection)
        self.axes.set(xlim=(-view.width / 2, view.width / 2), ylim=(view.south, view.north))
        self.axes.set_title(title)
        self._draw_land(land_colour)
        self._draw_ticks()

    def draw_cells(
        self, grid: Grid, values: np.ndarray, cmap: Colormap, norm: Normalize, zero_is_clear: bool = True
    ) -> PolyCollection:
        """`values` is on (lat, lon). Cells that are NaN are veiled."""
        self._add_cells(grid, np.isnan(values), facecolors="#8a8a8a", alpha=0.3, zorder=VEIL)
        shown = np.nan_to_num(values) != 0 if zero_is_clear else np.isfinite(values)
        return self._add_cells(grid, shown, array=values[shown], cmap=cmap, norm=norm, zorder=CELLS)

    def colour_cells(self, grid: Grid, chosen: np.ndarray, colours: np.ndarray) -> None:
        """`colours` has one for each cell that is chosen."""
        self._add_cells(grid, chosen, facecolors=colours, zorder=CELLS)

    def fill_cells(self, grid: Grid, chosen: np.ndarray, **style: Any) -> None:
        """All in one style. They are one path, since thousands that are hatched one by one take seconds."""
        if chosen.any():
            path = Path.make_compound_path_from_polys(self._rectangles(grid, chosen))
            patch = PathPatch(path, linewidth=0, zorder=CELLS, transform=self.axes.transData, **style)
            self.axes.add_artist(patch)

    def fill_shapes(self, shapes: np.ndarray, **style: Any) -> None:
        """All in one style. They are in the view's own longitudes."""
        style = {"linewidth": 0, "zorder": CELLS, "antialiased": False} | style
        rings = [Path(ring - [self.view.middle, 0], closed=True) for ring in rings_of(shapes)]
        if rings:
            self.axes.add_artist(PathPatch(Path.make_compound_path(*rings), transform=self.axes.transData, **style))

    def draw_outlines(self, shapes: np.ndarray, fill: str, line: str) -> None:
        """A country's or the zones' own borders. No other is drawn, since it might contradict them."""
        self.axes.set_facecolor(SEA_COLOUR)  # since white is for no lean
        self._shores.set(zorder=LAND, color="#aaaaaa")
        self.fill_shapes(shapes, facecolor=fill, zorder=VEIL)
        width = 0.7 if len(shapes) < 20 else 0.45 if len(shapes) < 100 else 0.25
        self.fill_shapes(shapes, facecolor="none", edgecolor=line, linewidth=width, antialiased=True, zorder=SHORES)

    def label(self, lat: float, lon: float, text: str, size: float) -> None:
        style = {"ha": "center", "va": "center", "zorder": TARGET + 1, "in_layout": False, "clip_on": True}
        halo = [withStroke(linewidth=size / 3, foreground="white")]
        self.axes.text(
            self.view.across(lon), lat, text, size=size, path_effects=halo, transform=self.axes.transData, **style
        )

    def draw_dots(self, lat: np.ndarray, lon: np.ndarray, **style: Any) -> None:
        """Each lies on top of those before it."""
        self.axes.scatter(self.view.across(lon), lat, transform=self.axes.transData, zorder=TARGET, **style)

    def draw_borders(self) -> None:
        """Countries, and their coasts in a line strong enough to show on dark cells."""
        borders = [line + shift for line, shift in in_view(country_borders, self.view)]
        self._add(LineCollection(borders, colors="#333333", linewidths=0.4, zorder=SHORES))
        self._shores.set(color="#111111", linewidth=0.35 if self.view.width > 150 else 0.55)

    def write(self, text: str) -> None:
        """Across the middle of the map."""
        box = {"facecolor": "white", "edgecolor": "#555555", "boxstyle": "round,pad=0.5", "linewidth": 0.6}
        style = {"ha": "center", "va": "center", "bbox": box, "zorder": TARGET + 1, "in_layout": False}
        self.axes.text(0.5, 0.5, text, transform=self.axes.transAxes, **style)

    def mark_target(self, metadata: Metadata, size: float) -> None:
        if box := metadata.box:
            self.outline(View(box.west, box.west + box.width, box.south, box.north), TARGET_BLUE, 1.6)
        elif metadata.lat is not None:
            style = {"markersize": size, "markeredgecolor": "white", "markeredgewidth": size / 10, "zorder": TARGET}
            x = self.view.across(metadata.lon)
            self.axes.plot(x, metadata.lat, "o", color=TARGET_BLUE, transform=self.axes.transData, **style)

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
        cells = PolyCollection(cast(Any, self._rectangles(grid, chosen)), linewidths=0, antialiased=False, **style)
        self._add(cells)
        return cells

    def _rectangles(self, grid: Grid, chosen: np.ndarray) -> np.ndarray:
        """On (cell, corner, x and y)."""
        rows, columns = np.nonzero(chosen)
        shift = self.view.across(grid.lon) - grid.lon
        west, east = (grid.lon_edges + shift[:, None])[columns].T
        south, north = grid.lat_edges[rows].T
        corners = [(west, south), (east, south), (east, north), (west, north)]
        return np.stack([np.column_stack(corner) for corner in corners], axis=1)

    def _add(self, collection: PolyCollection | LineCollection) -> None:
        collection.set_transform(self.axes.transData)  # already in the panel's own coordinates
        collection.set_in_layout(False)
        self.axes.add_collection(collection, autolim=False)

    def _draw_land(self, colour: str) -> None:
        land = []
        shores = []
        for ring, shift in in_view(land_outlines, self.view):
            shifted = ring + shift
            land.append(shifted)
            # The source cuts Eurasia and Antarctica along 180° and 0°. Those cuts are no coast.
            on_cut = np.abs((ring[:, 0] + 90) % 180 - 90) < 1e-3
            shores += np.split(shifted, np.flatnonzero(on_cut[1:] & on_cut[:-1]) + 1)
        self._add(PolyCollection(land, facecolors=colour, edgecolors="face", linewidths=0.3, zorder=LAND))
        self._shores = LineCollection(shores, colors="#555555", linewidths=0.35, zorder=SHORES)
        self._add(self._shores)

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

"""Map panels. Longitudes are measured from the middle of the view, so that no seam falls inside it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import cartopy.crs as ccrs
import numpy as np
from cartopy.mpl.ticker import LatitudeFormatter, LongitudeFormatter
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import FigureBase
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from sgl.config.model import Box
from sgl.data.geography import land_outlines
from sgl.data.grid import Grid
from sgl.plots.style import TARGET_BLUE


class View(NamedTuple):
    west: float
    east: float
    south: float
    north: float

    @property
    def middle(self) -> float:
        return (self.west + self.east) / 2

    @property
    def aspect(self) -> float:
        return (self.east - self.west) / (self.north - self.south)

    def across(self, lon: Any) -> Any:
        return (lon - self.middle + 180) % 360 - 180


def whole_view(grid: Grid, about: Mapping[str, Any]) -> View:
    """The domain. A global one is centred on the target and cut along a cell's edge."""
    (south, north), half_step = grid.lat_edges[[0, -1], [0, 1]], grid.steps[1] / 2
    west, east = grid.eastward[0] - half_step, grid.eastward[-1] + half_step
    lat, lon = about["lat"], about["lon"]
    if east - west > 360 - half_step:
        edges = grid.lon_edges[:, 0]
        west = edges[np.argmin(np.abs((edges - (180 if lon is None else lon)) % 360 - 180))]
        east = west + 360
    elif lon is not None:  # a target from another file may lie outside the domain
        lon = (west + east) / 2 + View(west, east, south, north).across(lon)
        west, east = min(west, lon - half_step), max(east, lon + half_step)
    if lat is not None:
        south, north = max(min(south, lat - half_step), -90), min(max(north, lat + half_step), 90)
    return View(west, min(east, west + 360), south, north)


def close_view(grid: Grid, whole: View, lat: float, lon: float) -> View:
    reach = min(8 * max(grid.steps), (whole.north - whole.south) / 3, (whole.east - whole.west) / 3, 45)
    centre = whole.middle + whole.across(lon)
    if whole.east - whole.west < 359:
        centre = np.clip(centre, whole.west + reach, whole.east - reach)
    lat = np.clip(lat, whole.south + reach, whole.north - reach)
    return View(centre - reach, centre + reach, lat - reach, lat + reach)


class MapPanel:
    def __init__(self, canvas: FigureBase, place: Any, view: View, title: str) -> None:
        self.view = view
        self.axes: Any = canvas.add_subplot(place, projection=ccrs.PlateCarree(float((view.middle + 180) % 360 - 180)))
        self.axes.set(xlim=(view.west - view.middle, view.east - view.middle), ylim=(view.south, view.north))
        self.axes.set_title(title)
        self._draw_land()
        self._draw_ticks()

    def draw_cells(self, grid: Grid, values: np.ndarray, **colours: Any) -> PolyCollection:
        """Cells that are NaN are veiled, and those that are zero are left clear."""
        veil = self._cells(grid, np.isnan(values), facecolors="#8a8a8a", alpha=0.3, antialiased=False, zorder=1)
        shown = np.nan_to_num(values) != 0
        cells = self._cells(grid, shown, array=values[shown], antialiased=False, zorder=2, **colours)
        for collection in (veil, cells):
            self.axes.add_collection(collection, autolim=False)
        return cells

    def mark_target(self, about: Mapping[str, Any], size: float = 6) -> None:
        if about["box"]:
            box = Box.model_validate(about["box"])
            self.outline(View(box.west, box.west + box.width, box.south, box.north), TARGET_BLUE, 1.6)
        elif about["lat"] is not None:
            point = self.view.across(about["lon"]), about["lat"]
            style = {"markeredgecolor": "white", "markeredgewidth": size / 10, "markersize": size, "zorder": 5}
            self.axes.plot(*point, "o", color=TARGET_BLUE, transform=self.axes.transData, **style)

    def outline(self, area: View, colour: str, width: float) -> None:
        for turn in (-360, 0):
            corner, size = (
                (self.view.across(area.west) + turn, area.south),
                (area.east - area.west, area.north - area.south),
            )
            self.axes.add_artist(Rectangle(corner, *size, fill=False, edgecolor=colour, linewidth=width, zorder=4))

    def _cells(self, grid: Grid, chosen: np.ndarray, **style: Any) -> PolyCollection:
        rows, columns = np.nonzero(chosen)
        x = (grid.lon_edges + (self.view.across(grid.lon) - grid.lon)[:, None])[columns]
        corners = np.stack([x[:, [0, 1, 1, 0]], grid.lat_edges[rows][:, [0, 0, 1, 1]]], axis=-1)
        return PolyCollection(list(corners), linewidths=0, transform=self.axes.transData, **style)

    def _draw_land(self) -> None:
        view, width = self.view, self.view.east - self.view.west
        land, shores = [], []
        for ring, (west, south, east, north) in land_outlines("c" if width > 150 else "l" if width > 20 else "i"):
            for turn in (-360, 0, 360, 720):
                if west + turn < view.east and east + turn > view.west and south < view.north and north > view.south:
                    land.append(ring + np.array([turn - view.middle, 0]))
                    # The source cuts Eurasia and Antarctica along 180° and 0°. Those cuts are no coast.
                    on_cut = np.abs((ring[:, 0] + 90) % 180 - 90) < 1e-3
                    shores += np.split(land[-1], np.flatnonzero(on_cut[1:] & on_cut[:-1]) + 1)
        where = {"transform": self.axes.transData}
        fill = PolyCollection(land, facecolors="#f0ede6", edgecolors="face", linewidths=0.3, zorder=0, **where)
        self.axes.add_collection(fill, autolim=False)
        self.axes.add_collection(
            LineCollection(shores, colors="#555555", linewidths=0.35, zorder=3, **where), autolim=False
        )

    def _draw_ticks(self) -> None:
        view = self.view
        steps = MaxNLocator(6 if view.aspect > 1.4 else 4, steps=[1, 2, 3, 6, 10])
        lons = np.array([lon for lon in steps.tick_values(view.west, view.east) if view.west <= lon <= view.east])
        lats = [lat for lat in steps.tick_values(view.south, view.north) if view.south <= lat <= view.north]
        self.axes.set_xticks(lons - view.middle)
        self.axes.set_yticks(lats)
        self.axes.xaxis.set_major_formatter(LongitudeFormatter(number_format=".6g"))
        self.axes.yaxis.set_major_formatter(LatitudeFormatter())
        self.axes.tick_params(labelsize=7.5, length=2)

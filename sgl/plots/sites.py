"""A region's sites on a map: the cells of a field, or stations as dots."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from sgl.forecast.tables import sites_of
from sgl.geo.grid import Grid
from sgl.plots.geo import MapPanel
from sgl.plots.style import literal
from sgl.plots.views import View, domain_view, framed, points_view
from sgl.targets.sites import STATIONS

MOST_ROWS = 30  # of stations that have no position, and are listed instead
LONGEST_NAME = 26
STATION_LAND = "#f7f6f2"  # paler than any dot

# In degrees: a map shows at least so much, so that a coast or a border can say where it is.
LEAST_SIDE = 3.0
STATIONS_MARGIN = 0.08  # of the network's longer side

# In square points.
SMALLEST_DOT = 5.0
LARGEST_DOT = 90.0
DOTS_COVER = 0.12  # of the map, if none overlapped
POINTS_PER_INCH = 72


class Mask(NamedTuple):
    """How sites without a value are shown: cells with a hatch, and stations with a marker of a relative area."""

    label: str
    colour: str
    ink: str
    hatch: str
    marker: str
    area: float


class SitePositions:
    """Values are passed as flat arrays, in the order that `flat` gives."""

    def __init__(self, results: xr.Dataset) -> None:
        self.dims = sites_of(results).dims
        self.are_stations = self.dims == STATIONS
        self.grid = Grid.of(results)  # for stations, one latitude and longitude each
        if self.are_stations:
            self.is_placed = np.isfinite(self.grid.lat) & np.isfinite(self.grid.lon)
            self._names = results.get("station_name", results["station"]).to_numpy()
        else:
            self.is_placed = np.ones(self.grid.shape, dtype=bool).ravel()

    @property
    def noun(self) -> str:
        return "station" if self.are_stations else "cell"

    @property
    def area(self) -> View | None:
        """What the sites cover, unless none has a position."""
        if not self.are_stations:
            return domain_view(self.grid)
        if not self.is_placed.any():
            return None
        return points_view(self.grid.lat[self.is_placed], self.grid.lon[self.is_placed])

    @property
    def view(self) -> View | None:
        area = self.area
        if area is None:
            return None
        if self.are_stations:
            return framed(area, STATIONS_MARGIN * max(area.width, area.height), LEAST_SIDE)
        if 1 in self.grid.shape:  # one row or column would fill the map and hide that it is one
            return framed(area, max(self.grid.steps), LEAST_SIDE)
        return framed(area, 0, LEAST_SIDE)

    def flat(self, values: xr.DataArray) -> np.ndarray:
        return values.transpose(*self.dims).to_numpy().ravel()

    def listed(self, strength: np.ndarray) -> np.ndarray:
        """The strongest of the stations that have no position, the strongest first."""
        unplaced = np.flatnonzero(~self.is_placed)
        return unplaced[np.argsort(-np.nan_to_num(strength[unplaced], nan=-np.inf), kind="stable")][:MOST_ROWS]

    @property
    def n_listed(self) -> int:
        return min(int(np.sum(~self.is_placed)), MOST_ROWS)

    @property
    def listed_note(self) -> str:
        n_unplaced = int(np.sum(~self.is_placed))
        if n_unplaced > MOST_ROWS:
            return f"The strongest {MOST_ROWS} of {n_unplaced:,} stations with no position"
        return "Stations with no position"

    def names(self, stations: np.ndarray) -> list[str]:
        names = map(str, self._names[stations])
        return [literal(name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…") for name in names]

    def legend_entry(self, mask: Mask) -> Artist:
        if self.are_stations and self.is_placed.any():
            style: dict[str, Any] = {"markerfacecolor": mask.colour, "markeredgecolor": mask.ink, "linestyle": ""}
            return Line2D([], [], marker=mask.marker, markersize=8 * mask.area**0.5, label=mask.label, **style)
        return Patch(facecolor=mask.colour, edgecolor=mask.ink, hatch=mask.hatch, linewidth=0.6, label=mask.label)


class SiteMap:
    """One panel. `width` is about how many inches wide it will be."""

    def __init__(self, figure: FigureBase, place: Any, sites: SitePositions, title: str, width: float) -> None:
        view = sites.view
        assert view is not None
        self.sites = sites
        # A field's land stays white, since any tint would pass for a value.
        self.panel = MapPanel(figure, place, view, title, STATION_LAND if sites.are_stations else "white")
        self.panel.draw_borders()
        map_area = (POINTS_PER_INCH * width) ** 2 / view.aspect
        self.dot_area = float(np.clip(DOTS_COVER * map_area / sites.is_placed.sum(), SMALLEST_DOT, LARGEST_DOT))

    def paint(self, palette: list[str], shades: np.ndarray, strength: np.ndarray) -> None:
        """`shades` index the palette. A site whose `strength` is NaN is left out, and stronger dots lie on top."""
        is_shown = np.isfinite(strength)
        if not self.sites.are_stations:
            grid = self.sites.grid
            self.panel.colour_cells(grid, is_shown.reshape(grid.shape), np.array(palette)[shades[is_shown]])
            return
        order = np.argsort(strength)
        order = order[(is_shown & self.sites.is_placed)[order]]
        self._dots(order, s=self.dot_area, facecolors=np.array(palette)[shades[order]], edgecolors="#222222")

    def mask(self, mask: Mask, chosen: np.ndarray) -> None:
        if self.sites.are_stations:
            style = {"facecolors": mask.colour, "edgecolors": mask.ink, "marker": mask.marker}
            self._dots(np.flatnonzero(chosen & self.sites.is_placed), s=mask.area * self.dot_area, **style)
        else:
            hatching = {"facecolor": mask.colour, "edgecolor": mask.ink, "hatch": mask.hatch, "hatch_linewidth": 0.5}
            self.panel.fill_cells(self.sites.grid, chosen.reshape(self.sites.grid.shape), **hatching)

    def _dots(self, stations: np.ndarray, **style: Any) -> None:
        if len(stations):
            grid = self.sites.grid
            line_width = 0.07 * self.dot_area**0.5
            self.panel.draw_dots(grid.lat[stations], grid.lon[stations], linewidths=line_width, **style)

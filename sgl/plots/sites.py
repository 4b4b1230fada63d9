"""A region's sites on a map: the cells of a field or of a country, zones, or stations as dots."""

from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from sgl.geo.shapes import point_within
from sgl.plots.geo import LAND_COLOUR, MapPanel
from sgl.plots.positions import DOTS_COVER, SitePositions
from sgl.plots.shading import Mask
from sgl.plots.style import literal

LONGEST_NAME = 26
STATION_LAND = "#f7f6f2"  # paler than any dot
BORDER = "#222222"

# In square points.
SMALLEST_DOT = 5.0
LARGEST_DOT = 90.0
ZONE_DOT = 22.0  # stands for a zone that is smaller than this
POINTS_PER_INCH = 72

# In points.
NAME_SIZE = 6.0
LETTER_WIDTH = 0.62 * NAME_SIZE


def short_names(sites: SitePositions, chosen: np.ndarray) -> list[str]:
    names = (sites.names[site] for site in chosen)
    return [literal(name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…") for name in names]


def legend_entry(sites: SitePositions, mask: Mask) -> Artist:
    if sites.are_stations and sites.is_placed.any():
        style: dict[str, Any] = {"markerfacecolor": mask.colour, "markeredgecolor": mask.ink, "linestyle": ""}
        return Line2D([], [], marker=mask.marker, markersize=8 * mask.area**0.5, label=mask.label, **style)
    return Patch(facecolor=mask.colour, edgecolor=mask.ink, hatch=mask.hatch, linewidth=0.6, label=mask.label)


class SiteMap:
    """One panel. `width` is about how many inches wide it will be. `blank` is the colour of an area with no site."""

    def __init__(
        self, figure: FigureBase, place: Any, sites: SitePositions, title: str, width: float, blank: str = "white"
    ) -> None:
        view = sites.view
        assert view is not None
        self.sites = sites
        self.points_per_degree = POINTS_PER_INCH * width / view.width
        # A field's land stays white, since any tint would pass for a value.
        land = LAND_COLOUR if sites.outlines else STATION_LAND if sites.are_stations else "white"
        self.panel = MapPanel(figure, place, view, title, land)
        self.is_dot = np.full(len(sites.is_placed), sites.are_stations)
        map_area = (POINTS_PER_INCH * width) ** 2 / view.aspect
        self.dot_area = float(np.clip(DOTS_COVER * map_area / sites.is_placed.sum(), SMALLEST_DOT, LARGEST_DOT))
        if sites.outlines:
            self.panel.draw_outlines(np.array(list(sites.outlines.values())), blank, BORDER)
        else:
            self.panel.draw_borders()
        if sites.are_zones:
            self.dot_area = min(self.dot_area, ZONE_DOT)
            self.is_dot = shapely.area(sites.shapes) * self.points_per_degree**2 < self.dot_area / 2

    def paint(self, colours: np.ndarray, strength: np.ndarray) -> None:
        """A site whose `strength` is NaN is left out, and stronger dots lie on top."""
        is_shown = np.isfinite(strength)
        if self.sites.outlines:
            for colour in np.unique(colours[is_shown]):
                self.panel.fill_shapes(self.sites.shapes[is_shown & (colours == colour)], facecolor=colour)
        elif not self.sites.are_stations:
            grid = self.sites.grid
            self.panel.colour_cells(grid, is_shown.reshape(grid.shape), colours[is_shown])
        order = np.argsort(strength)
        order = order[(is_shown & self.is_dot & self.sites.is_placed)[order]]
        self._dots(order, s=self.dot_area, facecolors=colours[order], edgecolors=BORDER)

    def mask(self, mask: Mask, chosen: np.ndarray) -> None:
        hatching = {"facecolor": mask.colour, "edgecolor": mask.ink, "hatch": mask.hatch, "hatch_linewidth": 0.5}
        if self.sites.outlines:
            self.panel.fill_shapes(self.sites.shapes[chosen], **hatching)
        elif not self.sites.are_stations:
            self.panel.fill_cells(self.sites.grid, chosen.reshape(self.sites.grid.shape), **hatching)
        style = {"facecolors": mask.colour, "edgecolors": mask.ink, "marker": mask.marker}
        self._dots(np.flatnonzero(chosen & self.is_dot & self.sites.is_placed), s=mask.area * self.dot_area, **style)

    def name_zones(self) -> None:
        """The largest first, and each only where its name fits without covering another."""
        taken = shapely.Polygon()
        order = np.argsort(-shapely.area(self.sites.shapes))
        for zone, name in zip(order, short_names(self.sites, order), strict=True):
            lat, lon = point_within(self.sites.shapes[zone])
            across, up = np.array([len(name) * LETTER_WIDTH, 1.3 * NAME_SIZE]) / self.points_per_degree / 2
            room = shapely.box(lon - across, lat - up, lon + across, lat + up)
            if (room & self.sites.shapes[zone]).area > 0.4 * room.area and not room.intersects(taken):
                self.panel.label(lat, lon, name, NAME_SIZE)
                taken |= room

    def _dots(self, sites: np.ndarray, **style: Any) -> None:
        if len(sites):
            grid = self.sites.grid
            line_width = 0.07 * self.dot_area**0.5
            self.panel.draw_dots(grid.lat[sites], grid.lon[sites], linewidths=line_width, **style)

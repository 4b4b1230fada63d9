"""Where a region's sites lie, for the figures and for the page. This needs no matplotlib."""

from functools import cached_property

import numpy as np
import shapely
import xarray as xr

from sgl.forecast.tables import sites_of
from sgl.geo.grid import Grid
from sgl.geo.labels import place_label
from sgl.geo.shapes import simplified
from sgl.plots.views import View, field_view, framed, points_view
from sgl.targets.outlines import outlines_of
from sgl.targets.sites import NOUNS, STATIONS, ZONES

MOST_ROWS = 30  # of stations that have no position, and are listed instead
MOST_VERTICES = 20_000  # of all borders together
DOTS_COVER = 0.12  # of the map, if none overlapped
GRAZED = 0.01  # of a cell

# In degrees: a map shows at least so much, so that a coast or a border can say where it is.
LEAST_SIDE = 3.0
LEAST_SIDE_OF_OUTLINES = 0.1  # which say so themselves
STATIONS_MARGIN = 0.08  # of the network's longer side
OUTLINES_MARGIN = 0.04


class SitePositions:
    """Values are passed as flat arrays, in the order that `flat` gives.

    `outlines` are the border of a country, or those of all zones, with or without an outlook.
    """

    def __init__(self, results: xr.Dataset) -> None:
        self._sites = sites_of(results)
        self.dims = self._sites.dims
        self.noun = NOUNS[self.dims]
        self.are_stations = self.dims == STATIONS
        self.are_zones = self.dims == ZONES
        self.grid = Grid.of(results)  # for stations and zones, one latitude and longitude each
        self.is_placed = np.ones(len(self._sites), dtype=bool)
        if self.are_stations:
            self.is_placed = np.isfinite(self.grid.lat) & np.isfinite(self.grid.lon)
        self.outlines = outlines_of(results.attrs)
        if self.outlines:
            shapes = simplified(np.array(list(self.outlines.values())), MOST_VERTICES)
            self.outlines = dict(zip(self.outlines, shapes, strict=True))

    @cached_property
    def names(self) -> list[str]:
        coords = self._sites.coords
        if self._sites.are_named:
            return list(map(str, coords.get("station_name", coords[self.dims[0]])))
        return [place_label(lat, lon) for lat in self.grid.lat for lon in self.grid.lon]

    @property
    def area(self) -> View | None:
        """What the sites cover, unless none has a position."""
        if self.outlines:
            west, south, east, north = shapely.total_bounds(list(self.outlines.values()))
            return View(west, min(east, west + 360), south, north)
        if not self.are_stations:
            return field_view(self.grid)
        if not self.is_placed.any():
            return None
        return points_view(self.grid.lat[self.is_placed], self.grid.lon[self.is_placed])

    @cached_property
    def view(self) -> View | None:
        area = self.area
        if area is None:
            return None
        if self.outlines:
            return framed(area, OUTLINES_MARGIN * max(area.width, area.height), LEAST_SIDE_OF_OUTLINES)
        if self.are_stations:
            return framed(area, STATIONS_MARGIN * max(area.width, area.height), LEAST_SIDE)
        if 1 in self.grid.shape:  # one row or column would fill the map and hide that it is one
            return framed(area, max(self.grid.steps), LEAST_SIDE)
        return framed(area, 0, LEAST_SIDE)

    @cached_property
    def shapes(self) -> np.ndarray:
        """Of each zone or cell, in the view's own longitudes. A country's cells are cut at its border."""
        assert self.view and not self.are_stations
        if self.are_zones:
            return _with_the_smaller_on_top(np.array([self.outlines[name] for name in self.names]))
        if self.outlines and len(self._sites) == 1:  # a lone cell does not know its size
            return np.array(list(self.outlines.values()))
        turns = self.view.middle + self.view.across(self.grid.lon) - self.grid.lon
        west, east = (self.grid.lon_edges + turns[:, None]).T
        south, north = self.grid.lat_edges.T[:, :, None]
        cells = shapely.box(west, south, east, north).ravel()
        for border in self.outlines.values():
            shapely.prepare(border)
            cells[~shapely.intersects(border, cells)] = shapely.Polygon()
            is_cut = ~shapely.is_empty(cells) & ~shapely.contains(border, cells)
            cells[is_cut] = shapely.intersection(cells[is_cut], border)
        return cells

    @property
    def is_abroad(self) -> np.ndarray:
        """A country's field has cells beyond its border too. The border as it is drawn may graze them."""
        if not self.outlines or self.are_zones:
            return np.zeros(len(self._sites), dtype=bool)
        areas = shapely.area(self.shapes)
        return areas < GRAZED * areas.max()

    def flat(self, values: xr.DataArray) -> np.ndarray:
        """With the sites on the first axis."""
        ordered = values.transpose(*self.dims, ...).to_numpy()
        return ordered.reshape(-1, *ordered.shape[len(self.dims) :])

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


def _with_the_smaller_on_top(shapes: np.ndarray) -> np.ndarray:
    """What is seen of each. A zone may lie within another, as a city does in its province."""
    seen = shapes.copy()
    areas = shapely.area(shapes)
    inner, outer = shapely.STRtree(shapes).query(shapely.point_on_surface(shapes), "within")
    for small, large in zip(inner, outer, strict=True):
        if areas[small] < areas[large] and not (rest := seen[large] - shapes[small]).is_empty:
            seen[large] = rest
    return seen

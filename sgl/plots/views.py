"""The part of the planet that a map shows."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from sgl.geo.coastlines import Outline
from sgl.geo.grid import SLACK, Grid
from sgl.targets.metadata import Metadata

CLOSE_UP_CELLS = 8  # to each side of the centre
WIDEST_CLOSE_UP = 45.0  # degrees to each side
# A region's map is widened to within these ratios of width to height, so that a strip of cells can be placed.
NARROWEST = 0.55
FLATTEST = 4.0


class View(NamedTuple):
    """In degrees. `east` is above `west`, so it may pass 360."""

    west: float
    east: float
    south: float
    north: float

    @property
    def middle(self) -> float:
        return (self.west + self.east) / 2

    @property
    def width(self) -> float:
        return self.east - self.west

    @property
    def height(self) -> float:
        return self.north - self.south

    @property
    def aspect(self) -> float:
        return self.width / self.height

    @property
    def is_wide(self) -> bool:
        return self.aspect > 1.4

    def across(self, lon: Any) -> Any:
        """Degrees east of the middle. Panels are drawn in these, so that no seam falls inside them."""
        return (lon - self.middle + 180) % 360 - 180


def domain_view(grid: Grid) -> View:
    half_step = grid.steps[1] / 2
    west = grid.eastward[0] - half_step
    east = min(grid.eastward[-1] + half_step, west + 360)
    return View(west, east, south=grid.lat_edges[0, 0], north=grid.lat_edges[-1, 1])


def whole_view(grid: Grid, metadata: Metadata) -> View:
    """The domain, with the target in sight. A global one is centred on the target and cut along a cell's edge."""
    half_step = grid.steps[1] / 2
    domain = domain_view(grid)
    west, east, south, north = domain

    if domain.width > 360 - half_step:
        west, east = _around(grid, 180 if metadata.lon is None else metadata.lon)
    elif metadata.lon is not None:  # a target from another file may lie outside the domain
        lon = domain.middle + domain.across(metadata.lon)
        west = min(west, lon - half_step)
        east = min(max(east, lon + half_step), west + 360)
    if metadata.lat is not None:
        south = max(min(south, metadata.lat - half_step), -90)
        north = min(max(north, metadata.lat + half_step), 90)
    return View(west, east, south, north)


def field_view(grid: Grid) -> View:
    """That of a region's cells. The globe is cut at the date line, which divides no continent."""
    domain = domain_view(grid)
    return View(*_around(grid, 0), domain.south, domain.north) if domain.width > 360 - SLACK else domain


def _around(grid: Grid, centre: float) -> tuple[float, float]:
    """The western and the eastern end of a whole globe, cut along the cell's edge that is furthest from `centre`."""
    western_edges = grid.lon_edges[:, 0]
    west = western_edges[np.argmin(np.abs((western_edges - centre) % 360 - 180))]
    return west, west + 360


def close_view(grid: Grid, whole: View, lat: float, lon: float) -> View:
    """A square around a point, moved if need be to lie within the whole view."""
    reach = min(CLOSE_UP_CELLS * max(grid.steps), whole.height / 3, whole.width / 3, WIDEST_CLOSE_UP)
    lon = whole.middle + whole.across(lon)
    if whole.width < 359:  # a global view has no sides to keep within
        lon = np.clip(lon, whole.west + reach, whole.east - reach)
    lat = np.clip(lat, whole.south + reach, whole.north - reach)
    return View(lon - reach, lon + reach, lat - reach, lat + reach)


def points_view(lat: np.ndarray, lon: np.ndarray) -> View:
    """The narrowest that holds all the points, whichever meridian they straddle."""
    eastward = Grid(lat, np.unique(lon % 360)).eastward
    return View(eastward[0], eastward[-1], lat.min(), lat.max())


def framed(area: View, margin: float, least_side: float) -> View:
    """The area with its surroundings, in a shape that suits a page. Both sizes are in degrees."""
    width = max(area.width + 2 * margin, least_side)
    height = max(area.height + 2 * margin, least_side)
    width = min(max(width, NARROWEST * height), 360)
    height = min(max(height, width / FLATTEST), 180)
    south = float(np.clip((area.south + area.north - height) / 2, -90, 90 - height))
    return View(area.middle - width / 2, area.middle + width / 2, south, south + height)


def in_view(outlines_at: Callable[[str], list[Outline]], view: View) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The shores or borders that can be seen, each with its shift to degrees east of the view's middle."""
    for points, (west, south, east, north) in outlines_at(_shore_detail(view)):
        for turn in (-360, 0, 360, 720):
            if west + turn < view.east and east + turn > view.west and south < view.north and north > view.south:
                yield points, np.array([turn - view.middle, 0])


def _shore_detail(view: View) -> str:
    """GSHHS's crude, low or intermediate shorelines: the coarsest that still looks smooth."""
    if view.width > 150:
        return "c"
    return "l" if view.width > 20 else "i"

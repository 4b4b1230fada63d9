"""A region's sites as the paths of an SVG map."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely

from sgl.geo.coastlines import country_borders, land_outlines
from sgl.geo.shapes import rings_of
from sgl.plots.positions import DOTS_COVER, SitePositions
from sgl.plots.views import View, in_view

LONGER_SIDE = 2000  # in the map's own units, which are whole numbers
BEYOND_THE_FRAME = 20  # where what lies outside the view is folded to
LARGEST_DOT = 28.0  # a radius
SMALLEST_DOT = 9.0


class Canvas:
    """From degrees to the map's units, in which y runs southward."""

    def __init__(self, view: View) -> None:
        self.view = view
        self.scale = LONGER_SIDE / max(view.width, view.height)
        self.size = np.round(self.scale * np.array([view.width, view.height])).astype(int)

    def placed(self, points: np.ndarray) -> np.ndarray:
        """`points` are pairs of degrees east of the view's middle, and of latitude."""
        from_corner = (points - [-self.view.width / 2, self.view.north]) * [1, -1]
        return np.clip(np.round(self.scale * from_corner), -BEYOND_THE_FRAME, self.size + BEYOND_THE_FRAME).astype(int)

    def path(self, lines: Iterable[np.ndarray]) -> str:
        parts = []
        for line in map(self.placed, lines):
            steps = np.diff(line, axis=0)
            if steps.any():
                parts.append("M{} {}l".format(*line[0]) + " ".join(map(str, steps[steps.any(axis=1)].ravel())))
        return "".join(parts)

    def shape(self, shapes: shapely.Geometry | np.ndarray) -> str:
        return self.path(ring - [self.view.middle, 0] for ring in rings_of(shapes))


def svg_map(sites: SitePositions, shown: np.ndarray) -> dict[str, Any] | None:
    """For the sites at the positions `shown`. One with a centre and no path is a dot. None if no site has a place."""
    if not (view := sites.view):
        return None
    canvas = Canvas(view)
    radius = float(np.clip(np.sqrt(DOTS_COVER * canvas.size.prod() / len(shown) / np.pi), SMALLEST_DOT, LARGEST_DOT))
    if sites.are_stations:
        paths = [""] * len(shown)
        lat, lon = sites.grid.lat[shown], sites.grid.lon[shown]
    else:
        shapes = sites.shapes[shown]
        is_dot = sites.are_zones & (shapely.area(shapes) * canvas.scale**2 < radius**2)
        paths = ["" if dot else canvas.shape(shape) for shape, dot in zip(shapes, is_dot, strict=True)]
        inside = shapely.point_on_surface(np.where(shapely.is_empty(shapes), None, shapes))
        lat, lon = shapely.get_y(inside), shapely.get_x(inside)
    centres = canvas.placed(np.nan_to_num(np.column_stack([view.across(lon), lat]))).tolist()

    own_borders = np.array(list(sites.outlines.values()), dtype=object)
    return {
        "size": canvas.size.tolist(),
        "radius": round(radius),
        "land": canvas.path(ring + shift for ring, shift in in_view(land_outlines, view)),
        "outlines": canvas.shape(own_borders),
        # No other border is drawn beside a target's own, since it might contradict them.
        "borders": ""
        if sites.outlines
        else canvas.path(line + shift for line, shift in in_view(country_borders, view)),
        "paths": paths,
        "centres": [centre if placed else None for centre, placed in zip(centres, np.isfinite(lat), strict=True)],
    }

"""Polygons in degrees of longitude and latitude.

The shapes of one target share one run of longitudes with no seam in it. So Fiji's run from 174 to 182.
"""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry
from shapely.affinity import translate

from sgl.config.targets import Box
from sgl.geo.grid import DECIMALS, degrees_east

SEAM_JUMP = 300  # in degrees. An edge that seems so long goes the short way, across 180°
SURE_JUMP = 350
SLIVER = 1e-4  # of a shape's area
FINEST_STEP = 1e-5  # in degrees, about a metre
POLYGON = 3  # among shapely's types


def polygons_of(shape: Geometry | np.ndarray | None) -> np.ndarray:
    """Its polygons, however they are nested. Points and lines have no area, and are left out."""
    parts = shapely.get_parts(shape)
    while (shapely.get_type_id(parts) > POLYGON).any():
        parts = shapely.get_parts(parts)
    return parts[(shapely.get_type_id(parts) == POLYGON) & ~shapely.is_empty(parts)]


def rings_of(shapes: Geometry | np.ndarray) -> list[np.ndarray]:
    """The points of each ring. Outer rings run anticlockwise, and holes the other way."""
    return list(map(shapely.get_coordinates, shapely.get_rings(shapely.orient_polygons(polygons_of(shapes)))))


def without_seams(shapes: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Each of the `shapes` is an array of polygons. They are moved by whole turns, to lie as close as they can."""
    unbroken = [np.array([_unbroken(polygon) for polygon in polygons]) for polygons in shapes]
    west, _, east, _ = shapely.bounds(np.concatenate(unbroken)).T
    start = _after_widest_gap(west % 360, east - west)
    return [np.array([_turned(polygon, start) for polygon in polygons]) for polygons in unbroken]


def joined(polygons: np.ndarray) -> tuple[Geometry, bool]:
    """One valid shape with all their area, and whether any of them had to be repaired."""
    is_invalid = ~shapely.is_valid(polygons)
    sound = polygons.copy()
    sound[is_invalid] = shapely.make_valid(polygons[is_invalid], method="structure", keep_collapsed=False)
    shape = sound[0] if len(sound) == 1 else _without_slivers(shapely.disjoint_subset_union_all(sound))
    return shape, bool(is_invalid.any())


def has_long_edge(polygons: np.ndarray) -> bool:
    """Whether an edge could have been meant the other way round the globe."""
    west, _, east, _ = shapely.bounds(polygons).T
    spans = (np.abs(np.diff(ring[:, 0])) for ring in rings_of(polygons[east - west > 180]))
    return any(((span > 180) & (span < SURE_JUMP)).any() for span in spans)


def simplified(shapes: np.ndarray, most_vertices: int) -> np.ndarray:
    """With about so many vertices in all, or as they are if they have fewer. No shape vanishes."""
    west, south, east, north = shapely.bounds(shapes).T
    widest_tolerance = np.maximum(east - west, north - south) / 10
    tolerance = FINEST_STEP
    lighter = shapes
    while shapely.get_num_coordinates(lighter).sum() > most_vertices and tolerance < widest_tolerance.max():
        # The vertices of a border fall about as fast as the tolerance grows.
        tolerance *= np.clip(shapely.get_num_coordinates(lighter).sum() / most_vertices, 1.5, 30)
        coarser = shapely.simplify(lighter, np.minimum(tolerance, widest_tolerance), preserve_topology=False)
        lighter = np.where(shapely.is_empty(coarser), lighter, coarser)
    rounded = shapely.set_precision(lighter, FINEST_STEP)
    return np.where(shapely.is_empty(rounded), lighter, rounded)


def cut_at_180(shape: Geometry) -> Geometry:
    """With longitudes from −180 to 180, as GeoJSON asks, and the outer rings anticlockwise."""
    west, _, east, _ = shape.bounds
    if west < -180 or east > 180:
        turns = (-360, 0, 360)
        pieces = [translate(shape & shapely.box(turn - 180, -90, turn + 180, 90), -turn) for turn in turns]
        shape = shapely.multipolygons(np.concatenate([polygons_of(piece) for piece in pieces]))
    return shapely.orient_polygons(shape)


def point_within(shape: Geometry) -> tuple[float, float]:
    """The latitude and the longitude of its centroid, or of a point inside it if the centroid is not."""
    point = shape.centroid
    if not shape.intersects(point):
        point = shape.point_on_surface()
    return round(point.y, DECIMALS), round(point.x, DECIMALS)


def bounding_box(shapes: Geometry | np.ndarray) -> Box:
    west, south, east, north = np.round(shapely.total_bounds(shapes), DECIMALS)
    if east - west >= 360:
        return Box(south=south, north=north, west=-180, east=180)
    west, east = np.round(degrees_east(np.array([west, east]), of=0), DECIMALS)
    return Box(south=south, north=north, west=west, east=east)


def _without_slivers(shape: Geometry) -> Geometry:
    """Neighbours seldom share their border exactly, and leave thousands of tiny holes between them."""
    polygons = polygons_of(shape)
    if not shapely.get_num_interior_rings(polygons).any():
        return shape
    least = SLIVER * shape.area
    whole = [
        shapely.Polygon(one.exterior, [hole for hole in one.interiors if shapely.Polygon(hole).area > least])
        for one in polygons
    ]
    return shapely.disjoint_subset_union_all(whole)


def _unbroken(polygon: Geometry) -> Geometry:
    west, _, east, _ = polygon.bounds
    if east - west < SEAM_JUMP:
        return polygon
    shell, *holes = map(shapely.get_coordinates, shapely.get_rings(polygon))
    for ring in (shell, *holes):
        ring[:, 0] = np.unwrap(ring[:, 0], SEAM_JUMP, period=360)
    goes_round_the_globe = abs(shell[0, 0] - shell[-1, 0]) > 180 or np.ptp(shell[:, 0]) < FINEST_STEP
    if goes_round_the_globe:
        return polygon
    for hole in holes:
        hole[:, 0] -= 360 * np.floor((hole[0, 0] - shell[:, 0].min()) / 360)
    return shapely.Polygon(shell, holes)


def _after_widest_gap(west: np.ndarray, width: np.ndarray) -> float:
    """The longitude, from −180 on, at which these spans begin. It is −180 itself if they go all the way round."""
    order = np.argsort(west)
    west, east = west[order], (west + width)[order]
    reached = np.maximum.accumulate(np.append(east.max() - 360, east[:-1]))
    gaps = west - reached
    return float(degrees_east(west[gaps.argmax()], of=0)) if gaps.max() > FINEST_STEP else -180.0


def _turned(polygon: Geometry, start: float) -> Geometry:
    turns = np.floor((polygon.bounds[0] - start + FINEST_STEP) / 360)
    return translate(polygon, -360 * turns) if turns else polygon

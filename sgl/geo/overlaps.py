"""How much of each shape lies in each cell of a grid, on the sphere. The grid need not be even."""

from collections.abc import Iterable

import numpy as np
from scipy.sparse import csr_array
from shapely import Geometry

from sgl.geo.grid import EARTH_RADIUS_KM, Grid
from sgl.geo.shapes import rings_of

ROUNDING = 1e-9  # of a shape's area. A cell that only touches it seems to hold less
BANDS = np.linspace(-90, 90, 721)  # within each, the sine of latitude is nearly straight
KM2 = np.radians(1) * EARTH_RADIUS_KM**2  # in a degree of longitude times a unit of that sine


def overlaps_km2(shapes: Iterable[Geometry], grid: Grid) -> csr_array:
    """On (shape, cell), with the cells row by row."""
    lat_edges, lon_edges = grid.lat_edges, grid.lon_edges
    n_rows, n_columns = grid.shape
    areas, owners, cells = [np.empty(0)], [np.empty(0, dtype=int)], [np.empty(0, dtype=int)]
    n_shapes = 0
    for shape in shapes:
        west, south, east, north = shape.bounds
        rows = _reaching(lat_edges, south, north)
        for turn in (-720, -360, 0, 360):
            columns = _reaching(lon_edges + turn, west, east)
            if len(rows) and len(columns):
                within = _areas_in_cells(shape, lat_edges[rows], lon_edges[columns] + turn)
                row, column = np.nonzero(within)
                areas.append(within[row, column])
                cells.append(rows[row] * n_columns + columns[column])
                owners.append(np.full(len(row), n_shapes))
        n_shapes += 1
    places = np.concatenate(owners), np.concatenate(cells)
    return csr_array((np.concatenate(areas), places), shape=(n_shapes, n_rows * n_columns))


def area_km2(shape: Geometry) -> float:
    _, _, east, north = shape.bounds
    return _areas_south_west(shape, np.array([north + 1]), np.array([east + 1])).item()


def cell_areas_km2(grid: Grid) -> np.ndarray:
    return KM2 * grid.areas


def _reaching(edges: np.ndarray, low: float, high: float) -> np.ndarray:
    return np.flatnonzero((edges[:, 1] > low) & (edges[:, 0] < high))


def _areas_in_cells(shape: Geometry, lat_edges: np.ndarray, lon_edges: np.ndarray) -> np.ndarray:
    """On (row, column), from the area that lies south-west of each of the cells' corners."""
    parallels, meridians = np.unique(lat_edges), np.unique(lon_edges)
    south_west = _areas_south_west(shape, parallels, meridians)
    south, north = np.searchsorted(parallels, lat_edges).T
    west, east = np.searchsorted(meridians, lon_edges).T
    bands = south_west[north] - south_west[south]
    areas = bands[:, east] - bands[:, west]
    return np.where(areas > ROUNDING * KM2 * np.radians(shape.area), areas, 0)


def _areas_south_west(shape: Geometry, parallels: np.ndarray, meridians: np.ndarray) -> np.ndarray:
    """On (parallel, meridian), in km².

    By Green's theorem, the area west of a meridian m is the integral of min(lon − m, 0) d sin(lat) around the border.
    That takes one pass over the vertices, where clipping the shape to each cell would take one for every cell.
    """
    rings = rings_of(shape)
    start, end = np.concatenate([ring[:-1] for ring in rings]), np.concatenate([ring[1:] for ring in rings])
    start, end = _split(start, end, meridians, axis=0)
    start, end = _split(start, end, np.union1d(parallels, BANDS), axis=1)

    lon, lat = ((start + end) / 2).T
    rise = np.sin(np.radians(end[:, 1])) - np.sin(np.radians(start[:, 1]))
    table = len(parallels) + 1, len(meridians) + 1
    first_corner_beyond = np.ravel_multi_index(
        (np.searchsorted(parallels, lat), np.searchsorted(meridians, lon)), table
    )

    def summed_south_west(values: np.ndarray) -> np.ndarray:
        by_cell = np.bincount(first_corner_beyond, values, table[0] * table[1]).reshape(table)
        return by_cell.cumsum(axis=0).cumsum(axis=1)[:-1, :-1]

    origin = lon.mean()  # so that a small shape loses no digits
    return KM2 * (summed_south_west((lon - origin) * rise) - (meridians - origin) * summed_south_west(rise))


def _split(start: np.ndarray, end: np.ndarray, lines: np.ndarray, axis: int) -> tuple[np.ndarray, np.ndarray]:
    """The same edges, cut wherever they cross one of the `lines`. Each piece keeps its direction."""
    first, last = np.searchsorted(lines, start[:, axis]), np.searchsorted(lines, end[:, axis])
    n_pieces = np.abs(last - first) + 1
    edge = np.repeat(np.arange(len(start)), n_pieces)
    piece = np.arange(len(edge)) - (np.cumsum(n_pieces) - n_pieces)[edge]

    is_cut = piece > 0
    cut, nth = edge[is_cut], piece[is_cut]
    line = lines[np.where(last[cut] > first[cut], first[cut] + nth - 1, first[cut] - nth)]
    step = end[cut] - start[cut]
    starts, ends = start[edge], end[edge]
    starts[is_cut] += step * ((line - start[cut, axis]) / step[:, axis])[:, None]
    ends[np.flatnonzero(is_cut) - 1] = starts[is_cut]
    return starts, ends

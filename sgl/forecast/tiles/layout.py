"""Where a field's tiles lie. That depends on its grid alone, and so on none of its values."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sgl.config.model import Forecast
from sgl.config.targets import Target
from sgl.geo.grid import SLACK, Grid
from sgl.targets.cells import LEAST_SHARE_COUNTED, MOST_CELLS
from sgl.targets.predictand import Predictand
from sgl.targets.sites import FIELD, Sites

# In degrees along the equator. The globe then has a tropical belt of four tiles, and two on either side of it.
HEIGHT = 60.0
WIDTH = 90.0
OVERLAP = 0.25  # of those two. Across it, one tile's weight falls to 0 and the next one's rises to 1
FEWEST_ROWS = 8  # on a coarse grid the tiles are larger, so that each has enough cells to pool
# In cells, blank ones too. One climate is fitted as a whole while that fits in a laptop's memory. Tiles take far less.
LARGEST_WHOLE = 25_000
LARGEST_TILE = 5_000
PLANNING_STEP = 2.5  # in degrees
TILES_PER_JOB = 2  # starting a job costs a sixth of a tile


class Tile(NamedTuple):
    """Some `rows` and `columns` of a field, and its `weights` on those. All tiles' weights add up to 1."""

    rows: np.ndarray
    columns: np.ndarray
    weights: np.ndarray

    def cells(self, field: Predictand) -> np.ndarray:
        """The positions of its cells among the field's sites."""
        return np.ravel_multi_index(np.ix_(self.rows, self.columns), field.sites.shape).ravel()

    def cut_from(self, field: Predictand) -> Predictand:
        coords = field.sites.coords
        sites = Sites(FIELD, {"lat": coords["lat"][self.rows], "lon": coords["lon"][self.columns]})
        return replace(field, sites=sites, observed=field.observed[:, self.cells(field)], known_in_field=field.known)


def tiles_of(predictand: Predictand, settings: Forecast) -> list[Tile]:
    """Those that have a site to forecast. There are none if the target is fitted as a whole."""
    is_tiled = predictand.sites.dims == FIELD and settings.tiles
    tiles = tiles_on(Grid.of(predictand.sites.coords)) if is_tiled else []
    is_reported = predictand.is_reported
    return [tile for tile in tiles if is_reported[tile.cells(predictand)].any()] if len(tiles) > 1 else []


def n_shares(target: Target, settings: Forecast | None) -> int:
    """How many jobs share a lead's tiles. The target's keys settle that, since its file may not be there yet."""
    if not (target.field and settings and settings.tiles):
        return 1
    box = target.field
    step = target.resolution or PLANNING_STEP
    lat = np.arange(box.south + step / 2, box.north, step)
    lon = np.sort((box.west + np.arange(step / 2, box.width, step)) % 360)
    if not 0 < len(lat) * len(lon) * LEAST_SHARE_COUNTED <= MOST_CELLS:  # it is going to be refused
        return 1
    return math.ceil(len(tiles_on(Grid(lat, lon))) / TILES_PER_JOB)


def tiles_on(grid: Grid) -> list[Tile]:
    """From south to north, and from west to east. On a fine grid they shrink, until none has too many cells."""
    scale = max(1.0, FEWEST_ROWS * max(grid.steps) / HEIGHT)
    tiles = _tiles_of_size(grid, scale * HEIGHT, scale * WIDTH, LARGEST_WHOLE)
    if len(tiles) == 1 and tiles[0].weights.size <= LARGEST_WHOLE:
        return tiles
    while True:
        tiles = _tiles_of_size(grid, scale * HEIGHT, scale * WIDTH, LARGEST_TILE)
        if max(tile.weights.size for tile in tiles) <= LARGEST_TILE:
            return tiles
        scale /= math.sqrt(2)


def _tiles_of_size(grid: Grid, height: float, width: float, most_cells: int) -> list[Tile]:
    south, north = grid.lat_edges[0, 0], grid.lat_edges[-1, 1]
    _, lon_step = grid.steps
    west = grid.eastward[0] - lon_step / 2
    lon_span = grid.eastward[-1] + lon_step / 2 - west
    is_ring = lon_span > 360 - SLACK

    n_belts = max(round((north - south) / height), 1)
    tiles = []
    for belt, of_rows in enumerate(_fades(grid.lat - south, north - south, n_belts, OVERLAP * height, is_ring=False)):
        rows = np.flatnonzero(of_rows)
        middle = south + (belt + 0.5) * (north - south) / n_belts
        # Towards the poles a tile spans more degrees, as far as its number of cells allows.
        fewest, most = (max(round(lon_span * part / width), 1) for part in (math.cos(math.radians(middle)), 1))
        for n_tiles in range(fewest, most + 1):
            fades = _fades((grid.lon - west) % 360, lon_span, n_tiles, OVERLAP * width, is_ring)
            if len(rows) * np.count_nonzero(fades, axis=1).max() <= most_cells:
                break
        for of_columns in fades:
            columns = np.flatnonzero(of_columns)
            tiles.append(Tile(rows, columns, np.outer(of_rows[rows], of_columns[columns])))
    return [tile for tile in tiles if tile.weights.size]


def _fades(positions: np.ndarray, span: float, n_tiles: int, overlap: float, is_ring: bool) -> np.ndarray:
    """Weights on (tile, position), for positions from 0 to `span`. On a ring, the last tile fades into the first."""
    borders = np.linspace(0, span, n_tiles + 1)[:, None]
    beyond = np.clip((positions - borders) / overlap + 0.5, 0, 1)  # how far each has passed each border
    weights = beyond[:-1] - beyond[1:]
    weights[-1 if is_ring else 0] += 1 - beyond[0]
    weights[0 if is_ring else -1] += beyond[-1]
    return weights

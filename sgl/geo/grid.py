"""A latitude-longitude grid. Both axes rise, and longitudes lie in [0, 360)."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from sgl.config.targets import Box
from sgl.geo.labels import place_label

EARTH_RADIUS_KM = 6371.0
DECIMALS = 4  # coarser than float32 noise, finer than any climate grid
SLACK = 1e-3  # in degrees: coordinates closer than this are the same
# A gap this many times as wide as the one beside it is a hole in the axis, and not a wide cell.
HOLE_RATIO = 3
# In degrees. A grid of one cell has no spacing to measure.
LONE_CELL_STEP = 1.0
RESOLUTIONS = (0.1, 0.25, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10, 15, 20, 30)
COARSEST_RESOLUTION = 60
HEADROOM = 1.1  # a coarser grid has a few more cells than its area says, along its edges


def wrap(lon: Any) -> Any:
    """Longitudes in [0, 360)."""
    # Rounding first keeps a hair below zero from becoming 360. Rounding again removes the remainder's own noise.
    rounded = np.round(lon, DECIMALS)
    return np.round(rounded % 360, DECIMALS)


def degrees_east(lon: Any, of: Any) -> Any:
    """How far east one longitude lies of another, the short way round. West is negative."""
    return (lon - of + 180) % 360 - 180


def cell_of(series: Any) -> tuple[float, float] | None:
    """The centre of the cell that a DataArray along time was taken from, if it was."""
    is_one_cell = series.ndim == 1 and "lat" in series.coords
    return (float(series["lat"]), float(series["lon"])) if is_one_cell else None


@dataclass(frozen=True, eq=False)
class Grid:
    """The centres of the rows and of the columns, in degrees. The spacing need not be even."""

    lat: np.ndarray
    lon: np.ndarray

    @classmethod
    def of(cls, labelled: Any) -> Self:
        """The grid of anything that has "lat" and "lon", such as a DataArray."""
        return cls(np.asarray(labelled["lat"], dtype=float), np.asarray(labelled["lon"], dtype=float))

    @classmethod
    def regular(cls, step: float) -> Self:
        """The whole globe, with cell centres on multiples of `step`."""
        rows_per_hemisphere = int(90 / step + SLACK)
        lat = np.arange(-rows_per_hemisphere, rows_per_hemisphere + 1) * step
        lon = np.arange(round(360 / step)) * step
        return cls(np.round(lat, DECIMALS), wrap(lon))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.lat), len(self.lon)

    @property
    def eastward(self) -> np.ndarray:
        """The longitudes from the domain's western edge on, running past 360 if it crosses 0°."""
        gaps = np.diff(self.lon, prepend=self.lon[-1] - 360)
        # The domain begins after the widest gap. On a whole globe all are equal, and the first will do.
        is_widest = gaps > gaps.max() - SLACK
        start = int(np.argmax(is_widest))
        return np.concatenate([self.lon[start:], self.lon[:start] + 360])

    @property
    def steps(self) -> tuple[float, float]:
        """The usual spacing in latitude and in longitude. An axis with one cell borrows the other's."""
        lat_step = _usual_step(self.lat)
        lon_step = _usual_step(self.eastward)
        fallback = lat_step or lon_step or LONE_CELL_STEP
        return lat_step or fallback, lon_step or fallback

    @property
    def lat_edges(self) -> np.ndarray:
        """(south, north) for each row."""
        lat_step, _ = self.steps
        return np.clip(_edges(self.lat, lat_step), -90, 90)

    @property
    def lon_edges(self) -> np.ndarray:
        """(west, east) for each column, around its own longitude."""
        eastward = self.eastward
        _, lon_step = self.steps
        # Neighbours are found in eastward order, where those on either side of 0° stand together.
        reach = _edges(eastward, lon_step) - eastward[:, None]
        own_order = np.argsort(wrap(eastward))
        return self.lon[:, None] + reach[own_order]

    @property
    def areas(self) -> np.ndarray:
        """Each cell's area up to a constant factor, for use as weights."""
        heights = np.diff(np.sin(np.radians(self.lat_edges)))
        widths = np.diff(self.lon_edges)
        return np.outer(heights, widths)

    @property
    def extent(self) -> str:
        """The south-western and the north-eastern centre, in words."""
        eastward = self.eastward
        return f"{place_label(self.lat[0], eastward[0])} to {place_label(self.lat[-1], eastward[-1])}"

    def matches(self, other: "Grid") -> bool:
        """Whether the two have the same cells, apart from rounding."""
        if self.shape != other.shape:
            return False
        same_rows = np.allclose(self.lat, other.lat, rtol=0, atol=SLACK)
        same_columns = np.allclose(self.lon, other.lon, rtol=0, atol=SLACK)
        return same_rows and same_columns

    def cell_at(self, lat: float, lon: float) -> tuple[int, int] | None:
        """The row and column that hold a point, if any do."""
        row = int(np.argmin(np.abs(self.lat - lat)))
        south, north = self.lat_edges[row]
        in_row = south - SLACK <= lat <= north + SLACK

        # Longitudes are measured from each centre, the short way round, so that the seam does not matter.
        offsets = degrees_east(lon, of=self.lon)
        column = int(np.argmin(np.abs(offsets)))
        west, east = self.lon_edges[column] - self.lon[column]
        in_column = west - SLACK <= offsets[column] <= east + SLACK

        return (row, column) if in_row and in_column else None

    def inside(self, box: Box) -> np.ndarray:
        """The cells whose centre is in the box."""
        rows = (self.lat >= box.south - SLACK) & (self.lat <= box.north + SLACK)
        past_west = (self.lon - box.west + SLACK) % 360
        columns = past_west <= box.width + 2 * SLACK
        return np.outer(rows, columns)

    def distances_km(self, lat: Any, lon: Any) -> np.ndarray:
        """From each cell's centre to a point, along a great circle."""
        cell_lat = np.radians(self.lat)[:, None]
        point_lat = np.radians(lat)
        lon_apart = np.radians(self.lon - lon)
        north_south = np.sin((cell_lat - point_lat) / 2) ** 2
        east_west = np.cos(cell_lat) * np.cos(point_lat) * np.sin(lon_apart / 2) ** 2
        haversine = np.clip(north_south + east_west, 0, 1)  # rounding can pass 1 at the antipode
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))

    def box_distances_km(self, box: Box) -> np.ndarray:
        """From each cell's centre to the box's nearest side."""
        # The box's nearest meridian is the cell's own, or else that of the nearer side.
        past_west = (self.lon - box.west) % 360
        past_east = past_west - box.width
        short_of_west = 360 - past_west
        nearer_side = np.where(past_east < short_of_west, box.east, box.west)
        meridian = np.where(past_west <= box.width, self.lon, nearer_side)

        # The latitude at which a great circle from the cell meets that meridian at a right angle.
        cell_lat = np.radians(self.lat)[:, None]
        lon_apart = np.radians(self.lon - meridian)
        foot = np.degrees(np.arctan2(np.sin(cell_lat), np.cos(cell_lat) * np.cos(lon_apart)))

        # From the far side of the globe the foot lies beyond a pole, and either corner may be the nearest point.
        latitudes = (np.clip(foot, box.south, box.north), box.south, box.north)
        return np.min([self.distances_km(lat, meridian) for lat in latitudes], axis=0)


def lat_lon_attributes(is_axis: bool = True) -> dict[str, dict[str, str]]:
    attrs = {
        "lat": {"standard_name": "latitude", "units": "degrees_north"},
        "lon": {"standard_name": "longitude", "units": "degrees_east"},
    }
    if is_axis:
        attrs["lat"]["axis"] = "Y"
        attrs["lon"]["axis"] = "X"
    return attrs


def _usual_step(centres: np.ndarray) -> float:
    """The median spacing, or 0 if there is none."""
    if len(centres) < 2:
        return 0.0
    return float(np.median(np.diff(centres)))


def _edges(centres: np.ndarray, lone_step: float) -> np.ndarray:
    """Halfway to each neighbour, except across a hole in the axis."""
    if len(centres) == 1:
        return np.stack([centres - lone_step / 2, centres + lone_step / 2], axis=1)

    # The cell at either end reaches as far outwards as inwards.
    gaps = np.pad(np.diff(centres), 1, mode="edge")
    gap_below = gaps[:-1]
    gap_above = gaps[1:]

    # So does a cell beside a hole.
    reach_below = np.where(gap_below > HOLE_RATIO * gap_above, gap_above, gap_below) / 2
    reach_above = np.where(gap_above > HOLE_RATIO * gap_below, gap_below, gap_above) / 2
    return np.stack([centres - reach_below, centres + reach_above], axis=1)


def resolution_with_cells_of(square_degrees: float) -> float:
    """The finest of the usual ones whose cells are at least so large."""
    return next((step for step in RESOLUTIONS if step**2 >= HEADROOM * square_degrees), COARSEST_RESOLUTION)

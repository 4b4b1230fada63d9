"""A latitude-longitude grid. Both axes rise, and longitudes lie in [0, 360)."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from sgl.config.model import Box
from sgl.places import place_label

EARTH_RADIUS_KM = 6371.0
DECIMALS = 4  # coarser than float32 noise, finer than any climate grid
SLACK = 1e-3


def wrap(lon: Any) -> Any:
    return np.round(np.round(lon, DECIMALS) % 360, DECIMALS)


@dataclass(frozen=True, eq=False)
class Grid:
    lat: np.ndarray
    lon: np.ndarray

    @classmethod
    def of(cls, labelled: Any) -> Self:
        return cls(np.asarray(labelled["lat"], dtype=float), np.asarray(labelled["lon"], dtype=float))

    @classmethod
    def regular(cls, step: float) -> Self:
        """The whole globe, with cell centres on multiples of `step`."""
        rows = int(90 / step + SLACK)
        return cls(np.round(np.arange(-rows, rows + 1) * step, DECIMALS), wrap(np.arange(round(360 / step)) * step))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.lat), len(self.lon)

    @property
    def eastward(self) -> np.ndarray:
        """The longitudes from the domain's western edge on, running past 360 if it crosses 0°."""
        gaps = np.diff(self.lon, prepend=self.lon[-1] - 360)
        start = int(np.argmax(gaps > gaps.max() - SLACK))
        return np.concatenate([self.lon[start:], self.lon[:start] + 360])

    @property
    def steps(self) -> tuple[float, float]:
        lat, lon = (float(np.median(np.diff(axis))) if len(axis) > 1 else 0.0 for axis in (self.lat, self.eastward))
        return lat or lon or 1.0, lon or lat or 1.0

    @property
    def lat_edges(self) -> np.ndarray:
        """(south, north) for each row."""
        return np.clip(_edges(self.lat, self.steps[0]), -90, 90)

    @property
    def lon_edges(self) -> np.ndarray:
        """(west, east) for each column, around its own longitude."""
        eastward = self.eastward
        reach = _edges(eastward, self.steps[1]) - eastward[:, None]
        return self.lon[:, None] + reach[np.argsort(wrap(eastward))]

    @property
    def areas(self) -> np.ndarray:
        return np.outer(np.diff(np.sin(np.radians(self.lat_edges))), np.diff(self.lon_edges))

    @property
    def extent(self) -> str:
        eastward = self.eastward
        return f"{place_label(self.lat[0], eastward[0])} to {place_label(self.lat[-1], eastward[-1])}"

    def matches(self, other: "Grid") -> bool:
        pairs = (self.lat, other.lat), (self.lon, other.lon)
        return self.shape == other.shape and all(np.allclose(a, b, rtol=0, atol=SLACK) for a, b in pairs)

    def cell_at(self, lat: float, lon: float) -> tuple[int, int] | None:
        """The row and column that hold a point, if any do."""
        offsets = (lon - self.lon + 180) % 360 - 180
        row, column = int(np.argmin(np.abs(self.lat - lat))), int(np.argmin(np.abs(offsets)))
        (south, north), (west, east) = self.lat_edges[row], self.lon_edges[column] - self.lon[column]
        inside = south - SLACK <= lat <= north + SLACK and west - SLACK <= offsets[column] <= east + SLACK
        return (row, column) if inside else None

    def inside(self, box: Box) -> np.ndarray:
        """The cells whose centre is in the box."""
        rows = (self.lat >= box.south - SLACK) & (self.lat <= box.north + SLACK)
        return np.outer(rows, (self.lon - box.west + SLACK) % 360 <= box.width + 2 * SLACK)

    def distances_km(self, lat: Any, lon: Any) -> np.ndarray:
        """From each cell's centre to a point, along a great circle."""
        here, there, apart = np.radians(self.lat)[:, None], np.radians(lat), np.radians(self.lon - lon)
        haversine = np.sin((here - there) / 2) ** 2 + np.cos(here) * np.cos(there) * np.sin(apart / 2) ** 2
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))

    def box_distances_km(self, box: Box) -> np.ndarray:
        """From each cell's centre to the box's nearest side."""
        past_west = (self.lon - box.west) % 360
        nearer_side = np.where(past_west - box.width < 360 - past_west, box.east, box.west)
        lon = np.where(past_west <= box.width, self.lon, nearer_side)
        lat, apart = np.radians(self.lat)[:, None], np.radians(self.lon - lon)
        foot = np.degrees(np.arctan2(np.sin(lat), np.cos(lat) * np.cos(apart)))
        candidates = np.clip(foot, box.south, box.north), box.south, box.north
        return np.min([self.distances_km(candidate, lon) for candidate in candidates], axis=0)


def _edges(centres: np.ndarray, lone_step: float) -> np.ndarray:
    """Halfway to each neighbour, except across a hole in the axis."""
    gaps = np.diff(centres) if len(centres) > 1 else np.array([lone_step])
    below, above = np.r_[gaps[0], gaps][: len(centres)], np.r_[gaps, gaps[-1]][: len(centres)]
    below, above = np.where(below > 3 * above, above, below), np.where(above > 3 * below, below, above)
    return np.stack([centres - below / 2, centres + above / 2], axis=1)

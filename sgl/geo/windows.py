"""The part of the globe that is fetched or read for a target, in whole degrees."""

import math
import re
from typing import NamedTuple

import numpy as np

from sgl.config.targets import Box
from sgl.geo.grid import SLACK, Grid, degrees_east, wrap

LABEL = r"(\d+)([NS])-(\d+)([NS])-(\d+)([EW])-(\d+)([EW])"


class Window(NamedTuple):
    """`west` is from −180 to 179. `east` is beyond it, and so may pass 180."""

    south: int
    north: int
    west: int
    east: int

    @classmethod
    def around(cls, box: Box, margin: float = 0.0) -> "Window":
        west = math.floor(box.west - margin)
        width = max(math.ceil(box.west + box.width + margin) - west, 1)
        south = max(math.floor(box.south - margin), -90)
        north = min(max(math.ceil(box.north + margin), south + 1), 90)
        west = -180 if width >= 360 else degrees_east(west, of=0)
        return cls(south, north, west, west + min(width, 360))

    @classmethod
    def from_label(cls, label: str) -> "Window | None":
        if not (found := re.fullmatch(LABEL, label)):
            return None
        pairs = zip(found.groups()[::2], found.groups()[1::2], strict=True)
        return cls(*(-int(degrees) if letter in "SW" else int(degrees) for degrees, letter in pairs))

    @property
    def label(self) -> str:
        """As 5S-6N-33E-42E, for a file's name."""
        sides = zip(self, ("NS", "NS", "EW", "EW"), strict=True)
        return "-".join(f"{abs(degrees)}{letters[degrees < 0]}" for degrees, letters in sides)

    @property
    def square_degrees(self) -> int:
        return (self.north - self.south) * (self.east - self.west)

    def contains(self, other: "Window") -> bool:
        past_west = 0 if self.east - self.west == 360 else (other.west - self.west) % 360
        is_within = self.west + past_west + other.east - other.west <= self.east
        return is_within and self.south <= other.south and other.north <= self.north

    def rows(self, lat: np.ndarray) -> np.ndarray:
        """The positions of the latitudes within it."""
        return np.flatnonzero((lat >= self.south - SLACK) & (lat <= self.north + SLACK))

    def columns(self, lon: np.ndarray) -> np.ndarray:
        """The positions of the longitudes within it, from its west on."""
        past_west = (lon - self.west + SLACK) % 360
        within = np.flatnonzero(past_west <= self.east - self.west + 2 * SLACK)
        return within[np.argsort(past_west[within])]

    def grid(self, step: float) -> Grid:
        """The cells of that size that fill it."""
        lat = np.arange(self.south + step / 2, self.north, step)
        return Grid(lat.round(4), np.sort(wrap(np.arange(self.west + step / 2, self.east, step))))

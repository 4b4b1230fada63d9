"""A prepared target on disk. It is NumPy's own format, so that the many solver jobs need not import xarray."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from sgl.analysis.columns import Columns
from sgl.data.grid import Grid
from sgl.files import replacing


@dataclass(frozen=True)
class StoredTarget:
    """`values` is in the target's units on `months`, and `y` is its anomaly in the months that have a value.

    `allowed` marks the cells within the predictor limits. `used` marks, on (lat, lon, variable), what the same-month
    analysis draws on, and `design_columns` is where the stored design has those.
    """

    about: dict[str, Any]
    lat: np.ndarray
    lon: np.ndarray
    months: np.ndarray
    values: np.ndarray
    y: np.ndarray
    allowed: np.ndarray
    used: np.ndarray
    design_columns: np.ndarray

    @property
    def columns(self) -> Columns:
        return Columns(Grid(self.lat, self.lon), list(self.about["variables"]), self.used)

    @property
    def rows(self) -> np.ndarray:
        return np.flatnonzero(np.isfinite(self.values))

    def save(self, path: str) -> None:
        with replacing(path) as scratch:
            np.savez_compressed(scratch, allow_pickle=False, **vars(self) | {"about": json.dumps(self.about)})

    @classmethod
    def load(cls, path: str) -> "StoredTarget":
        with np.load(path) as stored:
            return cls(**dict(stored) | {"about": json.loads(str(stored["about"]))})

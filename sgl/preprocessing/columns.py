"""Which series each column of a design holds. Stacking and unstacking are a pair."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from sgl.geo.grid import Grid

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Columns:
    """First the gridded `variables`, and then a column for each of the `indices`, which have no place.

    `present` is on (lat, lon, variable). Columns follow its order, so that a cell's columns are adjacent.
    """

    grid: Grid
    variables: list[str]
    present: np.ndarray
    indices: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls, predictors: Mapping[str, "xr.DataArray"], grid: Grid, usable: Callable[["xr.DataArray"], "xr.DataArray"]
    ) -> "Columns":
        """`usable` marks the cells of a field that get a column."""
        variables = [name for name, values in predictors.items() if values.ndim > 1]
        present = np.zeros((*grid.shape, len(variables)), dtype=bool)
        for position, name in enumerate(variables):
            present[:, :, position] = usable(predictors[name])
        return cls(grid, variables, present, [name for name in predictors if name not in variables])

    def __len__(self) -> int:
        return self.n_gridded + len(self.indices)

    @property
    def n_gridded(self) -> int:
        return int(self.present.sum())

    @property
    def names(self) -> list[str]:
        return [*self.variables, *self.indices]

    @property
    def owners(self) -> np.ndarray:
        """Each column's position in `names`."""
        return np.concatenate([np.nonzero(self.present)[2], np.arange(len(self.variables), len(self.names))])

    @property
    def cells(self) -> np.ndarray:
        """Each column's group: its cell, as a flat index into the grid. Each index is a further group."""
        rows, columns, _ = np.nonzero(self.present)
        n_rows, n_columns = self.grid.shape
        return np.concatenate([rows * n_columns + columns, n_rows * n_columns + np.arange(len(self.indices))])

    @property
    def latitudes(self) -> np.ndarray:
        """Of the gridded columns."""
        return self.grid.lat[np.nonzero(self.present)[0]]

    @property
    def longitudes(self) -> np.ndarray:
        return self.grid.lon[np.nonzero(self.present)[1]]

    def within(self, cells: np.ndarray) -> "Columns":
        """Only the indices, and the columns of the cells that are marked on (lat, lon)."""
        return replace(self, present=self.present & cells[:, :, None])

    def positions_in(self, whole: "Columns") -> np.ndarray:
        """Where each of these columns stands among those of `whole`."""
        return np.concatenate([np.flatnonzero(self.present[whole.present]), np.arange(whole.n_gridded, len(whole))])

    def stack(self, name: str, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which columns a field on (time, lat, lon) or an index fills, and their values on (time, column)."""
        owner = self.names.index(name)
        series = values[:, None] if name in self.indices else values[:, self.present[:, :, owner]]
        return np.flatnonzero(self.owners == owner), series

    def unstack(self, values: np.ndarray) -> np.ndarray:
        """The gridded part of a value for each column, as (variable, lat, lon), with NaN where there is no column."""
        maps = np.full(self.present.shape, np.nan)
        maps[self.present] = values[: self.n_gridded]
        return np.moveaxis(maps, -1, 0)

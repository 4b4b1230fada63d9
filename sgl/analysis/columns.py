"""Which variable, in which cell, each column of a design holds. Stacking and unstacking are a pair."""

from dataclasses import dataclass, replace

import numpy as np

from sgl.data.grid import Grid


@dataclass(frozen=True)
class Columns:
    """`present` is on (lat, lon, variable). Columns follow its order, so that a cell's columns are adjacent."""

    grid: Grid
    variables: list[str]
    present: np.ndarray

    def __len__(self) -> int:
        return int(self.present.sum())

    @property
    def cells(self) -> np.ndarray:
        """Each column's cell, as a flat index into the grid. This is its group."""
        return np.flatnonzero(self.present) // len(self.variables)

    def within(self, cells: np.ndarray) -> "Columns":
        """Only the columns of the cells that are marked on (lat, lon)."""
        return replace(self, present=self.present & cells[:, :, None])

    def positions_in(self, whole: "Columns") -> np.ndarray:
        """Where each of these columns stands among those of `whole`."""
        return np.flatnonzero(self.present[whole.present])

    def stack(self, variable: int, field: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which columns a (time, lat, lon) field fills, and their values on (time, column)."""
        variable_of_column = np.flatnonzero(self.present) % len(self.variables)
        return np.flatnonzero(variable_of_column == variable), field[:, self.present[:, :, variable]]

    def unstack(self, values: np.ndarray) -> np.ndarray:
        """One value per column, as (variable, lat, lon), with NaN where there is no column."""
        maps = np.full(self.present.shape, np.nan)
        maps[self.present] = values
        return np.moveaxis(maps, -1, 0)

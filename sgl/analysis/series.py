"""A target as the analysis and the forecasts take it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sgl.geo.grid import Grid
from sgl.targets.metadata import Metadata
from sgl.targets.rain import Rain


@dataclass(frozen=True)
class TargetSeries:
    """`values` is in the target's units, on the predictors' `months`, with NaN in its gaps.

    Two masks are on the predictors' `grid`: the cells that the target's limits leave `allowed`, and the `own_cells`
    that it is made of, which would give it away in the same month. `rain` is None for any other quantity, and
    `thresholds` are those that forecasts give the chance of.
    """

    metadata: Metadata
    months: np.ndarray
    values: np.ndarray
    grid: Grid
    allowed: np.ndarray
    own_cells: np.ndarray
    rain: Rain | None = None
    thresholds: Sequence[str] = ()

    @property
    def known(self) -> np.ndarray:
        """The positions of the months that have a value."""
        return np.flatnonzero(np.isfinite(self.values))

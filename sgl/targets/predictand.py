"""A target's values, as the analysis and the forecasts take them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sgl.data.quantity.rain import Rain
from sgl.geo.grid import Grid
from sgl.season import Season, months_per_value
from sgl.targets.metadata import Metadata
from sgl.targets.sites import FIELD, Sites

FEWEST_SITE_MONTHS = 120  # for a site to get a forecast of its own


@dataclass(frozen=True)
class Predictand:
    """`observed` is on (month, site), over the predictors' `months`. It is in the target's units, and NaN in gaps.

    Two masks are on the predictors' `grid`. The target's limits leave some cells `allowed`. The target is made of its
    `own_cells`, which would give it away in the same month. `rain` is None for any other quantity. `left_out` has a
    line for each station or zone that gets no forecast. A point on a grid has `neighbours` on (month, cell), the
    nearest first. A country and zones have `outlines`, as text.

    A record of one value a year has a `season`. Each value stands in its middle month, and the other months are NaN.
    The last `n_later` months are beyond the predictors' end. They are there for the dynamical models.

    A tile of a field keeps that field's calendar, which is `known_in_field`.
    """

    metadata: Metadata
    months: np.ndarray
    sites: Sites
    observed: np.ndarray
    grid: Grid
    allowed: np.ndarray
    own_cells: np.ndarray
    rain: Rain | None = None
    left_out: Sequence[str] = ()
    neighbours: np.ndarray | None = None
    season: Season | None = None
    n_later: int = 0
    outlines: str | None = None
    known_in_field: np.ndarray | None = None

    @property
    def beside_predictors(self) -> "Predictand":
        """Without the months after the predictors' end."""
        kept = slice(len(self.months) - self.n_later)
        return replace(self, months=self.months[kept], observed=self.observed[kept], neighbours=None, n_later=0)

    @property
    def positions(self) -> np.ndarray:
        """The latitude and the longitude of each site, on (2, site). They are NaN where unknown."""
        coords = self.sites.coords
        if self.sites.dims == FIELD:
            return np.reshape(np.meshgrid(coords["lat"], coords["lon"], indexing="ij"), (2, -1))
        if self.sites.is_series:
            return np.array([[self.metadata.lat], [self.metadata.lon]], dtype=float)
        return np.array([coords["lat"], coords["lon"]], dtype=float)

    @cached_property
    def n_months(self) -> np.ndarray:
        """The length of each site's record, without its gaps."""
        return np.isfinite(self.observed).sum(axis=0) * months_per_value(self.season)

    @property
    def is_reported(self) -> np.ndarray:
        """Which sites are long enough for a forecast of their own."""
        return self.n_months >= FEWEST_SITE_MONTHS

    def is_closed(self, position: int) -> np.ndarray:
        """Which sites have had no value in the twelve months up to this one, while others may have gone on."""
        until = self.known[self.known <= position].max(initial=0)
        return np.isnan(self.observed[: until + 1][-12:]).all(axis=0) & (len(self.sites) > 1)

    def mean_over(self, first: int, last: int) -> np.ndarray:
        """At each site, over the months with these numbers. NaN until all of them have been observed."""
        values = self.observed[(self.months >= first) & (self.months <= last)]
        is_whole = len(values) == last - first + 1
        if not is_whole or self.season not in (None, Season(first % 12 + 1, len(values))):
            return np.full(len(self.sites), np.nan)
        return np.fmax.reduce(values) if self.season else values.mean(axis=0)

    @property
    def is_tile(self) -> bool:
        return self.known_in_field is not None

    @cached_property
    def known(self) -> np.ndarray:
        """The positions of the months in which any site has a value."""
        if self.known_in_field is not None:
            return self.known_in_field
        return np.flatnonzero(np.isfinite(self.observed).any(axis=1))

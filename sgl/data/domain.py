"""The months and the grid that all predictors share."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import xarray as xr

from sgl.errors import InputError
from sgl.geo.grid import Grid
from sgl.months import first_days, list_months, month_label, month_number

if TYPE_CHECKING:  # it loads dask, which the jobs after the reading do without
    from sgl.data.fields.variable import GriddedVariable


class Domain(NamedTuple):
    """What all predictors share. `titles` has each variable's long name, in their order, indices included.

    Dynamical models may start later than the predictors end. Forecasts then have `n_later` more months.
    """

    months: np.ndarray
    grid: Grid
    titles: dict[str, str]
    simulated: bool
    n_fields: int
    n_later: int = 0

    @property
    def all_months(self) -> np.ndarray:
        return np.arange(self.months[0], self.months[-1] + 1 + self.n_later)

    def read(self, gridded: "GriddedVariable") -> xr.DataArray:
        """A predictor on these months and this grid. An index is on time alone, and may have gaps."""
        if gridded.is_index:
            return gridded.when_complete().series(self.months)
        field = gridded.monthly(self.months, self.grid)
        is_blank = field.isnull().all(["lat", "lon"]).to_numpy()
        refuse_missing_months(self.months[is_blank], gridded.where)
        return field

    def plain(self) -> dict[str, Any]:
        return {
            "start": month_label(self.months[0]),
            "end": month_label(self.months[-1]),
            "lat": self.grid.lat.tolist(),
            "lon": self.grid.lon.tolist(),
            "titles": self.titles,
            "simulated": self.simulated,
            "n_fields": self.n_fields,
            "n_later": self.n_later,
        }

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> "Domain":
        months = np.arange(month_number(plain["start"]), month_number(plain["end"]) + 1)
        return cls(
            months, Grid.of(plain), plain["titles"], plain["simulated"], plain["n_fields"], plain.get("n_later", 0)
        )


def with_later_months(fields: Mapping[str, xr.DataArray], months: np.ndarray) -> Mapping[str, xr.DataArray]:
    """The predictors, blank in those of the `months` that come after their end."""
    return {
        name: field if field.sizes["time"] == len(months) else field.reindex(time=first_days(months))
        for name, field in fields.items()
    }


def refuse_missing_months(missing: np.ndarray, where: str) -> None:
    if len(missing):
        raise InputError(
            f"{where} lacks {list_months(missing)}. Add the data, or set data.start and data.end to an unbroken span."
        )

"""The raw series that the purely sparse model standardises anew in each training window."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from sgl.preprocessing.columns import Columns


@dataclass(frozen=True)
class RawSeries:
    """Monthly `values` on (month, series), in their own units. `columns` says where each series is from."""

    values: np.ndarray
    columns: Columns

    @classmethod
    def of(cls, fields: Mapping[str, xr.DataArray], columns: Columns) -> "RawSeries":
        """The fields may be lazy: only one is in memory at a time."""
        n_months = next(iter(fields.values())).sizes["time"]
        values = np.empty((n_months, len(columns)), dtype=np.result_type(*(field.dtype for field in fields.values())))
        for name, field in fields.items():
            positions, series = columns.stack(name, field.to_numpy())
            values[:, positions] = series
        return cls(values, columns)

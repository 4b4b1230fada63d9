"""The raw series that a forecast may draw on."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from sgl.analysis.columns import Columns
from sgl.analysis.series import TargetSeries


@dataclass(frozen=True)
class PredictorSeries:
    """Monthly `values` on (month, series), in their own units. `columns` says where each series is from."""

    values: np.ndarray
    columns: Columns

    @classmethod
    def of(cls, fields: Mapping[str, xr.DataArray], target: TargetSeries) -> "PredictorSeries":
        """Every allowed series that ever has a value. Which are usable is for each training window to say.

        The fields may be lazy: only one is in memory at a time.
        """
        ever_present = [field.notnull().any("time").to_numpy() for field in fields.values()]
        columns = Columns(target.grid, list(fields), np.stack(ever_present, axis=-1)).within(target.allowed)
        dtype = np.result_type(*(field.dtype for field in fields.values()))
        values = np.empty((len(target.months), len(columns)), dtype=dtype)
        for index, field in enumerate(fields.values()):
            positions, series = columns.stack(index, field.to_numpy())
            values[:, positions] = series
        return cls(values, columns)

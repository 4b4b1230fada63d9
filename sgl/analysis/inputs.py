"""What `sgl.analyse` and `sgl.predict` are given, brought to one set of months and one grid."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from sgl.analysis.series import TargetSeries
from sgl.analysis.targets import Sample, named_site, place_target, prepare_target, refuse_unpredictable
from sgl.config.loading import parse
from sgl.config.model import SERIES_KEYS, Data, Stability, Target
from sgl.data.labelled import Fields, monthly_series, records_of
from sgl.data.survey import Coverage, Layout, shared_layout
from sgl.errors import InputError
from sgl.months import first_days

TargetLike: TypeAlias = xr.DataArray | pd.Series | Mapping[str, Any]


class Inputs(NamedTuple):
    fields: dict[str, xr.DataArray]
    target: TargetSeries


def gather_inputs(predictors: Fields, target: TargetLike, data: Data) -> Inputs:
    """In memory, by the same steps as the workflow's shared jobs. Of `data`, the period and the resolution count."""
    records = records_of(predictors)
    layout = shared_layout({name: Coverage.of(record) for name, record in records.items()}, data)
    fields = {name: layout.read(record) for name, record in records.items()}

    keys = dict(target) if isinstance(target, Mapping) else {"series": target}
    if isinstance(keys.get("series"), xr.DataArray | pd.Series):
        return Inputs(fields, _from_array(keys, layout, fields))
    if not isinstance(target, Mapping):
        raise InputError(
            f"The target is a {type(target).__name__}. Give a DataArray along time, such as sgl.open_series returns, "
            "or keys such as {'variable': 'slp', 'lat': -12.5, 'lon': 130}."
        )
    return Inputs(fields, _from_keys(keys, layout, fields))


def stability_settings(asked: bool | Mapping[str, Any], where: str) -> Stability | None:
    if isinstance(asked, Mapping):
        return parse(Stability, asked, f"{where} stability")
    return Stability() if asked else None


def _from_keys(keys: dict[str, Any], layout: Layout, fields: Mapping[str, xr.DataArray]) -> TargetSeries:
    name = keys.pop("name", None) or keys.get("variable") or keys.get("column") or Path(str(keys.get("series"))).stem
    target = _named_target(keys, name)
    if target.series or target.path:
        return prepare_target(target, layout, holder=None)
    if target.variable not in fields:
        raise InputError(
            f"target variable: {target.variable!r} is not among the predictors ({', '.join(fields)}). "
            "Choose one of those, or give the target a path."
        )
    return prepare_target(target, layout, fields[str(target.variable)])


def _from_array(keys: dict[str, Any], layout: Layout, fields: Mapping[str, xr.DataArray]) -> TargetSeries:
    array = keys.pop("series")
    if isinstance(array, pd.Series):
        array = _as_data_array(array)
    for key in (*SERIES_KEYS, "missing"):
        if key in keys:
            raise InputError(f"target: {key} has no effect on a series that is in memory. Remove it.")
    name = keys.pop("name", None) or array.name or "target"
    if not keys.keys() & {"lat", "lon", "box"}:
        keys |= _point_of(array)
    target = _named_target(keys | {"series": "in memory"}, name)

    monthly = monthly_series(array, f"The target {name}")
    values = monthly.reindex(time=first_days(layout.months)).to_numpy().astype(float)
    refuse_unpredictable(values, layout.months, f"The target {name}")
    sample = Sample(values, named_site(target), monthly.attrs)
    return place_target(target, layout, sample, _cells_that_equal(values, fields))


def _named_target(keys: Mapping[str, Any], name: object) -> Target:
    # No folder is named after it here, so any name will do.
    return parse(Target, {**keys, "name": "target"}, "target").model_copy(update={"name": str(name)})


def _as_data_array(series: pd.Series) -> xr.DataArray:
    dates = series.index.to_timestamp() if isinstance(series.index, pd.PeriodIndex) else series.index
    if isinstance(dates, pd.DatetimeIndex):
        dates = dates.tz_localize(None)  # months are those of the local calendar
    return xr.DataArray(series.to_numpy(), {"time": dates.to_numpy()}, "time", series.name)


def _point_of(array: xr.DataArray) -> dict[str, float]:
    """The place of a series that was selected from a field."""
    for lat, lon in (("lat", "lon"), ("latitude", "longitude")):
        if lat in array.coords and lon in array.coords and array[lat].size == array[lon].size == 1:
            return {"lat": array[lat].item(), "lon": array[lon].item()}
    return {}


def _cells_that_equal(values: np.ndarray, fields: Mapping[str, xr.DataArray]) -> np.ndarray:
    """The cell that a series was selected from, which would otherwise be found to predict it perfectly."""
    known = np.flatnonzero(np.isfinite(values))
    own_cells = np.zeros(next(iter(fields.values())).shape[1:], dtype=bool)
    for field in fields.values():
        maps = field.to_numpy()
        for row, column in np.argwhere(maps[known[0]] == values[known[0]]):
            own_cells[row, column] |= np.array_equal(maps[known, row, column], values[known])
    return own_cells

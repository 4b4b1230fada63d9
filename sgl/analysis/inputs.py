"""What `sgl.analyse` and `sgl.predict` are given, brought to one set of months and one grid."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from sgl.analysis.region import Region
from sgl.analysis.region_inputs import as_region_keys, dates_of, gather_region
from sgl.analysis.series import TargetSeries
from sgl.analysis.targets import (
    Sample,
    as_sampled,
    named_site,
    named_target,
    place_target,
    prepare_target,
    refuse_unpredictable,
    sample_own_file,
    sample_record,
)
from sgl.config.data import Data
from sgl.config.files import FILE_KEYS, SERIES_KEYS
from sgl.config.loading import parse
from sgl.config.model import Stability
from sgl.config.targets import Target
from sgl.data.domain import Domain
from sgl.data.fields.in_memory import Fields, gridded_variables, monthly_series
from sgl.data.fields.variable import GriddedVariable
from sgl.data.survey import Coverage, shared_domain
from sgl.errors import InputError
from sgl.months import first_days
from sgl.preprocessing.anomalies import is_copy, paper_anomalies

TargetLike: TypeAlias = xr.DataArray | pd.Series | pd.DataFrame | Mapping[str, Any]


class Inputs(NamedTuple):
    fields: dict[str, xr.DataArray]
    target: TargetSeries | Region


def gather_inputs(predictors: Fields, target: TargetLike, data: Data) -> Inputs:
    """In memory, by the same steps as the workflow's shared jobs. Of `data`, the period and the resolution count."""
    gridded_by_name = gridded_variables(predictors)
    domain = shared_domain({name: Coverage.of(gridded) for name, gridded in gridded_by_name.items()}, data)
    fields = {name: domain.read(gridded) for name, gridded in gridded_by_name.items()}

    if (region_keys := as_region_keys(target)) is not None:
        return Inputs(fields, gather_region(region_keys, domain, gridded_by_name))
    is_keys = isinstance(target, Mapping) and not isinstance(target, xr.Dataset)
    keys = dict(target) if is_keys else {"series": target}
    if isinstance(keys.get("series"), xr.DataArray | pd.Series):
        return Inputs(fields, _from_array(keys, domain, gridded_by_name))
    if not is_keys:
        raise InputError(
            f"The target is a {type(target).__name__}. Give a DataArray along time, such as sgl.open_series returns, "
            "or keys such as {'variable': 'slp', 'lat': -12.5, 'lon': 130}."
        )
    return Inputs(fields, _from_keys(keys, domain, gridded_by_name, fields))


def stability_settings(asked: bool | Mapping[str, Any], where: str) -> Stability | None:
    if isinstance(asked, Mapping):
        return parse(Stability, asked, f"{where} stability")
    return Stability() if asked else None


def _from_keys(
    keys: dict[str, Any],
    domain: Domain,
    gridded_by_name: Mapping[str, GriddedVariable],
    fields: Mapping[str, xr.DataArray],
) -> TargetSeries:
    names = [keys.pop("name", None), *map(keys.get, ("place", "variable", "column", "source"))]
    name = next(filter(None, names), Path(str(keys.get("series"))).stem)
    target = named_target(keys, name)
    if target.path:
        sample = sample_own_file(target, domain.months)
        return place_target(target, domain, sample, _is_in_a_predictor(target, sample, domain, gridded_by_name))
    if target.series:
        return prepare_target(target, domain, holder=None)
    fields = {name: field for name, field in fields.items() if field.ndim > 1}
    if target.variable not in fields:
        raise InputError(
            f"target variable: {target.variable!r} is not among the predictors ({', '.join(fields)}). "
            "Choose one of those, or give the target a path."
        )
    return prepare_target(target, domain, fields[str(target.variable)])


def _from_array(keys: dict[str, Any], domain: Domain, gridded_by_name: Mapping[str, GriddedVariable]) -> TargetSeries:
    array = keys.pop("series")
    if isinstance(array, pd.Series):
        array = _as_data_array(array)
    for key in (*SERIES_KEYS, *FILE_KEYS):
        if key in keys:
            raise InputError(f"target: {key} has no effect on a series that is in memory. Remove it.")
    name = keys.pop("name", None) or array.name or "target"
    selected_at = _point_of(array)
    if not keys.keys() & {"place", "lat", "lon", "box"}:
        keys |= selected_at
    target = named_target(keys | {"series": "in memory"}, name)

    monthly = monthly_series(array, f"The target {name}")
    values = monthly.reindex(time=first_days(domain.months)).to_numpy().astype(float)
    refuse_unpredictable(values, domain.months, f"The target {name}")
    sample = Sample(values, named_site(target), {"name": array.name or "", **monthly.attrs})
    is_in_a_predictor = bool(selected_at) and _is_in_a_predictor(target, sample, domain, gridded_by_name)
    return place_target(target, domain, sample, is_in_a_predictor)


def _as_data_array(series: pd.Series) -> xr.DataArray:
    return xr.DataArray(series.to_numpy(), {"time": dates_of(series.index)}, "time", series.name)


def _point_of(array: xr.DataArray) -> dict[str, float]:
    """The place of a series that was selected from a field."""
    for lat, lon in (("lat", "lon"), ("latitude", "longitude")):
        if lat in array.coords and lon in array.coords and array[lat].size == array[lon].size == 1:
            return {"lat": array[lat].item(), "lon": array[lon].item()}
    return {}


def _is_in_a_predictor(
    target: Target, sample: Sample, domain: Domain, gridded_by_name: Mapping[str, GriddedVariable]
) -> bool:
    """Whether a predictor has the target's values at the target's place, in any units. Arrays have no paths to tell."""
    known = np.isfinite(sample.values)
    months = domain.months[known]
    anomalies = paper_anomalies(sample.values[known], months)
    for gridded in gridded_by_name.values():
        if gridded.is_index:
            continue
        with suppress(InputError):  # this predictor does not reach the place, or is masked there
            there = sample_record(as_sampled(target, sample), gridded, domain.months).values[known]
            if is_copy(anomalies, paper_anomalies(there, months)):
                return True
    return False

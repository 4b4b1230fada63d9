"""What `sgl.analyse` and `sgl.predict` are given, brought to one set of months and one grid."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from sgl.config.data import Data
from sgl.config.files import FILE_KEYS, SERIES_KEYS
from sgl.config.loading import parse
from sgl.config.targets import Box, Target
from sgl.data.boundaries.in_memory import boundaries_as_files
from sgl.data.fields.in_memory import Fields, gridded_variables, monthly_series, target_as_gridded
from sgl.data.fields.variable import GriddedVariable
from sgl.data.gcms.offers import Offer
from sgl.data.sources import complete_target
from sgl.data.survey import Coverage, shared_domain
from sgl.errors import InputError
from sgl.geo.grid import Grid, wrap
from sgl.geo.towns import at_its_place
from sgl.guesses import collecting_guesses
from sgl.months import first_days, months_of
from sgl.preprocessing.anomalies import is_copy, paper_anomalies
from sgl.targets.arrays import as_data_array, key_for, point_of, sample_stations, with_dates
from sgl.targets.downloads import target_download
from sgl.targets.length import refuse_unpredictable
from sgl.targets.predictand import Predictand
from sgl.targets.preparation import as_sampled, prepare_predictand
from sgl.targets.sampling import Sample, sample_gridded, sample_network, sample_target

Array: TypeAlias = xr.DataArray | pd.Series | pd.DataFrame
TargetLike: TypeAlias = Array | Mapping[str, Any]

ARRAY_KEYS = ("field", "stations", "series", "variable")  # which a caller may give the values themselves
EVERYWHERE = Box(south=-90, north=90, west=-180, east=180)


class Inputs(NamedTuple):
    fields: dict[str, xr.DataArray]
    target: Target
    predictand: Predictand


def gather_inputs(predictors: Fields, given: TargetLike, data: Data, offers: Sequence[Offer] = ()) -> Inputs:
    """In memory, by the same steps as the workflow's shared jobs. Of `data`, the period and the resolution count."""
    has_none = offers and (predictors is None or (isinstance(predictors, Mapping) and not predictors))
    variables = {} if has_none else gridded_variables(predictors)
    domain = shared_domain({name: Coverage.of(gridded) for name, gridded in variables.items()}, data, offers)
    fields = {name: domain.read(gridded) for name, gridded in variables.items()}

    with boundaries_as_files(_as_keys(given)) as keys:
        kind = next((kind for kind in ARRAY_KEYS if isinstance(keys.get(kind), Array)), None)
        if kind:
            array = with_dates(as_data_array(keys[kind]), keys)
            target, sample = _sample_array(keys, kind, array, domain.all_months)
            may_be_a_copy = bool(point_of(array)) if kind == "series" else not target.is_region
        else:
            names = map(keys.get, ("name", "place", "country", "variable", "column", "source"))
            target = _parsed(
                keys, next(filter(None, names), Path(str(keys.get("series") or keys.get("stations"))).stem)
            )
            sample = sample_target(target, domain.all_months, None if target.file else _predictor_of(target, fields))
            may_be_a_copy = bool(target.path) and not target.is_region
        in_a_predictor = _same_in_a_predictor(target, sample.values, variables) if may_be_a_copy else None

    if in_a_predictor and kind == "series":  # selected from that predictor, which has its neighbours too
        sample = sample._replace(neighbours=in_a_predictor.neighbours)
    is_in_a_predictor = in_a_predictor is not None or not (kind or target.file)
    return Inputs(fields, target, prepare_predictand(target, domain, sample, is_in_a_predictor))


def _as_keys(given: TargetLike) -> dict[str, Any]:
    if isinstance(given, Array):
        return {key_for(given): given}
    if isinstance(given, Mapping) and not isinstance(given, xr.Dataset):
        return dict(given)
    raise InputError(
        f"The target is a {type(given).__name__}. Give a DataArray along time, such as sgl.open_series returns, "
        "or keys such as {'variable': 'slp', 'lat': -12.5, 'lon': 130}."
    )


def _parsed(keys: Mapping[str, Any], name: object) -> Target:
    """No folder is named after a caller's target, so any name will do."""
    target = parse(Target, {**keys, "name": "target"}, "target").model_copy(update={"name": str(name)})
    target = at_its_place(complete_target(target))
    if not (download := target_download(target, Data())):
        return target
    path = download.path
    if not Path(path).exists():
        raise InputError(
            f"target source: {path} is not here, and only the workflow downloads. Work in a project that has run "
            f"with {target.source}, or give the target a path."
        )
    return target.model_copy(update={"path": path})


def _predictor_of(target: Target, fields: Mapping[str, xr.DataArray]) -> xr.DataArray:
    names = [name for name, field in fields.items() if field.ndim > 1]
    if target.variable not in names:
        raise InputError(
            f"target variable: {target.variable!r} is not among the predictors ({', '.join(names)}). "
            "Choose one of those, or give the target a path."
        )
    return fields[str(target.variable)]


def _sample_array(keys: Mapping[str, Any], kind: str, array: xr.DataArray, months: np.ndarray) -> tuple[Target, Sample]:
    """The target and its sample, where the key `kind` holds the values themselves."""
    for key in (*SERIES_KEYS, *FILE_KEYS, "level", "positions", "station_column"):
        if key in keys and key not in ("covers", "water_year"):
            raise InputError(f"target: {key} has no effect on values that are in memory. Remove it.")
    name = keys.get("name") or array.name or ("stations" if kind == "stations" else "target")

    if kind == "stations":
        target = _parsed({**keys, "stations": "in memory"}, name)
        return target, sample_network(target, sample_stations(array, target, months))
    if kind in ("field", "variable"):
        variable = str(array.name or "target")
        is_whole = kind == "field" and not keys.keys() & {"zones", "country"}
        in_memory = {kind: EVERYWHERE if is_whole else None} | {"variable": variable, "path": "in memory"}
        target = _parsed({**keys, **in_memory}, name)
        gridded = target_as_gridded(array, variable, target, f"The target {name}")
        gridded.refuse_undeclared_fill()
        sample = sample_gridded(target, gridded, months)
        if not is_whole:
            return target, sample
        grid = Grid.of(sample.values)
        west, east = wrap(grid.eastward[[0, -1]])
        extent = Box(south=grid.lat[0], north=grid.lat[-1], west=west, east=east)
        return target.model_copy(update={"field": extent}), sample

    place = {} if keys.keys() & {"place", "lat", "lon", "box"} else point_of(array)
    target = _parsed({**keys, **place, "series": "in memory"}, name)
    series = monthly_series(array, f"The target {name}", target).reindex(time=first_days(months))
    refuse_unpredictable(series, f"The target {name}")
    return target, Sample(series.assign_attrs({"name": array.name or "", **series.attrs}))


def _same_in_a_predictor(
    target: Target, series: xr.DataArray, variables: Mapping[str, GriddedVariable]
) -> Sample | None:
    """From a predictor that has the target's values at its place, in any units. Arrays have no paths to tell."""
    months = months_of(series["time"])
    known = np.isfinite(series.to_numpy())
    anomalies = paper_anomalies(series.to_numpy()[known], months[known])
    for gridded in variables.values():
        if gridded.is_index:
            continue
        # The predictor may not reach the place, or be masked there. What it warns of is not about the target.
        with suppress(InputError), collecting_guesses():
            there = sample_gridded(as_sampled(target, series), gridded, months)
            if is_copy(anomalies, paper_anomalies(there.values.to_numpy()[known], months[known])):
                return there
    return None

"""Whether a target's record is long enough to say anything about it."""

import numpy as np
import xarray as xr

from sgl.data.fields.variable import GriddedVariable
from sgl.data.survey import FEWEST_MONTHS
from sgl.data.time.seasons import SET_COVERS, may_be_seasons
from sgl.errors import InputError
from sgl.months import month_label, months_of
from sgl.preprocessing.anomalies import AnnualCycle
from sgl.season import Season

FEWEST_SEASONS = 10  # of a record with one value a year


def is_predictable(values: xr.DataArray, fewest_months: int = FEWEST_MONTHS) -> np.ndarray:
    """For each series along time: whether it is long enough, and varies from year to year."""
    fewest = FEWEST_SEASONS if Season.of(values.attrs) else fewest_months
    is_long = np.isfinite(values.to_numpy()).sum(axis=0) >= fewest
    return is_long & AnnualCycle.fit(values.to_numpy(), months_of(values["time"])).varies


def length_in_words(fewest_months: int, values: xr.DataArray) -> str:
    """What `is_predictable` asks for."""
    return f"{FEWEST_SEASONS} seasons" if Season.of(values.attrs) else f"{fewest_months} months"


def advice_on_length(values: xr.DataArray, doubt: str) -> str:
    months = months_of(values["time"])[np.isfinite(values.to_numpy()).reshape(len(values), -1).any(axis=1)]
    if may_be_seasons(months) and not Season.of(values.attrs):
        return SET_COVERS
    return f"Check {doubt}, data.start and data.end."


def refuse_unpredictable(series: xr.DataArray, where: str) -> None:
    if not is_predictable(series):
        first, last = map(month_label, months_of(series["time"])[[0, -1]])
        noun, fewest = ("seasons", FEWEST_SEASONS) if Season.of(series.attrs) else ("whole months", FEWEST_MONTHS)
        raise InputError(
            f"{where} has {int(series.count())} {noun} in {first} to {last}. "
            f"It needs {fewest} that vary from year to year. {advice_on_length(series, 'column:')}"
        )


def refuse_short_overlap(name: str, gridded: GriddedVariable, months: np.ndarray) -> None:
    """From the headers, before the values are read."""
    shared = np.intersect1d(gridded.months(), months)
    noun, fewest = ("seasons", FEWEST_SEASONS) if gridded.season else ("months", FEWEST_MONTHS)
    if len(shared) < fewest:
        is_unnamed = may_be_seasons(shared) and not gridded.season
        remedy = SET_COVERS if is_unnamed else "Use a longer record, or widen data.start and data.end."
        raise InputError(
            f"Target {name}: {gridded.where} shares {len(shared)} {noun} with the predictors, and needs {fewest}. "
            f"{remedy}"
        )

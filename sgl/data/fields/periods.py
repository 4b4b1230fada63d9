"""The samples of a gridded record that stand for a season, or for a day's total of rain."""

import numpy as np
import xarray as xr

from sgl.config.data import Variable
from sgl.data.quantity.running_totals import RUNNING, closing_hour, whole_days
from sgl.data.time.seasons import Spans, find_season, is_once_a_year
from sgl.data.time.stamps import Stamps
from sgl.errors import InputError
from sgl.season import COVERS, Season


def as_seasons(
    field: xr.DataArray, stamps: Stamps, spans: Spans | None, variable: Variable, where: str
) -> tuple[xr.DataArray, Stamps]:
    """If the record has one value a year: those of its season, each stamped with its middle month."""
    if variable.water_year and not variable.covers:
        raise InputError(f"{where}: water_year: has no effect without covers:. Remove it.")
    noted = Season.of(field.attrs)
    used = np.arange(len(field))
    # Our own readers return every month, and those between the seasons are blank.
    if (noted or (variable.covers and spans is None)) and not is_once_a_year(stamps.month):
        used = np.flatnonzero(field.notnull().any(["lat", "lon"]))
    months = stamps.month[used]
    if noted and noted.holds(months).all() and is_once_a_year(months):
        spans = Spans.around(stamps.month, noted)
        variable = variable.model_copy(update={COVERS: variable.covers or str(noted)})

    seasonal = find_season(months, spans and spans.take(used), variable, where) if len(used) else None
    field = field.copy(deep=False)
    field.attrs.pop(COVERS, None)
    if seasonal is None:
        return field, stamps
    return field[used[seasonal.kept]].assign_attrs({COVERS: str(seasonal.season)}), Stamps.of_months(seasonal.months)


def as_amounts(field: xr.DataArray, stamps: Stamps, units: str | None, where: str) -> tuple[xr.DataArray, Stamps]:
    """For rain: running totals are marked as such, or reduced to each day's total if the key `units` asks for that."""
    hour = closing_hour(lambda steps: field[steps].sum(["lat", "lon"]).to_numpy(), stamps)
    if days := whole_days(stamps, hour, units, where):
        return field[days.kept], days.stamps
    return field if hour is None else field.assign_attrs({RUNNING: "true"}), stamps

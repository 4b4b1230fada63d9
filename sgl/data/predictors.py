"""A predictor from the config, be it a field or an index."""

from collections.abc import Iterator
from contextlib import contextmanager

import xarray as xr

from sgl.config.data import Variable
from sgl.config.files import FileKeys
from sgl.config.targets import Target
from sgl.data.any_series import read_any_series
from sgl.data.fields.in_memory import series_as_gridded, settled
from sgl.data.fields.reader import open_gridded
from sgl.data.fields.variable import GriddedVariable
from sgl.errors import InputError
from sgl.months import first_days


@contextmanager
def open_predictor(variable: Variable) -> Iterator[GriddedVariable]:
    """Its files stay open until the block ends."""
    if variable.series:
        yield _index_as_gridded(variable)
    else:
        with open_gridded(variable) as gridded:
            yield gridded


def _index_as_gridded(variable: Variable) -> GriddedVariable:
    where = f"{variable.name} in {variable.series}"
    values = read_any_series(Target.model_construct(**{key: getattr(variable, key) for key in FileKeys.model_fields}))
    if values.empty:
        raise InputError(f"{where} has no whole month of values. Check column: and missing:.")
    index = xr.DataArray(values.to_numpy(), {"time": first_days(values.index.to_numpy())}, attrs=values.attrs)
    return series_as_gridded(settled(index), where)

"""GRIB, through cfgrib, as datasets like those of NetCDF."""

from pathlib import Path

import numpy as np
import xarray as xr

from sgl.errors import DamagedFileError, InputError

# In seconds, which cfgrib's times count.
_SHORTEST_MONTH = 28 * 86400
# What cfgrib's versions say of a sound file in which several starts reach one date.
_SEVERAL_FORECASTS = ("extra coordinate", "cannot be indexed by dimension")


def open_grib(path: Path, index_folder: Path, where: str, as_forecasts: bool = False) -> list[xr.Dataset]:
    """A dataset for each variable and kind of level: along the valid times, or else along starts and leads."""
    try:
        import eccodes  # noqa: PLC0415 (optional)
        from cfgrib.xarray_store import open_variable_datasets  # noqa: PLC0415
    except (ImportError, RuntimeError):  # the latter if ecCodes' own library is absent
        raise InputError(f"{where} is GRIB, which needs an extra. Run: pip install 'sgl-climate[grib]'") from None

    # cfgrib takes this as a template, and would otherwise write its index beside the file.
    folder = str(index_folder.resolve()).replace("{", "{{").replace("}", "}}")
    options = {
        "indexpath": folder + "/{short_hash}.idx",
        "errors": "raise",  # by default it passes over a cut message
        "time_dims": ("valid_time",),
        "extra_coords": {"time": "valid_time"},
    }
    try:
        if as_forecasts:
            options |= {"time_dims": _starts_and_leads(path), "extra_coords": {}}
        datasets = open_variable_datasets(str(path), options, decode_times=False, decode_timedelta=False, cache=False)
    except (eccodes.CodesInternalError, EOFError) as error:
        raise DamagedFileError(f"{where} is cut short or damaged ({error}). Fetch or copy it again.") from None
    except ValueError as error:
        if not any(words in str(error) for words in _SEVERAL_FORECASTS):
            raise
        raise InputError(
            f"{where} has several forecasts for one date. Keep one step (grib_copy -w step=…), or give it under gcms:."
        ) from None
    return datasets if as_forecasts else [_with_bounds(dataset) for dataset in datasets]


def _starts_and_leads(path: Path) -> tuple[str, str]:
    """cfgrib's names for them. The members of a lagged ensemble start on several days, before their nominal month."""
    import eccodes  # noqa: PLC0415 (optional)

    with path.open("rb") as file:
        message = eccodes.codes_grib_new_from_file(file)
    try:
        is_lagged = eccodes.codes_is_defined(message, "indexingDate") and eccodes.codes_get(message, "indexingDate")
        has_months = eccodes.codes_is_defined(message, "forecastMonth")
    finally:
        eccodes.codes_release(message)
    return "indexing_time" if is_lagged else "time", "forecastMonth" if has_months else "step"


def _with_bounds(dataset: xr.Dataset) -> xr.Dataset:
    """GRIB dates a mean over forecast steps by their end, which for a month's mean is in the next month."""
    (field,) = dataset.data_vars.values()
    valid = dataset["valid_time"].variable
    elapsed = valid.to_numpy() - dataset["time"].to_numpy()
    dataset = dataset.drop_vars("time")
    is_mean = field.attrs.get("GRIB_stepType") != "instant" or field.attrs.get("GRIB_dataType") == "fcmean"
    is_monthly = (np.diff(np.atleast_1d(valid)) >= _SHORTEST_MONTH).all()
    if not (is_mean and is_monthly and (elapsed >= _SHORTEST_MONTH).all()):
        return dataset
    edges = np.stack([valid.to_numpy() - _SHORTEST_MONTH, valid.to_numpy()], axis=-1)
    return dataset.assign_coords(valid_time_bnds=((*valid.dims, "edge"), edges))

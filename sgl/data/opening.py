"""`sgl.open_field`, `sgl.open_series` and `sgl.open_stations`."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sgl.config.data import Data, Variable
from sgl.config.files import FILE_KEYS, QUANTITY_KEYS, SERIES_KEYS
from sgl.config.loading import parse
from sgl.config.targets import Target
from sgl.data.any_series import read_any_series
from sgl.data.fields.in_memory import settled
from sgl.data.fields.reader import field_names, open_gridded
from sgl.data.formats.containers import expand_path, open_groups
from sgl.data.quantity.check import check_quantity
from sgl.data.stations import read_network
from sgl.errors import InputError
from sgl.geo.regrid import common_grid
from sgl.months import Month, first_days, month_label, month_number, months_of


def open_field(
    path: str | PathLike[str],
    name: str | None = None,
    *,
    start: Month = None,
    end: Month = None,
    resolution: float | None = None,
    **keys: Any,
) -> xr.DataArray:
    """Read a gridded variable as monthly means.

    Parameters
    ----------
    path : str or Path
        A NetCDF, GRIB or CPT file, a ZIP or gzip of them, a Zarr store, or a glob.
    name : str, optional
        The variable in the file, as "group/name" if several groups have it. It may be left out if there is only one.
    start, end : str or int, optional
        The first and the last month to keep, as "1948-01" or 1948.
    resolution : float, optional
        Coarsen to a grid of this many degrees while reading, by area-weighted means.
    level : float, optional
        The value to pick on a further dimension.
    label : str, optional
        The name of the result.
    missing : float or list of float, optional
        Missing values that the file does not declare, unpacked or as stored; [] says that there are none.
    trace : float or list of float, optional
        The codes for a trace of rain, such as -1. They are read as 0.
    covers : str, optional
        The season of a record with one value a year, as "Oct-Dec", if the file does not state it.
    water_year : "start" or "end", optional
        Which year names a season that runs across New Year, if the file has only years.
    units : str, optional
        In place of the file's own. Nothing is converted. "m accumulated" takes each day's total from running totals.
    rain : bool, optional
        Whether to check the values as rain. By default their name and units tell.
    stamps : "start" or "end", optional
        Whether a time stamp opens or closes the period of its mean. It overrules the file's time bounds.
    valid_range : "apply" or "ignore", optional
        Whether values outside the file's valid range are missing. By default flags are refused, and others kept.
        In a built-in source's file under `resources/`, they are missing by default, with a warning.

    Returns
    -------
    xarray.DataArray
        In memory, on (time, lat, lon). `time` is the first of each month, and a gap is NaN. Both axes rise, longitude
        lies in 0–360, and `units` is kept. A season's value stands in its middle month, and `attrs["covers"]` names
        the season.

    Raises
    ------
    InputError
        If the file cannot be read without doubt.

    Examples
    --------
    >>> import numpy as np, pandas as pd, xarray as xr, sgl
    >>> days = pd.date_range("2001-01-01", "2001-12-31")
    >>> axes = {"time": days, "latitude": [10, 0], "longitude": [-20, 20]}
    >>> xr.DataArray(np.ones((365, 2, 2)), axes, name="sst", attrs={"units": "K"}).to_netcdf("daily.nc")
    >>> sst = sgl.open_field("daily.nc", name="sst", end="2001-06")
    >>> dict(sst.sizes), sst.lon.values.tolist(), sst.units
    ({'time': 6, 'lat': 2, 'lon': 2}, [20.0, 340.0], 'K')
    """
    path = str(Path(path).expanduser())
    variable = parse(Variable, {"name": name or _only_name(path), "path": path, **keys}, "open_field")
    span = parse(Data, {"start": start, "end": end, "resolution": resolution}, "open_field")
    with open_gridded(variable) as gridded:
        months = _unbroken(gridded.months(), span, gridded.where)
        field = gridded.monthly(months, common_grid([gridded.grid], span.resolution))
    field["lat"].attrs = {"standard_name": "latitude", "units": "degrees_north"}
    field["lon"].attrs = {"standard_name": "longitude", "units": "degrees_east"}
    check_quantity(field, variable, variable.name, gridded.where)
    return settled(field.rename(variable.key))


def open_series(path: str | PathLike[str], *, start: Month = None, end: Month = None, **keys: Any) -> xr.DataArray:
    """Read a time series from a text file, a workbook or NetCDF, as monthly means.

    Parameters
    ----------
    path : str or Path
    start, end : str or int, optional
        The first and the last month to keep, as "1948-01" or 1948.
    name : str, optional
        The name of the result. By default it is the column's, or else the file's.
    column : str or int, optional
        The column's name, or its position from 1; in NetCDF, the variable. It may be left out if there is only one.
    table : int, optional
        Which of a file's several tables to read, counted from 1.
    where : dict, optional
        Picks one of several series, as {"station": "Beta"}: by a table's column, or along a dimension in NetCDF.
    missing : float or list of float, optional
        The codes for a missing value. By default the usual ones; [] says that there are none.
    decimal : "." or ",", optional
    date_order : "dmy", "mdy" or "ymd", optional
    first_year : int, optional
        Two-digit years fall in the century that starts here.
    water_year : "end", "start" or "calendar", optional
        Which year names a row or a season that runs across New Year.
    flagged : "keep" or "drop", optional
        What becomes of values with a flag.
    aggregate : "mean" or "sum", optional
        How daily values become a month's.
    trace, covers, units, rain, stamps, valid_range : optional
        As in `open_field`.

    Returns
    -------
    xarray.DataArray
        On (time,), from the first month with a value to the last. `time` is the first of each month, and a gap is NaN.
        `attrs["unused"]` names any columns and rows of numbers that were left out, and `attrs["covers"]` any season.

    Raises
    ------
    InputError
        If the file cannot be read without doubt. The message names the key that settles it.

    Examples
    --------
    >>> import pathlib, sgl
    >>> _ = pathlib.Path("gauge.csv").write_text("date;rain\\n01.2001;3,5\\n02.2001;-99\\n03.2001;41,0\\n")
    >>> sgl.open_series("gauge.csv", column="rain", units="mm").values.tolist()
    [3.5, nan, 41.0]
    """
    name = keys.pop("name", None) or keys.get("column") or Path(path).stem
    known = (*SERIES_KEYS, *FILE_KEYS, *QUANTITY_KEYS)
    for key in keys:
        if key not in known:
            raise InputError(f"open_series: unknown key {key!r}. The keys are name, start, end, {', '.join(known)}.")
    options = parse(Target, {"name": "series", "series": Path(path).expanduser(), **keys}, "open_series")
    span = parse(Data, {"start": start, "end": end}, "open_series")

    values = read_any_series(options)
    if values.empty:
        raise InputError(f"{path} has no whole month of values. Check column: and missing:.")
    months = _unbroken(values.index.to_numpy(), span, str(path))
    attrs = dict(values.attrs)
    series = xr.DataArray(values.reindex(months).to_numpy(), {"time": first_days(months)}, "time", str(name), attrs)
    check_quantity(series, options, str(name), str(path))
    return settled(series)


def open_stations(
    path: str | PathLike[str],
    positions: str | PathLike[str] | None = None,
    *,
    start: Month = None,
    end: Month = None,
    **keys: Any,
) -> xr.DataArray:
    """Read every station of a text file, a workbook or NetCDF, as monthly means.

    Parameters
    ----------
    path : str or Path
        A table with a column for each station or with a column that names them, a CPT or GHCN file, NetCDF or Zarr.
    positions : str or Path, optional
        A table of the stations' latitudes and longitudes. Stations that it does not place are left out.
    start, end : str or int, optional
        The first and the last month to keep, as "1948-01" or 1948.
    name : str, optional
        The name of the result. By default it is that of the values, or else the file's.
    station_column : str or int, optional
        The column, or the variable in NetCDF, that names the stations.
    position_columns : dict, optional
        The columns of `positions`, as {"station": "code", "lat": "Y", "lon": "X"}, where their names do not tell.
    **keys
        As in `open_series`. They hold for the whole file.

    Returns
    -------
    xarray.DataArray
        On (time, station). `time` is the first of each month, and a gap is NaN. `lat` and `lon` (0–360) are NaN where
        unknown. `attrs["left_out"]` lists the stations that are empty, unreadable or not placed, each with its reason.

    Raises
    ------
    InputError
        If a file as a whole cannot be read without doubt. The message names the key that settles it.

    Examples
    --------
    >>> import pathlib, sgl
    >>> rows = ["date,soi,Dakar,Thies", "2001-07,-0.4,81,95", "2001-08,-1,160,", "2001-09,0.2,140,151"]
    >>> _ = pathlib.Path("rain.csv").write_text("\\n".join(rows))
    >>> _ = pathlib.Path("places.csv").write_text("name,lat,lon\\nDAKAR,14.7N,17.5W\\nThiès,14.8,-17\\n", "utf-8")
    >>> rain = sgl.open_stations("rain.csv", "places.csv", units="mm")
    >>> rain.values.tolist(), rain.lon.values.tolist(), rain.left_out
    ([[81.0, 95.0], [160.0, nan], [140.0, 151.0]], [342.5, 343.0], ['soi: no position'])
    """
    name = keys.pop("name", None)
    known = (*SERIES_KEYS, *FILE_KEYS, *QUANTITY_KEYS, "station_column", "position_columns")
    for key in keys:
        if key not in known:
            raise InputError(f"open_stations: unknown key {key!r}. The keys are name, start, end, {', '.join(known)}.")
    files = {"stations": Path(path).expanduser(), "positions": Path(positions).expanduser() if positions else None}
    options = parse(Target, {"name": "stations", **files, **keys}, "open_stations")
    span = parse(Data, {"start": start, "end": end}, "open_stations")

    network = read_network(options)
    months = _unbroken(months_of(network["time"]), span, str(path))
    network = network.sel(time=first_days(months))
    network = network.rename(name or network.attrs.get("name") or Path(path).stem)
    check_quantity(network, options, str(network.name), str(path))
    return settled(network)


def _only_name(pattern: str) -> str:
    first_file = expand_path(pattern)[0]
    with open_groups(first_file) as groups:
        names = field_names(groups)
    if not names:
        raise InputError(f"{first_file} has no variable on time, latitude and longitude. Try open_series.")
    if len(names) != 1:
        raise InputError(f"{first_file} has {len(names)} gridded variables ({', '.join(names)}). Choose one with name.")
    return names[0]


def _unbroken(present: np.ndarray, span: Data, where: str) -> np.ndarray:
    """Every month from the first to the last of those `present` within the span."""
    kept = present
    if span.start:
        kept = kept[kept >= month_number(span.start)]
    if span.end:
        kept = kept[kept <= month_number(span.end)]
    if not len(kept):
        raise InputError(
            f"{where} runs from {month_label(present[0])} to {month_label(present[-1])}, with no month between start "
            "and end. Widen them."
        )
    return np.arange(kept[0], kept[-1] + 1)

"""Monthly fields as intermediate files."""

from collections.abc import Iterable

import xarray as xr

from sgl.months import first_days, months_of
from sgl.run.storage import write_netcdf


def save_field(path: str, field: xr.DataArray) -> None:
    """With months as numbers, which need no calendar."""
    months = xr.Variable("month", months_of(field["time"]), {"long_name": "12 * year + month - 1"})
    numbered = field.rename(time="month").assign_coords(month=months)
    write_netcdf(path, numbered.to_dataset(name="value"), simulated="simulated" in field.attrs)


def open_stored_field(path: str) -> xr.DataArray:
    """Lazily, and with no cache: what is read from it does not stay in memory."""
    numbered = xr.open_dataset(path, engine="netcdf4", cache=False)["value"]
    return numbered.rename(month="time").assign_coords(time=first_days(numbered["month"].to_numpy()))


def open_stored_fields(names: Iterable[str], paths: Iterable[str]) -> dict[str, xr.DataArray]:
    return {name: open_stored_field(path) for name, path in zip(names, paths, strict=True)}

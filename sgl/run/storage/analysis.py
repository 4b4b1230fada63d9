"""The same-month analysis and the stability maps as files, and back."""

from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr

from sgl.analysis.summary import summarise
from sgl.files import FORMAT_VERSION, read_json, write_json
from sgl.preprocessing.maps import predictor_table
from sgl.run.storage.labelled import read_netcdf, write_csv, write_netcdf
from sgl.targets.metadata import Metadata


def save_analysis(paths: Mapping[str, str], found: xr.Dataset, provenance: Mapping[str, Any]) -> None:
    """To the `paths` named cv, coefficients, predictors and summary."""
    metadata = Metadata.of(found)
    arrays = found.drop_attrs(deep=False).drop_dims("predictor")
    write_netcdf(
        paths["cv"], arrays.drop_dims(["variable", "lat", "lon", "index"], errors="ignore"), metadata.simulated
    )
    write_netcdf(paths["coefficients"], arrays.drop_dims(["tau", "lambda_index"]), metadata.simulated, compress=True)

    write_csv(paths["predictors"], predictor_table(found, metadata.lat, metadata.lon), metadata.simulated)
    write_json(paths["summary"], {"format_version": FORMAT_VERSION, **summarise(found), "provenance": provenance})


def load_analysis(summary_path: str, *netcdf_paths: str) -> xr.Dataset:
    """As much of the analysis as these files hold, with the summary's numbers as attributes."""
    summary = read_json(summary_path)
    arrays = xr.merge([read_netcdf(path) for path in netcdf_paths], combine_attrs="drop")
    numbers = {key: value for key, value in summary.items() if isinstance(value, int | float)}
    return Metadata.from_plain(summary).label(arrays.assign_attrs(numbers))


def load_stability(paths: Sequence[str], metadata: Metadata) -> xr.Dataset:
    """The same month's frequency map, or those of several leads."""
    maps = [read_netcdf(path) for path in paths]
    if "lead" not in maps[0].attrs:
        return metadata.label(maps[0])
    return metadata.label(xr.concat([one.assign_coords(lead=one.attrs["lead"]) for one in maps], "lead"))

"""A target's forecasts as files."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import xarray as xr

from sgl.files import FORMAT_VERSION, write_json
from sgl.forecast import tables
from sgl.forecast.models.protocol import Penalties
from sgl.forecast.verification.triggers import triggers
from sgl.run.job import side_by_side
from sgl.run.storage.geojson import write_outlook_geojson
from sgl.run.storage.labelled import write_csv, write_netcdf
from sgl.targets.metadata import Metadata

# By the names of the rules' outputs. A series gets tables, and a region gets NetCDF files.
TABLES = {
    "outlook_csv": tables.outlook_table,
    "hindcast_csv": tables.hindcast_table,
    "skill_csv": tables.skill_table,
    "seasons_csv": tables.season_table,
    "analogues_csv": tables.analogue_table,
    "gcms_csv": tables.gcm_table,
    "contributions_csv": tables.contribution_table,
    "triggers_csv": triggers,
}
MOSTLY_FILLED = 0.8  # of a field's cells
PARTS = {"outlook_nc": tables.outlook_part, "skill_nc": tables.skill_part, "pattern_nc": tables.pattern_part}


def save_results(
    paths: Mapping[str, str], results: xr.Dataset, warnings: Sequence[str], n_processes: int = 1
) -> xr.Dataset:
    """Write each file that `paths` names. Returns, and saves for the figures, all but a region's hindcasts.

    What was left on disk is written as it is read. It stays there, if it has a value for each calendar month.
    """
    simulated = Metadata.of(results).simulated
    whole = results
    results = results.drop_dims("issued") if "hindcast_nc" in paths else results
    results = results.assign(results.drop_dims("month").compute(scheduler="synchronous").data_vars)

    def save_hindcasts() -> None:
        # Deflating would take a fifth of a large map's whole run, and saves little but the blank cells' room.
        has_blanks = float(tables.has_forecast(results).mean()) < MOSTLY_FILLED
        write_netcdf(paths["hindcast_nc"], tables.hindcast_part(whole), simulated, compress=has_blanks)

    def save_summary() -> None:
        summary = {"format_version": FORMAT_VERSION, **tables.summarise(results), "warnings": warnings}
        write_json(paths["summary"], summary)

    tasks: list[Callable[[], None]] = [save_hindcasts, save_summary] if "hindcast_nc" in paths else []
    tasks += [partial(save_parts, {name: path}, results) for name, path in paths.items() if name in TABLES | PARTS]
    tasks.append(partial(write_netcdf, paths["results"], results, simulated))
    side_by_side(tasks, n_processes)
    return results


def save_parts(paths: Mapping[str, str], results: xr.Dataset) -> None:
    """Those of the tables and the small files that `paths` names."""
    simulated = Metadata.of(results).simulated
    for name in TABLES.keys() & paths.keys():
        write_csv(paths[name], TABLES[name](results), simulated)
    for name in PARTS.keys() & paths.keys():
        write_netcdf(paths[name], PARTS[name](results), simulated, compress=True)
    if "outlook_geojson" in paths:
        write_outlook_geojson(paths["outlook_geojson"], results, simulated)


def save_outlook_model(path: str, fitted: xr.Dataset, simulated: bool) -> None:
    """The coefficients of one lead's outlook, the pattern behind it, and the predictors' state."""
    names = [name for name in fitted.data_vars if str(name).endswith(tables.EXPLAINING)]
    model = fitted[names].drop_vars("lead").drop_attrs(deep=False)
    model.attrs["lead"] = int(fitted["lead"])
    for name in Penalties._fields:
        model.attrs[name] = float(fitted[name])
    model.attrs["sparsest_tau_alpha_l2"] = [float(fitted[f"sparsest_{name}"]) for name in Penalties._fields]
    write_netcdf(path, model, simulated, compress=True)

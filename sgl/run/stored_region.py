"""A region as an intermediate file, and its results as the files that docs/outputs.md describes."""

import json
from collections.abc import Mapping, Sequence

import xarray as xr

from sgl.analysis.region import Region
from sgl.files import FORMAT_VERSION, write_json
from sgl.forecast.region import results
from sgl.geo.grid import Grid
from sgl.run.storage import read_netcdf, write_csv, write_netcdf
from sgl.targets.metadata import Metadata
from sgl.targets.rain import Rain


def save_region(path: str, region: Region) -> None:
    described = {
        "about": region.metadata.plain(),
        "rain": region.rain and vars(region.rain),
        "thresholds": list(region.thresholds),
        "left_out": list(region.left_out),
    }
    grid = {"predictor_lat": region.grid.lat, "predictor_lon": region.grid.lon}
    stored = xr.Dataset({"observed": region.observed.astype(float), "allowed": (list(grid), region.allowed)}, grid)
    write_netcdf(path, stored.assign_attrs(described=json.dumps(described)), region.metadata.simulated)


def load_region(path: str) -> Region:
    stored = read_netcdf(path)
    described = json.loads(stored.attrs["described"])
    return Region(
        metadata=Metadata.from_plain(described["about"]),
        observed=stored["observed"].drop_encoding(),
        grid=Grid(stored["predictor_lat"].to_numpy(), stored["predictor_lon"].to_numpy()),
        allowed=stored["allowed"].to_numpy(),
        rain=described["rain"] and Rain(**described["rain"]),
        thresholds=described["thresholds"],
        left_out=described["left_out"],
    )


def save_region_results(paths: Mapping[str, str], casts: xr.Dataset, warnings: Sequence[str]) -> None:
    """The hindcasts are written as they are read. `paths["casts"]` gets all the rest, for the figures."""
    simulated = Metadata.of(casts).simulated
    write_netcdf(paths["hindcast"], results.hindcast_part(casts), simulated, compress=True)

    casts = casts.drop_dims("issued").load()
    write_netcdf(paths["casts"], casts, simulated)
    write_netcdf(paths["skill"], results.skill_part(casts), simulated, compress=True)
    write_netcdf(paths["outlook"], results.outlook_part(casts), simulated, compress=True)
    write_netcdf(paths["pattern"], results.pattern_part(casts), simulated, compress=True)
    write_csv(paths["table"], results.site_table(casts), simulated)
    write_json(paths["summary"], {"format_version": FORMAT_VERSION, **results.summarise(casts), "warnings": warnings})

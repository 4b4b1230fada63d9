"""A variable of ERA5 from ECMWF's data store, for the globe or for a window."""

import shutil
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import xarray as xr

from sgl.data.sources import KNOWS_WINDOWS, Download
from sgl.data.sources.era5 import FULL_RESOLUTION
from sgl.download.acceptance import arriving
from sgl.download.data_store import DataStore, TooCostly, area_of, opened_store
from sgl.download.faults import Fault
from sgl.download.progress import announce_fetch
from sgl.download.receipts import version_held
from sgl.files import full_disk_named

GLOBE = 180 * 360  # square degrees
BYTES_PER_VALUE = 2


def request_variable(wanted: Download, timeout: float) -> None:
    """Fetch all of the variable's months, unless the catalogue says that the project's file has them."""
    archive, destination = wanted.archive, Path(wanted.path)
    with opened_store(archive.title, str(archive.dataset), wanted.name, destination.parent, timeout) as store:
        version = store.catalogue_version()
        if version and version == version_held(destination, store.url):
            return
        years = range(int(archive.first_month[:4]), date.today().year + 1)
        n_cells = wanted.window.square_degrees / FULL_RESOLUTION**2 if wanted.window else GLOBE / archive.resolution**2
        announce_fetch(
            f"{wanted.name} of {archive.title}" + (f" in {wanted.window.label}" if wanted.window else ""),
            12 * len(years) * n_cells * BYTES_PER_VALUE,
            more="It may first wait for hours in the store's queue. You may stop, and go on later.",
        )
        # The answers to a request that was split are kept across runs, until all are there. Once the catalogue
        # has moved on, they are of no use, and nor is a job that was left in the queue.
        answers = destination.with_name(f".partial-{destination.stem}-{version.get('end', '')[:10]}")
        marks = {} if wanted.predates_windows else {KNOWS_WINDOWS: True}
        files = _retrieve(store, wanted, years, answers)
        try:
            with arriving(wanted.name, destination, store.url, version, marks) as scratch, full_disk_named(destination):
                _join(files, scratch)
        except Fault:
            shutil.rmtree(answers)
            raise
        shutil.rmtree(answers)


def _retrieve(store: DataStore, wanted: Download, years: range, folder: Path) -> list[Path]:
    """NetCDF files that hold these years. A request that costs too much is halved."""
    archive = wanted.archive
    request = {
        "product_type": ["monthly_averaged_reanalysis"],
        "variable": [archive.request_names[wanted.name]],
        "year": [str(year) for year in years],
        "month": [f"{month:02d}" for month in range(1, 13)],
        "time": ["00:00"],
        # The store may ignore `grid`. It interpolates and does not average, so a window is taken as it is.
        **({"area": area_of(wanted.window)} if wanted.window else {"grid": [archive.resolution] * 2}),
        "data_format": "netcdf",
        "download_format": "unarchived",
    }
    try:
        return store.retrieve(request, folder / f"{years[0]}-{years[-1]}.nc", f"{years[0]} to {years[-1]}")
    except TooCostly:
        if len(years) == 1:
            raise
        halves = years[: len(years) // 2], years[len(years) // 2 :]
        return [file for half in halves for file in _retrieve(store, wanted, half, folder)]


def _join(files: Sequence[Path], joined: Path) -> None:
    if len(files) == 1:
        shutil.copyfile(files[0], joined)
        return
    with xr.open_mfdataset(files, data_vars="minimal", coords="minimal", compat="override", join="exact") as whole:
        encoding = {name: {"zlib": True} for name in whole.data_vars}
        whole.drop_encoding().to_netcdf(joined, encoding=encoding)

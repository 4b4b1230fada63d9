"""Whether a file that has arrived may take its place. Only its structure counts: its values are judged when read."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from sgl.config.data import Variable
from sgl.data.fields.reader import open_gridded
from sgl.data.sources import Download
from sgl.data.survey import FEWEST_MONTHS
from sgl.download.faults import Fault, Refused
from sgl.download.receipts import Receipt
from sgl.download.transfer import announce
from sgl.errors import DamagedFileError, InputError
from sgl.files import checksum, replacing
from sgl.geo.grid import Grid
from sgl.months import list_months, month_label

NETCDF_STARTS = (b"CDF", b"\x89HDF")
VALUES_AT_A_TIME = 20_000_000


class _AsBefore(Exception):
    """Leaves the old file untouched, so that no run takes it for new."""


@contextmanager
def arriving(
    name: str, destination: Path, url: str, version: Mapping[str, str], marks: Mapping[str, bool] | None = None
) -> Iterator[Path]:
    """A scratch path to fill. It becomes `destination` only if it is whole and readable, and loses nothing of that.

    Any `marks` go into its receipt.
    """
    try:
        with replacing(destination) as scratch:
            yield scratch
            receipt = Receipt(url, checksum(scratch), version)
            if destination.exists() and checksum(destination) == receipt.sha256:
                raise _AsBefore
            months, grid = _read_whole(name, scratch)
            if destination.exists():
                _refuse_loss(name, destination, months, grid)
    except _AsBefore:
        announce(f"{url} is the same as {destination}")
    else:
        announce(f"Saved {destination} from {url}")
    receipt.save(beside=destination, **marks or {})


def extent_of(name: str, path: str | Path) -> tuple[np.ndarray, Grid] | None:
    """A file's months and grid, or None if it cannot be read."""
    try:
        with open_gridded(_unjudged(name, path)) as gridded:
            return gridded.months(), gridded.grid
    except InputError:
        return None


def last_month_of(download: Download) -> str:
    extent = extent_of(download.name, download.path)
    return month_label(extent[0][-1]) if extent else "no readable month"


def _unjudged(name: str, path: str | Path) -> Variable:
    """With every value taken as it is. Another download would bring the same odd values, so they must not fail one."""
    return Variable(name=name, path=str(path), missing=[], valid_range="ignore")


def _read_whole(name: str, path: Path) -> tuple[np.ndarray, Grid]:
    with path.open("rb") as stream:
        if not stream.read(4).startswith(NETCDF_STARTS):
            raise Refused("the answer is not NetCDF")
    try:
        with open_gridded(_unjudged(name, path)) as gridded:
            months = gridded.months()
            grid = gridded.grid
            months_at_a_time = max(VALUES_AT_A_TIME // grid.areas.size, 1)
            for first in range(0, len(months), months_at_a_time):
                gridded.monthly(months[first : first + months_at_a_time], grid)
    except InputError as error:
        reason = str(error).replace(str(path), "the file").split(". ")[0]
        # A body without a declared length can end early unnoticed, which is worth another try.
        if isinstance(error, DamagedFileError):
            raise Fault(reason) from None
        raise Refused(reason) from None
    if len(months) < FEWEST_MONTHS:
        raise Refused(f"the file has only {len(months)} months")
    return months, grid


def _refuse_loss(name: str, old: Path, months: np.ndarray, grid: Grid) -> None:
    extent = extent_of(name, old)
    if extent is None:  # anything readable is better
        return
    old_months, old_grid = extent
    if not grid.matches(old_grid):
        sizes = [" × ".join(map(str, one.shape)) for one in (old_grid, grid)]
        raise Refused(f"its grid has changed, from {sizes[0]} cells ({old_grid.extent}) to {sizes[1]} ({grid.extent})")
    lost = np.setdiff1d(old_months, months)
    if len(lost):
        raise Refused(f"its record is shorter, and lacks {list_months(lost)}")

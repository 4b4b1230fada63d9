"""Unpacked copies of what a ZIP or a gzip file holds."""

import errno
import gzip
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path
from typing import IO

from sgl.data.formats.signatures import ARCHIVE_ERRORS, Format, data_members
from sgl.errors import DamagedFileError, InputError
from sgl.files import fingerprint, replacing

UNZIPPED = Path("resources/unzipped")
# Snakemake makes this in the folder where it runs.
_WORKFLOW_MARK = Path(".snakemake")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EACCES, errno.EROFS)


@contextmanager
def scratch_folder(path: Path) -> Iterator[Path]:
    """A folder for what is derived from a file.

    A workflow opens its inputs at every start, so there the folder stays until the file changes. Anywhere else it
    goes when the block ends.
    """
    if _WORKFLOW_MARK.is_dir():
        folder = UNZIPPED / f"{path.stem}-{fingerprint(path)}"
        folder.mkdir(parents=True, exist_ok=True)
        yield folder
    else:
        with tempfile.TemporaryDirectory(prefix="sgl-", ignore_cleanup_errors=True) as temporary:
            yield Path(temporary)


def unpack(path: Path, kind: Format, folder: Path, where: str) -> dict[str, Path]:
    """The copies in `folder`, by what to call each in a message."""
    try:
        if kind is Format.ZIP:
            return _unzip(path, folder, where)
        with gzip.open(path) as packed:
            return {where: _copy(packed, folder / "0.nc")}
    except ARCHIVE_ERRORS as error:
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            raise InputError(f"{where} cannot be unpacked to {folder} ({error.strerror}). Make room there.") from None
        raise DamagedFileError(f"{where} is a damaged {kind} file ({error}). Fetch or copy it again.") from None


def _unzip(path: Path, folder: Path, where: str) -> dict[str, Path]:
    copies = {}
    with zipfile.ZipFile(path) as archive:
        for index, name in enumerate(data_members(archive)):
            with archive.open(name) as packed:
                # Numbered, because a name inside an archive could point anywhere.
                copies[f"{name!r} in {where}"] = _copy(packed, folder / f"{index}.nc")
    if not copies:
        raise InputError(f"{where} is a ZIP with no NetCDF or GRIB file in it. Unpack it, and point path at the data.")
    return copies


def _copy(packed: IO[bytes] | BufferedIOBase, copy: Path) -> Path:
    if not copy.exists():
        with replacing(copy) as scratch, scratch.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
    return copy

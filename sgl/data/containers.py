"""Opening NetCDF, Zarr and zipped NetCDF, whatever the file is called."""

import shutil
import warnings
import zipfile
from pathlib import Path

import xarray as xr

from sgl.errors import DamagedFileError, InputError
from sgl.files import fingerprint, matching, replacing

UNZIPPED = Path("resources/unzipped")

# A file's first bytes tell its format. Its name often does not.
_SIGNATURE_BYTES = 4
_GRIB = b"GRIB"
_ZIP = b"PK\3\4"
# NetCDF 3 with 32-bit and with 64-bit offsets, the two kinds that SciPy can read.
_CLASSIC_NETCDF = (b"CDF\1", b"CDF\2")


def expand_path(pattern: str) -> list[str]:
    """The files that a path or a glob names. There must be at least one."""
    found = matching(pattern)
    if not found:
        raise InputError(f"No file matches {pattern}. Check the path.")
    return found


def open_datasets(path: str) -> list[xr.Dataset]:
    """Lazily, with packing and missing values undone, and time left as numbers."""
    try:
        if Path(path).is_dir():
            return [_open(path, "zarr")]
        with Path(path).open("rb") as stream:
            signature = stream.read(_SIGNATURE_BYTES)
        if signature == _GRIB:
            raise InputError(f"{path} is GRIB. Convert it to NetCDF (cdo -f nc copy), and point path at that.")
        netcdf_paths = _unzip(path) if signature == _ZIP else [path]
        datasets = [_open(netcdf_path, "netcdf4") for netcdf_path in netcdf_paths]
        if signature in _CLASSIC_NETCDF:
            _refuse_cut_classic_file(path, datasets[0])
        return datasets
    except InputError:  # it is a ValueError too, but already names its cause
        raise
    except (OSError, ValueError, KeyError, zipfile.BadZipFile) as error:
        reason = getattr(error, "strerror", None) or error
        raise DamagedFileError(
            f"{path} is not readable NetCDF or Zarr ({reason}). Fetch it again, or check path."
        ) from None


def _open(path: str, engine: str) -> xr.Dataset:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about two fill values, both of which are masked, and Zarr's metadata
        return xr.open_dataset(path, engine=engine, decode_times=False, decode_timedelta=False, cache=False)


def _refuse_cut_classic_file(path: str, dataset: xr.Dataset) -> None:
    """The NetCDF library reads the lost end of a NetCDF 3 file as zeros."""
    from scipy.io import netcdf_file  # noqa: PLC0415 (slow to import, and only this format needs it)

    try:
        # SciPy maps every variable onto the file, which fails if bytes are lacking.
        netcdf_file(path, mmap=True).close()
    except (ValueError, TypeError, IndexError):
        dataset.close()
        raise DamagedFileError(f"{path} is cut short. Fetch or copy it again.") from None


def _unzip(path: str) -> list[str]:
    """The paths of unpacked copies of an archive's NetCDF files. Copies are reused until the archive changes."""
    folder = UNZIPPED / f"{Path(path).stem}-{fingerprint(path)}"
    with zipfile.ZipFile(path) as archive:
        # macOS adds a file of metadata for each member, with the same ending.
        names = [name for name in archive.namelist() if name.endswith((".nc", ".nc4")) and "__MACOSX" not in name]
        if not names:
            raise InputError(f"{path} is a ZIP with no NetCDF file in it. Unpack it, and point path at the data.")
        # Numbered, because a name inside an archive could point anywhere.
        copies = [folder / f"{index}.nc" for index in range(len(names))]
        for name, copy in zip(names, copies, strict=True):
            if not copy.exists():
                with replacing(copy) as scratch, archive.open(name) as packed, scratch.open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
    return list(map(str, copies))

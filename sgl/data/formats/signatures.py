"""A file's format, by its first bytes. Its name often does not tell."""

import gzip
import re
import zipfile
import zlib
from enum import StrEnum
from pathlib import Path

from sgl.data.formats import classic
from sgl.text import GZIP_SIGNATURE

# Enough to pass the bulletin header that may stand before a GRIB message.
HEAD_BYTES = 512
# What a damaged archive raises. A password gives RuntimeError, and so does an unknown compression.
ARCHIVE_ERRORS = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)

_GRIB_START = re.compile(rb"GRIB...[\1\2]", re.DOTALL)  # the last byte is the edition
_CPT_TAG = re.compile(rb"xmlns:cpt *=|cpt:(nfields|field|nrow) *=", re.IGNORECASE)
_DATA_ENDINGS = (".nc", ".nc4", ".grib", ".grib2", ".grb", ".grb2")
_WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".ods")
_ZARR_METADATA = ("zarr.json", ".zgroup")


class Format(StrEnum):
    CLASSIC = "NetCDF 3"
    HDF = "NetCDF 4"
    GRIB = "GRIB"
    ZARR = "Zarr"
    CPT = "IRI's CPT format"
    ZIP = "ZIP"
    GZIP = "gzip"


_TEXT = (None, Format.CPT)


def format_of(path: Path) -> Format | None:
    if path.is_dir():
        return Format.ZARR
    with path.open("rb") as stream:
        return format_of_head(stream.read(HEAD_BYTES))


def is_container(path: Path) -> bool:
    """Whether it is NetCDF, Zarr, GRIB or an archive of them, even a damaged one. A workbook or text is not."""
    if path.is_dir():
        return any((path / name).exists() for name in _ZARR_METADATA)
    try:
        kind = format_of(path)
    except OSError:
        return False
    try:
        if kind is Format.ZIP:
            with zipfile.ZipFile(path) as archive:
                return bool(data_members(archive))
        if kind is Format.GZIP:
            with gzip.open(path) as stream:
                return format_of_head(stream.read(HEAD_BYTES)) not in _TEXT
    except ARCHIVE_ERRORS:
        return path.suffix.lower() not in _WORKBOOK_ENDINGS
    return kind not in _TEXT


def data_members(archive: zipfile.ZipFile) -> list[str]:
    """The names of an archive's NetCDF and GRIB files."""
    names = []
    for name in archive.namelist():
        # macOS adds a file of metadata for each member, with the same ending.
        if "__MACOSX" in name or name.endswith("/"):
            continue
        with archive.open(name) as stream:
            kind = format_of_head(stream.read(HEAD_BYTES))
        # By its name too, so that a damaged member is refused and not passed over.
        is_named_so = name.lower().removesuffix(".gz").endswith(_DATA_ENDINGS)
        if is_named_so or kind in (Format.CLASSIC, Format.HDF, Format.GRIB):
            names.append(name)
    return names


def format_of_head(head: bytes) -> Format | None:
    if head.startswith(classic.SIGNATURES):
        return Format.CLASSIC
    if head.startswith(b"\x89HDF"):
        return Format.HDF
    if head.startswith(b"PK\3\4"):
        return Format.ZIP
    if head.startswith(GZIP_SIGNATURE):
        return Format.GZIP
    if _CPT_TAG.search(head.replace(b"\0", b"")):  # UTF-16 has zeros between the letters
        return Format.CPT
    return Format.GRIB if _GRIB_START.search(head) else None

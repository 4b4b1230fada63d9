"""A window of one GeoTIFF. Only the tiles or strips that it touches are read, so the file may be far away."""

import logging
import re
import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any, NamedTuple

import numpy as np

from sgl.errors import DamagedFileError, InputError
from sgl.geo.grid import DECIMALS
from sgl.geo.windows import Window

FILL = -9999  # CHIRPS has it at sea, and does not declare it
GEOGRAPHIC, PIXEL_IS_POINT = 2, 2  # among GeoTIFF's keys
GDAL_METADATA, GDAL_NODATA = 42112, 42113  # among its tags

Span = tuple[int, int]  # the first byte, and the one after the last


class Map(NamedTuple):
    """`values` is on (lat, lon), with NaN for no data. The longitudes rise from the window's west, and may pass 180."""

    values: np.ndarray
    lat: np.ndarray
    lon: np.ndarray
    is_simulated: bool


def read_geotiff(
    stream: IO[bytes], where: str, window: Window | None, will_read: Callable[[Sequence[Span]], None] | None = None
) -> Map:
    """`will_read` is told which bytes are needed, so that they can be fetched at once."""
    with _first_page(stream, where) as page:
        lat, lon = _centres(page, where)
        rows = window.rows(lat) if window else np.arange(len(lat))
        columns = window.columns(lon) if window else np.arange(len(lon))
        if not (len(rows) and len(columns)):
            raise InputError(
                f"{where} runs from {lat.min():g} to {lat.max():g}°N and from {lon.min():g} to {lon.max():g}°E, and so "
                "misses the target. Use data that cover it."
            )
        height, width = page.chunks
        n_across = page.chunked[1]
        blocks = [
            row * n_across + column for row in np.unique(rows // height) for column in np.unique(columns // width)
        ]
        spans = [(page.dataoffsets[block], page.dataoffsets[block] + page.databytecounts[block]) for block in blocks]
        if will_read:
            will_read([(first, end) for first, end in spans if end > first])

        values = np.full((len(rows), len(columns)), np.nan, dtype=np.float32)
        for block, (first, end) in zip(blocks, spans, strict=True):
            if end == first:  # a sparse file leaves out what is blank
                continue
            stream.seek(first)
            if len(packed := stream.read(end - first)) < end - first:
                raise ValueError("it is cut short")
            pixels = page.decode(packed, int(block))[0][0, :, :, 0]
            in_rows, in_columns = rows // height == block // n_across, columns // width == block % n_across
            values[np.ix_(in_rows, in_columns)] = pixels[np.ix_(rows[in_rows] % height, columns[in_columns] % width)]
        eastward = np.unwrap(lon[columns], period=360).round(DECIMALS)
        return Map(_unpacked(values, page), lat[rows], eastward, "simulated" in page.description.lower())


@contextmanager
def _first_page(stream: IO[bytes], where: str) -> Iterator[Any]:
    """The others are coarser copies."""
    import tifffile  # noqa: PLC0415 (most runs have no GeoTIFF)

    logging.getLogger("tifffile").setLevel(logging.CRITICAL)
    try:
        with tifffile.TiffFile(stream) as file:
            if (page := file.pages.first).samplesperpixel > 1:
                raise InputError(f"{where} has {page.samplesperpixel} bands. Save each month as a file of its own.")
            yield page
    except InputError:
        raise
    except (ValueError, LookupError, RuntimeError, EOFError, struct.error) as error:
        raise DamagedFileError(f"{where} is not a readable GeoTIFF ({error}). Fetch or copy it again.") from None


def _centres(page: Any, where: str) -> tuple[np.ndarray, np.ndarray]:
    keys = page.geotiff_tags or {}
    scale, tie = (page.tags.valueof(name) for name in ("ModelPixelScaleTag", "ModelTiepointTag"))
    if matrix := page.tags.valueof("ModelTransformationTag"):  # as when the rows run northward
        is_turned = matrix[1] or matrix[4]
        scale, tie = (None, None) if is_turned else ((matrix[0], -matrix[5]), (0, 0, 0, matrix[3], matrix[7]))
    if not (scale and tie) or keys.get("GTModelTypeGeoKey", GEOGRAPHIC) != GEOGRAPHIC:
        raise InputError(
            f"{where} is not on rows of latitude and columns of longitude. Convert it, as by gdalwarp -t_srs EPSG:4326."
        )
    to_centre = 0 if keys.get("GTRasterTypeGeoKey") == PIXEL_IS_POINT else 0.5
    lat = tie[4] - scale[1] * (np.arange(page.imagelength) - tie[1] + to_centre)
    lon = tie[3] + scale[0] * (np.arange(page.imagewidth) - tie[0] + to_centre)
    return lat.round(DECIMALS), lon.round(DECIMALS)


def _unpacked(values: np.ndarray, page: Any) -> np.ndarray:
    declared = np.float32(float(page.tags.valueof(GDAL_NODATA) or "nan"))
    values[(values == declared) | (values == FILL)] = np.nan
    packing = dict(re.findall(r'role="(scale|offset)">([^<]+)<', page.tags.valueof(GDAL_METADATA) or ""))
    return values * np.float32(packing.get("scale", 1)) + np.float32(packing.get("offset", 0))

"""The polygons of a GeoJSON, TopoJSON, GeoPackage or shapefile, in degrees, with their table. Any may be zipped."""

import json
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import shapely

from sgl.data.formats.signatures import ARCHIVE_ERRORS
from sgl.errors import InputError
from sgl.geo.shapes import polygons_of
from sgl.text import decoded, read_text

LARGEST_MB = 300
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".topojson")
ZIP, GEOPACKAGE, SHAPEFILE = b"PK\x03\x04", b"SQLite format 3\0", b"\0\0\x27\x0a"
BYTES_AS_THEY_ARE = "ISO-8859-1"  # what the library assumes of a shapefile that names no encoding
FORMATS = "Give GeoJSON, TopoJSON, a GeoPackage or a shapefile."
# Older files describe the Mercator of web maps on the ellipsoid, though it is drawn on a sphere: up to 20 km apart.
WEB_MERCATOR = re.compile(r"(google|web|pseudo|spherical|popular).*mercator", re.IGNORECASE)
GEOMETRY_KEY = re.compile(r'"geometry"\s*:\s*(?:\{|null)')
OVERSHOOT = 0.01  # in degrees, by which a border may pass a pole or a full turn


class Features(NamedTuple):
    """Each has an array of `polygons`, which may be empty, and a value in each of the `columns`."""

    polygons: list[np.ndarray]
    columns: dict[str, list[Any]]


class Layer(NamedTuple):
    """`n_written` counts the features in the text of GeoJSON. The library skips a malformed one without a word."""

    name: str
    file: Path
    name_in_file: str | None
    folder: str
    n_written: int = 0


def read_features(path: str, layer: str | None = None) -> Features:
    refuse_large_file(path)
    with TemporaryDirectory(prefix="sgl-") as scratch, _errors_named(path):
        layers = [one for file in _unpacked(Path(path), Path(scratch)) for one in _layers(file, path, Path(scratch))]
        return _read(_chosen(_told_apart(layers), layer, path), path)


def boundary_files(path: str) -> list[str]:
    """A shapefile is several files of one name."""
    file = Path(path)
    if file.suffix.lower() != ".shp" or not file.exists():
        return [path]
    beside = (other for other in file.parent.iterdir() if other.stem == file.stem)
    return sorted(str(other) for other in beside if other.suffix.lower() in SHAPEFILE_PARTS)


def megabytes(path: str) -> float:
    """Of the file, or of what it unpacks to. Only a ZIP's table of contents is read."""
    if not Path(path).is_file():
        raise InputError(f"{path} is not a file. Name one file of boundaries, such as a .geojson or a .shp.")
    if _head(Path(path)).startswith(ZIP):
        with _errors_named(path), zipfile.ZipFile(path) as archive:
            return sum(member.file_size for member in _members(archive)) / 1e6
    return sum(Path(file).stat().st_size for file in boundary_files(path)) / 1e6


def refuse_large_file(path: str) -> None:
    if (size := megabytes(path)) > LARGEST_MB:
        raise InputError(
            f"{path} holds {size:,.0f} MB of boundaries, and the limit is {LARGEST_MB} MB. "
            "Simplify them in a GIS, or keep only the zones that you need."
        )


@contextmanager
def _errors_named(path: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of rings that are not closed and the like, which are repaired
            yield
    except InputError:
        raise
    except (*ARCHIVE_ERRORS, ValueError, shapely.errors.ShapelyError) as error:
        reason = str(error).partition(";")[0].rstrip(". ")[:200]
        raise InputError(f"{path} cannot be read as boundaries ({reason}). Export or fetch it again.") from None


def _head(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(len(GEOPACKAGE))


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """Without the shadow files that macOS adds."""
    names = ((member, PurePosixPath(member.filename)) for member in archive.infolist())
    wanted = {*SUFFIXES, *SHAPEFILE_PARTS}
    return [member for member, name in names if name.suffix.lower() in wanted and not name.name.startswith("._")]


def _unpacked(file: Path, scratch: Path) -> list[Path]:
    if not _head(file).startswith(ZIP):
        return [file]
    with zipfile.ZipFile(file) as archive:
        files = [Path(archive.extract(member, scratch / "unpacked")) for member in _members(archive)]
    return [one for one in files if one.suffix.lower() in SUFFIXES]


def _layers(file: Path, where: str, scratch: Path) -> list[Layer]:
    """Those with polygons. The library reads many more formats, and some of those would fetch from the network."""
    import pyogrio  # noqa: PLC0415 (most runs have no boundaries)

    head, folder = _head(file), file.parent.name
    if head.startswith(SHAPEFILE):
        _refuse_lone_shapefile(file, where)
    elif not head.startswith(GEOPACKAGE):
        text = read_text(file).lstrip()
        if not text.startswith(("{", "[")):
            raise InputError(f"{where} is not a file of boundaries. {FORMATS}")
        if 'Polygon"' not in text:
            return []
        # A copy, since JSON must be UTF-8, and files from Windows often are not.
        copy = scratch / f"{len(list(scratch.iterdir()))}.json"
        is_topology = '"Topology"' in text
        copy.write_text(_with_every_feature(text) if is_topology else text, encoding="utf-8")
        if not is_topology:  # GeoJSON has one layer, and listing it would take seconds
            return [Layer(file.stem, copy, None, folder, len(GEOMETRY_KEY.findall(text)))]
        file = copy
    listed = pyogrio.list_layers(file)
    return [
        Layer(name, file, name, folder) for name, kind in listed if kind and not ("Point" in kind or "Line" in kind)
    ]


def _with_every_feature(topology: str) -> str:
    """The library skips a feature of TopoJSON that has no shape, and so it could not be listed."""
    content = json.loads(topology)
    for layer in content.get("objects", {}).values():
        for feature in layer.get("geometries", ()):
            if not feature.get("type"):
                feature |= {"type": "Polygon", "arcs": []}
    return json.dumps(content, ensure_ascii=False)


def _refuse_lone_shapefile(file: Path, where: str) -> None:
    present = {Path(part).suffix.lower() for part in boundary_files(str(file))}
    if absent := [suffix for suffix in (".shx", ".dbf") if suffix not in present]:
        raise InputError(f"{where} lacks {file.stem}{absent[0]}. Keep all files of a shapefile together.")


def _told_apart(layers: list[Layer]) -> list[Layer]:
    """A ZIP may have files of one name in several folders."""
    names = [layer.name for layer in layers]
    return [one._replace(name=f"{one.folder}/{one.name}") if names.count(one.name) > 1 else one for one in layers]


def _chosen(layers: list[Layer], wanted: str | None, where: str) -> Layer:
    if not layers:
        raise InputError(f"{where} holds no polygons. {FORMATS}")
    chosen = [layer for layer in layers if wanted in (None, layer.name)]
    if len(chosen) != 1:
        fault = f"has no single layer {wanted!r}" if wanted else "has several layers"
        raise InputError(f"{where} {fault}. Set layer to one of {', '.join(layer.name for layer in layers)}.")
    return chosen[0]


def _read(layer: Layer, where: str) -> Features:
    import pyogrio.raw  # noqa: PLC0415

    about, _, geometries, values = pyogrio.raw.read(
        layer.file, layer=layer.name_in_file, force_2d=True, datetime_as_string=True, DATE_AS_STRING="YES"
    )
    if len(geometries) < layer.n_written:
        raise InputError(
            f"{where} has {layer.n_written} features, and only {len(geometries)} can be read. "
            'Check that each has "type": "Feature", or export it again.'
        )
    if not len(geometries):
        raise InputError(f"{where} holds no polygons. {FORMATS}")
    shapes = _in_degrees(shapely.from_wkb(geometries, on_invalid="fix"), about["crs"], where)
    columns = {str(name): column.tolist() for name, column in zip(about["fields"], values, strict=True)}
    if about["encoding"] == BYTES_AS_THEY_ARE:
        columns = {name: _in_their_own_encoding(column) for name, column in columns.items()}
    features = Features(list(map(polygons_of, shapes)), columns)
    if not any(map(len, features.polygons)):
        raise InputError(f"{where} holds no polygons. {FORMATS}")
    return features


def _in_their_own_encoding(column: list[Any]) -> list[Any]:
    texts = [value for value in column if isinstance(value, str) and not value.isascii()]
    if not texts or max("".join(texts)) > "\xff":
        return column
    mended = dict(zip(texts, decoded("\n".join(texts).encode(BYTES_AS_THEY_ARE)).split("\n"), strict=False))
    return [mended.get(value, value) for value in column]


def _in_degrees(shapes: np.ndarray, crs: str | None, where: str) -> np.ndarray:
    if crs and crs != "EPSG:4326":
        import pyproj  # noqa: PLC0415

        system = pyproj.CRS(crs)
        if WEB_MERCATOR.search(system.name):
            system = pyproj.CRS("EPSG:3857")
        if system.is_projected or system.is_geographic:  # a GeoPackage may call its system undefined
            to_degrees = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
            shapes = shapely.transform(shapes, to_degrees.transform, interleaved=False)
    west, south, east, north = shapely.total_bounds(shapes)
    if max(-west, east) > 360 + OVERSHOOT or max(-south, north) > 90 + OVERSHOOT:
        raise InputError(
            f"{where} has coordinates up to x {max(west, east, key=abs):.6g}, y {max(south, north, key=abs):.6g}. "
            "They are not longitude and latitude. Export it again in WGS 84, or with its projection."
        )
    return shapes

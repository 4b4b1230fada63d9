"""Boundaries that a caller holds in memory. They are read by the same rules as a file."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sgl.errors import InputError

KEYS = ("zones", "border")


@contextmanager
def boundaries_as_files(keys: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """A target's keys, with a path in the place of any shapes. The files go when the block ends."""
    with TemporaryDirectory(prefix="sgl-") as scratch:
        files = {}
        for key in KEYS:
            if not isinstance(keys.get(key), str | PathLike | None):
                files[key] = Path(scratch, f"{key}.geojson")
                files[key].write_text(json.dumps(_as_geojson(keys[key], key), default=str), encoding="utf-8")
        yield {**keys, **files}


def _as_geojson(shapes: Any, key: str) -> Mapping[str, Any]:
    if getattr(shapes, "crs", None):  # a GeoDataFrame, which may be projected
        shapes = shapes.to_crs("EPSG:4326")
    shapes = getattr(shapes, "__geo_interface__", shapes)
    if not isinstance(shapes, Mapping):
        raise InputError(f"target: {key} is a {type(shapes).__name__}. Give a path, a GeoDataFrame, or shapes by name.")
    if isinstance(shapes.get("type"), str):
        return shapes
    features = [
        {"type": "Feature", "properties": {"name": str(name)}, "geometry": _as_geojson(shape, f"{key}[{name!r}]")}
        for name, shape in shapes.items()
    ]
    return {"type": "FeatureCollection", "features": features}

"""A file's polygons as named zones."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sgl.data.boundaries.files import read_features
from sgl.data.boundaries.names import zone_names
from sgl.errors import InputError
from sgl.geo.labels import some_of
from sgl.geo.shapes import has_long_edge, joined, without_seams
from sgl.guesses import guess


class Zones(NamedTuple):
    """Each name has one valid shape. `left_out` has a line for each feature that is in no zone."""

    names: list[str]
    shapes: np.ndarray
    left_out: tuple[str, ...] = ()


def read_zones(path: str, column: str | None = None, layer: str | None = None) -> Zones:
    """In the order of the file. Polygons with one name are one zone."""
    features = read_features(path, layer)
    names = zone_names(features.columns, column, path) or _stand_in_names(path, len(features.polygons))
    parts = defaultdict(list)
    left_out = []
    for number, (name, polygons) in enumerate(zip(names, features.polygons, strict=True), start=1):
        if not name:
            left_out.append(f"Feature {number} of the file: it has no name")
        elif not len(polygons):
            left_out.append(f"{name}: feature {number} of the file has no polygon")
        else:
            parts[name].append(polygons)
    if not parts:
        raise InputError(f"{path} has no polygon with a name. Set zone_name to another column.")
    if repeated := [name for name, of_name in parts.items() if len(of_name) > 1]:
        guess(f"{path}: features that share a name are one zone: {some_of(repeated)}. Set zone_name to part them.")

    if in_doubt := [name for name, of_name in parts.items() if any(map(has_long_edge, of_name))]:
        guess(
            f"{path}: an edge of over 180° of longitude could run either way round the globe, in {some_of(in_doubt)}. "
            "Check the map, or add points along it."
        )

    shapes = {}
    repaired = []
    for name, polygons in zip(parts, without_seams(list(map(np.concatenate, parts.values()))), strict=True):
        shape, was_invalid = joined(polygons)
        if shape.is_empty:
            left_out.append(f"{name}: its polygon has no area")
            continue
        shapes[name] = shape
        if was_invalid:
            repaired.append(name)
    if not shapes:
        raise InputError(f"{path} has no polygon with an area. Export it again.")
    if repaired:
        guess(f"{path}: invalid shapes, such as a border that crosses itself, were repaired: {some_of(repaired)}.")
    return Zones(list(shapes), np.array(list(shapes.values())), tuple(left_out))


def _stand_in_names(path: str, n_features: int) -> list[str]:
    guess(f"{path} has no column of names, so its zones are named after the file. Add such a column to name them.")
    stem = Path(path).stem
    return [stem] if n_features == 1 else [f"{stem} {number}" for number in range(1, n_features + 1)]

"""Intermediate files in NumPy's own formats, so that the solver's jobs need not import xarray."""

import json
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from struct import Struct
from typing import Any
from zipfile import ZipInfo

import numpy as np

from sgl.data.quantity.rain import Rain
from sgl.files import replacing
from sgl.geo.grid import Grid
from sgl.preprocessing.columns import Columns
from sgl.season import Season
from sgl.targets.metadata import Metadata
from sgl.targets.predictand import Predictand
from sgl.targets.sites import Sites

PREDICTAND_ARRAYS = ("months", "observed", "allowed", "own_cells", "neighbours")
COUNTED = ("n_months", "known")  # a predictand would read all its values to work these out
ZIP_HEADER = Struct("<26x2H")  # before each member. It ends with the lengths of the two fields that follow it


def save_arrays(path: str, arrays: Mapping[str, np.ndarray | str | list[str]]) -> None:
    # Checked here because np.savez has allow_pickle only from NumPy 2.2, and before that stores it as one more array.
    stored: dict[str, Any] = {name: np.asarray(values) for name, values in arrays.items()}
    for name, values in stored.items():
        if values.dtype.hasobject:
            raise ValueError(f"{name} holds Python objects, which could not be loaded again.")
    with replacing(path) as scratch:
        np.savez(scratch, **stored)


def load_arrays(path: str, mapped: Collection[str] = ()) -> dict[str, np.ndarray]:
    """Those that are `mapped` stay on disk, and only what is used of them is read."""
    with np.load(path) as stored:
        arrays = {name: stored[name] for name in stored if name not in mapped}
        return arrays | {name: _map_member(path, stored.zip.getinfo(f"{name}.npy")) for name in mapped}


def _map_member(path: str, member: ZipInfo) -> np.ndarray:
    """np.load maps only whole files. np.savez does not compress, so an array lies in its archive as a .npy file."""
    with Path(path).open("rb") as stream:
        stream.seek(member.header_offset)
        name_length, extra_length = ZIP_HEADER.unpack(stream.read(ZIP_HEADER.size))
        stream.seek(name_length + extra_length, os.SEEK_CUR)
        np.lib.format.read_magic(stream)
        shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(stream)
        return np.asarray(np.memmap(stream, dtype, "r", stream.tell(), shape, "F" if is_fortran else "C"))


def save_paths(path: str, paths: Sequence[Mapping[str, np.ndarray]]) -> None:
    """The scores of each τ's path."""
    save_arrays(path, {name: np.stack([scores[name] for scores in paths]) for name in paths[0]})


def load_paths(path: str) -> list[dict[str, np.ndarray]]:
    stacked = load_arrays(path)
    return [dict(zip(stacked, rows, strict=True)) for rows in zip(*stacked.values(), strict=True)]


def save_design(path: str, bands: Iterable[np.ndarray], shape: tuple[int, int]) -> None:
    """Xᵀ as a .npy file. It is written in order and not through a map, which a full disk kills without a word."""
    with replacing(path) as scratch, scratch.open("wb") as stream:
        np.lib.format.write_array_header_1_0(stream, {"descr": "<f8", "fortran_order": False, "shape": shape})
        for band in bands:
            stream.write(band.astype("<f8", copy=False).data)


def map_array(path: str) -> np.ndarray:
    """A large array such as Xᵀ, left on disk. Jobs that run side by side share its pages."""
    return np.asarray(np.load(path, mmap_mode="r"))


def save_columns(path: str, columns: Columns) -> None:
    names = {"variables": columns.variables, "indices": columns.indices}
    save_arrays(path, {"lat": columns.grid.lat, "lon": columns.grid.lon, "present": columns.present, **names})


def load_columns(path: str) -> Columns:
    stored = load_arrays(path)
    return Columns(Grid.of(stored), stored["variables"].tolist(), stored["present"], stored["indices"].tolist())


def save_predictand(path: str, predictand: Predictand) -> None:
    sites = predictand.sites
    described = {
        "metadata": predictand.metadata.plain(),
        "rain": predictand.rain and vars(predictand.rain),
        "n_later": predictand.n_later,
        "season": predictand.season,
        "left_out": list(predictand.left_out),
        "outlines": predictand.outlines,
        "dims": sites.dims,
        "coords": {name: values.tolist() for name, values in sites.coords.items()},
    }
    arrays = {name: getattr(predictand, name) for name in (*PREDICTAND_ARRAYS, *COUNTED)}
    arrays = {name: values for name, values in arrays.items() if values is not None}
    save_arrays(
        path, {"described": json.dumps(described), "lat": predictand.grid.lat, "lon": predictand.grid.lon, **arrays}
    )


def load_predictand(path: str) -> Predictand:
    """The observations stay on disk, since a job needs only a part of a large field at a time."""
    stored = load_arrays(path, mapped=["observed"])
    described = json.loads(stored["described"].item())
    predictand = Predictand(
        metadata=Metadata.from_plain(described["metadata"]),
        sites=Sites(tuple(described["dims"]), {name: np.array(values) for name, values in described["coords"].items()}),
        grid=Grid.of(stored),
        rain=described["rain"] and Rain(**described["rain"]),
        left_out=described["left_out"],
        n_later=described.get("n_later", 0),
        outlines=described.get("outlines"),
        season=Season(*described["season"]) if described.get("season") else None,
        **{name: stored[name] for name in PREDICTAND_ARRAYS if name in stored},
    )
    vars(predictand).update({name: stored[name] for name in COUNTED if name in stored})  # they are cached properties
    return predictand

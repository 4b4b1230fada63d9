"""Reading whole maps, a few time steps at once, however the file stores them."""

import itertools
import math
import tempfile
import threading
import weakref
from collections.abc import Collection, Hashable
from typing import Any

import dask.array
import numpy as np
import xarray as xr

from sgl.errors import InputError

CHUNK_VALUES = 2**23  # the most that are read at a time: 64 MB as float64
# A smaller file is cut this finely, down to chunks of SMALL_CHUNK_VALUES, so that a look at one map reads little of it.
FEWEST_CHUNKS = 16
SMALL_CHUNK_VALUES = 2**19


def chunked_in_time(stored: xr.DataArray, time_dims: Collection[Hashable], map_dims: Collection[Hashable]) -> Any:
    """The values as a dask array of whole maps, with as many time steps as make a chunk."""
    if not time_dims:
        return stored.variable.chunk(-1).data
    (time_dim,) = time_dims
    # An array that is loaded, or dask's already, still has its file's encoding.
    is_in_file = stored.chunks is None and not stored.variable._in_memory
    in_file = stored.encoding.get("preferred_chunks", {}) if is_in_file else {}
    tile = {dim: min(in_file.get(dim, 1), size) for dim, size in stored.sizes.items()}

    chunks = {dim: tile[dim] if in_file and dim not in map_dims else size for dim, size in stored.sizes.items()}
    values_per_step = math.prod(size for dim, size in chunks.items() if dim != time_dim)
    steps = max(CHUNK_VALUES // values_per_step, 1)
    if tile[time_dim] <= steps:
        finer = max(stored.sizes[time_dim] // FEWEST_CHUNKS, SMALL_CHUNK_VALUES // values_per_step, tile[time_dim])
        steps = min(steps, finer)
        chunks[time_dim] = steps - steps % tile[time_dim]  # so that no stored chunk is read twice
        return stored.variable.chunk(chunks).data

    chunks[time_dim] = steps
    for dim in map_dims:  # small tiles are read several at once
        tile[dim] = min(tile[dim] * max(CHUNK_VALUES // math.prod(tile.values()), 1), stored.sizes[dim])
    tiles = _Tiles(stored.variable, tuple(tile.values()), stored.dims.index(time_dim))
    meta = np.empty((0,) * stored.ndim, stored.dtype)
    return dask.array.from_array(tiles, tuple(chunks.values()), name=False, getitem=_Tiles.read, meta=meta)


class _Tiles:
    """A variable whose stored chunks are long in time, as ERA5's are.

    To give one map, the library must decompress every month of it, and would do so again for the next. So each tile
    is decompressed once into a temporary file, from which any of its time steps can be had alone.
    """

    def __init__(self, variable: xr.Variable, tile_shape: tuple[int, ...], time_axis: int) -> None:
        self.variable = variable
        self.tile_shape = tile_shape
        self.time_axis = time_axis
        self.shape = variable.shape
        self.ndim = variable.ndim
        self.dtype = variable.dtype
        self._offsets: dict[tuple[int, ...], int] = {}
        self._lock = threading.Lock()
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the array)
        weakref.finalize(self, self._file.close)

    def __reduce__(self) -> tuple[Any, ...]:
        """In another process it starts afresh."""
        return type(self), (self.variable, self.tile_shape, self.time_axis)

    def read(self, key: tuple[slice, ...], *_: Any, **__: Any) -> np.ndarray:
        wanted = [range(*part.indices(size)) for part, size in zip(key, self.shape, strict=True)]
        block = np.empty([len(span) for span in wanted], self.dtype)
        starts = [range(s.start - s.start % n, s.stop, n) for s, n in zip(wanted, self.tile_shape, strict=True)]
        for corner in itertools.product(*starts):
            tile = [range(a, min(a + n, size)) for a, n, size in zip(corner, self.tile_shape, self.shape, strict=True)]
            shared = [range(max(a.start, b.start), min(a.stop, b.stop)) for a, b in zip(tile, wanted, strict=True)]
            with self._lock:
                if corner not in self._offsets:
                    self._offsets[corner] = self._keep(tile)
                block[_within(shared, wanted)] = self._fetch(self._offsets[corner], tile, shared)
        return block

    def _keep(self, tile: list[range]) -> int:
        """Append a tile to the file, one time step after the other, and tell where it starts."""
        values = self.variable[tuple(slice(span.start, span.stop) for span in tile)].to_numpy()
        offset = self._file.seek(0, 2)
        try:
            for step in np.moveaxis(values, self.time_axis, 0):
                self._file.write(step.tobytes())
            self._file.flush()
        except OSError as error:
            raise InputError(f"{tempfile.gettempdir()} cannot be written ({error.strerror}). Set TMPDIR.") from None
        return offset

    def _fetch(self, offset: int, tile: list[range], shared: list[range]) -> np.ndarray:
        steps = shared[self.time_axis]
        step_shape = [len(span) for axis, span in enumerate(tile) if axis != self.time_axis]
        step_bytes = math.prod(step_shape) * self.dtype.itemsize
        self._file.seek(offset + (steps.start - tile[self.time_axis].start) * step_bytes)
        values = np.frombuffer(self._file.read(len(steps) * step_bytes), self.dtype).reshape(-1, *step_shape)
        fetched = [steps if axis == self.time_axis else span for axis, span in enumerate(tile)]
        return np.moveaxis(values, 0, self.time_axis)[_within(shared, fetched)]


def _within(inner: list[range], outer: list[range]) -> tuple[slice, ...]:
    return tuple(slice(a.start - b.start, a.stop - b.start) for a, b in zip(inner, outer, strict=True))

"""Chunks that a Zarr store lacks. They read as its fill, whether they were lost or left out for holding only that."""

from pathlib import Path

import numpy as np
import xarray as xr

from sgl.data.missing.packing import NEVER_DATA, Packing, stands_apart
from sgl.errors import DamagedFileError
from sgl.guesses import guess

# So many of the chunks that are there show what the values are like.
CHUNKS_SAMPLED = 4
# A fill that makes up this share of them is an ordinary value.
LEAST_SHARE = 0.01


def judge_absent_chunks(folder: Path, stored: xr.DataArray, time: xr.DataArray, where: str) -> None:
    """Refuse absent chunks that would read as an unlikely number, and warn of others. `folder` is the variable's."""
    import zarr  # noqa: PLC0415 (slow to import, and only this format needs it)

    array = zarr.open_array(folder, mode="r")
    shape = array.shards or array.chunks
    counts = [-(-size // length) for size, length in zip(array.shape, shape, strict=True)]
    keys = map(array.metadata.encode_chunk_key, np.ndindex(*counts))
    is_there = np.reshape([(folder / key).exists() for key in keys], counts)
    if is_there.all():
        return

    def read(chunk: np.ndarray) -> np.ndarray:
        key = tuple(slice(index * length, (index + 1) * length) for index, length in zip(chunk, shape, strict=True))
        try:
            return stored[key].to_numpy().ravel().astype(float)
        except (OSError, RuntimeError, ValueError) as error:
            raise DamagedFileError(f"{where} is damaged ({error}). Fetch or copy it again.") from None

    fill = read(np.argwhere(~is_there)[0])[0]
    lacks = f"{where} lacks {np.count_nonzero(~is_there)} of its {is_there.size} chunks"
    if not abs(fill) < NEVER_DATA:
        # A tile that is absent at all times is a mask, such as land.
        if (is_there.any(axis=stored.get_axis_num(time.dims), keepdims=True) & ~is_there).any():
            guess(f"{lacks}, which are read as gaps. Copy the store again, or set missing: [] if they are gaps.")
        return

    present = np.argwhere(is_there)
    sampled = present[:: max(len(present) // CHUNKS_SAMPLED, 1)]
    values = np.concatenate([[], *map(read, sampled)])
    remedy = "Copy the store again, or set missing: [] if that is their value."
    if not _is_likely(fill, values[np.abs(values) < NEVER_DATA], Packing.of(stored).step):
        raise DamagedFileError(f"{lacks}, which would read as {fill:g}. {remedy}")
    guess(f"{lacks}, which are read as {fill:g}. {remedy}")


def _is_likely(fill: float, values: np.ndarray, step: float) -> bool:
    """Whether a whole chunk may hold this value: it is common, or where the values end, as zero is for rain."""
    if not values.size:
        return False
    is_common = np.mean(values == fill) >= LEAST_SHARE
    is_amid = values.min() + step < fill < values.max() - step
    return bool(is_common or not (is_amid or stands_apart(fill, values.min(), values.max())))

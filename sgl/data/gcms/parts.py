"""One dataset's share of a dynamical model's forecasts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.config.data import Gcm
from sgl.data.fields.axes import with_rising_axes
from sgl.data.gcms.layout import Layout, models_and_members, refuse_other_dims
from sgl.data.gcms.leads import Leads, read_leads
from sgl.data.missing.packing import USUAL_FILLS
from sgl.errors import DamagedFileError
from sgl.geo.grid import Grid

DIMS = ("init", "lead", "model", "member", "lat", "lon")
# No field of the climate is this large, nor so many times its own usual size. Regridding and means over members turn an
# undeclared fill into any number beyond that.
LARGEST_VALUE = 1e12
LARGEST_RATIO = 1e3
FILLS = np.array([fill for fill in USUAL_FILLS if fill <= -999], dtype=np.float32)
FEWEST_CELLS_OF_A_LARGE_AREA = 10_000
VALUES_AT_A_TIME = 2**25


class Part(NamedTuple):
    """`values` is lazy, and on `DIMS`. An index has no `grid`, and one cell. `members` are (model, member)."""

    values: xr.DataArray
    leads: Leads
    members: list[tuple[str, str]]
    grid: Grid | None
    attrs: dict[str, str]
    where: str

    @classmethod
    def of(cls, dataset: xr.Dataset, name: str, keys: Gcm, where: str) -> "Part":
        """`dataset` has its dates as numbers, as `open_groups` leaves them."""
        layout = Layout.of(dataset, name)
        refuse_other_dims(dataset, name, layout, where)
        leads = read_leads(dataset, name, layout, keys, where)

        stored = dataset[name]
        axes = (layout.target or layout.start, layout.lead, layout.model, layout.member, layout.lat, layout.lon)
        own_dims = [
            next((dim for dim in dataset[axis].dims if dim in stored.dims), None) if axis else None for axis in axes
        ]
        bare = stored.drop_vars(list(stored.coords))
        bare = bare.squeeze([dim for dim in stored.dims if dim not in own_dims])
        bare = bare.rename({own: dim for own, dim in zip(own_dims, DIMS, strict=True) if own is not None})
        # In blocks of starts, since a global file with members may not fit in memory.
        per_start = bare.size // bare.sizes.get("init", 1)
        bare = bare.chunk({"init": max(VALUES_AT_A_TIME // per_start, 1)} if "init" in bare.dims else {})
        values = bare.expand_dims([dim for dim in DIMS if dim not in bare.dims]).transpose(*DIMS)
        if layout.lat:
            values = with_rising_axes(values, dataset[layout.lat], dataset[layout.lon], where)

        attrs = {key: str(stored.attrs[key]) for key in ("units", "long_name") if key in stored.attrs}
        if dataset.attrs.get("simulated") or stored.attrs.get("simulated"):
            attrs["simulated"] = "true"
        grid = Grid.of(values) if layout.lat else None
        return cls(values, leads, models_and_members(dataset, name, layout), grid, attrs, where)

    def blocks(self) -> Iterator[tuple[slice, np.ndarray]]:
        """Some starts at a time, on (start, lead, member, lat, lon), with NaN for all that stands for no value."""
        ends = np.cumsum(self.values.chunksizes["init"])
        for first, end in zip([0, *ends], ends, strict=False):
            try:
                block = self.values[first:end].to_numpy().astype(np.float32)
            except (OSError, RuntimeError, ValueError) as error:
                raise DamagedFileError(f"{self.where} is damaged ({error}). Fetch or copy it again.") from None
            block = block.reshape(*block.shape[:2], -1, *block.shape[4:])
            yield (
                slice(first, end),
                _without_fills(block) if self.grid is None else _without_padding(_without_fills(block)),
            )


def _without_fills(block: np.ndarray) -> np.ndarray:
    sizes = np.abs(block)
    is_huge = sizes > LARGEST_VALUE
    if is_huge.any() and (usual := sizes[sizes <= LARGEST_VALUE]).size:
        is_huge |= sizes > LARGEST_RATIO * np.quantile(usual, 0.75)
    return np.where(is_huge | np.isin(block, FILLS), np.nan, block)


def _without_padding(block: np.ndarray) -> np.ndarray:
    """CPC fills the last leads with zeros, where a model lacks them."""
    is_zero = ~np.nan_to_num(block).any(axis=(3, 4))
    is_padding = np.logical_and.accumulate(is_zero[:, ::-1], axis=1)[:, ::-1]
    # One member may have no rain at all in a small area, but not in a large one.
    is_large = block.shape[3] * block.shape[4] >= FEWEST_CELLS_OF_A_LARGE_AREA
    block[is_padding & (is_large | is_padding.all(axis=2, keepdims=True))] = np.nan
    return block

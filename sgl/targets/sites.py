"""The places that a target has values for: one series, the cells of a field, the stations of a network, or zones."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from sgl.geo.grid import Grid, lat_lon_attributes

if TYPE_CHECKING:  # the many solver jobs would each pay for importing it
    import xarray as xr

FIELD = ("lat", "lon")
STATIONS = ("station",)
ZONES = ("zone",)
NOUNS = {FIELD: "cell", STATIONS: "station", ZONES: "zone"}
ZONE_ATTRIBUTES = {
    "area_km2": {"long_name": "area of the zone", "units": "km2"},
    "data_share": {"long_name": "share of the zone's area that has data"},
    "n_gauges": {"long_name": "number of stations in the zone"},
}


@dataclass(frozen=True)
class Sites:
    """The code works along one flat axis of sites. Users see them on `dims`, with the labels in `coords`.

    A series is one site, and has no dimension.
    """

    dims: tuple[str, ...] = ()
    coords: Mapping[str, np.ndarray] = field(default_factory=dict)

    @classmethod
    def of(cls, values: "xr.DataArray") -> "Sites":
        """The sites that some values are given at."""
        dims = tuple(dim for dim in (*FIELD, *STATIONS, *ZONES) if dim in values.dims)
        labels = {
            str(name): coord for name, coord in values.coords.items() if coord.ndim == 1 and coord.dims[0] in dims
        }
        return cls(dims, {name: np.array(coord.to_numpy().tolist()) for name, coord in labels.items()})

    @property
    def is_series(self) -> bool:
        return not self.dims

    @property
    def are_named(self) -> bool:
        """Stations and zones are, and stand in a list."""
        return len(self.dims) == 1

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(self.coords[dim]) for dim in self.dims)

    def __len__(self) -> int:
        return math.prod(self.shape)

    @property
    def areas(self) -> np.ndarray:
        """Each site's weight in a mean over the sites, in their `shape`. Stations count alike."""
        return Grid.of(self.coords).areas if self.dims == FIELD else self.coords.get("area_km2", np.ones(self.shape))

    def mean(self, values: "xr.DataArray") -> "xr.DataArray":
        """Over the sites that have a value, each weighted by its area."""
        one_map = values.isel({dim: 0 for dim in values.dims if dim not in self.dims}, drop=True).transpose(*self.dims)
        return values.weighted(one_map.copy(data=self.areas)).mean(self.dims)

    @property
    def labels(self) -> dict[str, Any]:
        """The coordinates, as xarray takes them."""
        attrs = lat_lon_attributes(is_axis=self.dims == FIELD) | ZONE_ATTRIBUTES
        return {
            name: (name if name in self.dims else self.dims, values, attrs.get(name))
            for name, values in self.coords.items()
        }

    def blocks(self, given: np.ndarray, size: int) -> Iterator[tuple["Sites", np.ndarray]]:
        """In runs along the first of `dims`, each with about so many `given` sites, and with its part of that mask."""
        if self.is_series:
            yield self, given
            return
        by_row = given.reshape(self.shape[0], -1)
        counts = by_row.sum(axis=1)
        with_sites = np.flatnonzero(counts)
        block_of_row = (np.cumsum(counts) - counts)[with_sites] // size
        for rows in np.split(np.arange(len(by_row)), with_sites[1:][np.diff(block_of_row) > 0]):
            of_rows = {name: values[rows] for name, values in self.coords.items() if name not in self.dims[1:]}
            yield Sites(self.dims, {**self.coords, **of_rows}), by_row[rows].ravel()

    def unflatten(self, results: "xr.Dataset", given: np.ndarray) -> "xr.Dataset":
        """Put results on `dims`. Their last dimension, `site`, runs over the sites that are marked as `given`.

        A field keeps its other cells, blank. Other stations and zones are dropped.
        """
        if self.are_named:
            kept = Sites(self.dims, {name: values[given] for name, values in self.coords.items()})
            return results.rename(site=self.dims[0]).assign_coords(kept.labels)
        placed = {}
        for name in results.data_vars:
            values = results.variables[name]
            if "site" in values.dims:
                flat = values.to_numpy()
                if not given.all():
                    flat = np.full((*values.shape[:-1], len(self)), np.nan if flat.dtype.kind == "f" else 0, flat.dtype)
                    flat[..., given] = values.to_numpy()
                placed[name] = (
                    (*values.dims[:-1], *self.dims),
                    flat.reshape(values.shape[:-1] + self.shape),
                    values.attrs,
                )
        return results.drop_dims("site").assign_coords(self.labels).assign(placed)

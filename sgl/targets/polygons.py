"""A country or a set of zones as a target: its shapes, and the cells that make up each of its sites."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.sparse import csr_array

from sgl.config.targets import Target
from sgl.data.boundaries.borders import country_border
from sgl.data.boundaries.zones import Zones, read_zones
from sgl.errors import InputError
from sgl.geo.countries import find_country
from sgl.geo.grid import Grid, resolution_with_cells_of, wrap
from sgl.geo.labels import box_label, some_of
from sgl.geo.overlaps import area_km2, cell_areas_km2, overlaps_km2
from sgl.geo.shapes import bounding_box, point_within
from sgl.guesses import guess
from sgl.targets.cells import LEAST_COVER, Footprint, at_resolution, refuse_many_cells
from sgl.targets.sites import FIELD, ZONES, Sites

# A country with more cells than the first is coarsened to at most the second, which takes about a minute a lead.
MOST_COUNTRY_CELLS = 6000
COARSENED_CELLS = 2500
SMALL_ZONE = 0.25  # of a cell's area


def zones_of(target: Target) -> Zones:
    """A country is one zone."""
    if target.zones:
        return read_zones(target.zones, target.zone_name, target.layer)
    assert target.country
    name = target.country if target.border else find_country(target.country).name
    return Zones([name], np.array([country_border(target.country, target.border, target.layer)]))


def share_in_words(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"


def zone_sites(zones: Zones, areas_km2: np.ndarray, **more: np.ndarray) -> Sites:
    lat, lon = np.transpose(list(map(point_within, zones.shapes)))
    return Sites(ZONES, {"zone": np.array(zones.names), "lat": lat, "lon": wrap(lon), "area_km2": areas_km2, **more})


class Overlay(NamedTuple):
    """The `zones` on the part of a `grid` that holds them. `overlaps` is on (zone, cell). All areas are in km²."""

    target: Target
    zones: Zones
    grid: Grid
    overlaps: csr_array
    cell_areas: np.ndarray

    @classmethod
    def of(cls, target: Target, source: Grid) -> "Overlay":
        zones = zones_of(target)
        whole = at_resolution(target, source)
        # On the whole grid, since a cell that has been cut out alone no longer knows its size.
        overlaps = overlaps_km2(zones.shapes, whole)
        if not overlaps.nnz:
            raise InputError(
                f"Target {target.name}: {target.zones or zones.names[0]} lies in "
                f"{box_label(bounding_box(zones.shapes).plain())}, outside the grid, which runs from {whole.extent}. "
                "Use data that cover it."
            )
        if target.is_field and not target.resolution and overlaps.nnz > MOST_COUNTRY_CELLS:
            resolution = resolution_with_cells_of(math.prod(whole.steps) * overlaps.nnz / COARSENED_CELLS)
            guess(
                f"The map of {zones.names[0]} is coarsened to {resolution:g}°, since it has {overlaps.nnz:,} cells of "
                f"{min(whole.steps):g}°. For a finer map, which takes longer, set resolution."
            )
            return cls.of(target.model_copy(update={"resolution": resolution}), source)
        if target.is_field:
            refuse_many_cells(target, whole, overlaps.nnz)
        rows, columns = _window(whole, np.unique(overlaps.indices))
        cells = np.ravel_multi_index(np.ix_(rows, columns), whole.shape).ravel()
        grid = Grid(whole.lat[rows], whole.lon[columns])
        return cls(target, zones, grid, overlaps[:, cells], cell_areas_km2(whole).ravel()[cells])

    def footprint(self, field: xr.DataArray) -> Footprint:
        """`field` is on the overlay's grid. Zones that it resolves badly, or covers in part, are warned of."""
        has_data = field.notnull().any("time").to_numpy().ravel()
        areas = np.array(list(map(area_km2, self.zones.shapes)))
        areas_with_data = self.overlaps @ has_data
        data_share = np.minimum(areas_with_data / areas, 1)
        if not areas_with_data.any():
            raise InputError(
                f"Target {self.target.name}: {self.target.source or self.target.variable} has no data in "
                f"{self.target.zones or self.zones.names[0]}. Choose data that cover it: some cover only large lands."
            )
        self._warn_of_small_zones(areas)
        self._warn_of_partial_cover(data_share)
        if self.target.is_field:
            cells = self.overlaps.indices
            sites = Sites(FIELD, {"lat": self.grid.lat, "lon": self.grid.lon})
            return Footprint.weighted(sites, cells, cells, np.ones(len(cells)), self.grid)
        sites = zone_sites(self.zones, areas, data_share=data_share.round(3)) if self.target.zones else Sites()
        pairs = self.overlaps.tocoo()
        return Footprint.weighted(sites, pairs.row, pairs.col, pairs.data, self.grid)

    def _warn_of_small_zones(self, areas: np.ndarray) -> None:
        cell_area = self.overlaps @ self.cell_areas / np.maximum(self.overlaps.sum(axis=1), np.finfo(float).tiny)
        is_small = areas < SMALL_ZONE * cell_area
        if not is_small.any():
            return
        small = [self.zones.names[zone] for zone in np.argsort(areas) if is_small[zone]]
        size = f"much smaller than a cell of the data ({np.median(cell_area[is_small]):,.0f} km²)"
        if self.target.country:
            what = f"{small[0]} is {size}"
        else:
            what = f"{len(small):,} of the {len(areas):,} zones {'is' if len(small) == 1 else 'are'} {size}"
            what += f": {some_of(small)}"
        guess(f"{what}. The outlook there is that of the wider area. For local detail, use finer data or gauges.")

    def _warn_of_partial_cover(self, data_share: np.ndarray) -> None:
        partial = [zone for zone in np.argsort(data_share) if 0 < data_share[zone] < LEAST_COVER]
        if listed := ", ".join(f"{self.zones.names[zone]} ({share_in_words(data_share[zone])})" for zone in partial):
            guess(f"The data cover only a part of {listed}. The outlook is for that part alone.")


def _window(grid: Grid, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows and the columns from the first of these cells to the last, the short way round."""
    rows, columns = np.unravel_index(cells, grid.shape)
    eastward = Grid(grid.lat, grid.lon[np.unique(columns)]).eastward
    is_between = wrap(grid.lon - eastward[0]) <= wrap(eastward[-1] - eastward[0])
    return np.arange(rows.min(), rows.max() + 1), np.flatnonzero(is_between)

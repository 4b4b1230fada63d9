"""From a target's sample to its `Predictand`."""

import logging

import numpy as np
import xarray as xr

from sgl.config.targets import Target
from sgl.data.domain import Domain
from sgl.data.quantity.check import check_quantity
from sgl.data.tables.unused import UNUSED
from sgl.errors import InputError
from sgl.geo.grid import Grid, cell_of
from sgl.geo.overlaps import overlaps_km2
from sgl.geo.shapes import bounding_box
from sgl.months import first_days, list_months, month_label, months_of
from sgl.season import Season, months_per_value
from sgl.targets.cells import MOST_SITES, allowed_cells, covering_cells
from sgl.targets.heading import heading_of
from sgl.targets.length import advice_on_length, is_predictable, length_in_words
from sgl.targets.lost_values import point_taken, warn_of_lost_values
from sgl.targets.metadata import Metadata
from sgl.targets.outlines import outlines_as_text
from sgl.targets.predictand import FEWEST_SITE_MONTHS, Predictand
from sgl.targets.sampling import Sample
from sgl.targets.sites import NOUNS, Sites

log = logging.getLogger(__name__)


def prepare_predictand(target: Target, domain: Domain, sampled: Sample, is_in_a_predictor: bool) -> Predictand:
    """Set a target's values beside the predictors."""
    months = domain.all_months
    sites = Sites.of(sampled.values)
    sample = sampled.values.reindex(time=first_days(months), copy=False)
    if not sites.is_series:
        _refuse_unfit_region(target, sample, sites)
    observed = sample.to_numpy().reshape(len(months), -1).astype(float, copy=False)
    is_known = np.isfinite(observed).any(axis=1)
    season = Season.of(sample.attrs)
    if not is_known.all() and not season:
        log.info("Left out, as the target is missing: %s", list_months(months[~is_known]))
    for unused in sample.attrs.get(UNUSED, ()):
        log.info("Left out of %s: %s", target.file, unused)

    warn_of_lost_values(target, sample)
    names = " ".join(filter(None, [target.name, target.variable, target.column]))
    units, rain = check_quantity(sample, target, names, f"Target {target.name}", point_taken(target, sample))

    first, last = months[is_known][[0, -1]]
    zones = sampled.zones
    country = zones.names[0] if zones and target.country else None
    box = bounding_box(zones.shapes) if zones and country else target.area
    lat, lon = cell_of(sample) or (box or target).centre
    metadata = Metadata(
        target=target.name,
        lat=lat,
        lon=lon,
        box=box,
        variable=target.variable,
        units=units,
        start=month_label(season.starts(first) if season else first),
        end=month_label(season.ends(last) if season else last),
        simulated=domain.simulated or "simulated" in sample.attrs,
        variables=domain.titles,
        heading=heading_of(target, units, bool(rain), country),
        country=country,
    )
    has_own_cells = is_in_a_predictor and sites.is_series
    return Predictand(
        metadata=metadata,
        months=months,
        sites=sites,
        observed=observed,
        grid=domain.grid,
        allowed=allowed_cells(target, domain.grid),
        own_cells=_own_cells(target, sampled, domain.grid) if has_own_cells else np.zeros(domain.grid.shape, bool),
        rain=rain,
        left_out=[*(zones.left_out if zones else ()), *_sites_left_out(sample)] if sites.are_named else [],
        neighbours=_usable_neighbours(sampled.neighbours, is_known),
        season=season,
        n_later=domain.n_later,
        outlines=zones and outlines_as_text(zones),
    )


def as_sampled(target: Target, sample: xr.DataArray) -> Target:
    """A target that may have moved to the nearest cell with data, fixed where its values were taken."""
    cell = cell_of(sample)
    if not cell or not (target.place or target.source):
        return target
    return target.model_copy(update={"place": None, "source": None, "lat": cell[0], "lon": cell[1]})


def _own_cells(target: Target, sampled: Sample, grid: Grid) -> np.ndarray:
    if sampled.zones:
        return overlaps_km2(sampled.zones.shapes, grid).toarray().reshape(grid.shape) > 0
    return covering_cells(as_sampled(target, sampled.values), grid)


def _usable_neighbours(neighbours: np.ndarray | None, is_known: np.ndarray) -> np.ndarray | None:
    """Only in the target's own months, so that they change neither what is scored nor when the outlook is issued."""
    if neighbours is None or not neighbours.size:
        return None
    neighbours = np.where(is_known[:, None], neighbours, np.nan)
    # This may leave none. The point is still pooled, or values that come later would change its earlier forecasts.
    return neighbours[:, np.isfinite(neighbours).any(axis=0)]


def _refuse_unfit_region(target: Target, sample: xr.DataArray, sites: Sites) -> None:
    if sites.are_named and len(sites) > MOST_SITES:  # a field has been refused already, before it was read
        raise InputError(
            f"Target {target.name} has {len(sites):,} {NOUNS[sites.dims]}s, and the limit is {MOST_SITES:,}. "
            "Split it into several targets."
        )
    if not is_predictable(sample, FEWEST_SITE_MONTHS).any():
        first, last = map(month_label, months_of(sample["time"])[[0, -1]])
        raise InputError(
            f"Target {target.name}: no {NOUNS[sites.dims]} has {length_in_words(FEWEST_SITE_MONTHS, sample)} that vary "
            f"from year to year in {first} to {last}. {advice_on_length(sample, 'where it lies')}"
        )


def _sites_left_out(sample: xr.DataArray) -> list[str]:
    """The stations that could not be read, and the stations or zones that are too short."""
    counts = sample.count("time").to_series()
    season = Season.of(sample.attrs)
    fewest = FEWEST_SITE_MONTHS // months_per_value(season)
    noun = "seasons" if season else "months"
    no_data = "no station in it has data" if "n_gauges" in sample.coords else "it has no data"
    lines = []
    for name, count in counts[counts < fewest].items():
        is_empty_zone = "zone" in sample.dims and not count
        lines.append(
            f"{name}: " + (no_data if is_empty_zone else f"{count} {noun} in the period, of the {fewest} needed")
        )
    unread = sample.attrs.get("left_out", ())
    return [*lines, *unread] if "zone" in sample.dims else [*unread, *lines]

"""What a target needs from the sources: a window around it, and the models' forecasts of its own quantity."""

from pathlib import Path

import numpy as np

from sgl.config.data import C3S, Data, Gcm
from sgl.config.targets import Box, Target
from sgl.data.boundaries.files import boundary_files
from sgl.data.formats.containers import expand_path
from sgl.data.quantity.rain import is_called_rain
from sgl.data.sources import Download, mirrors_of
from sgl.data.sources.chirps import LIMIT_OF_LATITUDE, coarsening
from sgl.data.sources.era5 import LARGEST_WINDOW
from sgl.data.sources.models import AIR, MODEL_SOURCES, RAIN, SEA, ModelDownload
from sgl.data.stations import read_network
from sgl.errors import InputError
from sgl.files import fingerprint
from sgl.geo.grid import Grid, degrees_east
from sgl.geo.remembered import remembered
from sgl.geo.shapes import bounding_box
from sgl.geo.windows import Window
from sgl.guesses import collecting_guesses
from sgl.quantities import Quantity
from sgl.targets.neighbours import SPACING
from sgl.targets.polygons import zones_of

# In degrees. A model misplaces its rain bands, and its pattern around a place tells of the place too.
MODELS_MARGIN = 8
OF_THE_SEA = ("sst", "tos")
OF_THE_AIR = ("air", "t2m", "tas", "tmp2m", "tmp", "temp", "temperature", "tavg", "tmean")


def window_of(target: Target) -> Window | None:
    """A point's takes in its nearest neighbours. None for a series or a network that has no place."""
    if target.has_polygons or target.stations:
        files = boundary_files(target.boundaries) if target.boundaries else []
        if not target.has_polygons:
            files = [
                path for pattern in (target.stations, target.positions) if pattern for path in expand_path(pattern)
            ]
        key = [repr(target.without("mean", "thresholds").plain() | {"name": ""}), *map(fingerprint, files)]
        window = remembered(Window, key, lambda: _window_from_files(target))
        return window if window.square_degrees else None
    if target.area:
        return Window.around(target.area)
    if target.lat is None or target.lon is None:
        return None
    return Window.around(Box(south=target.lat, north=target.lat, west=target.lon, east=target.lon), SPACING)


def target_download(target: Target, data: Data) -> Download | None:
    """Of a target with a `source`. A fine source is fetched for a window alone."""
    if not target.source:
        return None
    whole = Download(target.source, str(target.variable))
    if whole.archive.is_by_month:
        return _window_of_chirps(target, whole)
    if mirrors_of(target.source, data) or target.field:  # a field has always had the cells of the whole globe
        return whole
    window = window_of(target)
    assert window
    # A project of an earlier release has only the globe. It goes on with that, so its outlooks stay comparable.
    has_only_the_globe = Path(whole.path).exists() and not whole.windows_held()
    if has_only_the_globe or window.square_degrees > LARGEST_WINDOW:
        return whole
    return whole._replace(window=_held_or_new(window, whole.windows_held()))


def model_download(entry: Gcm, target: Target) -> tuple[ModelDownload, Window]:
    """What an entry of `data.gcms` with a `source` fetches for this target, and the window of it that is used."""
    if not (own := window_of(target)):
        raise InputError(
            f"Target {target.name} has no place, so {entry.source} cannot be read for it. "
            f"Give it {'positions' if target.stations else 'lat and lon'}."
        )
    around = Box(south=own.south, north=own.north, west=own.west, east=degrees_east(own.east, of=0))
    window = own if own.east - own.west == 360 else Window.around(around, MODELS_MARGIN)
    variables = MODEL_SOURCES[str(entry.source)].variables
    variable = entry.variable or variables.get(_quantity(target))
    if variable not in variables.values():
        fault = f"has no variable {variable}" if variable else f"cannot tell what the target {target.name} measures"
        raise InputError(
            f"data.gcms: {entry.source} {fault}. Give the target its units, or set variable to one of "
            f"{', '.join(variables.values())}."
        )
    return ModelDownload(
        entry.model_copy(update={"variable": variable}), window if entry.source == C3S else None
    ), window


def _quantity(target: Target) -> str:
    """From the target's keys alone, since its file may not be there yet."""
    names = " ".join(filter(None, [target.name, target.variable, target.column, Path(target.file or "").name]))
    if target.rain or is_called_rain(names.replace("chirps", "rain"), target.units, target.rain):
        return RAIN
    name = (target.variable or target.column or "").lower()
    if name in OF_THE_SEA:
        return SEA
    return AIR if name in OF_THE_AIR or Quantity.of(target.units, np.nan, 0).is_temperature else ""


def _window_from_files(target: Target) -> Window:
    """It is empty for stations with no positions."""
    with collecting_guesses():  # the target's own job makes them again
        if target.has_polygons:
            return Window.around(bounding_box(zones_of(target).shapes))
        network = read_network(target).dropna("station", how="all")
    lat, lon = (network[axis].to_numpy() for axis in ("lat", "lon"))
    if not (is_placed := np.isfinite(lat + lon)).any():
        return Window(0, 0, 0, 0)
    west, east = degrees_east(Grid(lat, np.unique(lon[is_placed])).eastward[[0, -1]], of=0)
    return Window.around(Box(south=lat[is_placed].min(), north=lat[is_placed].max(), west=west, east=east))


def _window_of_chirps(target: Target, whole: Download) -> Download:
    window = window_of(target)
    assert window
    window = window._replace(south=max(window.south, -LIMIT_OF_LATITUDE), north=min(window.north, LIMIT_OF_LATITUDE))
    if window.south >= window.north:
        raise InputError(f"Target {target.name}: CHIRPS runs only from 60°S to 60°N. Choose another source.")
    as_fine = [held for held in whole.windows_held() if coarsening(held) == coarsening(window)]
    return whole._replace(window=_held_or_new(window, as_fine))


def _held_or_new(window: Window, held: list[Window]) -> Window:
    """The smallest that is held and will do. So a country's districts cost no second download."""
    return min((one for one in held if one.contains(window)), key=lambda one: one.square_degrees, default=window)

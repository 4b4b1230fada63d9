"""What a target needs from the sources: a window around it, and the models' forecasts of its own quantity."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sgl.config.data import C3S, Data, Gcm
from sgl.config.targets import Box, Target
from sgl.data.boundaries.files import boundary_files
from sgl.data.formats.containers import expand_path
from sgl.data.quantity.rain import as_words, is_called_rain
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
OF_THE_SEA = ("sst", "tos", "nino")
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
    return Window.around(_point_of(target), SPACING)


def target_download(target: Target, data: Data, planned: Sequence[Download | None] = ()) -> Download | None:
    """Of a target with a `source`. A fine source is fetched for a window alone.

    A window that is held will do if it is large enough, and so will one that is `planned` for another target.
    """
    if not target.source:
        return None
    whole = Download(target.source, str(target.variable))
    others = [one.window for one in planned if one and one.window and one._replace(window=None) == whole]
    if whole.archive.is_by_month:
        return _window_of_chirps(target, whole, others)
    if mirrors_of(target.source, data) or target.field:  # a field has always had the cells of the whole globe
        return whole
    window = window_of(target)
    assert window
    # A project of an earlier release has only the globe. It goes on with that, so its outlooks stay comparable.
    has_only_the_globe = whole.predates_windows and not whole.windows_held()
    if has_only_the_globe or window.square_degrees > LARGEST_WINDOW:
        return whole
    return whole._replace(window=_serving(window, whole.windows_held(), [*others, window]))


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
    entry = entry.model_copy(update={"variable": variable})
    return ModelDownload(entry, window if entry.source == C3S else None), window


def _quantity(target: Target) -> str:
    """From the target's keys alone, since its file may not be there yet."""
    of_values = " ".join(filter(None, [target.variable, target.column]))
    # A source's variable says all, whatever the target is called.
    names = of_values if target.source else f"{of_values} {target.name} {Path(target.file or '').name}"
    words = set(as_words(names).split())
    is_called_so = (target.variable or target.column or "").lower() in (*OF_THE_AIR, *OF_THE_SEA)
    is_temperature = is_called_so or Quantity.of(target.units, np.nan, 0).is_temperature
    if is_temperature and not target.rain:
        return SEA if any(word.startswith(OF_THE_SEA) for word in words) else AIR
    return RAIN if is_called_rain(names.replace("chirps", "rain"), target.units, target.rain) else ""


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


def _window_of_chirps(target: Target, whole: Download, planned: list[Window]) -> Download:
    window = window_of(target)
    assert window
    window = window._replace(south=max(window.south, -LIMIT_OF_LATITUDE), north=min(window.north, LIMIT_OF_LATITUDE))
    if window.south >= window.north:
        raise InputError(f"Target {target.name}: CHIRPS runs only from 60°S to 60°N. Choose another source.")
    held, planned = (
        [one for one in some if coarsening(one) == coarsening(window)] for some in (whole.windows_held(), planned)
    )
    # A town goes without some of its neighbours sooner than cost another twenty minutes.
    needed = window if target.area or target.has_polygons else Window.around(_point_of(target))
    return whole._replace(window=_serving(needed, held, [*planned, window]) or window)


def _serving(needed: Window, held: list[Window], planned: list[Window]) -> Window | None:
    """The smallest that is held and will do, or else the largest that is planned."""
    in_order = sorted(held, key=lambda one: one.square_degrees) + sorted(planned, key=lambda one: -one.square_degrees)
    return next((one for one in in_order if one.contains(needed)), None)


def _point_of(target: Target) -> Box:
    assert target.lat is not None and target.lon is not None
    return Box(south=target.lat, north=target.lat, west=target.lon, east=target.lon)

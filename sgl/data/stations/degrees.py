"""Latitudes and longitudes, as tables head and write them."""

import re
from collections.abc import Sequence

import numpy as np

from sgl.data.stations.gauges import Gauge
from sgl.data.tables.missing import CODES, LARGE_DOUBTFUL_CODES
from sgl.data.tables.names import AXIS_WORDS, words_in
from sgl.data.tables.values import is_blank
from sgl.errors import InputError

# L is leste, and O is oeste or ouest.
SIGNS = {"lat": {"N": 1, "S": -1}, "lon": {"E": 1, "L": 1, "W": -1, "O": -1}}
LIMITS = {"lat": (-90, 90), "lon": (-180, 360)}
NEGATIVE_WORDS = {"lat": {"s", "south", "sur", "sud", "sul"}, "lon": {"w", "o", "west", "oeste", "ouest"}}
AXIS_NAMES = {"lat": "latitude", "lon": "longitude"}

_PART = r"(?:\d+\.?\d*|\.\d+)"
_DEGREES = re.compile(
    rf"""
    (?P<before>[NSEWOL])? [ ]? (?P<sign>[+-])?
    (?P<degrees>{_PART} (?:E[+-]\d+)? )
    (?: [°º: ]+ (?P<minutes>{_PART}) (?: ['′’: ]+ (?P<seconds>{_PART}) )? )?
    [°º'′’"″” ]* (?P<after>[NSEWOL])?
    """,
    re.VERBOSE,
)


def axis_named(heading: str) -> str | None:
    """Which of "lat" and "lon" a heading has a word for."""
    words = set(words_in(heading))
    axes = [axis for axis, known in AXIS_WORDS.items() if words & known]
    return axes[0] if len(axes) == 1 else None


def degrees_apart(one: Gauge, other: Gauge) -> float:
    """Along the axis on which they differ more. NaN if either has no position."""
    return float(np.max([abs(one.lat - other.lat), abs((one.lon - other.lon + 180) % 360 - 180)]))


def set_positions(
    gauges: Sequence[Gauge],
    lats: Sequence[str],
    lons: Sequence[str],
    where: str,
    headings: tuple[str, str] = ("", ""),
    remedy: str = "Mend it, or give a table of positions:.",
) -> None:
    """Place each gauge, unless its position is blank or a code. One that is impossible is refused."""
    for gauge, lat, lon in zip(gauges, lats, lons, strict=True):
        if _is_unknown(lat, "lat") or _is_unknown(lon, "lon"):
            continue
        position = {"lat": _degrees(lat, "lat", headings[0]), "lon": _degrees(lon, "lon", headings[1])}
        for axis, text in (("lat", lat), ("lon", lon)):
            if np.isnan(position[axis]):
                fits_swapped = np.isfinite([_degrees(lon, "lat"), _degrees(lat, "lon")]).all()
                cause = "latitude and longitude look swapped" if fits_swapped else "write degrees as -12.5 or 12.5S"
                raise InputError(f"{where}: {text!r}, of {gauge.label}, is no {AXIS_NAMES[axis]}; {cause}. {remedy}")
        # No gauge stands at 0°N 0°E, but many a table puts there those that it cannot place.
        if any(position.values()):
            gauge.lat = position["lat"]
            gauge.lon = position["lon"]


def _is_unknown(text: str, axis: str) -> bool:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return is_blank(text)
    low, high = LIMITS[axis]
    is_code = bool(np.isclose(number, CODES + LARGE_DOUBTFUL_CODES, rtol=1e-6).any())
    return np.isnan(number) or (is_code and not low <= number <= high)  # 99°W runs through Mexico


def _degrees(text: str, axis: str, heading: str = "") -> float:
    """NaN if the text cannot be a position on this axis. Degrees have no thousands, so a comma is a decimal mark."""
    found = _DEGREES.fullmatch(text.upper().replace(",", ".").replace("\N{MINUS SIGN}", "-").strip())
    if not found:
        return np.nan
    letter = (found["before"] or "") + (found["after"] or "")
    minutes = float(found["minutes"] or 0)
    seconds = float(found["seconds"] or 0)
    # A sign beside a letter, as in -23.5S, could mean either hemisphere.
    if (letter and (letter not in SIGNS[axis] or found["sign"] == "-")) or max(minutes, seconds) > 60:
        return np.nan

    degrees = float(found["degrees"]) + minutes / 60 + seconds / 3600
    if letter:
        degrees *= SIGNS[axis][letter]
    elif found["sign"] == "-" or NEGATIVE_WORDS[axis] & set(words_in(heading)):
        degrees = -degrees
    low, high = LIMITS[axis]
    return degrees if low <= degrees <= high else np.nan

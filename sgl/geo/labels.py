"""Places, as people write them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

NO_PLACE = "index"  # stands in the place of a predictor that has none


def unaccented(text: str) -> str:
    return re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


def predictor_label(variable: str, place: str) -> str:
    return f"the index {variable}" if place == NO_PLACE else f"{variable} at {place}"


def box_label(box: Mapping[str, float]) -> str:
    if box["north"] - box["south"] == 180 and box["east"] - box["west"] == 360:
        return "the whole world"
    return f"the box {place_label(box['south'], box['west'])} to {place_label(box['north'], box['east'])}"


def place_label(lat: float, lon: float) -> str:
    """As 14.7°N 17.4°W."""
    east = round((lon + 180) % 360 - 180, 4)
    north_or_south = "S" if lat < 0 else "N"
    east_or_west = "W" if east < 0 else "E"
    return f"{abs(lat):g}°{north_or_south} {abs(east):g}°{east_or_west}"


def some_of(names: Sequence[str], most: int = 5) -> str:
    """As "Kitui, Lamu, Meru and 4 more"."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def at_places(places: Iterable[str]) -> str:
    """The first place and how many others, as the end of a clause."""
    distinct = list(dict.fromkeys(places))
    if not distinct:
        return ""
    others = f" and {len(distinct) - 1} more" if len(distinct) > 1 else ""
    return f", at {distinct[0]}{others}"

"""What to call a target at the top of a page."""

import math

from sgl.config.targets import GLOBE, Target
from sgl.geo.labels import place_label
from sgl.geo.towns import find_town
from sgl.quantities import Quantity
from sgl.targets.metadata import AS_A_WHOLE, CELL_BY_CELL


def heading_of(target: Target, units: str | None, is_rain: bool, country: str | None = None) -> str | None:
    """As "Rain in Palembang". None where the user's own name for the target is the best that we have."""
    is_temperature = Quantity.of(units, to_mm=math.nan, normal=0).is_temperature
    if not (is_rain or is_temperature):
        return None
    what = "Rain" if is_rain else "Sea temperature" if target.variable == "sst" else "Temperature"
    if country:
        return f"{what} in {country}{AS_A_WHOLE if target.mean else CELL_BY_CELL}"
    if target.field == GLOBE:
        return f"{what} around the world"
    if target.place:
        return f"{what} in {find_town(target.place).name}"
    if target.source and target.lat is not None and target.lon is not None:
        return f"{what} at {place_label(target.lat, target.lon)}"
    return None

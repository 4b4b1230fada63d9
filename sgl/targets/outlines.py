"""The borders of a country or of zones, as they travel with a result: by name, as well-known text."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import shapely
from shapely import Geometry

from sgl.geo.shapes import simplified

if TYPE_CHECKING:  # or every fit would depend on the readers of boundaries
    from sgl.data.boundaries.zones import Zones

OUTLINES = "outlines"  # among a result's attributes
MOST_VERTICES = 100_000  # more than any map shows. The sites' values come from the full shapes


def outlines_as_text(zones: "Zones") -> str:
    texts = shapely.to_wkt(simplified(zones.shapes, MOST_VERTICES))
    return json.dumps(dict(zip(zones.names, texts, strict=True)))


def outlines_from(text: str | None) -> dict[str, Geometry]:
    return {name: shapely.from_wkt(shape) for name, shape in json.loads(text or "{}").items()}


def outlines_of(attrs: Mapping[Any, Any]) -> dict[str, Geometry]:
    """Those of a result. It has none unless it is of a country or of zones."""
    return outlines_from(attrs.get(OUTLINES))

"""The outlook for zones or stations, as a GIS opens it."""

import json
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
import shapely
import xarray as xr

from sgl.files import FORMAT_VERSION, replacing
from sgl.forecast.tables import outlook_table
from sgl.geo.grid import DECIMALS, degrees_east
from sgl.geo.shapes import cut_at_180
from sgl.run.storage.labelled import labelled_table
from sgl.targets.outlines import outlines_of


def write_outlook_geojson(path: str, results: xr.Dataset, simulated: bool) -> None:
    """A feature for each row of outlook.csv, with the same columns. A station with no position has no geometry."""
    table = labelled_table(outlook_table(results), simulated)
    table["lon"] = degrees_east(table["lon"], of=0).round(DECIMALS)
    # As text, since shapely writes a long border far sooner than json would.
    borders = {name: shapely.to_geojson(cut_at_180(shape)) for name, shape in outlines_of(results.attrs).items()}
    features = []
    for row in table.to_dict("records"):
        geometry = borders[row["zone"]] if "zone" in row else _point(row)
        properties = json.dumps({name: _plain(value) for name, value in row.items()}, ensure_ascii=False)
        features.append(f'{{"type": "Feature", "properties": {properties}, "geometry": {geometry}}}')
    with replacing(path) as scratch:
        listed = ",\n".join(features)
        collection = (
            f'{{"type": "FeatureCollection", "format_version": {FORMAT_VERSION}, "features": [\n{listed}\n]}}\n'
        )
        scratch.write_text(collection, encoding="utf-8")


def _point(row: Mapping[Any, Any]) -> str:
    return "null" if pd.isna(row["lat"] + row["lon"]) else shapely.to_geojson(shapely.Point(row["lon"], row["lat"]))


def _plain(value: Any) -> Any:
    """JSON has no NaN, and single precision has seven digits."""
    if isinstance(value, float):
        return float(f"{value:.7g}") if math.isfinite(value) else None
    return value

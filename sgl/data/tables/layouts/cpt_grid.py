"""IRI's CPT format for grids: a block for each time, with a row for each latitude.

cpt:field=prcp, cpt:T=1982-06/09, cpt:nrow=2, cpt:ncol=2, cpt:row=Y, cpt:col=X, cpt:missing=-999
       30.0  32.5
12.5   81.0  77.4
10.0   95.1  90.2
"""

import numpy as np
from pydantic import TypeAdapter, ValidationError

from sgl.config.targets import Target
from sgl.config.values import Latitude, Longitude
from sgl.data.tables import cpt
from sgl.data.tables.choices import ChoiceError, where_advice
from sgl.data.tables.files import TableFile
from sgl.data.tables.samples import Cell, Samples
from sgl.data.tables.words import plain
from sgl.errors import InputError

DESCRIPTION = "IRI's CPT format, with a grid for each time"
AXES = {"lat": "lat", "latitude": "lat", "y": "lat", "lon": "lon", "longitude": "lon", "x": "lon"}
# In degrees. Positions are written with few decimals.
ROUNDING = 0.01


def recognises(table_file: TableFile) -> bool:
    return cpt.row_tag(table_file.lines) == "Y"


def read(table_file: TableFile, options: Target) -> Samples:
    blocks = cpt.pick_blocks(table_file, options)
    latitudes, longitudes = cpt.shared_axes(blocks, table_file.path)
    row, column = _pick_cell(latitudes, longitudes, options, table_file.path)
    rows = [block.rows[row + 1] for block in blocks]
    cells = [Cell(values.line, values.cells[column + 1]) for values in rows]
    times = [block.tags.get("t", "") for block in blocks]
    return cpt.samples(blocks[0], times, cells, "where", options, table_file.path)


def _pick_cell(latitudes: list[float], longitudes: list[float], options: Target, where: str) -> tuple[int, int]:
    """The row and the column of the cell that holds the wanted point."""
    wanted = {}
    for name, value in (options.where or {}).items():
        if plain(name) not in AXES:
            raise InputError(f"{where} is a grid, with no {name!r}. In where:, use lat and lon.")
        wanted[AXES[plain(name)]] = value
    rows = _nearest(latitudes, wanted.get("lat"), TypeAdapter(Latitude), where)
    columns = _nearest(longitudes, wanted.get("lon"), TypeAdapter(Longitude), where)
    if len(rows) == len(columns) == 1:
        return rows[0], columns[0]
    cells = [{"lat": f"{latitudes[row]:g}", "lon": f"{longitudes[column]:g}"} for row in rows for column in columns]
    message = f"{where} is a grid. Pick one of its {len(cells)} cells, as with {where_advice(cells[0])}."
    raise ChoiceError(message, [{"where": cell} for cell in cells], is_last=True)


def _nearest(centres: list[float], wanted: str | None, kind: TypeAdapter[float], where: str) -> list[int]:
    """The place along an axis that holds `wanted`, or all places if nothing is wanted."""
    if wanted is None:
        return list(range(len(centres)))
    try:
        degrees = kind.validate_python(wanted)
    except ValidationError:
        raise InputError(f"{where}: {wanted!r} is not a position. In where:, write degrees as 14.7 or 17.4W.") from None
    distances = np.abs((np.array(centres) - degrees + 180) % 360 - 180)
    half_cell = np.median(np.abs(np.diff(centres))) / 2 if len(centres) > 1 else 0
    if distances.min() > half_cell + ROUNDING:
        raise InputError(f"{where}: {wanted} is off the grid. In where:, keep to {min(centres):g} to {max(centres):g}.")
    return [int(distances.argmin())]

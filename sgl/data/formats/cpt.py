"""The grids of IRI's Climate Predictability Tool, as datasets like those of NetCDF."""

from pathlib import Path

import numpy as np
import xarray as xr

from sgl.data.tables import cpt
from sgl.data.time.spans import FIRST_AND_LAST, as_numbers
from sgl.errors import InputError
from sgl.months import first_days
from sgl.text import read_text

# The blocks of one field may differ in these tags too, and `level` then chooses among them.
DIMENSIONS = {"m": "member", "c": "category", "z": "level", "p": "level"}


def open_cpt(path: Path, where: str) -> list[xr.Dataset]:
    """A dataset for each field."""
    lines = read_text(path).splitlines()
    if cpt.row_tag(lines) != "Y":
        raise InputError(f"{where} is a CPT file of stations or indices, and no grid. Give it as stations: or series:.")
    by_field: dict[str, list[xr.Dataset]] = {}
    for blocks in cpt.tables_in(lines).values():
        name = blocks[0].tags.get("field") or "field"
        by_field.setdefault(name, []).append(_as_dataset(name, blocks, where))
    return [_stacked(name, tables, where) for name, tables in by_field.items()]


def _as_dataset(name: str, blocks: list[cpt.Block], where: str) -> xr.Dataset:
    tags = blocks[0].tags
    latitudes, longitudes = cpt.shared_axes(blocks, where)
    values = np.array([_values(block, where) for block in blocks])
    attrs = {key: tags[key.lower()] for key in ("units", "L") if tags.get(key.lower())}
    dataset = xr.Dataset({name: (("time", "lat", "lon"), values, attrs)}, {"lat": latitudes, "lon": longitudes})
    dataset = dataset.assign_coords(_times(blocks, where))
    return dataset.assign_coords({dim: _label(tags[tag]) for tag, dim in DIMENSIONS.items() if tag in tags})


def _times(blocks: list[cpt.Block], where: str) -> dict[str, xr.Variable]:
    """Plain years are left as they are, for `covers` to date."""
    labels = [block.tags.get("t", "") for block in blocks]
    if all(map(cpt.YEAR.fullmatch, labels)):
        return {"time": xr.Variable("time", np.array(labels, dtype=int))}
    dates, spans = cpt.dates_of(labels, [block.line for block in blocks], where)
    first, last = FIRST_AND_LAST
    days = {"time": _as_days(dates), first: first_days(spans.first), last: first_days(spans.first + spans.length)}
    if all("s" in block.tags for block in blocks):  # a model's starts
        days["S"] = _as_days(
            cpt.dates_of([block.tags["s"] for block in blocks], [block.line for block in blocks], where)[0]
        )
    return {name: as_numbers("time", values) for name, values in days.items()}


def _as_days(dates: np.ndarray) -> np.ndarray:
    year, month, day = dates.T
    return first_days(12 * year + month - 1) + (day - 1).astype("timedelta64[D]")


def _values(block: cpt.Block, where: str) -> np.ndarray:
    rows = []
    for row in block.rows[1:]:
        try:
            rows.append(np.array(row.cells[1:], dtype=float))
        except ValueError:
            raise InputError(f"{where}, line {row.line}: a value is not a number. Mend it.") from None
    values = np.array(rows)
    return np.where(np.isin(values, cpt.missing_codes(block, where)), np.nan, values)


def _label(written: str) -> float | str:
    """A level is written with its units, as "850 hPa"."""
    try:
        return float(written.partition(" ")[0])
    except ValueError:
        return written


def _stacked(name: str, tables: list[xr.Dataset], where: str) -> xr.Dataset:
    if len(tables) == 1:
        return tables[0]
    dims = [dim for dim in dict.fromkeys(DIMENSIONS.values()) if all(dim in table.coords for table in tables)]
    dims = [dim for dim in dims if len({table[dim].item() for table in tables}) == len(tables)]
    try:
        return xr.concat(tables, dims[0], data_vars="all", coords="minimal", compat="equals", join="exact")
    except (ValueError, IndexError):
        raise InputError(f"{where} has {name} on several grids, periods or levels. Keep one of them.") from None

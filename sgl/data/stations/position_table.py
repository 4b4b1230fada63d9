"""Finding the rows of a table of positions, and its columns of latitude and longitude."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from sgl.config.targets import PositionColumns
from sgl.data.stations.degrees import AXIS_NAMES, SIGNS, axis_named
from sgl.data.tables.blocks import SEPARATORS
from sgl.data.tables.choices import as_yaml, listed
from sgl.data.tables.ghcn import STATION
from sgl.data.tables.rows import Row, split_rows
from sgl.data.tables.words import plain
from sgl.data.tables.workbook import CELL_BORDER, is_workbook, read_sheets
from sgl.errors import InputError
from sgl.text import read_text

ROWS_SEARCHED_FOR_HEADER = 50
LETTERS = {"lat": "y", "lon": "x"}

# GHCN's lists of stations have no header: an id, a latitude, a longitude and a height.
_GHCN_LINE = re.compile(rf"{STATION} +-?\d+\.\d+ +-?\d+\.\d+ +-?\d+\.\d.*")


class PositionTable(NamedTuple):
    """`lat` and `lon` are columns, counted from 0."""

    header: list[str]
    body: list[Row]
    lat: int
    lon: int
    separator: str

    def degrees(self, row: Row, axis: str) -> str:
        """With the letter of the hemisphere, if that has the next column."""
        column = self.lat if axis == "lat" else self.lon
        following = row.cell(column + 1)
        is_hemisphere = row.cell(column) and following in SIGNS[axis] and self._has_only_letters(column + 1, axis)
        return row.cell(column) + following if is_hemisphere else row.cell(column)

    def _has_only_letters(self, column: int, axis: str) -> bool:
        return all(row.cell(column) in ("", *SIGNS[axis]) for row in self.body)


def position_tables(path: str, named: PositionColumns) -> list[PositionTable]:
    """The table of a text file, or those of a workbook's sheets."""
    tables = []
    for rows, separator in _readings(path):
        if table := _table(rows, separator, named, path):
            tables.append(table)
            if not is_workbook(path):
                break
    if tables:
        return tables
    if named.lat or named.lon:
        wanted = " and ".join(repr(name) for name in (named.lat, named.lon) if name)
        raise InputError(f"{path} has no header with {wanted} for latitude and longitude. Check position_columns:.")
    raise InputError(
        f"{path} has no columns headed latitude and longitude. Name them with position_columns: {{lat: …, lon: …}}."
    )


def columns_called(header: list[str], wanted: str) -> list[int]:
    """By name, or else by position from 1."""
    named = [column for column, heading in enumerate(header) if plain(heading) == plain(wanted)]
    if not named and wanted.isdecimal() and 1 <= int(wanted) <= len(header):
        return [int(wanted) - 1]
    return named


def _readings(path: str) -> Iterator[tuple[list[Row], str]]:
    if is_workbook(path):
        for _, rows, _ in read_sheets(path, "."):
            yield rows, CELL_BORDER
        return
    lines = unicodedata.normalize("NFC", read_text(path)).replace("\N{NO-BREAK SPACE}", " ").splitlines()
    if lines and _GHCN_LINE.fullmatch(lines[0]):
        rows = [Row(number, line.split()[:3]) for number, line in enumerate(lines, 1) if line.strip()]
        yield [Row(0, ["id", "lat", "lon"]), *rows], " "
        return
    for separator in SEPARATORS:
        yield split_rows(lines, separator), separator


def _table(rows: list[Row], separator: str, named: PositionColumns, path: str) -> PositionTable | None:
    """The header is the row that names both axes. Of several, the last: a title may name them too."""
    found = None
    for index, row in enumerate(rows[:ROWS_SEARCHED_FOR_HEADER]):
        header = row.uncommented().cells
        lats = _axis_columns(header, "lat", named.lat)
        lons = _axis_columns(header, "lon", named.lon)
        if lats and lons and len(header) > 2:
            found = index, header, lats, lons
        if found and any(cell.lstrip("+-")[:1].isdecimal() for cell in row.cells):
            break
    if found is None:
        return None
    index, header, lats, lons = found
    for axis, columns in (("lat", lats), ("lon", lons)):
        if len(columns) > 1:
            headings = [header[column] for column in columns]
            raise InputError(
                f"{path} has {len(columns)} columns of {AXIS_NAMES[axis]} ({listed(headings)}). "
                f"Name one, as with position_columns: {{{axis}: {as_yaml(headings[0])}}}."
            )
    if lats == lons:
        raise InputError(f"{path}: one column cannot be both latitude and longitude. Check position_columns:.")
    # Columns that are given by position need no header, so the first row may be a station's.
    is_by_position = (named.lat or "").isdecimal() and (named.lon or "").isdecimal()
    body = rows if is_by_position else rows[index + 1 :]
    return PositionTable(header, [row for row in body if not row.is_comment], lats[0], lons[0], separator)


def _axis_columns(header: list[str], axis: str, wanted: str | None) -> list[int]:
    if wanted:
        return columns_called(header, wanted)
    by_word = [column for column, heading in enumerate(header) if axis_named(heading) == axis]
    # "Long name" is no rival to "Longitude".
    by_word = [column for column in by_word if "name" not in plain(header[column])]
    return by_word or columns_called(header, LETTERS[axis])

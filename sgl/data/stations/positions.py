"""Placing gauges by a table of positions."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sgl.config.targets import PositionColumns, Target
from sgl.data.stations.degrees import degrees_apart, set_positions
from sgl.data.stations.gauges import Gauge, usable
from sgl.data.stations.position_table import PositionTable, columns_called, position_tables
from sgl.data.stations.stacked import is_name_column
from sgl.data.tables.choices import as_yaml, listed
from sgl.data.tables.rows import Row
from sgl.data.tables.spellings import SAME_PLACE
from sgl.data.tables.words import plain
from sgl.errors import InputError

# From Cape Horn to the North Cape.
USUAL_LATITUDES = (-57, 72)

# R puts an X before a name that starts with a digit, and spreadsheets drop zeros before it or add them after.
_NUMERIC_ID = re.compile(r"x?0*(\d+)(?:[.,]0+)?")
_GAPS = re.compile(r"[\s_]+")


class _Match(NamedTuple):
    """The rows that a column of a table gives to each label."""

    table: PositionTable
    column: int
    rows: dict[str, list[Row]]

    @property
    def heading(self) -> str:
        return self.table.header[self.column] or str(self.column + 1)


def place_gauges(gauges: Sequence[Gauge], options: Target) -> None:
    """Give each gauge its position, and leave out those that have none."""
    path = str(options.positions)
    named = options.position_columns or PositionColumns()
    tables = position_tables(path, named)
    labels = [gauge.label for gauge in gauges]
    match = _best_match(tables, labels, named, path)
    if match is None and all(gauge.name for gauge in gauges):
        labels = [gauge.name for gauge in gauges]
        counts = Counter(labels)
        match = _best_match(tables, [label for label in labels if counts[label] == 1], named, path)
    if match is None:
        examples = listed([gauge.label for gauge in usable(gauges) or gauges])
        raise InputError(
            f"{path} has no column with the stations of {options.series} ({examples}). "
            "Spell them alike, or check station_column: and position_columns:."
        )

    for gauge, label in zip(gauges, labels, strict=True):
        if not gauge.fault:
            _place(gauge, match.rows.get(label, []), match, path)
    if not (named.lat and named.lon):
        _refuse_polar_network(usable(gauges), match.table, path)


def _refuse_polar_network(gauges: Sequence[Gauge], table: PositionTable, path: str) -> None:
    """Swapped, the positions of Colombia lie in Antarctica and those of India in the Arctic Ocean."""
    if not gauges or any(abs(gauge.lon) > 90 for gauge in gauges):
        return
    middle = np.median([gauge.lat for gauge in gauges])
    if not USUAL_LATITUDES[0] <= middle <= USUAL_LATITUDES[1]:
        lat = as_yaml(table.header[table.lat])
        lon = as_yaml(table.header[table.lon])
        raise InputError(
            f"{path} puts the stations near latitude {middle:.0f}, so latitude and longitude look swapped. "
            f"Set position_columns: {{lat: {lon}, lon: {lat}}}, or {{lat: {lat}, lon: {lon}}} if they are right."
        )


def _best_match(tables: list[PositionTable], labels: list[str], named: PositionColumns, path: str) -> _Match | None:
    """The column that holds the most labels. A rival that holds nearly as many must agree with it."""
    matches = []
    for table in tables:
        columns = [column for column in range(len(table.header)) if column not in (table.lat, table.lon)]
        if named.station:
            columns = columns_called(table.header, named.station)
        matches += [_Match(table, column, _rows_by_label(table, column, labels)) for column in columns]
    if not matches:
        headings = listed(tables[0].header)
        raise InputError(f"{path} has no column {named.station!r}. In position_columns:, use one of {headings}.")
    best = max(matches, key=lambda match: len(match.rows))
    for rival in matches:
        disagrees = any(rows != best.rows.get(label, rows) for label, rows in rival.rows.items())
        is_elsewhere = len(rival.rows) == len(best.rows) and rival.rows.keys() != best.rows.keys()
        if 2 * len(rival.rows) > len(best.rows) and (disagrees or is_elsewhere):
            if rival.table is not best.table:
                raise InputError(f"{path} has the stations on several sheets. Keep one, or save it as CSV.")
            raise InputError(
                f"{path}: both {best.heading} and {rival.heading} could name the stations. "
                f"Choose, as with position_columns: {{station: {as_yaml(best.heading)}}}."
            )
    return best if best.rows else None


def _rows_by_label(table: PositionTable, column: int, labels: list[str]) -> dict[str, list[Row]]:
    """By the exact label, or else by its loose form if neither side has that in another spelling."""
    exact: dict[str, list[Row]] = {}
    for row in table.body:
        exact.setdefault(row.cell(column), []).append(row)
    spellings: dict[str, list[str]] = {}
    for cell in exact:
        spellings.setdefault(_loose(cell), []).append(cell)
    loose = {label: _loose(label) for label in labels}
    sharing = Counter(loose.values())

    found = {}
    for label, form in loose.items():
        if label in exact:
            found[label] = exact[label]
        elif sharing[form] == 1 and len(spellings.get(form, [])) == 1:
            found[label] = exact[spellings[form][0]]
    return found


def _loose(label: str) -> str:
    words = _GAPS.sub(" ", label.lower() if label.isascii() else plain(label))
    number = _NUMERIC_ID.fullmatch(words)
    return number[1] if number else words


def _place(gauge: Gauge, rows: list[Row], match: _Match, path: str) -> None:
    table = match.table
    headings = (table.header[table.lat], table.header[table.lon])
    sites = []
    for row in rows:
        where = f"{path}, line {row.line}"
        _refuse_shifted_row(row, table, where)
        site = Gauge(gauge.label)
        lat = table.degrees(row, "lat")
        lon = table.degrees(row, "lon")
        set_positions([site], [lat], [lon], where, headings, "Mend it, or set position_columns: {lat: …, lon: …}.")
        if not np.isnan(site.lat):
            sites.append(site)
    if not sites:
        gauge.leave_out("no position")
        return
    if any(degrees_apart(sites[0], site) > SAME_PLACE for site in sites):
        raise InputError(
            f"{path} puts {gauge.label} in different places, on lines {listed([str(row.line) for row in rows])}. "
            "Keep one, or name another column with position_columns: {station: …}."
        )
    gauge.lat = sites[0].lat
    gauge.lon = sites[0].lon
    names = [column for column, heading in enumerate(table.header) if is_name_column(heading)]
    if names and names[0] != match.column:
        gauge.name = gauge.name or rows[0].cell(names[0])


def _refuse_shifted_row(row: Row, table: PositionTable, where: str) -> None:
    """A decimal comma between commas, or a name of two words between spaces, moves the columns after it."""
    is_short = table.separator == " " and len(row.cells) < len(table.header)
    ends_in_a_name = table.separator == " " and is_name_column(table.header[-1])
    is_long = table.separator in ", " and len(row.cells) > len(table.header) and not ends_in_a_name
    if is_short or is_long:
        raise InputError(
            f"{where}: the row has {len(row.cells)} fields, and the header {len(table.header)}. "
            "Mend it, or separate fields with semicolons."
        )

"""A table with a column that says which station each row belongs to."""

import re
from dataclasses import replace

import numpy as np

from sgl.config.targets import Target
from sgl.data.stations.degrees import axis_named, degrees_apart, set_positions
from sgl.data.stations.gauges import Gauge
from sgl.data.tables.choices import ChoiceError, as_yaml, listed, where_advice
from sgl.data.tables.files import TableFile
from sgl.data.tables.layouts import choose_layout
from sgl.data.tables.names import NAME_WORDS, STATION_WORDS, names_a_place, names_a_station, words_in
from sgl.data.tables.rows import Row
from sgl.data.tables.spellings import rows_by_station, spellings_of
from sgl.data.tables.stacks import find_column
from sgl.data.tables.table import Table
from sgl.errors import InputError

# In degrees. Rows further apart than this are not of a station that has moved, but of two with one name.
FARTHEST_MOVE = 0.5

_NAME_COLUMN = re.compile(rf"(?:{STATION_WORDS})?(?:{NAME_WORDS})(?:de|da|do)?(?:{STATION_WORDS}|est)?")
_QUANTITY_COLUMN = re.compile(r"element|elemento|variable|variavel|parameter|parametro|parametre|parametercd")


def named_station_column(table: Table, options: Target, where: str) -> int | None:
    """The column that `station_column` or its own name marks as that of the stations."""
    if options.station_column:
        column = find_column(table, options.station_column)
        if column is None or column == table.anchor:
            names = listed([table.label(other) for other in range(table.width) if other != table.anchor])
            raise InputError(
                f"{where} has no single column {options.station_column!r}. Set station_column: to one of {names}."
            )
        return column
    # A gauge's own column may be called Station, but then no date comes twice and its cells keep changing.
    named = [column for column in _station_columns(table) if 2 * len(table.groups(column)) <= len(table.body)]

    def merit(column: int) -> tuple[bool, bool, int]:
        """Two stations may share a name, and one may be spelt in two ways, so a code is the surer."""
        labels = table.groups(column)
        return "" not in labels, not is_name_column(table.name(column)), len(labels)

    return max(named, key=merit, default=None)


def join_blocks(table_file: TableFile, options: Target) -> None:
    """Blank lines may part the stations of a text file. If none is in two blocks, they are one table."""
    found = table_file.file.tables
    if options.table or table_file.file.is_workbook or isinstance(found, InputError) or len(found) < 2:
        return
    tables = [table for table in found.values() if isinstance(table, Table)]
    if len(tables) < len(found) or len({(tuple(table.header), table.dated_by) for table in tables}) > 1:
        return
    column = named_station_column(tables[0], options, table_file.path)
    if column is None:
        return
    labels = [label for table in tables for label in table.groups(column)]
    if len(set(labels)) == len(labels):
        rows = [row for table in tables for row in table.body]
        table_file.file.tables = {1: replace(tables[0], body=rows, width=max(table.width for table in tables))}


def is_name_column(heading: str) -> bool:
    return bool(_NAME_COLUMN.fullmatch(_joined(heading)))


def refuse_mixed_quantities(table: Table, station_column: int | None, options: Target, where: str) -> None:
    """Even if no date repeats: one station's rain must not stand beside another's temperature."""
    for column in range(table.width):
        if column != station_column and _QUANTITY_COLUMN.fullmatch(_joined(table.name(column))):
            labels = list(table.groups(column))
            if len(labels) > 1 and options.column not in labels:
                advice = where_advice({**(options.where or {}), table.label(column): labels[0]})
                raise InputError(f"{where} holds {len(labels)} quantities ({listed(labels)}). Pick one with {advice}.")


def stacked_gauges(table_file: TableFile, column: int, options: Target) -> list[Gauge]:
    """All rows are read as one series and parted afterwards, so that every station has the same columns and dates."""
    table = table_file.table
    refuse_mixed_quantities(table, column, options, table_file.path)
    # Codes and positions are no values, unless they are asked for.
    wanted = find_column(table, options.column or "")
    others = [other for other in _station_columns(table) if other not in (column, wanted)]
    table_file.table = replace(table, station_columns=(column, *others))
    try:
        pooled = choose_layout(table_file).read(table_file, options)
    except ChoiceError as choice:
        if "where" not in choice.offers[0]:
            raise
        wanted_rows = choice.offers[0]["where"]
        other = list(wanted_rows)[-1]
        raise InputError(
            f"{table_file.path}: the dates of one {table.label(column)} repeat, with another {other}. "
            f"Set station_column: {as_yaml(other)}, or pick rows as with {where_advice(wanted_rows)}."
        ) from None

    groups: dict[str, list[Row]] = {}
    for labels in spellings_of(table.groups(column)):
        groups |= rows_by_station(table, column, labels, table_file.path)
    if pooled.runs_across and not options.column and options.where:  # rows of months are named by their first cell
        pooled = replace(pooled, name=" ".join(options.where.values()))
    elif pooled.runs_across and pooled.name in groups:
        pooled = replace(pooled, name="")
    label_of_line = {row.line: label for label, rows in groups.items() for row in rows}
    places: dict[str, list[int]] = {label: [] for label in groups}
    for place, cell in enumerate(pooled.cells):
        places[label_of_line[cell.line]].append(place)
    if "" in groups:
        line = groups[""][0].line
        raise InputError(
            f"{table_file.path}, line {line}: the row names no station. Fill it in, or set station_column:."
        )

    names = [other for other in range(table.width) if other != column and is_name_column(table.name(other))]
    gauges = []
    for label, own in places.items():
        gauges.append(Gauge(label, groups[label][-1].cell(names[0]) if names else "", samples=pooled.take(own)))
    if not options.positions:
        _place_by_columns(table, groups, gauges, table_file.path)
    return gauges


def _joined(heading: str) -> str:
    return "".join(words_in(heading))


def _station_columns(table: Table) -> list[int]:
    return [
        column
        for column, heading in enumerate(table.header[: table.width])
        if column != table.anchor and names_a_station(heading)
    ]


def _place_by_columns(table: Table, groups: dict[str, list[Row]], gauges: list[Gauge], where: str) -> None:
    """A station that has moved stands where its last row puts it."""
    axes = {axis_named(name): other for other, name in enumerate(table.header) if names_a_place(name)}
    if "lat" not in axes or "lon" not in axes:
        return
    cells = ((label, row.cell(axes["lat"]), row.cell(axes["lon"])) for label, rows in groups.items() for row in rows)
    written = list(dict.fromkeys(cells))
    sites = [Gauge(label) for label, _, _ in written]
    headings = (table.name(axes["lat"]), table.name(axes["lon"]))
    set_positions(sites, [lat for _, lat, _ in written], [lon for _, _, lon in written], where, headings=headings)

    by_label = {gauge.label: gauge for gauge in gauges}
    for site in sites:
        if np.isnan(site.lat):
            continue
        gauge = by_label[site.label]
        if degrees_apart(gauge, site) > FARTHEST_MOVE:
            gauge.leave_out("its rows have positions far apart")
        gauge.lat = site.lat
        gauge.lon = site.lon

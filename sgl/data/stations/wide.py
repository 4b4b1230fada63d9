"""A table with a column for each gauge, and perhaps rows of their positions above."""

import re
from dataclasses import replace

import numpy as np

from sgl.config.targets import Target
from sgl.data.stations.degrees import axis_named, set_positions
from sgl.data.stations.gauges import NO_VALUES, Gauge
from sgl.data.tables.columns import counts_rows, holds_numbers, refuse_shifted_rows
from sgl.data.tables.flags import flagged_cells
from sgl.data.tables.names import (
    ANCHOR_NAMES,
    DAY_NAMES,
    DAY_OF_YEAR_NAMES,
    MONTH_NAMES,
    names_a_place,
    names_no_measurement,
    words_in,
)
from sgl.data.tables.samples import Samples
from sgl.data.tables.table import Table
from sgl.data.tables.units import column_units, only_units
from sgl.data.tables.values import is_blank
from sgl.errors import InputError

NO_GAUGE = "not a column of values"

_TIME_WORDS = ANCHOR_NAMES | MONTH_NAMES | DAY_NAMES | DAY_OF_YEAR_NAMES | {"decimal", "yyyymm", "water", "of", "data"}
_ROW_NUMBER_WORDS = {"id", "index", "row", "no", "num", "fid", "objectid"}


def wide_gauges(table: Table, dated: Samples, options: Target, where: str) -> list[Gauge]:
    """`dated` is any one column's samples. The others share its dates."""
    columns = [column for column in range(len(table.header)) if _may_be_a_gauge(table, column, dated)]
    shared = replace(dated, name=" ".join((options.where or {}).values()), other_columns=frozenset(range(table.width)))
    units_of_all = only_units(replace(table, above=[row for row in table.above if row.cells != table.header]))
    gauges = [_gauge(table, column, shared, units_of_all) for column in columns]
    if dated.runs_across or sum(gauge.fault != NO_GAUGE for gauge in gauges) < 2:
        raise InputError(f"{where} holds one series. Read it with series:, or name its stations with station_column:.")
    if options.column:
        raise InputError(
            f"{where}: column: has no effect, since each column is a station. "
            "Remove it, or name a column of stations with station_column:."
        )
    if table.separator == " " and len(table.header) > table.width:
        raise InputError(f"{where} has more names than columns. Join the words of each name, as in San_Juan.")
    refuse_shifted_rows(table, table.width - 1, where)
    if not options.positions:
        _place_by_rows(table, columns, gauges, where)
    return gauges


def _may_be_a_gauge(table: Table, column: int, dated: Samples) -> bool:
    name = table.name(column)
    words = set(words_in(name))
    if column in dated.date_columns or (words and words <= _TIME_WORDS | _ROW_NUMBER_WORDS):
        return False
    cells = table.column(column)
    return not counts_rows(cells) and bool(name or any(cells))


def _gauge(table: Table, column: int, shared: Samples, units_of_all: str | None) -> Gauge:
    name = table.name(column)
    units = column_units(table, column)
    if units:
        name = re.sub(rf" *[(\[](?:in )?{re.escape(units)}[)\]]", "", name)
    gauge = Gauge(name or str(column + 1))
    if all(map(is_blank, set(table.column(column)))):
        gauge.leave_out(NO_VALUES)
    elif not name and any(table.header):
        gauge.leave_out("the column has no name")
    elif names_no_measurement(name) or name.startswith("Unnamed: ") or not holds_numbers(table, column):
        gauge.leave_out(NO_GAUGE)
    else:
        cells = flagged_cells(table, column, is_daily=bool(np.ptp(shared.dates[:, 2])))
        gauge.samples = replace(shared, cells=cells, units=units or units_of_all)
    return gauge


def _place_by_rows(table: Table, columns: list[int], gauges: list[Gauge], where: str) -> None:
    rows = {axis_named(row.label): row for row in table.above if names_a_place(row.label)}
    if "lat" not in rows or "lon" not in rows:
        return
    written = []
    for row in (rows["lat"], rows["lon"]):
        # Between spaces, the blanks under the date's columns leave no trace.
        shift = table.width - len(row.cells) if table.separator == " " else 0
        if not 0 <= shift < min(columns):
            raise InputError(f"{where}, line {row.line}: there is not one position for each station. Mend it.")
        written.append([row.cell(column - shift) for column in columns])
    headings = (rows["lat"].label, rows["lon"].label)
    set_positions(gauges, written[0], written[1], where, headings=headings)

"""A row for each year, with a column for each month, as NOAA PSL writes its indices.

Year   Jan   Feb  …   Dec
1950  24.6  25.1  …  25.4

With a column of days, there is a row for each day of the month instead, as in HadCET's daily files.
"""

import re

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.anchors import YEARLY
from sgl.data.tables.choices import listed
from sgl.data.tables.columns import (
    find_month_column,
    holds_numbers,
    named_column,
    read_part,
)
from sgl.data.tables.files import TableFile
from sgl.data.tables.missing import code_in_footer, stated_codes
from sgl.data.tables.month_columns import day_column, is_known_name, named_months, named_seasons
from sgl.data.tables.month_names import middle_month
from sgl.data.tables.names import MONTH_NAMES, PLACE_NAMES, names_a_summary, names_no_measurement
from sgl.data.tables.samples import Cell, Samples
from sgl.data.tables.seasons import with_seasons
from sgl.data.tables.stacks import pick_quantity, refuse_stacked
from sgl.data.tables.table import Table
from sgl.data.tables.units import described_units, only_units
from sgl.data.tables.water_years import is_named_water_year, partner_year, year_shifts
from sgl.data.tables.words import plain
from sgl.data.time.seasons import SET_COVERS
from sgl.errors import InputError
from sgl.guesses import guess

DESCRIPTION = "a row for each year, with a column for each month"
# Twelve months and an annual figure. With more, and no names, there is no telling which are the months.
MOST_UNNAMED_COLUMNS = 13

_STATION = re.compile(r"(stn|sta|site|gauge|est).*")


def recognises(table_file: TableFile) -> bool:
    table = table_file.table
    if table.dating not in YEARLY or (table.numbers % 1).any() or named_column(table, MONTH_NAMES) is not None:
        return False
    # A wide table with a row for each month or day repeats its years.
    mostly_distinct = len(set(table.numbers)) > len(table.body) / 2
    months = named_months(table)
    if len(months) == 12 and not any(table.name(column)[-1:].isdecimal() for column in months):
        return True
    has_room = bool(months or named_seasons(table)) or len(_beside_year(table)) >= 12
    return has_room and (mostly_distinct or find_month_column(table) is None)


def read(table_file: TableFile, options: Target) -> Samples:
    month_of_column = _month_columns(table_file.table, table_file.path)
    table = pick_quantity(table_file.table, month_of_column, options.column, table_file.path)
    _refuse_misplaced_months(table, max(month_of_column), table_file.path)
    days_at = day_column(table)
    date_columns = [table.anchor] if days_at is None else [table.anchor, days_at]
    refuse_stacked(table, date_columns, options, table_file.path, month_of_column)

    keys: tuple[str, ...] = ("table", "where", "column")
    months = np.array(list(month_of_column.values()))
    shifts = np.zeros_like(months)
    # Months that fall back once have crossed New Year. In any other order, such as the alphabet's, they have not.
    if np.count_nonzero(np.diff(months) < 0) == 1 and months[-1] < months[0]:
        shifts = year_shifts(table, months, months[0], options, table_file.path)
        keys += ("water_year",)
    elif is_named_water_year(table) or (partner_year(table) and (np.diff(months) < 0).any()):
        raise InputError(
            f"{table_file.path}: its header does not show when a water year starts. Name its months in order."
        )

    days = np.ones(len(table.body), dtype=int) if days_at is None else read_part(table, days_at, table_file.path)
    dates = []
    cells = []
    for row, year, day in zip(table.body, table.numbers.astype(int), days, strict=True):
        for (column, month), shift in zip(month_of_column.items(), shifts, strict=True):
            dates.append((year + shift, month, day))
            cells.append(Cell(row.line, row.cell(column)))
    quantity = options.column or table.body[0].cell(0)
    partner = partner_year(table)
    samples = Samples(
        np.array(dates),
        cells,
        separator=table.separator,
        missing_codes=code_in_footer(table) + stated_codes(table),
        name=quantity,
        units=described_units(table, quantity) or only_units(table),
        keys=keys,
        table=table,
        date_columns=frozenset(date_columns),
        value_columns=tuple(month_of_column),
        other_columns=frozenset(partner[:1] if partner else ()),
    )
    labels = [] if named_months(table) else list(named_seasons(table).values())
    return with_seasons(samples, labels * len(table.body), options, table_file.path) if labels else samples


def _beside_year(table: Table) -> range:
    """The columns after the year, the pair of years or the day, or those before it if it comes last."""
    if table.anchor == table.width - 1:
        return range(table.anchor)
    partner = partner_year(table)
    return range(max(table.anchor, partner[0] if partner else 0, day_column(table) or 0) + 1, table.width)


def _month_columns(table: Table, where: str) -> dict[int, int]:
    """The month of each column: by the header, or else the twelve beside the year."""
    if months := named_months(table):
        if len(set(months.values())) < len(months) or max(months.values()) > 12:
            raise InputError(f"{where} does not have one column for each month. Keep those of one series.")
        if len(months) < 12:
            _refuse_unplaced_columns(table, months, where)
        if unknown := [table.name(column) for column in months if not is_known_name(table, column)]:
            guess(f"{where}: the month of {listed(unknown)} is told by its place. If that is no month, remove it.")
        return months
    if seasons := named_seasons(table):
        return {column: middle_month(label) or 0 for column, label in seasons.items()}

    columns = _beside_year(table)
    names = [table.name(column) for column in columns[:12]]
    has_positions = any(plain(row.cells[0]) in PLACE_NAMES and len(row.cells) > 12 for row in table.above)
    if has_positions or all(_STATION.fullmatch(plain(name)) for name in names):
        raise InputError(
            f"{where} has one value a year for each station. Give series: monthly or daily values. {SET_COVERS}"
        )
    if len(columns) > (12 if columns.start == 0 else MOST_UNNAMED_COLUMNS):
        raise InputError(
            f"{where} has more than twelve values a year. If they are months, name them Jan to Dec. {SET_COVERS}"
        )
    if any(names):
        guess(
            f"{where}: the columns {names[0]} to {names[-1]} are taken as January to December. If not, rename them. "
            f"{SET_COVERS}"
        )
    return {column: month for month, column in enumerate(columns[:12], 1)}


def _refuse_unplaced_columns(table: Table, months: dict[int, int], where: str) -> None:
    """Where months are lacking, any other column of numbers may be one of them."""
    partner = partner_year(table)
    placed = {table.anchor, day_column(table), partner and partner[0], *months, *table.station_columns}
    for column in range(table.width):
        name = table.name(column)
        is_known = column in placed or names_a_summary(name) or names_no_measurement(name)
        # Before the year stand ids and the like.
        if not is_known and column > min(table.anchor, min(months) - 2) and holds_numbers(table, column):
            raise InputError(
                f"{where}: the column {name or column + 1!r} holds numbers, but names no month. "
                "Name it after its month, or Total if it is none, or remove it."
            )


def _refuse_misplaced_months(table: Table, last_column: int, where: str) -> None:
    """A blank between spaces moves later months up, and a decimal comma between commas moves them down."""
    named_width = max((len(row.cells) for row in table.header_rows), default=0)
    for row in table.body:
        if table.separator == "," and named_width > 12 and len(row.cells) > max(named_width, 1 + MOST_UNNAMED_COLUMNS):
            raise InputError(f"{where}, line {row.line}: the row has more fields than the header. Mend it.")
        if table.separator != " " or len(row.cells) > last_column:
            continue
        # Only the last year may end early.
        if row is not table.body[-1]:
            raise InputError(f"{where}, line {row.line}: fewer than twelve values. Write NA for each missing month.")
        if table.width > last_column + 1:
            guess(f"{where}, line {row.line}: every value is taken as a month's. If some are totals, remove them.")

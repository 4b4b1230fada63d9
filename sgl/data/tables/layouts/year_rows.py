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
    named_column,
    read_part,
    small_number_columns,
)
from sgl.data.tables.dates import (
    LONGEST_MONTH,
    named_month,
    plain,
)
from sgl.data.tables.files import TableFile
from sgl.data.tables.missing import code_in_footer, stated_codes
from sgl.data.tables.month_columns import named_months, named_seasons
from sgl.data.tables.names import DAY_NAMES, MONTH_NAMES, PLACE_NAMES
from sgl.data.tables.samples import Cell, Samples
from sgl.data.tables.stacks import pick_quantity, refuse_stacked
from sgl.data.tables.table import Table
from sgl.data.tables.units import described_units, only_units
from sgl.data.tables.water_years import is_named_water_year, partner_year, year_shifts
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
    day_column = _day_column(table)
    date_columns = [table.anchor] if day_column is None else [table.anchor, day_column]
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

    days = np.ones(len(table.body), dtype=int) if day_column is None else read_part(table, day_column, table_file.path)
    dates = []
    cells = []
    for row, year, day in zip(table.body, table.numbers.astype(int), days, strict=True):
        for (column, month), shift in zip(month_of_column.items(), shifts, strict=True):
            dates.append((year + shift, month, day))
            cells.append(Cell(row.line, row.cell(column)))
    quantity = options.column or table.body[0].cell(0)
    return Samples(
        np.array(dates),
        cells,
        separator=table.separator,
        missing_codes=code_in_footer(table) + stated_codes(table),
        name=quantity,
        units=described_units(table, quantity) or only_units(table),
        keys=keys,
    )


def _day_column(table: Table) -> int | None:
    """By its name, or else the column between the year and twelve others that counts from 1 to 31."""
    named = named_column(table, DAY_NAMES)
    column = table.anchor + 1
    if named is not None or table.name(column) or table.width != column + 13:
        return named
    days = small_number_columns(table).get(column, [])
    counts_days = days[:LONGEST_MONTH] == list(range(1, LONGEST_MONTH + 1))
    return column if counts_days else None


def _beside_year(table: Table) -> range:
    """The columns after the year, the pair of years or the day, or those before it if it comes last."""
    if table.anchor == table.width - 1:
        return range(table.anchor)
    partner = partner_year(table)
    return range(max(table.anchor, partner[0] if partner else 0, _day_column(table) or 0) + 1, table.width)


def _month_columns(table: Table, where: str) -> dict[int, int]:
    """The month of each column: by the header, or else the twelve beside the year."""
    if months := named_months(table):
        if len(set(months.values())) < len(months) or max(months.values()) > 12:
            raise InputError(f"{where} does not have one column for each month. Keep those of one series.")
        unknown = [name for column in months if len(name := table.name(column)) > 2 and not named_month(name)]
        if 0 < len(unknown) < len(months) / 2 and len(table.header) == table.width:
            guess(f"{where}: {listed(unknown)} are taken as months by their places. If they are not, remove them.")
        return months
    if seasons := named_seasons(table):
        guess(f"{where}: a season stands for its middle month, so DJF is January.")
        return seasons

    columns = _beside_year(table)
    names = [table.name(column) for column in columns[:12]]
    has_positions = any(plain(row.cells[0]) in PLACE_NAMES and len(row.cells) > 12 for row in table.above)
    if has_positions or all(_STATION.fullmatch(plain(name)) for name in names):
        raise InputError(f"{where} has one value a year for each station. Give series: monthly or daily values.")
    if len(columns) > (12 if columns.start == 0 else MOST_UNNAMED_COLUMNS):
        raise InputError(f"{where} has more than twelve values a year. If they are months, name them Jan to Dec.")
    if any(names):
        guess(f"{where}: the columns {names[0]} to {names[-1]} are taken as January to December. If not, rename them.")
    return {column: month for month, column in enumerate(columns[:12], 1)}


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

"""A row for each month, with a column for each day. As in CLICOM's files, each may be followed by its flag.

Year,Month,1,2,…,31
1950,1,0.0,12.5,…,3.1
"""

import re
from calendar import monthrange
from typing import NamedTuple

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.anchors import Dating
from sgl.data.tables.choices import ChoiceError, listed, matching
from sgl.data.tables.columns import find_month_column, read_part
from sgl.data.tables.dates import LONGEST_MONTH, read_dates, split_date
from sgl.data.tables.files import TableFile
from sgl.data.tables.missing import stated_codes
from sgl.data.tables.rows import Row
from sgl.data.tables.samples import Cell, Samples
from sgl.data.tables.stacks import pick_quantity, refuse_stacked
from sgl.data.tables.table import Table
from sgl.data.tables.values import is_blank, is_number
from sgl.data.tables.water_years import calendar_years
from sgl.errors import InputError
from sgl.guesses import collecting_guesses

DESCRIPTION = "a row for each month, with a column for each day"
SHORT_MONTHS = (2, 4, 6, 9, 11)
MISSING_FLAG = "M"

_NUMBERED = re.compile(r"(?P<before>\D*?)[ _-]?(?P<day>\d\d?)(?:\.0)?(?P<after>\D*)")
_USUAL_PADDING = re.compile(r"(0|-99+)([.,][09]*)?")
_FLAG = re.compile(r"flag|status|qual|^[fq]c?$", re.IGNORECASE)
_DAY = re.compile(r"d|day|dia|jour|tag|x|v|val|value|", re.IGNORECASE)


class _Days(NamedTuple):
    """The columns of each quantity's 31 days, by what their names share, and those of the flags."""

    values: dict[str, list[int]]
    flags: list[int]


def recognises(table_file: TableFile) -> bool:
    table = table_file.table
    if table.dating not in (Dating.YEARS, Dating.DATES) or table.width < LONGEST_MONTH:
        return False
    month_column = _month_column(table)
    if month_column is None or not (days := _day_columns(table, month_column)).values:
        return False
    if table.dating is Dating.DATES and not _has_a_date_a_month(table):
        return False
    # Thirty-one numbered stations look the same, but the last of them has values in April too.
    name, columns = next(iter(days.values.items()))
    with collecting_guesses():  # reading makes them again
        months = _months(table, month_column, table_file.options, table_file.path)[1]
    in_short_months = [row for row, month in zip(table.body, months, strict=True) if month in SHORT_MONTHS]
    padding = {row.cell(columns[-1]) for row in in_short_months}
    others = {cell for cell in padding if not (is_blank(cell) or _USUAL_PADDING.fullmatch(cell))}
    return len(others) <= 1 and bool(in_short_months or _DAY.fullmatch(name))


def read(table_file: TableFile, options: Target) -> Samples:
    where = table_file.path
    month_column = _month_column(table_file.table)
    assert month_column is not None, "the file was recognised by this column"
    days = _day_columns(table_file.table, month_column)
    table = table_file.table
    if len(days.values) > 1 or matching(list(days.values), options.column or " "):
        name = _chosen(list(days.values), options.column, where)
    else:
        name = next(iter(days.values))
        table = pick_quantity(table, days.values[name], options.column, where)
    columns = days.values[name]
    across = [column for own in (*days.values.values(), days.flags) for column in own]
    refuse_stacked(table, {table.anchor, month_column}, options, where, across)

    years, months = _months(table, month_column, options, where)
    keys: tuple[str, ...] = ("date_order", "first_year")
    if table.dating is Dating.YEARS:
        years, keys = calendar_years(table, months, options, where)
    dates = []
    cells = []
    for row, year, month in zip(table.body, years, months, strict=True):
        length = monthrange(year, month)[1] if 1 <= month <= 12 else LONGEST_MONTH
        if table.separator == " " and len(row.cells) <= columns[length - 1] and row is not table.body[-1]:
            raise InputError(f"{where}, line {row.line}: fewer values than days. Write NA for each missing day.")
        dates += [(year, month, day) for day in range(1, LONGEST_MONTH + 1)]
        cells += [_cell(row, *pair) for pair in zip(columns, days.flags or [-1] * LONGEST_MONTH, strict=True)]
    return Samples(
        np.array(dates),
        cells,
        separator=table.separator,
        missing_codes=stated_codes(table),
        name=options.column or ("" if _DAY.fullmatch(name) else name),
        keys=("table", "where", "column", *keys),
        table=table,
        date_columns=frozenset({table.anchor, month_column}),
        value_columns=tuple(columns),
        other_columns=frozenset(across),
        unchosen=[f"the days of {other}" for other in days.values if other != name],
    )


def _month_column(table: Table) -> int | None:
    return table.anchor if table.dating is Dating.DATES else find_month_column(table)


def _has_a_date_a_month(table: Table) -> bool:
    """As 2001-01, or always the first of the month."""
    dates = [split_date(cell) or [] for cell in set(table.column(table.anchor))]
    return all(len(parts) == 2 or "1" in [part.lstrip("0") for part in parts] for parts in dates)


def _months(table: Table, month_column: int, options: Target, where: str) -> tuple[np.ndarray, np.ndarray]:
    """The year of each row, as it is written, and its month."""
    if table.dating is Dating.YEARS:
        return table.numbers.astype(int), read_part(table, month_column, where)
    dates = read_dates([split_date(cell) or [] for cell in table.column(table.anchor)], options, where)
    return dates[:, 0], dates[:, 1]


def _day_columns(table: Table, month_column: int) -> _Days:
    """Those whose names count from 1 to 31. Without a header, the 31 columns or pairs that follow the date."""
    if not any(table.header):
        after = list(range(max(table.anchor, month_column) + 1, table.width))
        if len(after) == LONGEST_MONTH and table.dating is Dating.YEARS:
            return _Days({"": after}, [])
        flags = [column + 1 for column in after[::2]]  # the last may be empty throughout
        are_pairs = len(flags) == LONGEST_MONTH and not _hold_numbers(table, flags)
        return _Days({"": after[::2]}, flags) if are_pairs else _Days({}, [])

    numbered: dict[str, list[tuple[int, int]]] = {}
    for column, heading in enumerate(table.header):
        if found := _NUMBERED.fullmatch(heading):
            shared = f"{found['before']} {found['after']}".strip(" _-")
            numbered.setdefault(shared, []).append((int(found["day"]), column))
    days = _Days({}, [])
    for name, own in numbered.items():
        columns = [column for _, column in own]
        if [day for day, _ in own] != list(range(1, LONGEST_MONTH + 1)):
            continue
        if days.values and (_FLAG.search(name) or not _hold_numbers(table, columns)):
            days.flags[:] = days.flags or columns
        else:
            days.values[name] = columns
    if len(days.values) == 1 and not days.flags:  # the flags may all have one name, or none
        (columns,) = days.values.values()
        if np.all(np.diff(columns) == 2) and not _hold_numbers(table, flags := [column + 1 for column in columns]):
            return days._replace(flags=flags)
    return days


def _hold_numbers(table: Table, columns: list[int]) -> bool:
    return any(is_number(row.cell(column)) for row in table.body for column in columns)


def _chosen(names: list[str], wanted: str | None, where: str) -> str:
    if len(matches := matching(names, wanted or " ")) == 1:
        return matches[0]
    message = f"{where} has the days of {len(names)} quantities ({listed(names)}). Name one with column:."
    raise ChoiceError(message, [{"column": name} for name in names], is_last=True)


def _cell(row: Row, column: int, flag_column: int) -> Cell:
    flag = row.cell(flag_column)
    if flag.upper() == MISSING_FLAG:
        return Cell(row.line, "")
    # A status in digits grades every value, in a way that each service has for itself.
    return Cell(row.line, row.cell(column), "" if is_number(flag) else flag)

"""What each column is for, in a table with a row for each sample."""

import re

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.choices import LONGEST_SHOWN, ChoiceError, listed
from sgl.data.tables.dates import LONGEST_MONTH, day_or_month, times_of_day
from sgl.data.tables.flags import flagged_cells
from sgl.data.tables.missing import sole_code, stated_codes
from sgl.data.tables.month_names import months_named
from sgl.data.tables.names import (
    DAY_NAMES,
    HOUR_NAMES,
    MONTH_NAMES,
    YEAR_NAMES,
    names_a_station,
    names_no_measurement,
    words_in,
)
from sgl.data.tables.samples import Samples
from sgl.data.tables.stacks import find_column, refuse_stacked
from sgl.data.tables.table import Table
from sgl.data.tables.units import column_units, only_units
from sgl.data.tables.values import TRACES, is_blank, is_value
from sgl.data.tables.words import plain
from sgl.errors import InputError
from sgl.guesses import guess

# About this many of a column's filled cells show whether it holds numbers.
SAMPLED_CELLS = 50

ZONE_WORDS = {"utc", "gmt", "local", "z", "medicao", "obs"}  # which may follow the name of the hours

_NOTE_ON_NAME = re.compile(r"\s*(?:[(\[]|missing value).*")  # rain (mm)


def named_column(table: Table, names: set[str]) -> int | None:
    """The first column that has one of these names, and is not empty."""
    for column, name in enumerate(table.header):
        if plain(name) in names and column != table.anchor and any(table.column(column)):
            return column
    return None


def small_number_columns(table: Table) -> dict[int, list[int]]:
    """The columns in which every cell could be a day or a month, with their numbers."""
    found = {}
    for column in range(table.width):
        is_label = column in table.station_columns or names_a_station(table.name(column))
        starts_right = day_or_month(table.body[0].cell(column)) or table.body[0].cell(column)[:1].isalpha()
        if starts_right and not is_label:
            numbers = _days_or_months(table, column)
            if all(numbers):
                found[column] = numbers
    return found


def _days_or_months(table: Table, column: int) -> list[int]:
    """0 for a cell that is neither."""
    cells = table.column(column)
    months = months_named(set(cells)) if len(set(cells)) <= LONGEST_MONTH else {}
    return [months.get(cell) or day_or_month(cell) or 0 for cell in cells]


def find_month_column(table: Table) -> int | None:
    """The column named as the month, or else the one nearest to the year that varies within 1 to 12."""
    named = named_column(table, MONTH_NAMES)
    if named is not None:
        return named
    variety = {
        column: len(set(numbers))
        for column, numbers in small_number_columns(table).items()
        if max(numbers) <= 12 and len(set(numbers)) > 1 and _may_be_months(numbers, table.numbers)
    }
    # A few numbered stations may stand as near to the year as the months do.
    return min(variety, key=lambda column: (abs(column - table.anchor), -variety[column]), default=None)


def _may_be_months(numbers: list[int], years: np.ndarray) -> bool:
    """Counts, as of rainy days, can also stay within 1 to 12."""
    fractions = years % 1
    if fractions.any():
        # A fraction marks the start, the middle or the end of its month.
        return bool((np.abs(np.array(numbers) - 0.5 - 12 * fractions) < 1).all())
    return len(set(years)) < len(years)


def read_part(table: Table, column: int, where: str) -> np.ndarray:
    """A column of days or of months."""
    numbers = _days_or_months(table, column)
    if 0 in numbers:
        line = table.body[numbers.index(0)].line
        raise InputError(f"{where}, line {line}: there is no such date. Mend or remove that row.")
    return np.array(numbers)


def hour_column(table: Table) -> tuple[set[int], np.ndarray | None]:
    """The column of hours, if there is one, and the share of its day gone by in each row."""
    dates = table.column(table.anchor)
    repeats = len(set(dates)) < len(dates)
    for column, name in enumerate(table.header):
        words = set(words_in(name))
        # With one row a day, HR is more likely humidity.
        is_named = bool(words & HOUR_NAMES) and words - HOUR_NAMES <= ZONE_WORDS and (repeats or words != {"hr"})
        is_named |= words == {"time"} and column != table.anchor and repeats
        follows_date = repeats and column == table.anchor + 1 and not names_no_measurement(name)
        if not (is_named or follows_date) or (clock := times_of_day(table.column(column))) is None:
            continue
        hours = set((24 * clock).round(2))
        # Stations are numbered from 1, and not from 0 in steps of several.
        are_synoptic = len(hours) > 1 and (all(hour % 3 == 0 for hour in hours) or hours == set(range(24)))
        if is_named or (are_synoptic and len(set(zip(dates, clock, strict=True))) > len(set(dates))):
            return {column}, clock
    return set(), None


def column_samples(
    table: Table,
    dates: np.ndarray,
    date_columns: set[int],
    options: Target,
    where: str,
    clock: np.ndarray | None = None,
    keys: tuple[str, ...] = (),
) -> Samples:
    """A sample for each row: from `column`, by name or by number from 1, or else from the only one there is."""
    _refuse_rows_wider_than_the_header(table, where)
    refuse_stacked(table, date_columns, options, where)
    column = _value_column(table, date_columns | set(table.station_columns), options.column, where)
    refuse_shifted_rows(table, column, where)
    if table.separator == " " and len(table.header) > table.width and not (options.column or "1").isdecimal():
        guess(f"{where} has more names than columns, matched from the left. If wrongly, give column: a position.")
    return Samples(
        dates,
        flagged_cells(table, column, is_daily=len(set(dates[:, 2])) > 1),
        clock=clock,
        separator=table.separator,
        missing_codes=stated_codes(table),
        has_no_other_codes=bool(sole_code(table)),
        name=table.name(column),
        units=column_units(table, column) or (only_units(table) if table.width == len(date_columns) + 1 else None),
        keys=("table", "where", "column", *keys),
        table=table,
        date_columns=frozenset(date_columns),
        value_columns=(column,),
    )


def _value_column(table: Table, date_columns: set[int], wanted: str | None, where: str) -> int:
    if table.n_values_written and wanted is None:  # the other columns are the labels of its rows
        return table.width - 1
    if wanted is not None:
        column = _wanted_column(table, wanted)
        is_named = column is not None and not table.label(column) == str(column + 1) == wanted
        if column is not None and column not in date_columns and (is_named or holds_numbers(table, column)):
            return column

    numeric = [column for column in range(table.width) if column not in date_columns and holds_numbers(table, column)]
    candidates = [column for column in numeric if not names_no_measurement(table.name(column))]
    labels = [table.label(column) for column in candidates]
    shown = [_shown(table, column) for column in candidates]
    if wanted is not None:
        raise _no_such_column(table, wanted, shown, where)
    if len(candidates) == 1:
        return candidates[0]
    if not candidates and len(numeric) == 1 and len(set(table.column(numeric[0]))) > 1:
        return numeric[0]  # a lake's level may be called its elevation
    if not candidates:
        raise InputError(
            f"{where} has no column of numbers beside its dates. Mend its values, or name one with column:."
        )
    raise ChoiceError(
        f"{where} has {len(labels)} columns of values ({listed(shown)}). Name one with column:.",
        [{"column": label} for label in labels],
        is_last=True,
    )


def _shown(table: Table, column: int) -> str:
    """A name that is shared, or too long to be listed whole, cannot be copied into `column`, but its position can."""
    name = table.name(column)
    if name and (table.label(column) != name or len(name) > LONGEST_SHOWN):
        return f"{column + 1} for {name}"
    return table.label(column)


def _wanted_column(table: Table, wanted: str) -> int | None:
    column = find_column(table, wanted)
    if column is not None:
        return column
    bare_names = [_NOTE_ON_NAME.sub("", plain(name)) for name in table.header]
    bare_wanted = plain(wanted).rstrip(",")
    return bare_names.index(bare_wanted) if bare_names.count(bare_wanted) == 1 else None


def _no_such_column(table: Table, wanted: str, labels: list[str], where: str) -> InputError:
    namesakes = table.columns_by_name.get(plain(wanted), []) if wanted else []
    if len(namesakes) <= 1:
        return InputError(f"{where} has no column of values {wanted!r}. Set column: to one of {listed(labels)}.")
    positions = listed([f"{column + 1} (after {table.name(column - 1)})" for column in namesakes])
    return ChoiceError(
        f"{where} has {len(namesakes)} columns named {wanted!r}. Set column: to one of {positions}.",
        [{"column": str(column + 1)} for column in namesakes],
        is_last=True,
    )


def holds_numbers(table: Table, column: int) -> bool:
    """Whether a column is mostly numbers, and neither a part of the date nor the rows' index."""
    if plain(table.name(column)) in MONTH_NAMES | DAY_NAMES | YEAR_NAMES:
        return False
    return is_mostly_numbers(table, column)


def is_mostly_numbers(table: Table, column: int) -> bool:
    filled = [cell for cell in table.column(column) if cell and not is_blank(cell) and cell.casefold() not in TRACES]
    if column < table.anchor and counts_rows(filled):
        return False
    sample = filled[:: max(len(filled) // SAMPLED_CELLS, 1)]
    return sum(map(is_value, sample)) > len(sample) / 2


def counts_rows(cells: list[str]) -> bool:
    """pandas numbers the rows that it saves from 0, and R from 1."""
    counting = [str(number) for number in range(len(cells) + 1)]
    return cells in (counting[:-1], counting[1:])


def _refuse_rows_wider_than_the_header(table: Table, where: str) -> None:
    """A decimal comma between commas would cut a value in two."""
    header_width = max((len(row.cells) for row in table.header_rows), default=0)
    # A lone cell is a title, and between spaces a title cannot be told from a header.
    if header_width <= 1 or table.separator == " ":
        return
    for row in table.body:
        if len(row.cells) > header_width:
            raise InputError(
                f"{where}, line {row.line}: the row has more fields than the header. "
                "Mend it; with decimal commas, separate fields with semicolons."
            )


def refuse_shifted_rows(table: Table, column: int, where: str) -> None:
    """A blank between spaces would put another column's value in the wanted place."""
    if table.separator != " ":
        return
    value_is_last = column == table.width - 1
    for row in table.body:
        lacks_only_the_value = value_is_last and len(row.cells) == table.width - 1
        if len(row.cells) != table.width and not lacks_only_the_value:
            raise InputError(
                f"{where}, line {row.line}: the row has {len(row.cells)} fields, and others have {table.width}. "
                "Write NA for each missing value."
            )

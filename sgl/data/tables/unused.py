"""Naming every column and row of numbers that a layout has not used."""

from sgl.data.tables.choices import listed
from sgl.data.tables.columns import is_mostly_numbers
from sgl.data.tables.names import names_a_place, names_a_summary, names_no_measurement
from sgl.data.tables.rows import Row
from sgl.data.tables.samples import Samples
from sgl.data.tables.table import Table
from sgl.data.tables.values import is_value
from sgl.guesses import guess

UNUSED = "unused"  # the attribute that lists them, each as "what: reason"
NO_MEASUREMENT = "not a measurement"
NO_DATE = "has no date"


def account_for(samples: Samples, where: str) -> list[str]:
    """A line for each. Those that may be values of the series give a warning too."""
    table = samples.table
    lines = [f"{name}: not chosen" for name in samples.unchosen]
    if table is None:
        return lines
    lines += [*_unused_columns(table, samples, where), *_unused_rows(table, samples, where)]
    if table.n_unpicked:
        lines.append(f"{table.n_unpicked:,} rows of other series: not chosen")
    return lines


def _unused_columns(table: Table, samples: Samples, where: str) -> list[str]:
    used = {*samples.date_columns, *samples.value_columns, *samples.other_columns, *table.station_columns}
    reasons = {}
    for column in range(table.width):
        if column not in used and is_mostly_numbers(table, column):
            name = table.name(column) or str(column + 1)
            # Left of the date stand the numbers of the station, of the element and the like.
            is_label = samples.runs_across and column < min(table.anchor, *samples.value_columns)
            reasons[name] = NO_MEASUREMENT if is_label else _reason(name, samples.runs_across)
    reasons |= {name: _reason(name, runs_across=True) for name in table.set_aside}
    if doubtful := [name for name, reason in reasons.items() if reason == NO_DATE and not name.isdecimal()]:
        guess(f"{where}: no date is known for the columns {listed(doubtful)}, so they are left out.")
    return [f"column {name}: {reason}" for name, reason in reasons.items()]


def _reason(name: str, runs_across: bool) -> str:
    if names_no_measurement(name):
        return NO_MEASUREMENT
    if not runs_across:
        return "not chosen"
    return "a summary" if names_a_summary(name) else NO_DATE


def _unused_rows(table: Table, samples: Samples, where: str) -> list[str]:
    lines = []
    doubtful = []
    # Half as many numbers as a row of data has. With years across, that is a row as it was written.
    least_numbers = max(table.n_values_written or len(samples.value_columns), 2) / 2
    first_line = min(row.line for row in table.body)
    for row in [*table.above, *table.between, *table.below]:
        if row.cells == table.header or names_a_place(row.label) or _n_numbers(row, table, samples) < least_numbers:
            continue
        if row.is_comment or names_a_summary(row.label):
            reason = "a comment" if row.is_comment else "a summary"
        elif row.line < first_line and not table.n_values_written and _has_words(row, table):
            reason = "above the table"
        else:
            reason = NO_DATE
            doubtful.append(f"{row.line} ({row.label})")
        lines.append(f"line {row.line} ({row.label}): {reason}")
    if doubtful:
        guess(f"{where}: no date is known for the lines {listed(doubtful)}, so they are left out. Mend any of values.")
    return lines


def _n_numbers(row: Row, table: Table, samples: Samples) -> int:
    cells = row.cells[1:] if table.n_values_written else map(row.cell, samples.value_columns)
    return sum(map(is_value, cells))


def _has_words(row: Row, table: Table) -> bool:
    """Where the data have a date or a number. So it is a title, or says something about the station."""
    typical = table.body[0]
    return any(
        cell[:1].isalpha() and not any(map(str.isdecimal, cell)) and not typical.cell(column).isalpha()
        for column, cell in enumerate(row.cells)
        if column <= table.anchor or is_value(typical.cell(column))
    )

"""Tables that hold the rows of several stations or quantities."""

from collections import Counter
from collections.abc import Collection
from itertools import groupby

from sgl.config.targets import Target
from sgl.data.tables.anchors import Dating
from sgl.data.tables.choices import ChoiceError, listed, matching, where_advice
from sgl.data.tables.names import PLACE_NAMES, names_a_series, names_a_station
from sgl.data.tables.spellings import rows_by_station, spellings_of
from sgl.data.tables.table import Table
from sgl.data.tables.values import is_blank, is_value
from sgl.data.tables.words import plain
from sgl.errors import InputError
from sgl.guesses import guess

# A column with a new cell every few rows holds values, and not the names of series.
LEAST_ROWS_PER_SERIES = 3
# Fewer repeats are slips in one series. Picking rows by a flag that happens to differ would lose most of it.
LEAST_SHARE_REPEATED = 0.1


def pick_rows(table: Table, wanted: dict[str, str], where: str) -> Table:
    """The rows that have the wanted cell in each of these columns."""
    for name, label in wanted.items():
        column = find_column(table, name)
        if column is None:
            names = listed([table.label(column) for column in range(table.width)])
            raise InputError(f"{where} has no single column {name!r}. In where:, use one of {names}.")
        if column == table.anchor and table.dating is Dating.DATES:
            raise InputError(f"{where}: {name} holds the dates, and picks no series. In where:, use another column.")
        groups = table.groups(column)
        for spellings in spellings_of(groups):
            if len(spellings) > 1 and matching(spellings, label):
                groups = rows_by_station(table, column, spellings, where)
        matches = matching(list(groups), label)
        if len(matches) != 1:
            raise InputError(f"{where} has no {name} {label!r}. In where:, use one of {listed(list(groups))}.")
        table = table.with_rows(groups[matches[0]])
    return table


def find_column(table: Table, name: str) -> int | None:
    """The one column of this name, or else the one at this position from 1."""
    named = table.columns_by_name.get(plain(name), []) if name else []
    if len(named) == 1:
        return named[0]
    if not named and name.isdecimal() and 1 <= float(name) <= len(table.header):
        return int(name) - 1
    return None


def refuse_stacked(
    table: Table, date_columns: Collection[int], options: Target, where: str, value_columns: Collection[int] = ()
) -> None:
    """If dates repeat and some column tells their rows apart, ask which rows are meant."""
    known = {*date_columns, *table.station_columns[:1]}
    dates = list(zip(*map(table.column, known), strict=True))
    counts = Counter(dates)
    others = [column for column in range(table.width) if column not in known and column not in value_columns]
    if len(counts) == len(dates):
        if not table.station_columns:
            _note_joined_stations(table, others, where)
        return

    repeats_are_many = len(dates) - len(counts) >= LEAST_SHARE_REPEATED * len(dates)
    if table.station_columns and not repeats_are_many:
        return  # the stations that have them are left out
    for column in sorted(others, key=lambda column: not names_a_series(table.name(column))):
        cells = table.column(column)
        # After the date, numbers that come in turn are more likely hours or dekads, and one of those is no series.
        may_alternate = column < min(date_columns) or plain(table.name(column)) in PLACE_NAMES
        most_in_turn = max(counts.values()) if may_alternate else 0
        is_label = names_a_series(table.name(column)) or (repeats_are_many and _labels(cells, most_in_turn))
        if is_label and len(set(zip(dates, cells, strict=True))) > len(counts):
            labels = list(table.groups(column))
            offers = [{**(options.where or {}), table.label(column): label} for label in labels]
            raise ChoiceError(
                f"{where} holds {len(labels)} series ({listed(labels)}). Pick one, as with {where_advice(offers[0])}.",
                [{"where": offer} for offer in offers],
            )


def _labels(cells: list[str], most_in_turn: int) -> bool:
    """Whether cells look like the names of series: words, or numbers that come in blocks or in turn."""
    distinct = set(cells)
    if len(distinct) > len(cells) / LEAST_ROWS_PER_SERIES or "" in distinct:
        return False
    if not any(is_value(cell) or is_blank(cell) for cell in distinct):
        return True
    blocks = sum(1 for _ in groupby(cells))
    return blocks == len(distinct) or len(distinct) <= most_in_turn


def _note_joined_stations(table: Table, columns: list[int], where: str) -> None:
    """Stations that follow one another may be one record that moved, or two that have nothing in common."""
    for column in columns:
        if names_a_station(table.name(column)) and len(spellings_of(labels := list(table.groups(column)))) > 1:
            advice = where_advice({table.label(column): labels[0]})
            guess(f"{where}: the rows of {listed(labels)} are joined into one series. To keep one, set {advice}.")
            return


def pick_quantity(table: Table, value_columns: Collection[int], wanted: str | None, where: str) -> Table:
    """Where the columns are months or days, `column` can only name rows, as in NASA POWER's PARAMETER column."""
    if wanted is None:
        return table
    for column in range(table.width):
        if column != table.anchor and column not in value_columns:
            groups = table.groups(column)
            matches = matching([label for label in groups if not is_value(label)], wanted)
            if len(matches) == 1:
                return table.with_rows(groups[matches[0]])
    raise InputError(f"{where}: column: {wanted!r} picks no series, since each runs across the columns. Remove it.")

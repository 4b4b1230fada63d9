"""One station whose name is written in several ways, as Alpha and ALPHA."""

from collections.abc import Iterable, Sequence

from sgl.data.tables.blocks import date_columns
from sgl.data.tables.choices import listed
from sgl.data.tables.names import names_a_place
from sgl.data.tables.rows import Row
from sgl.data.tables.table import Table
from sgl.data.tables.values import is_number
from sgl.data.tables.words import plain
from sgl.guesses import guess

# In degrees, about a kilometre. Two positions that agree to this differ only in their rounding.
SAME_PLACE = 0.01


def spellings_of(labels: Iterable[str]) -> list[list[str]]:
    """The labels in groups that differ only in case, accents and spaces."""
    groups: dict[str, list[str]] = {}
    for label in labels:
        groups.setdefault("".join(plain(label).split()), []).append(label)
    return list(groups.values())


def are_one_station(labels: Sequence[str], are_at_one_place: bool, overlap: bool, where: str) -> bool:
    """For several spellings of a name. Unless their positions tell them apart, a warning says how they are read."""
    if are_at_one_place and overlap:
        guess(f"{where}: {listed(labels)} share dates, so they are kept apart. If they are one station, mend the file.")
    elif are_at_one_place:
        guess(f"{where}: {listed(labels)} never overlap, so they are read as one station. If they are not, rename one.")
    return are_at_one_place and not overlap


def rows_by_station(table: Table, column: int, labels: Sequence[str], where: str) -> dict[str, list[Row]]:
    """For the `labels` that are spellings of one name: all their rows under the first, or else each one's own."""
    groups = {label: table.groups(column)[label] for label in labels}
    if len(labels) == 1:
        return groups
    rows = sorted((row for own in groups.values() for row in own), key=lambda row: row.line)
    dating = date_columns(rows, table.dated_by)
    dates = [{tuple(map(row.cell, dating)) for row in own} for own in groups.values()]
    overlap = len(set().union(*dates)) < sum(map(len, dates))
    places = [other for other, name in enumerate(table.header) if names_a_place(name) and plain(name)[0] == "l"]
    are_at_one_place = all(_agree({own[-1].cell(other) for own in groups.values()} - {""}) for other in places)
    return {labels[0]: rows} if are_one_station(labels, are_at_one_place, overlap, where) else groups


def _agree(cells: set[str]) -> bool:
    if len(cells) <= 1 or not all(is_number(cell) and cell.count(".") + cell.count(",") <= 1 for cell in cells):
        return len(cells) <= 1
    try:
        degrees = [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return False
    return max(degrees) - min(degrees) <= SAME_PLACE

"""A series' file, as the layouts see it."""

import re
import unicodedata
from collections import Counter
from functools import cached_property

from sgl.config.targets import Target
from sgl.data.tables.blocks import no_dated_rows, tables_in_rows, tables_in_text
from sgl.data.tables.choices import ChoiceError, listed
from sgl.data.tables.names import ANCHOR_NAMES
from sgl.data.tables.stacks import pick_rows
from sgl.data.tables.table import Table
from sgl.data.tables.words import plain
from sgl.data.tables.workbook import CELL_BORDER, is_workbook, read_sheets
from sgl.errors import InputError
from sgl.text import read_text

WORDS_IN_TITLE = 4

# GHCN's numbered lines, by station and element.
Records = dict[str, dict[str, list[tuple[int, re.Match[str]]]]]

_RAISED_DIGITS = re.compile(r"(?<=\d)[⁰¹²³⁴-⁹]+")


class File:
    """What is in a file, whichever of its series is wanted. Each view is worked out once, and only if asked for."""

    def __init__(self, path: str, decimal: str | None) -> None:
        self.path = path
        self.decimal = decimal
        self.is_workbook = is_workbook(path)
        self.titles: dict[int, str] = {}
        self.hidden: set[int] = set()
        # Kept, since each station of many asks for its own.
        self.records: Records = {}

    @cached_property
    def lines(self) -> list[str]:
        return [] if self.is_workbook else read_text(self.path).splitlines()

    @cached_property
    def tables(self) -> dict[int, Table | InputError] | InputError:
        """The tables by number. A failure is kept too, or each layout in turn would repeat the search."""
        try:
            return self._sheets() if self.is_workbook else self._text_tables()
        except InputError as error:
            return error

    def _text_tables(self) -> dict[int, Table | InputError]:
        tables = dict(enumerate(tables_in_text([_with_plain_characters(line) for line in self.lines], self.path), 1))
        self.titles = _titles(tables)
        return dict(tables)

    def _sheets(self) -> dict[int, Table | InputError]:
        """A sheet without dated rows keeps its number, so that the others have those that the user sees."""
        found: dict[int, Table | InputError] = {}
        number = 0
        for name, rows, is_hidden in read_sheets(self.path, self.decimal or "."):
            plain_rows = [row._replace(cells=list(map(_with_plain_characters, row.cells))) for row in rows]
            tables: list[Table | InputError]
            try:
                tables = [*tables_in_rows(plain_rows, CELL_BORDER, f"{self.path}, sheet {name!r}")]
            except InputError as error:
                tables = [error]  # it matters only if this sheet is chosen
            for offset, table in enumerate(tables, 1):
                found[number + offset] = table
                self.titles[number + offset] = " ".join(name.split()) + (", hidden" if is_hidden else "")
                self.hidden |= {number + offset} if is_hidden else set()
            number += max(len(tables), 1)
        if not found:
            raise no_dated_rows(self.path)
        return found


class TableFile:
    """One file in three views: its path, its lines, and the generic table that the keys pick from them.

    A view is worked out only when a layout asks for it, so a file need not hold a table, nor even be text.
    """

    def __init__(self, options: Target, file: File | None = None) -> None:
        self.path = str(options.series)
        self.file = file or File(self.path, options.decimal)
        self.options = options
        self.other_titles: dict[int, str] = {}  # of the tables that were passed over

    @property
    def lines(self) -> list[str]:
        """Every line as written, so that fixed columns keep their places. A workbook has none."""
        return self.file.lines

    @cached_property
    def table(self) -> Table:
        """The dated rows that `table` and `where` pick, and their header. Raises InputError if there are none."""
        tables = self.file.tables
        if isinstance(tables, InputError):
            raise tables
        numbers = list(tables)
        if self.options.table is None:
            numbers = [number for number in numbers if number not in self.file.hidden] or numbers
        if self.options.where and self.options.table is None and len(numbers) > 1:
            numbers = [number for number in numbers if self._has_wanted_rows(tables[number])] or numbers

        titles = {number: self.file.titles[number] for number in numbers}
        chosen = pick_table(titles, self.options.table, self.path)
        self.other_titles = {number: title for number, title in self.file.titles.items() if number != chosen}
        table = tables[chosen]
        if isinstance(table, InputError):
            raise table
        return pick_rows(table, self.options.where or {}, self.path)

    @property
    def has_years_across(self) -> bool:
        """Of the table that a layout has read, if it has read one."""
        return "table" in vars(self) and self.table.n_values_written > 0

    def _has_wanted_rows(self, table: Table | InputError) -> bool:
        if isinstance(table, InputError):
            return True  # it may have
        try:
            pick_rows(table, self.options.where or {}, self.path)
        except InputError:
            return False
        return True


def pick_table(titles: dict[int, str], wanted: int | None, where: str) -> int:
    """The number of the table that is wanted, or of the only one."""
    if wanted is None and len(titles) == 1:
        return next(iter(titles))
    if wanted is not None and wanted in titles:
        return wanted
    described = listed([f"{number} ({title})" for number, title in titles.items()])
    if wanted is not None:
        raise InputError(f"{where} has no dated table {wanted}. Set table: to one of {described}.")
    offers = [{"table": number} for number in titles]
    raise ChoiceError(f"{where} has {len(titles)} tables. Set table: to one of {described}.", offers)


def _titles(tables: dict[int, Table]) -> dict[int, str]:
    """For each table, the nearest words above it that no other table has."""
    captions = {number: _captions(table) for number, table in tables.items()}
    counts = Counter(caption for own in captions.values() for caption in set(own))
    return {
        number: next((caption for caption in captions[number] if counts[caption] == 1), f"line {table.body[0].line}")
        for number, table in tables.items()
    }


def _captions(table: Table) -> list[str]:
    """The last words of each line above the header, from the nearest. They tend to say the most."""
    captions = []
    for row in reversed(table.above):
        is_header = plain(row.cell(table.anchor)).rstrip(",") in ANCHOR_NAMES
        if not is_header and any(map(str.isalpha, row.text)):
            captions.append(" ".join(row.text.split()[-WORDS_IN_TITLE:]))
    return captions


def _with_plain_characters(line: str) -> str:
    """Full-width digits, no-break spaces and the typographic minus become their ASCII counterparts."""
    if line.isascii():
        return line
    # A raised footnote number would otherwise become one more digit of its value.
    marked = _RAISED_DIGITS.sub("*", line)
    return unicodedata.normalize("NFKC", marked).replace("\N{MINUS SIGN}", "-")

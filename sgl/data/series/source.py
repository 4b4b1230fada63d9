"""A series' file, as the layouts see it."""

import unicodedata
from functools import cached_property

from sgl.data.series.table import Table, find_table
from sgl.errors import InputError
from sgl.files import read_text


class Source:
    """One file in three views: its path, its lines, and the generic table in them.

    A view is worked out only when a layout asks for it, so a file need not hold a table, nor even be text.
    """

    def __init__(self, path: str) -> None:
        self.path = path

    @cached_property
    def lines(self) -> list[str]:
        """Every line as written, so that fixed columns keep their places. Raises InputError if there is no text."""
        return read_text(self.path).splitlines()

    @property
    def table(self) -> Table:
        """The separated, dated rows and their header. Raises InputError if there are none."""
        if isinstance(self._table_or_error, InputError):
            raise self._table_or_error
        return self._table_or_error

    @cached_property
    def _table_or_error(self) -> Table | InputError:
        """A failure is kept too, or each layout in turn would repeat the search."""
        try:
            return find_table([_with_plain_characters(line) for line in self.lines], self.path)
        except InputError as error:
            return error


def _with_plain_characters(line: str) -> str:
    """Full-width digits, no-break spaces and the typographic minus become their ASCII counterparts."""
    return unicodedata.normalize("NFKC", line).replace("\N{MINUS SIGN}", "-")

"""The ways in which a file can arrange its dates and values.

To add one, write a module with what `Layout` lists, and name it in `LAYOUTS`. A layout only pairs dates with
the text of their values. Numbers, missing codes and monthly means are the reader's work.
"""

from importlib import import_module
from typing import Protocol, cast

from sgl.config.targets import Target
from sgl.data.tables.files import TableFile
from sgl.data.tables.samples import Samples
from sgl.errors import InputError

# The first to recognise a file reads it. The last four take every generic table that is left, so a more particular
# layout goes above them.
LAYOUTS = (
    ".cpt_stations",
    ".cpt_grid",
    ".ghcn_monthly",
    ".ghcn_daily",
    ".ghcn_csv",
    ".days_across",
    ".day_of_year",
    ".season_labels",
    ".year_values",
    ".year_rows",
    ".serial_dates",
    ".date_column",
    ".date_parts",
    ".decimal_years",
)


class Layout(Protocol):
    """What a layout's module offers."""

    DESCRIPTION: str

    def recognises(self, table_file: TableFile) -> bool:
        """Whether the file is of this kind. An InputError, as from `table_file.table`, counts as no."""

    def read(self, table_file: TableFile, options: Target) -> Samples:
        """The samples of a recognised file. An InputError here is final: no other layout is tried.

        If the keys leave several series, raise `choices.ChoiceError` with the keys for each.
        """


def choose_layout(table_file: TableFile) -> Layout:
    """The first layout that recognises the file. If none does, the first reason that any gave is raised."""
    reasons = []
    for name in LAYOUTS:
        layout = cast(Layout, import_module(name, __name__))
        try:
            if layout.recognises(table_file):
                return layout
        except InputError as reason:
            # The file lacks what this layout looks at. A later one may need no table, or no text.
            reasons.append(reason)
    # There is always a reason: had a table been found, one of the generic layouts would have taken it.
    raise reasons[0]

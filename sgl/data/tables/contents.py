"""The series that a text file or a workbook offers."""

from typing import Any

from sgl.config.targets import Target
from sgl.data.contents import Contents
from sgl.data.tables.choices import ChoiceError
from sgl.data.tables.files import File, TableFile
from sgl.data.tables.keys import refuse_idle_keys
from sgl.data.tables.layouts import choose_layout
from sgl.errors import InputError
from sgl.guesses import collecting_guesses

YEARS_ACROSS = "a column for each year"
PICKING_KEYS = ("table", "where", "column")


def series_contents(options: Target) -> Contents:
    """The file's layout in words, and the `table`, `where` and `column` of each series that agrees with `options`.

    The values are not read, so a series on offer may still be refused for them.

    Raises
    ------
    InputError
        If the file offers nothing.
    """
    file = File(str(options.series), options.decimal)
    layouts: list[str] = []
    # Guesses belong to the reading of one series.
    with collecting_guesses():
        series = _offers(options, file, layouts)
    words = "; ".join(dict.fromkeys(layouts))
    return Contents(f"a workbook with {words}" if file.is_workbook else words, [], series)


def _offers(options: Target, file: File, layouts: list[str]) -> list[dict[str, Any]]:
    """Follow each choice that reading would ask for, so that the list and the errors cannot disagree."""
    given = {key: getattr(options, key) for key in PICKING_KEYS if getattr(options, key) is not None}
    table_file = TableFile(options, file)
    try:
        layout = choose_layout(table_file)
        layouts.append(YEARS_ACROSS if table_file.has_years_across else layout.DESCRIPTION)
        refuse_idle_keys(layout.read(table_file, options), options, table_file.path)
    except ChoiceError as error:
        choice = error
    else:
        return [given]
    if choice.is_last:
        return [{**given, **offer} for offer in choice.offers]

    found = []
    failures = []
    for offer in choice.offers:
        narrowed = options.model_copy(update=offer)
        if narrowed == options:  # a column that no key can tell from another
            raise choice
        try:
            found += _offers(narrowed, file, layouts)
        except InputError as failure:
            failures.append(failure)  # one bad table or station leaves the others on offer
    if not found:
        raise failures[0]
    return found

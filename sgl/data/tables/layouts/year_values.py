"""A row for each year, with the value of the season that `covers` names.

Year  Dakar  Thies
1983  154.9  221.0
"""

from dataclasses import replace

from sgl.config.targets import Target
from sgl.data.tables.anchors import YEARLY, Dating
from sgl.data.tables.columns import column_samples, named_column
from sgl.data.tables.files import TableFile
from sgl.data.tables.month_columns import named_months, named_seasons
from sgl.data.tables.month_names import named_season
from sgl.data.tables.names import MONTH_NAMES
from sgl.data.tables.samples import Samples
from sgl.data.tables.seasons import seasons_of_years
from sgl.errors import InputError
from sgl.season import Season

DESCRIPTION = "a row for each year, with the value of one season"
JULY = 7


def recognises(table_file: TableFile) -> bool:
    table = table_file.table
    if not table_file.options.covers or table.dating not in YEARLY or (table.numbers % 1).any():
        return False
    return (
        named_column(table, MONTH_NAMES) is None and not named_seasons(table) and not named_months(table, by_name=True)
    )


def read(table_file: TableFile, options: Target) -> Samples:
    table = table_file.table
    season = Season.parse(str(options.covers))
    years = table.numbers.astype(int)
    if table.dating is Dating.SPANS:  # 1983/84 runs from one midyear to the next
        options = options.model_copy(update={"water_year": "start" if season.crosses_new_year else None})
        years += season.first < JULY and not season.crosses_new_year
    dates, spans = seasons_of_years(years, options, table_file.path)
    samples = column_samples(table, dates, {table.anchor}, options, table_file.path)
    if named_season(samples.name) not in (None, season):
        raise InputError(f"{table_file.path}: the column {samples.name} is not for {season}. Correct covers:.")
    return replace(samples, spans=spans)

"""Which way a text file or a workbook holds its stations."""

from sgl.config.targets import Target
from sgl.data.stations.formats import cpt_gauges, ghcn_gauges
from sgl.data.stations.gauges import Gauge
from sgl.data.stations.stacked import join_blocks, named_station_column, refuse_mixed_quantities, stacked_gauges
from sgl.data.stations.wide import wide_gauges
from sgl.data.tables.choices import ChoiceError
from sgl.data.tables.files import TableFile
from sgl.data.tables.keys import idle_key, refuse_idle_keys
from sgl.data.tables.layouts import choose_layout, cpt_grid, cpt_stations, ghcn_csv, ghcn_daily, ghcn_monthly
from sgl.data.tables.stacks import find_column
from sgl.errors import InputError
from sgl.guesses import guess


def table_gauges(options: Target) -> list[Gauge]:
    """Each with its samples, still as text."""
    table_file = TableFile(options)
    try:
        gauges = _gauges(table_file, options)
    except InputError as error:
        # The readers of one series call the file by their own key.
        raise InputError(str(error).replace("Give series:", "Give stations:")) from None
    if samples := next((gauge.samples for gauge in gauges if gauge.samples), None):
        refuse_idle_keys(samples, options, table_file.path)
    return gauges


def _gauges(table_file: TableFile, options: Target) -> list[Gauge]:
    if cpt_grid.recognises(table_file):
        raise InputError(
            f"{table_file.path} is a grid, with no stations. Give it as path:, with variable: and field:, or read one "
            "of its cells with series: and where:."
        )
    is_cpt = cpt_stations.recognises(table_file)
    if not is_cpt and not any(layout.recognises(table_file) for layout in (ghcn_monthly, ghcn_daily, ghcn_csv)):
        return _generic_gauges(table_file, options)
    if options.station_column:
        raise idle_key("station_column", "this format names its stations itself", table_file.path)
    return cpt_gauges(table_file, options) if is_cpt else ghcn_gauges(table_file, options)


def _generic_gauges(table_file: TableFile, options: Target) -> list[Gauge]:
    join_blocks(table_file, options)
    column = named_station_column(table_file.table, options, table_file.path)
    if column is not None:
        return stacked_gauges(table_file, column, options)
    refuse_mixed_quantities(table_file.table, None, options, table_file.path)
    try:
        samples = choose_layout(table_file).read(table_file, options)
    except ChoiceError as choice:
        offer = choice.offers[0]
        if "where" in offer:  # the dates repeat, and this column tells their rows apart
            column = find_column(table_file.table, list(offer["where"])[-1])
            if column is None:
                raise
            label = table_file.table.label(column)
            guess(f"{table_file.path}: column {label} is taken to name the stations. If not, set station_column:.")
            return stacked_gauges(table_file, column, options)
        samples = choose_layout(table_file).read(table_file, options.model_copy(update=offer))
    return wide_gauges(table_file.table, samples, options, table_file.path)

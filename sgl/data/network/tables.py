"""Which way a text file or a workbook holds its stations."""

from sgl.config.targets import Target
from sgl.data.network.formats import cpt_gauges, ghcn_gauges
from sgl.data.network.gauges import Gauge
from sgl.data.network.stacked import join_blocks, named_station_column, refuse_mixed_quantities, stacked_gauges
from sgl.data.network.wide import wide_gauges
from sgl.data.series.choices import ChoiceError
from sgl.data.series.keys import idle_key, refuse_idle_keys
from sgl.data.series.layouts import choose_layout, cpt_grid, cpt_stations, ghcn_csv, ghcn_daily, ghcn_monthly
from sgl.data.series.source import Source
from sgl.data.series.stacks import find_column
from sgl.errors import InputError
from sgl.guesses import guess


def table_gauges(options: Target) -> list[Gauge]:
    """Each with its samples, still as text."""
    source = Source(options)
    try:
        gauges = _gauges(source, options)
    except InputError as error:
        # The readers of one series call the file by their own key.
        raise InputError(str(error).replace("Give series:", "Give stations:")) from None
    if samples := next((gauge.samples for gauge in gauges if gauge.samples), None):
        refuse_idle_keys(samples, options, source.path)
    return gauges


def _gauges(source: Source, options: Target) -> list[Gauge]:
    if cpt_grid.recognises(source):
        raise InputError(f"{source.path} is a grid, with no stations. Read one of its cells with series: and where:.")
    is_cpt = cpt_stations.recognises(source)
    if not is_cpt and not any(layout.recognises(source) for layout in (ghcn_monthly, ghcn_daily, ghcn_csv)):
        return _generic_gauges(source, options)
    if options.station_column:
        raise idle_key("station_column", "this format names its stations itself", source.path)
    return cpt_gauges(source, options) if is_cpt else ghcn_gauges(source, options)


def _generic_gauges(source: Source, options: Target) -> list[Gauge]:
    join_blocks(source, options)
    column = named_station_column(source.table, options, source.path)
    if column is not None:
        return stacked_gauges(source, column, options)
    refuse_mixed_quantities(source.table, None, options, source.path)
    try:
        samples = choose_layout(source).read(source, options)
    except ChoiceError as choice:
        offer = choice.offers[0]
        if "where" in offer:  # the dates repeat, and this column tells their rows apart
            column = find_column(source.table, list(offer["where"])[-1])
            if column is None:
                raise
            label = source.table.label(column)
            guess(f"{source.path}: column {label} is taken to name the stations. If not, set station_column:.")
            return stacked_gauges(source, column, options)
        samples = choose_layout(source).read(source, options.model_copy(update=offer))
    return wide_gauges(source.table, samples, options, source.path)

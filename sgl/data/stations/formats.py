"""The stations of formats that name them in a way of their own: IRI's CPT, and GHCN."""

from contextlib import suppress
from dataclasses import replace

from sgl.config.targets import Target
from sgl.data.stations.degrees import axis_named, set_positions
from sgl.data.stations.gauges import Gauge
from sgl.data.tables import cpt
from sgl.data.tables.choices import ChoiceError, listed, matching
from sgl.data.tables.files import TableFile
from sgl.data.tables.keys import idle_key
from sgl.data.tables.layouts import choose_layout
from sgl.data.tables.layouts.cpt_stations import names_and_rows
from sgl.data.tables.samples import Cell
from sgl.data.tables.words import plain
from sgl.errors import InputError

_CPT_ROWS = {"cpt:y": "lat", "cpt:x": "lon", "cpt:name": "name"}


def cpt_gauges(table_file: TableFile, options: Target) -> list[Gauge]:
    if options.column:
        raise idle_key("column", "each column is a station", table_file.path)
    blocks = cpt.pick_blocks(table_file, options)
    labels, body = names_and_rows(blocks[0], table_file.path)
    for block in blocks[1:]:
        later_labels, later_body = names_and_rows(block, table_file.path)
        if later_labels != labels:
            raise InputError(f"{table_file.path}, line {block.line}: these stations differ from the first. Mend them.")
        body += later_body

    times = [row.cells[0] for row in body]
    dated = cpt.samples(blocks[0], times, [Cell(row.line, "") for row in body], "column", options, table_file.path)
    gauges = [
        Gauge(label, samples=replace(dated, cells=[Cell(row.line, row.cell(column)) for row in body]))
        for column, label in enumerate(labels, 1)
    ]

    above = {_CPT_ROWS.get(plain(row.label)) or axis_named(row.label): row for row in blocks[0].rows}
    if "name" in above and len(above["name"].cells) == len(gauges) + 1:
        for gauge, name in zip(gauges, above["name"].cells[1:], strict=True):
            gauge.name = name
    if "lat" in above and "lon" in above and not options.positions:
        for row in (above["lat"], above["lon"]):
            if len(row.cells) != len(gauges) + 1:
                raise InputError(
                    f"{table_file.path}, line {row.line}: there is not one position for each station. Mend it."
                )
        set_positions(gauges, above["lat"].cells[1:], above["lon"].cells[1:], table_file.path)
    return gauges


def ghcn_gauges(table_file: TableFile, options: Target) -> list[Gauge]:
    layout = choose_layout(table_file)
    with suppress(ChoiceError):  # this checks the keys, and groups the records
        layout.read(table_file, options)
    records = table_file.file.records
    wanted = {name.casefold(): label for name, label in (options.where or {}).items()}
    if wanted.keys() - {"element"}:
        raise InputError(f"{table_file.path}: where: picks one station. Remove it, or read that one with series:.")

    elements = list(dict.fromkeys(element for of_station in records.values() for element in of_station))
    chosen = matching(elements, options.column or wanted.get("element", "")) or elements
    if len(chosen) > 1:
        raise InputError(f"{table_file.path} has {len(elements)} elements ({listed(elements)}). Name one with column:.")

    gauges = [Gauge(station) for station in records]
    for gauge in gauges:
        if chosen[0] not in records[gauge.label]:
            gauge.leave_out(f"no {chosen[0]}")
            continue
        try:
            keys = {"column": chosen[0], "where": {"station": gauge.label}}
            gauge.samples = layout.read(table_file, options.model_copy(update=keys))
        except InputError as error:
            gauge.refuse(error, table_file.path)
    return gauges

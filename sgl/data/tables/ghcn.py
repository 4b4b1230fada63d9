"""What the files of the Global Historical Climatology Network have in common."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sgl.config.targets import Target
from sgl.data.tables.choices import ChoiceError, listed, matching, where_advice
from sgl.data.tables.files import Records, TableFile
from sgl.data.tables.samples import Cell, Samples
from sgl.errors import InputError

STATION = r"(?P<station>[A-Z0-9][A-Z0-9_-]{10})"
ELEMENT = r"(?P<element>[A-Z][A-Z0-9*]{3})"
MISSING = -9999.0
# Five characters of value, and one each for the measurement, quality and source flags.
VALUE_WIDTH = 5
FIELD_WIDTH = 8
# Values are returned as stored.
DAILY_UNITS = {"TMAX": "0.1 degC", "TMIN": "0.1 degC", "TAVG": "0.1 degC", "PRCP": "0.1 mm", "SNOW": "mm"}
MONTHLY_UNITS = {"TMAX": "0.01 degC", "TMIN": "0.01 degC", "TAVG": "0.01 degC"}
# A header, or blank lines, may come before the first record.
LINES_SEARCHED = 3


class MonthLine(NamedTuple):
    line: int
    parts: re.Match[str]


def has_records(table_file: TableFile, pattern: re.Pattern[str]) -> bool:
    return any(pattern.fullmatch(line) for line in table_file.lines[:LINES_SEARCHED])


def pick_records(table_file: TableFile, pattern: re.Pattern[str], options: Target, header: str = "") -> list[MonthLine]:
    """The records of one station, picked by `where`, and one element, picked by `column`."""
    if not table_file.file.records:
        table_file.file.records = _grouped(table_file, pattern, header)
    series = table_file.file.records

    wanted = {name.casefold(): label for name, label in (options.where or {}).items()}
    station = wanted.pop("station", None) or wanted.pop("id", None)
    element = options.column or wanted.pop("element", None)
    if wanted:
        raise InputError(f"{table_file.path} has no column {next(iter(wanted))!r}. In where:, use station.")
    if station:
        series = {name: series[name] for name in _known(list(series), station, "where: station", table_file.path)}
    offered = [(name, kind) for name, elements in series.items() for kind in elements]
    if element:
        kinds = _known(list(dict.fromkeys(kind for _, kind in offered)), element, "column:", table_file.path)
        offered = [(name, kind) for name, kind in offered if kind in kinds]
    if len(offered) > 1:
        raise _choice(offered, table_file.path)
    name, kind = offered[0]
    return [MonthLine(*record) for record in series[name][kind]]


def _grouped(table_file: TableFile, pattern: re.Pattern[str], header: str) -> Records:
    series: Records = {}
    for number, line in enumerate(table_file.lines, 1):
        if parts := pattern.fullmatch(line):
            series.setdefault(parts["station"], {}).setdefault(parts["element"], []).append((number, parts))
        elif line.strip() and not (header and line.upper().startswith(header)):
            raise InputError(f"{table_file.path}, line {number}: this is not a GHCN record. Mend or remove that row.")
    return series


def fixed_cells(record: MonthLine, count: int, where: str) -> Iterator[Cell]:
    """The values of a record in fixed columns, with their quality flags."""
    fields = record.parts["fields"]
    # Blank flags at the end of the line may have been trimmed, but no part of a value.
    if not (count - 1) * FIELD_WIDTH + VALUE_WIDTH <= len(fields.rstrip()) <= count * FIELD_WIDTH:
        raise InputError(f"{where}, line {record.line}: the record has the wrong length. Mend or remove that row.")
    for start in range(0, count * FIELD_WIDTH, FIELD_WIDTH):
        quality = fields[start + VALUE_WIDTH + 1 : start + VALUE_WIDTH + 2].strip()
        yield Cell(record.line, fields[start : start + VALUE_WIDTH].strip(), quality, failed=bool(quality))


def samples(record: MonthLine, dates: list[tuple[int, int, int]], cells: list[Cell], units: dict[str, str]) -> Samples:
    element = record.parts["element"]
    return Samples(
        np.array(dates),
        cells,
        missing_codes=(MISSING,),
        has_no_other_codes=True,
        name=element,
        units=units.get(element),
        keys=("column", "where", "flagged"),
    )


def _known(labels: list[str], wanted: str, key: str, where: str) -> list[str]:
    if matches := matching(labels, wanted):
        return matches
    raise InputError(f"{where} has no {wanted!r}. Set {key} to one of {listed(labels)}.")


def _choice(offered: list[tuple[str, str]], where: str) -> ChoiceError:
    stations = list(dict.fromkeys(station for station, _ in offered))
    if len(stations) == 1:
        elements = [element for _, element in offered]
        message = f"{where} has {len(elements)} elements ({listed(elements)}). Name one with column:."
        return ChoiceError(message, [{"column": element} for element in elements], is_last=True)
    advice = where_advice({"station": stations[0]})
    message = f"{where} holds {len(stations)} stations ({listed(stations)}). Pick one, as with {advice}."
    offers = [{"column": element, "where": {"station": station}} for station, element in offered]
    return ChoiceError(message, offers, is_last=True)

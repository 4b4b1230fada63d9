"""Flags, the decimal mark and missing codes, each settled once for all the gauges of a file."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice

import numpy as np

from sgl.config.targets import Target
from sgl.data.stations.gauges import NO_VALUES, Gauge, usable
from sgl.data.tables.flags import settle_flags
from sgl.data.tables.keys import idle_key
from sgl.data.tables.missing import DOUBTFUL_CODES, mask_missing
from sgl.data.tables.rain import refuse_codes, with_traces
from sgl.data.tables.reader import monthly_series
from sgl.data.tables.samples import Cell, Samples
from sgl.data.tables.values import decimal_mark, is_number, mark_shown, read_numbers
from sgl.errors import InputError

# A code among real values shows by coming this many times as often as any other value near it.
LEAST_EXCESS_OF_CODE = 10
NEAR_CODE = 0.1  # as a share of the code


def read_values(gauges: Sequence[Gauge], options: Target) -> None:
    """Give each usable gauge its monthly series, or else a fault."""
    where = str(options.series)
    tabled = [(gauge, gauge.samples) for gauge in usable(gauges) if gauge.samples]
    if not tabled:
        return
    of_file = tabled[0][1]
    filled = _filled_cells([samples for _, samples in tabled], options, where)
    mark = options.decimal or _decimal_mark(filled, of_file.separator, where)

    readable = []
    known: dict[str, float] = {}
    for (gauge, samples), cells in zip(tabled, filled, strict=True):
        try:
            readable.append((gauge, samples, _numbers(cells, len(samples.cells), mark, known, where)))
        except InputError as error:
            gauge.refuse(error, where)
    if not readable:
        return

    written = with_traces(np.concatenate([numbers for *_, numbers in readable]), options)
    pooled = mask_missing(written, options.missing, of_file, where)
    if options.missing is None and not of_file.has_no_other_codes:
        _refuse_hidden_codes(pooled, where)
    ends = np.cumsum([len(numbers) for *_, numbers in readable])
    of_gauges = np.split(pooled, ends[:-1])
    refuse_codes(written, of_gauges, of_file, options, where)
    share_dates = all(samples.dates is of_file.dates for _, samples in tabled)
    for (gauge, samples, _), values in zip(readable, of_gauges, strict=True):
        _average(gauge, samples, values, options)
        if gauge.error and share_dates:  # a wrong date is the file's, whichever gauges have values on it
            raise gauge.error


def _filled_cells(of_gauges: Sequence[Samples], options: Target, where: str) -> list[dict[int, Cell]]:
    """For each gauge, the cells that are not empty by their place, with their flags settled."""
    filled = [{place: cell for place, cell in enumerate(samples.cells) if cell.text} for samples in of_gauges]
    pooled = settle_flags([cell for cells in filled for cell in cells.values()], options.flagged, where)
    if options.flagged and "flagged" not in of_gauges[0].keys and not any(cell.flag for cell in pooled):
        raise idle_key("flagged", "none of these values is flagged", where)
    remaining = iter(pooled)
    return [dict(zip(cells, islice(remaining, len(cells)), strict=True)) for cells in filled]


def _decimal_mark(filled: Sequence[dict[int, Cell]], separator: str | None, where: str) -> str:
    """The mark that most gauges show, so that a slip in the first does not decide for the rest."""
    texts = [{cell.text for cell in cells.values()} for cells in filled]
    numbers = sorted(filter(is_number, set().union(*texts)))
    shown = {number: mark_shown(number) for number in numbers}
    votes = Counter(mark for own in texts for mark in set(map(shown.get, own)) if mark)
    if not votes:
        return decimal_mark(numbers, separator, where)
    if votes["."] == votes[","]:
        raise InputError(f"{where} has both decimal points and decimal commas. Mend it, or set decimal:.")
    return votes.most_common(1)[0][0]


def _numbers(cells: dict[int, Cell], count: int, mark: str, known: dict[str, float], where: str) -> np.ndarray:
    """`known` remembers each text's number, since a network has the same few thousand over and over."""
    new: dict[str, Cell] = {}
    for cell in cells.values():
        if cell.text not in known:
            new.setdefault(cell.text, cell)
    known.update(zip(new, read_numbers(list(new.values()), mark, None, where), strict=True))
    numbers = np.full(count, np.nan)
    numbers[list(cells)] = [known[cell.text] for cell in cells.values()]
    return numbers


def _refuse_hidden_codes(values: np.ndarray, where: str) -> None:
    """One wet gauge brings 999.9 within the range of the network, where distance no longer gives it away."""
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    for code in distinct[np.isin(distinct, DOUBTFUL_CODES)]:
        count = counts[distinct == code][0]
        is_near = (np.abs(distinct - code) <= NEAR_CODE * abs(code)) & (distinct != code)
        if count >= LEAST_EXCESS_OF_CODE * counts[is_near].max(initial=1):
            raise InputError(
                f"{where}: {code:.9g} comes {count} times, so it may mean missing. "
                "Set missing: to all the file's codes, or missing: [] if it has none."
            )


def _average(gauge: Gauge, samples: Samples, values: np.ndarray, options: Target) -> None:
    where = str(options.series)
    if np.isnan(values).all():
        gauge.leave_out(NO_VALUES)
        return
    try:
        gauge.series = monthly_series(values, samples, options, where)
    except InputError as error:
        gauge.refuse(error, where)
        return
    if samples.name:
        gauge.series.attrs["name"] = samples.name

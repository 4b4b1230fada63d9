"""Telling which season a record of one value a year stands for. All readers ask here."""

from typing import NamedTuple

import numpy as np

from sgl.config.files import FileKeys
from sgl.errors import InputError
from sgl.guesses import guess
from sgl.months import month_label
from sgl.season import Season

# In months. The middle of a season may fall on either side of a month's end, from one year to the next.
SHORTEST_YEAR = 11
# With fewer values, a monthly record may just be very short or full of gaps.
FEWEST_YEARS = 5
# Tools stamp a year's value with the first or the last day of that year.
JANUARY_AND_DECEMBER = (0, 11)
SET_COVERS = "If each value is for a season, name it, as with covers: Oct-Dec."


class Spans(NamedTuple):
    """What a file says of each sample: the number of its `first` month, and its `length` in months.

    They `may_end_early` if CDO wrote them: without bounds in its input, it ends them at the last month's first day.
    """

    first: np.ndarray
    length: np.ndarray
    may_end_early: bool = False

    @classmethod
    def around(cls, months: np.ndarray, season: Season) -> "Spans":
        return cls(season.starts(months), np.full(len(months), season.length))

    def take(self, index: np.ndarray) -> "Spans":
        return self._replace(first=self.first[index], length=self.length[index])

    def seasons(self) -> list[Season]:
        pairs = zip((self.first % 12 + 1).tolist(), self.length.tolist(), strict=True)
        return [Season(*pair) for pair in dict.fromkeys(pairs)]


class Seasonal(NamedTuple):
    """The samples at the positions `kept` are for this `season`, and `months` has the middle month of each."""

    season: Season
    kept: np.ndarray
    months: np.ndarray


def is_once_a_year(months: np.ndarray) -> bool:
    return bool((np.diff(np.sort(months)) >= SHORTEST_YEAR).all())


def may_be_seasons(months: np.ndarray) -> bool:
    """Whether a record with values in these months, and with no season, should name one."""
    return len(months) >= FEWEST_YEARS and is_once_a_year(months)


def find_season(months: np.ndarray, spans: Spans | None, keys: FileKeys, where: str) -> Seasonal | None:
    """None for a record that has no season. `months` are the stamps of the samples that have values.

    The file's own `spans` come first, and then the key `covers`.
    """
    wanted = Season.parse(keys.covers) if keys.covers else None
    # A span of one month says little: tools leave it in place when they average over several.
    if spans is not None and (spans.length > 1).any():
        return _by_spans(months, spans, wanted, where)
    if wanted:
        return _by_key(months, wanted, keys.water_year, where)
    if may_be_seasons(months):
        month = Season(int(months[0]) % 12 + 1, 1)
        guess(f"{where} has one value a year, which is taken as that of {month} alone. {SET_COVERS}")
    return None


def starts_in(years: np.ndarray, season: Season, water_year: str | None, where: str) -> np.ndarray:
    """The first month of the season that each year names."""
    if not season.crosses_new_year and water_year:
        raise InputError(f"{where}: water_year: has no effect, since {season} lies within one year. Remove it.")
    if season.crosses_new_year and water_year not in ("start", "end"):
        raise InputError(
            f"{where}: {season} runs across New Year. Set water_year: to start or end, for the year that names each."
        )
    return 12 * (years - (water_year == "end")) + season.first - 1


def _by_spans(months: np.ndarray, spans: Spans, wanted: Season | None, where: str) -> Seasonal | None:
    stated = spans.seasons()
    if spans.may_end_early and len(stated) == 1 and stated[0].length < 12:
        longer = stated[0]._replace(length=stated[0].length + 1)
        if wanted == longer:
            spans, stated = spans._replace(length=spans.length + 1), [longer]
        elif not wanted:
            guess(
                f"{where} is taken to cover {stated[0]}, but CDO may leave the last month out of its bounds. "
                f"Set covers: {stated[0]} or covers: {longer}."
            )
    if wanted and wanted not in stated:
        raise InputError(
            f"{where} says that it covers {', '.join(map(str, stated))}, and not {wanted}. Correct or remove covers:. "
            "If a NetCDF file says so wrongly, add stamps: start."
        )
    if not wanted and len(stated) > 1:
        longest = int(spans.length.argmax())
        (season,) = spans.take(np.array([longest])).seasons()
        guess(
            f"{where}: a season stands for its middle month, so {season} is {month_label(months[longest])}. As a "
            f"predictor it then tells of later months. To read one season alone, set covers: {season}."
        )
        return None
    season = wanted or stated[0]
    kept = np.flatnonzero((spans.first % 12 + 1 == season.first) & (spans.length == season.length))
    return Seasonal(season, kept, _middles(months[kept], spans.first[kept], season))


def _by_key(months: np.ndarray, season: Season, water_year: str | None, where: str) -> Seasonal:
    if not is_once_a_year(months):
        raise InputError(
            f"{where} has several values a year, and covers: is for one. Remove it. To forecast {season} from these, "
            f"set forecast: {{season: {season.length}, season_start: {season.first}}}."
        )
    if season.holds(months).all() and not water_year:
        starts = season.starts(months)
        if season.crosses_new_year and np.isin(months % 12, JANUARY_AND_DECEMBER).all():
            guess(
                f"{where}: {month_label(months[0])} is taken to lie in its season. If the date only names the year, "
                "set water_year: to start or end."
            )
    elif water_year or np.isin(months % 12, JANUARY_AND_DECEMBER).all():
        starts = starts_in(months // 12, season, water_year, where)
        if not water_year and (months == season.ends(months) + 1).all() and season.ends(months)[0] % 12 == 11:
            guess(f"{where}: each 1 January is taken to name its own year. If it closes the season, set stamps: end.")
    else:
        naming = ", or set water_year: to start or end if it names the year" if season.crosses_new_year else ""
        outside = months[~season.holds(months)][0]
        raise InputError(
            f"{where} has a value dated {month_label(outside)}, outside {season}. Correct covers:{naming}."
        )
    return Seasonal(season, np.arange(len(months)), _middles(months, starts, season))


def _middles(months: np.ndarray, starts: np.ndarray, season: Season) -> np.ndarray:
    """Of two middle months the earlier, unless the file stamps all its values with the later."""
    later = starts + season.length // 2
    return later if (months == later).all() else starts + season.to_middle

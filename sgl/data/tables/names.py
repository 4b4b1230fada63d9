"""What the usual names of columns say about them. All are written as `words.plain` gives them."""

import re

from sgl.data.tables.month_names import named_season
from sgl.data.tables.words import plain

WATER_YEAR_NAMES = {"water year", "water_year", "wateryear", "water-year", "water_yr", "wy", "wyear"}
YEAR_NAMES = {"year", "yr", "yyyy", "annee", "an", "jahr", "ano", "anno", "year_nu"}
MONTH_NAMES = {"month", "mon", "mo", "mm", "mois", "monat", "mes", "mese", "month_nu"}
DAY_NAMES = {"day", "dy", "dd", "jour", "tag", "dia", "giorno", "day_nu"}
DAY_OF_YEAR_NAMES = {"doy", "yday", "jday", "dayofyear", "day of year", "day_of_year", "julian day"}
HOUR_NAMES = {"hour", "hr", "hh", "heure", "stunde", "hora", "hhmm", "uhrzeit", "ora"}
DATE_NAMES = {"date", "time", "datetime", "month", "yyyymmdd", "datum", "fecha"}
ANCHOR_NAMES = YEAR_NAMES | WATER_YEAR_NAMES | DATE_NAMES
PLACE_NAMES = {"lat", "latitude", "lon", "long", "longitude", "elev", "elevation"}
AXIS_WORDS = {
    "lat": {"lat", "lats", "latitude", "latitud"},
    "lon": {"lon", "lons", "long", "lng", "longitude", "longitud"},
}
HEIGHT_WORDS = {"elev", "elevation", "elevacion", "alt", "altitude", "altitud"}

STATION_WORDS = r"stations?|estacion|estacao|posto|poste|gauge|site|stn"
NAME_WORDS = r"name|nom|nombre|nome"

_CODE = r"id|no|num|number|numero|code|cod|codigo"
_STATION = re.compile(
    rf"(?:(?:{_CODE}|{NAME_WORDS})(?:de|da|do)?)?(?:{STATION_WORDS})(?:{_CODE}|{NAME_WORDS})?|codigo|staid"
)
_SUMMARY = re.compile(
    r"""
      (ann|anu|tot|sum|mean|av[eg]|max|min|normal|media|moy|prom|mittel|cumul|acum|std|seas) .*
    | year | yr | ano | jahr | jumlah | rata-rata | sd | cv
    | win.* | spr.* | aut.* | fall
    | [a-z]{1,9}[-–][a-z]{1,9} | jf                    # J-D, Jan-Feb
    """,
    re.VERBOSE,
)
_WORD = re.compile(r"[^\W_]+")
_CAPITAL_WITHIN = re.compile(r"(?<=[a-z])(?=[A-Z])")
_PLACE_QUALIFIERS = {
    "n",
    "s",
    "e",
    "w",
    "m",
    "dd",
    "deg",
    "degrees",
    "dec",
    "decimal",
    "geo",
    "station",
    "daily",
    "monthly",
}
_LABEL = re.compile(r"id|name|region|parameter|element|variable|parameter_cd|ts_id")
_BOOKKEEPING = re.compile(
    r"""
      souid | q_[a-z]{2}                                # ECA&D
    | qn(_\w+)? | mess_datum\w*                         # DWD
    | \w+_cd | count_nu                                 # USGS
    | \w+_attributes                                    # GHCN
    | (period[ ]over|days[ ]of[ ]accumulation) .*       # Australia's Bureau of Meteorology
    | .* station[ ]number
    | .* (品質情報|均質番号|現象なし情報)                 # the Japan Meteorological Agency's flags
    """,
    re.VERBOSE,
)


def names_a_series(name: str) -> bool:
    """Whether a column's cells say which station or quantity a row belongs to."""
    return names_a_station(name) or bool(_LABEL.fullmatch(plain(name)))


def names_a_station(name: str) -> bool:
    return bool(_STATION.fullmatch("".join(words_in(name))))


def names_a_summary(name: str) -> bool:
    """Whether a column or a row holds a total or a mean of others."""
    return bool(_SUMMARY.fullmatch(plain(name)) or named_season(name))


def words_in(name: str) -> list[str]:
    """Of "Latitud_geo", "LatDD" or "lat (°N)"."""
    return _WORD.findall(plain(_CAPITAL_WITHIN.sub(" ", name)))


def names_a_place(name: str) -> bool:
    """Whether it is a latitude, a longitude or a height and no more, unlike the gauge at Long Beach."""
    words = set(words_in(name)) - _PLACE_QUALIFIERS
    return len(words) == 1 and words <= AXIS_WORDS["lat"] | AXIS_WORDS["lon"] | HEIGHT_WORDS


def names_no_measurement(name: str) -> bool:
    """Whether a column's numbers only identify, place or grade the rows."""
    return names_a_series(name) or names_a_place(name) or bool(_BOOKKEEPING.fullmatch(plain(name)))

"""The names of months and seasons. The months' are those of the Unicode CLDR, through Babel."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import cache, lru_cache

from babel import Locale, localedata
from babel.core import get_global

from sgl.data.tables.words import REMEMBERED_CELLS, plain
from sgl.season import Season

# Any word is tried in these. Among all languages, too many names of stations would begin like a month's.
COMMON_LOCALES = ("en", "fr", "de", "de_AT", "es", "es_PE", "pt", "it")
# Countries whose months differ from those of their language.
REGIONAL_LOCALES = ("ar_DZ", "ar_MA", "ar_SY", "fa_AF", "sr_Latn")
EXCEL_SPELLINGS = {"mrz": 3}
# With two letters, "ma" and "ju" would each name two months.
LEAST_MONTH_LETTERS = 3
# With fewer, the names of stations might be those of months by chance.
LEAST_NAMED_MONTHS = 3
# Loading every language takes seconds. It is worth that for so many unknown words, or for any beside known months.
LEAST_FOREIGN_WORDS = 6

Names = dict[str, set[int]]


@lru_cache(maxsize=REMEMBERED_CELLS)
def named_month(text: str) -> int | None:
    """The month, from 1 to 12, whose name in a common language is `text` or begins with it, if there is just one."""
    word = _bare(text)
    return _month_among(_common_names(), word) if word[:1].isalpha() else None


@lru_cache(maxsize=REMEMBERED_CELLS)
def month_in_any_language(text: str) -> int | None:
    """For the word in a date. Beyond the common languages it must be a whole name or abbreviation, with one meaning."""
    if month := named_month(text):
        return month
    word = _bare(text)
    months = {month for names in _all_names() for month in names.get(word, ())}
    return months.pop() if len(months) == 1 and len(word) >= LEAST_MONTH_LETTERS else None


def months_named(texts: Collection[str]) -> dict[str, int]:
    """The month of each text that names one. They are read together, in the language that explains most of them."""
    common = {text: month for text in texts if (month := named_month(text))}
    words = {text: _bare(text) for text in texts if any(map(str.isalpha, text))}
    n_unknown = len(words) - len(common)
    if len(set(common.values())) == 12 or n_unknown < (1 if common else LEAST_FOREIGN_WORDS):
        return common

    readings = [
        {text: month for text, word in words.items() if (month := _month_among(names, word))} for names in _all_names()
    ]
    most = max(map(_n_months, readings))
    is_most_of_them = most >= LEAST_NAMED_MONTHS and (most > 6 or 2 * most >= len(words))
    best = [reading for reading in readings if _n_months(reading) == most]
    # Czech and Croatian give the same names to different months.
    agreed = {text: month for text, month in best[0].items() if all(one.get(text, month) == month for one in best)}
    found = common | agreed
    return found if is_most_of_them and _n_months(found) > _n_months(common) else common


@lru_cache(maxsize=REMEMBERED_CELLS)
def named_season(text: str) -> Season | None:
    """From a label such as DJF, JJAS or Oct-Dec.

    Across New Year only three months will do, since only for those is it settled which year names them.
    """
    if len(text) >= LEAST_MONTH_LETTERS and text[0].isalpha() and not named_month(text):
        with suppress(ValueError):
            season = Season.parse(text)
            return season if season.length == 3 or not season.crosses_new_year else None
    return None


def middle_month(text: str) -> int | None:
    """The calendar month in the middle of a `named_season`."""
    season = named_season(text)
    return (season.first - 1 + season.to_middle) % 12 + 1 if season else None


def _bare(text: str) -> str:
    return plain(text).replace(".", "")


def _n_months(reading: dict[str, int]) -> int:
    return len(set(reading.values()))


def _month_among(names: Names, word: str) -> int | None:
    months = names.get(word, set())
    if not months and len(word) >= LEAST_MONTH_LETTERS:
        months = {month for name, own in names.items() if name.startswith(word) for month in own}
    return next(iter(months)) if len(months) == 1 else None


@cache
def _common_names() -> Names:
    return _names_in(COMMON_LOCALES) | {word: {month} for word, month in EXCEL_SPELLINGS.items()}


@cache
def _all_names() -> list[Names]:
    """Those of each language that is official somewhere."""
    by_territory = get_global("territory_languages").values()
    official = {language for spoken in by_territory for language, use in spoken.items() if use["official_status"]}
    return [_names_in([name]) for name in sorted({*official, *REGIONAL_LOCALES}) if localedata.exists(name)]


def _names_in(locales: Iterable[str]) -> Names:
    names: Names = {}
    for locale in map(Locale.parse, locales):
        for context in ("format", "stand-alone"):  # Slavic names change their ending in a date
            for width in ("wide", "abbreviated"):
                for month, name in locale.months[context][width].items():
                    if not name.isdecimal():
                        names.setdefault(_bare(name), set()).add(month)
    return names

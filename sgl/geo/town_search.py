"""Which town is meant, of those that fit what was typed."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from sgl.geo.countries import ENGLISH, Country, countries_named
from sgl.geo.gazetteer import CITIES, Match, Table, Town
from sgl.geo.labels import place_label
from sgl.geo.spelling import folded

CLEAR_LEAD = 10  # a town with this many times the weight of its namesakes wins even against a capital
LEAD = 5  # and this is enough if nothing else tells them apart
LARGE_TOWN = 100_000  # is named to the user even where it is no rival
SMALL_TOWN = 35_000  # gives way to a country that has its name in a widely read language
WIDELY_READ = ("ar", "de", "es", "fr", "it", "nl", "pt", "ru", "zh")
SAME_PLACE_DEGREES = 0.3  # a town and its district may both be listed
DEGREES = r"(\d+(?:\.\d+)?)\s*°?\s*"
# The end of "Suzhou, China, 33.64N 116.98E". A whole line of a list may be pasted, with brackets and population.
POSITION = re.compile(rf"(?<![\d.]){DEGREES}([NS])[\s,]*{DEGREES}([EW])(?:\W+[\d,]+ people)?\W*$", re.I)


class Reading(NamedTuple):
    """One way to part what was typed into a town's name and the areas that it lies in."""

    name: str
    areas: str


class Finding(NamedTuple):
    """The town that is meant, and the others that may be. With no `town` and no `others`, nothing fits.

    `countries` are those whose name was typed in place of a town's.
    """

    town: Town | None
    others: Sequence[Town] = ()
    countries: Sequence[Country] = ()


class TownSearch:
    """Looks in `cities` first, since `villages` are slow to read."""

    def __init__(self, cities: Table, villages: Table) -> None:
        self.cities = cities
        self.villages = villages

    def find(self, query: str) -> Finding:
        if position := POSITION.search(query):
            return _nearest(self._matches(query[: position.start()], every_village=True), *_degrees(position))
        countries = countries_named(query, ENGLISH)
        matches = [] if countries else self._matches(query)
        if countries := countries or _countries_in_other_languages(query, matches):
            # A country's name means a town only within that country, as Singapore does.
            within = [match for match in self.cities.matches(query) if match.country in countries]
            return self._choose(within) if within else Finding(None, countries=countries)
        return self._choose(matches)

    def way_to_type(self, town: Town) -> str:
        """What gives this very town: its label if that is enough, or else its label and its position."""
        if self.find(town.label).town == town:
            return town.label
        return f"{town.label}, {place_label(round(town.lat, 2), round(town.lon, 2)).replace('°', '')}"

    def _matches(self, query: str, every_village: bool = False) -> list[Match]:
        """The villages are read only if one of them could be meant."""
        matches = _matches_in(self.cities, query)
        is_beyond_rivals = bool(matches) and matches[0].weight >= LEAD * CITIES
        if is_beyond_rivals and not every_village and not _ends_in_a_translated_country(query):
            return matches
        return _matches_in(self.villages, query)

    def _choose(self, matches: list[Match]) -> Finding:
        if not matches:
            return Finding(None)
        rivals = _rivals(matches, CLEAR_LEAD)
        winner = rivals[0] if len(rivals) == 1 else self._settle(rivals, matches)
        notable = [one for one in matches if one in rivals or self._is_notable(one, beside=matches[0])]
        if not winner:
            return Finding(None, [match.town for match in notable])
        return Finding(winner.town, [match.town for match in notable if not _is_same_place(match.town, winner.town)])

    def _settle(self, rivals: list[Match], matches: list[Match]) -> Match | None:
        """Where size alone leaves a doubt: a town's own name first, then a capital, then a smaller lead in size."""
        # The capital of a small island may be a village, which must not take Hamilton or Plymouth from the cities.
        capitals = [one for one in matches if self._is_capital(one) and (one in rivals or _is_city(one))]
        candidates = sorted({*rivals, *capitals}, reverse=True)
        own = [match for match in candidates if not match.is_alias]
        # Nor must a village take the name of a far larger town, as Génova in Colombia would from Genoa.
        if own and (_is_city(own[0]) or own[0] == candidates[0]):
            candidates = own
        left = _rivals([match for match in candidates if match in capitals] or candidates, LEAD)
        return left[0] if len(left) == 1 else None

    def _is_notable(self, match: Match, beside: Match) -> bool:
        """Whether the user should hear of it, though it is no rival. New Amsterdam is in Guyana, and was New York."""
        has_better_claim = beside.is_alias and not match.is_alias and _is_city(match)
        return has_better_claim or match.weight >= LARGE_TOWN or self._is_capital(match)

    def _is_capital(self, match: Match) -> bool:
        return match.town == self.cities.capital_of(match.country)


def readings(query: str) -> list[Reading]:
    """The likeliest first. A name ends at the first comma, unless it has one itself. With none, it is long."""
    parts = _parts(query)
    ends = range(1, len(parts) + 1)
    if len(parts) == 1:
        parts = parts[0].split()
        ends = range(len(parts), 0, -1)
    return [Reading(" ".join(parts[:end]), " ".join(parts[end:])) for end in ends]


def _countries_in_other_languages(query: str, matches: list[Match]) -> tuple[Country, ...]:
    """Many a town's name is a country's in some language, as Granada is. Only a small town gives way."""
    if not matches:
        return countries_named(query)
    is_small_town = matches[0].weight < SMALL_TOWN and "," not in query
    return countries_named(query, WIDELY_READ) if is_small_town else ()


def _ends_in_a_translated_country(query: str) -> bool:
    """Then it may be a village's whole name: Assis Brasil is far from Assis."""
    ends = [] if "," in query else [reading.areas for reading in readings(query)[1:]]
    return any(countries_named(end, WIDELY_READ) and not countries_named(end, ENGLISH) for end in ends)


def _parts(query: str) -> list[str]:
    return [part for part in map(folded, query.split(",")) if part]


def _matches_in(table: Table, query: str) -> list[Match]:
    for reading in readings(query):
        if matches := table.matches(*reading):
            return matches
    return []


def _rivals(matches: list[Match], lead: float) -> list[Match]:
    """The likeliest, and the towns elsewhere that it does not lead by so many times."""
    best, *rest = matches
    return [best, *(one for one in rest if lead * one.weight > best.weight and not _is_same_place(one.town, best.town))]


def _degrees(position: re.Match[str]) -> tuple[float, float]:
    lat, north_or_south, lon, east_or_west = position[1], position[2].upper(), position[3], position[4].upper()
    return float(lat) * (-1 if north_or_south == "S" else 1), float(lon) * (-1 if east_or_west == "W" else 1)


def _nearest(matches: list[Match], lat: float, lon: float) -> Finding:
    near = [match.town for match in matches if _degrees_from(match.town, lat, lon) < SAME_PLACE_DEGREES]
    return Finding(min(near, key=lambda town: _degrees_from(town, lat, lon), default=None))


def _is_city(match: Match) -> bool:
    return match.town.population >= CITIES


def _is_same_place(one: Town, other: Town) -> bool:
    return _degrees_from(one, other.lat, other.lon) < SAME_PLACE_DEGREES


def _degrees_from(town: Town, lat: float, lon: float) -> float:
    return max(abs(town.lat - lat), abs(town.lon - lon))

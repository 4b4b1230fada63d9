"""Which town a name means, and that what the user is told to type does work."""

import re

import pytest

from sgl.errors import InputError
from sgl.geo.countries import all_countries
from sgl.geo.gazetteer import VILLAGES, Table, cities
from sgl.geo.town_search import TownSearch
from sgl.geo.towns import _look_up

QUOTED = re.compile(r"“(.*?)”")
LISTED = re.compile(r"^  (.*) \((?:[^(]*, )?([\d,]+) people\)$", re.M)
SUGGESTED = re.compile(r"Did you mean (.*)\?")


@pytest.fixture(scope="module")
def search():
    """Without the villages, which are slow to read."""
    return TownSearch(cities(), cities())


def told(query, search):
    try:
        return _look_up(query, search).namesakes
    except InputError as error:
        return str(error)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "label", "other"),
    [
        ("Puno", "Puno, Peru", "Pune, India"),  # its own name, against an alias
        ("Dili", "Dili, Timor Leste", "Delhi, India"),
        ("Colombo", "Colombo, Sri Lanka", "Colombo, Brazil"),  # a capital
        ("San Jose", "San José, Costa Rica", "San Jose, California, United States"),
        ("Victoria", "Victoria, Seychelles", "Victoria, Canada"),
        ("Cordoba", "Córdoba, Argentina", "Córdoba, Spain"),  # much larger
        ("London", "London, United Kingdom", "London, Canada"),
        ("Calcutta", "Kolkata, India", "Calcutta, South Africa"),
        ("Campo Grande, Brazil", "Campo Grande, Brazil", "Campo Grande, Brazil, 23.67S 46.69W"),
    ],
)
def test_the_likeliest_town_wins_and_the_others_are_named(typed, label, other, search):
    town = _look_up(typed, search)
    assert town.label == label
    assert other in QUOTED.findall(town.namesakes)
    assert label not in QUOTED.findall(town.namesakes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "label"),
    [
        ("Goma DRC", "Goma, Democratic Republic of the Congo"),
        ("Cordoba, España", "Córdoba, Spain"),
        ("hue viet nam", "Huế, Vietnam"),
        ("Hyderabad PAK", "Hyderabad, Pakistan"),
        ("Seoul, Korea, Republic of", "Seoul, South Korea"),
        ("Portland Maine USA", "Portland, Maine, United States"),
        ("“Perth, Scotland”", "Perth, United Kingdom"),
        ("Bombay", "Mumbai, India"),
        ("Panama", "Panama City, Panama"),
        ("Salvador", "Salvador, Brazil"),  # also French for El Salvador
        ("Şile", "Şile, Turkey"),  # also Chile, in a language that few read
    ],
)
def test_a_name_is_told_from_its_country(typed, label, search):
    assert _look_up(typed, search).label == label


@pytest.mark.parametrize("typed", ["Hamilton", "Valencia", "Suzhou, China"])
def test_towns_of_like_size_are_refused_even_if_a_village_of_that_name_is_a_capital(typed, search):
    assert "could be" in told(typed, search)


@pytest.mark.parametrize("typed", ["USA", "Holland", "Nederland", "Armenia", "Viet Nam", "Ufaransa"])
def test_a_country_is_no_town(typed, search):
    assert told(typed, search).startswith(f"{typed} is a country")


def test_a_position_picks_a_town_only_if_it_is_near(search):
    assert _look_up("Suzhou, China, 33.6N 117E", search).lat == pytest.approx(33.6, abs=0.1)
    assert "is not known" in told("Suzhou, China, 33.6S 117E", search)


def test_every_capital_that_is_a_city_is_found_by_its_name(search):
    capitals = {country.capital: search.cities.capital_of(country) for country in all_countries().values()}
    large = {name: town for name, town in capitals.items() if town and town.population >= 15_000}
    assert len(large) > 190
    assert [name for name in large if not search.find(name).town] == []


@pytest.mark.slow
def test_all_advice_on_towns_of_100_000_works_when_it_is_typed(search):
    large = [entry for entry in search.cities.entries if entry["population"] >= 100_000]
    countries = all_countries()
    queries = {entry["name"] for entry in large} | {country.name for country in countries.values()}
    queries |= {f"{entry['name']}, {countries[entry['countrycode']].name}" for entry in large}
    messages = "\n".join(told(query, search) for query in queries)
    assert "No town is called" not in messages
    assert "is not known" not in messages

    quoted, listed = set(QUOTED.findall(messages)), set(LISTED.findall(messages))
    assert min(len(quoted), len(listed)) > 100
    for advice in quoted:
        assert search.find(advice).town, advice
    for advice, population in listed:
        assert f"{search.find(advice).town.population:,}" == population, advice


@pytest.mark.slow
def test_every_town_of_100_000_can_be_typed(search):
    for entry in search.cities.entries:
        if entry["population"] >= 100_000:
            place = entry["latitude"], entry["longitude"]
            town = next(one.town for one in search.cities.matches(entry["name"]) if one.town[2:4] == place)
            assert search.find(search.way_to_type(town)).town == town


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "meant"),
    [("Hyderabbad", "Hyderabad, India"), ("Hyderabbad Pakistan", "Hyderabad, Pakistan"), ("Suzhouu, CN", "Suzhou")],
)
def test_a_suggestion_works_when_it_is_typed(typed, meant, search):
    suggested = SUGGESTED.search(told(typed, search))[1].split(" or ")
    towns = [_look_up(one, search) for one in suggested]
    assert towns[0].label.startswith(meant)


@pytest.mark.slow
def test_villages_are_found_but_take_no_name_from_a_city_or_a_country():
    search = TownSearch(cities(), Table(VILLAGES))
    assert _look_up("Genova", search).label == "Genoa, Italy"
    assert _look_up("Assis Brasil", search).name == "Assis Brasil"
    assert _look_up("Recife Brasil", search).name == "Recife"
    assert _look_up("España, Philippines", search).name == "España"
    assert "is a country" in told("España", search)
    for advice in QUOTED.findall(told("Sao Tome", search)):
        assert _look_up(advice, search).label == "São Tomé, Brazil"

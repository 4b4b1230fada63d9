"""Countries as people write them."""

import pytest

from sgl.geo.countries import all_countries, countries_meant, countries_named


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "spellings"),
    [
        ("BR", ["brazil", "Brasil", "Brésil", "BR", "bra"]),
        ("VN", ["Viet Nam", "Việt Nam", "VIETNAM"]),
        ("CD", ["DRC", "D.R. Congo", "Congo (Kinshasa)", "République démocratique du Congo"]),
        ("CI", ["Côte d’Ivoire", "cote d ivoire", "Ivory Coast"]),
        ("TZ", ["United Republic of Tanzania", "Tanzania, United Republic of"]),
        ("KR", ["Korea", "Republic of Korea", "Corea del Sur"]),
        ("RU", ["Russian Federation", "Russie", "Россия"]),
        ("TT", ["Trinidad & Tobago", "Trinidad"]),
        ("GM", ["The Gambia"]),
        ("FR", ["Ufaransa"]),
        ("US", ["U.S.A.", "United States of America"]),
    ],
)
def test_a_country_is_known_however_it_is_written(code, spellings):
    for text in spellings:
        assert [country.code for country in countries_meant(text)] == [code], text


def test_every_country_has_its_own_name_and_codes_to_itself():
    for country in all_countries().values():
        for text in (country.name, country.code, country.long_code):
            assert countries_meant(text) == (country,), text


@pytest.mark.slow
def test_a_text_may_mean_two_countries_or_none():
    assert [country.code for country in countries_meant("Congo")] == ["CD", "CG"]
    assert countries_meant("Atlantis") == countries_meant("") == ()


def test_a_code_or_half_a_name_is_no_name():
    assert countries_named("Bra") == countries_named("Trinidad") == ()

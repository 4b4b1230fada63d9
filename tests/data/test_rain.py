"""Telling rain from other quantities."""

import numpy as np
import pytest

from sgl import InputError
from sgl.data.quantity.rain import Rain, first_years, is_rain
from tests.forecast.worlds import SEASON


def recognise_rain(values, names, units, samples_per_day, declared):
    found = is_rain(first_years(values, None), names, units, declared)
    return Rain.in_units(units, samples_per_day, None) if found else None


@pytest.mark.parametrize(
    ("names", "units", "per_day", "expected"),
    [
        ("sahel", "mm", None, Rain(1)),
        ("Waterford", "inches", None, Rain(25.4)),
        ("gauge", "mm", 1, Rain(1, True)),
        ("java", "mm/day", None, Rain(1, True)),
        ("java", "mm d⁻¹", 1, Rain(1, True)),
        ("pr", "kg m-2 s-1", None, Rain(86400, True)),
        ("tp Total precipitation", "m", None, Rain(1000, True)),
        ("tp", "m", 24, Rain(24000, True)),
        ("cell", "mm/dekad", 3 / 30.4, Rain(3)),
        ("pr", "mm/m", None, Rain(1)),
        ("cell", "mm/pentad", 0.2, Rain(6)),
        ("cell", "mm/3hr", 8, Rain(8, True)),
        ("cell", "mm per 6 hours", 4, Rain(4, True)),
        ("PRCP", "0.1 mm/day", 1, Rain(0.1, True)),
        ("TotalRain", None, None, Rain()),
        ("降水量", None, None, Rain()),
        ("Rain_total", None, None, Rain()),
        ("pr_wtr Precipitable water", "kg/m^2", None, None),
        ("sea level", "mm", None, None),
        ("evaporation", "mm/day", None, None),
        ("precip anomaly", "mm", None, None),
        ("Bahrain", None, None, None),
        ("Mount Rain", "degC", None, None),
        ("uwnd", "m s-1", None, None),
        ("hgt", "m", None, None),
    ],
)
def test_rain_is_recognised_by_name_and_units(names, units, per_day, expected):
    assert recognise_rain(np.ones(99), names, units, per_day, None) == expected


def test_the_key_overrules_and_anomalies_are_no_rain():
    assert recognise_rain(np.ones(99), "rain", "mm", None, False) is None
    assert recognise_rain(np.ones(99), "flow", "m3/s", None, True) == Rain()
    assert recognise_rain(SEASON, "rain", "mm", None, None) is None
    with pytest.raises(InputError, match="negative values"):
        recognise_rain(SEASON, "rain", "mm", None, True)


@pytest.mark.parametrize("n_sites", [1, 2, 100])
@pytest.mark.parametrize(
    ("negative", "expected"), [(slice(47, 60), None), (slice(48, 60), Rain(1)), (slice(60, 89), Rain(1))]
)
def test_rain_is_told_from_anomalies_by_a_fifth_of_its_first_sixty_months(n_sites, negative, expected):
    values = np.ones((99, n_sites))
    values[:10] = np.nan
    values[10:][negative] = -1
    assert recognise_rain(values, "rain", "mm", None, None) == expected

"""Every column and row of numbers is used or named, and each key that an error suggests gives the right numbers."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from babel import Locale

import sgl
from sgl.errors import InputError
from sgl.guesses import collecting_guesses
from tests.data.tables.samples import (
    BY_YEAR,
    DAILY,
    DAILY_MEANS,
    MONTHLY,
    NAMES,
    NOVEMBERS,
    STACKED,
    THREE_YEARS_MEANS,
    YEARS,
    assert_same,
    day_rows,
    days,
    head,
    long,
    months_down,
    read,
    wide,
    years_across,
)

SHOWERS = (DAILY // 10 - 18).clip(lower=0) * 1.5
WITH_TRACES = SHOWERS.mask((SHOWERS == 0) & (DAILY % 3 == 0), -1)


def some_months(names, columns):
    rows = [f"{year}," + ",".join(map(str, values[columns])) for year, values in zip(YEARS, BY_YEAR, strict=True)]
    return "\n".join([f"Year,{names}", *rows]) + "\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    "locale", ["id", "sw", "tr", "pl", "hr", "ru", "fi", "ar", "th", "vi", "fil", "am", "el", "ko"]
)
@pytest.mark.parametrize("width", ["wide", "abbreviated"])
def test_months_are_known_by_name_in_any_order_and_language(locale, width):
    order = [3, 0, 7, 11, 1, 5, 9, 2, 6, 10, 4, 8]
    names = Locale(locale).months["stand-alone"][width]
    series, guesses = read(some_months(",".join(names[month + 1] for month in order), order))
    assert_same(series, MONTHLY)
    assert guesses == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "name"),
    [
        (some_months("Jun,Jul,Augest,Sep", [5, 6, 7, 8]), "Augest"),
        (some_months("Janury,Feb,Mar,Apr", [0, 1, 2, 3]), "Janury"),
        (some_months("Apr,Aug,Dec,Febuary,Jan,Jul,Jun,Mar,May,Nov,Oct,Sep", list(range(12))), "Febuary"),
        (day_rows("Year,Day" + head(",", first=9).replace("Jan", "Jnauary").replace("Oct", "Jan")), "Jnauary"),
    ],
)
def test_a_column_that_may_be_a_lacking_month_is_refused_by_its_name(text, name):
    with pytest.raises(InputError, match=f"column '{name}' holds numbers, but names no month"):
        read(text)


@pytest.mark.parametrize(
    ("text", "keys", "unused", "warned"),
    [
        (
            some_months("Jun,Jul,Aug,Total,JJA", [5, 6, 7, 0, 1]),
            {},
            ["column Total: a summary", "column JJA: a summary"],
            "",
        ),
        (
            wide("{y}{m},7", ",{}", "Year" + head(",", names=[*NAMES, "Storms"])),
            {},
            ["column Storms: has no date"],
            "Storms",
        ),
        (wide("{y}{m} 7", " {}"), {}, ["column 14: has no date"], ""),
        (
            long("{d:%Y-%m},4,{v},{w}", "date,lat,t,u\n"),
            {"column": "t"},
            ["column lat: not a measurement", "column u: not chosen"],
            "",
        ),
        (wide("{y}{m}", ",{}", "Year" + head(",")) + "Mean" + ",1" * 12, {}, ["line 6 (Mean): a summary"], ""),
        (wide("{y}{m}", ",{}", "Year" + head(",")) + ",1" * 12, {}, ["line 6 (1): has no date"], r"lines 6 \(1\)"),
        (long("{d:%Y-%m},{v}", "date,t\n") + "Janury 1991,3\n", {}, ["line 50 (Janury 1991): has no date"], "Janury"),
        (long("{d:%Y-%m},{v}", "Height,22\ndate,t\n"), {}, ["line 1 (Height): above the table"], ""),
        (long("{d:%Y-%m},{v}", "date,t\n").replace("1988-03", "#1988-03"), {}, ["line 16 (#1988-03): a comment"], ""),
        (STACKED, {"where": {"station": "Beta"}}, ["48 rows of other series: not chosen"], ""),
        (wide("{y}{m},7", ",{}", "Year" + head(",", names=[*NAMES, "Year"])), {}, ["column Year: a summary"], ""),
        (
            months_down("Month,1987,1988,1989,Mean", NAMES) + "Total,1,2,3,4",
            {},
            ["column Mean: a summary", "line 14 (Total): a summary"],
            "",
        ),
    ],
)
def test_what_is_left_out_is_named_and_what_may_be_data_is_warned_of(text, keys, unused, warned):
    series, guesses = read(text, **keys)
    assert series.attrs["unused"] == unused
    assert len(guesses) == bool(warned)
    assert re.search(warned, "".join(guesses))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (months_down("Month,1987,1988,1989,1990", NAMES).replace("May", "Mya"), "line 6: 'Mya' is not a date"),
        (months_down("Month,1987,1988,1989,1990", [*NAMES[:11], "Decmber"]), "line 13: 'Decmber' is not a date"),
        ("Month,1987,1988,l989,1990,1991\n" + "".join(f"{name},1,2,3,4,5\n" for name in NAMES), "'l989' is no year"),
        (long("A,1962-03-15,{v}\nB,1970-07-01,{w}", "station,opened,t\n"), "column 2 never changes within a station"),
    ],
)
def test_what_cannot_be_dated_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(("dates", "n_months"), [("%Y-%m", 48), ("%Y-%m", 12), ("%b-%y", 48)])
def test_stations_numbered_like_years_are_no_years(dates, n_months):
    text = long(f"{{d:{dates}}},{{w}},{{v}},{{w}}", "date,2001,2002,2003\n", MONTHLY[:n_months])
    assert_same(read(text, column="2002", first_year=1950)[0], MONTHLY[:n_months])


def test_a_year_of_codes_does_not_hide_which_row_is_the_leap_day():
    lines = years_across(["Day"], "{n}").splitlines()
    text = "\n".join([lines[0] + ",1990", *(line + ",-99" for line in lines[1:])])
    assert_same(read(text)[0], THREE_YEARS_MEANS)


@pytest.mark.parametrize(
    ("header", "keys"), [("1987/88,1988/89,1989/90", {}), ("1987,1988,1989", {"water_year": "start"})]
)
def test_days_that_run_across_new_year_fall_in_two_years(header, keys):
    season = pd.date_range("1987-12-01", "1988-01-31")
    text = f"Date,{header}\n" + "".join(f"{day:%d-%b},{day.month},{day.month},\n" for day in season)
    assert_same(
        read(text, **keys)[0], pd.Series([12, 1, 12, 1], pd.to_datetime(["1987-12", "1988-01", "1988-12", "1989-01"]))
    )


def suggestions(message):
    """Each `key: value` in the advice, as a config would hold it."""
    advice = message.partition(". ")[2]
    pairs = re.findall(r"(\w+): (\{.*?\}|\[.*?\]|'.'|-?\d+(?:\.\d+)?|false|Oct-Dec)", advice)
    return [{key: yaml.safe_load(value)} for key, value in pairs]


def means(daily):
    return daily.resample("MS").mean()


# With the values that each suggestion must give, in the order of the advice.
ADVICE = {
    "trace": (
        long("{d:%Y-%m-%d},{v}", "date,RR\n", WITH_TRACES),
        [means(SHOWERS), means(WITH_TRACES.where(WITH_TRACES >= 0)), means(WITH_TRACES)],
    ),
    "trace under another name, beside a code": (
        long("{d:%Y-%m-%d},{v}", "date,Valor\n", WITH_TRACES.mask(DAILY.index.day == 9, -999)),
        [means(values[DAILY.index.day != 9]) for values in (SHOWERS, WITH_TRACES.where(WITH_TRACES >= 0), WITH_TRACES)],
    ),
    "a large code": (
        long("{d:%Y-%m-%d},{v}", "date,rain\n", WITH_TRACES.replace(-1, 32700)),
        [means(SHOWERS), means(WITH_TRACES.where(WITH_TRACES >= 0)), means(WITH_TRACES.replace(-1, 32700))],
    ),
    "installed": (
        long("1,15/03/1962,{d:%Y-%m-%d},{v}\n2,01/07/1970,{d:%Y-%m-%d},{w}", "Codigo,Instalada,Fecha,Valor\n"),
        [MONTHLY],
    ),
    "installed, in words that we do not know": (
        long("Ay,15/03/1962,{d:%Y-%m-%d},{v}\nBe,01/07/1970,{d:%Y-%m-%d},{w}", "Pos,Sejak,Waktu,Nilai\n"),
        [MONTHLY],
    ),
    "stations with days across": (
        days("A,{d:%Y-%m}{m}", ",{},", ",,") + days("B,{d:%Y-%m}{m}", ",1{},", ",,M"),
        [DAILY_MEANS],
    ),
    "years alone": (long("{d.year},{v}", "Year,rain\n", NOVEMBERS), [NOVEMBERS]),
    "thousands": (
        long("{d:%Y-%m}\t1,{d.month}{d.day}0", "", MONTHLY[:9]),
        [
            1.01 + MONTHLY[:9].index.month.to_series(MONTHLY[:9].index) / 10,
            1010 + 100 * MONTHLY[:9].index.month.to_series(MONTHLY[:9].index),
        ],
    ),
}


@pytest.mark.parametrize("fault", ADVICE)
def test_each_key_that_an_error_suggests_gives_its_numbers(fault):
    text, expected = ADVICE[fault]
    with pytest.raises(InputError) as refusal:
        read(text)
    for keys, values in zip(suggestions(str(refusal.value)), expected, strict=True):
        assert_same(read(None, **keys)[0], values)


def test_the_dates_pick_no_series():
    with pytest.raises(InputError, match="Fecha holds the dates"):
        read(ADVICE["installed"][0], where={"Fecha": "1987-01-01"})


@pytest.mark.parametrize(
    "values",
    [DAILY % 3 - 1, DAILY // 10 - 20, (DAILY // 10 - 15).clip(-3)],
    ids=["an index of three values", "frost", "little frost"],
)
def test_negative_values_of_other_quantities_are_no_codes(values):
    assert_same(read(long("{d:%Y-%m-%d},{v}", "date,x\n", values))[0], means(values))


def test_a_repeated_minus_one_among_monthly_amounts_is_warned_of():
    _, (guess,) = read(long("{d:%Y-%m},{v}", "date,Alpha\n", MONTHLY.mask(MONTHLY.index.month == 2, -1)))
    assert "-1 is used as a value. If it is a code, set trace: -1 or missing: -1." in guess


def test_a_stray_negative_day_is_warned_of_before_the_mean_hides_it():
    _, guesses = read(long("{d:%Y-%m-%d},{v}", "date,rain\n", SHOWERS.mask(DAILY.index == "1988-01-09", -2.5)))
    assert "holds -2.5 (once), but rain is never negative" in guesses[0]


def network(text, **keys):
    Path("n.csv").write_text(text)
    with collecting_guesses() as guesses:
        return sgl.open_stations("n.csv", **keys), guesses


def test_a_code_in_one_gauge_stops_the_network_but_an_index_does_not():
    table = pd.DataFrame({"soi": DAILY / 100 - 2, "Alpha": SHOWERS, "Beta": WITH_TRACES}).rename_axis("date")
    with pytest.raises(InputError, match=r"holds -1 .*trace: -1"):
        network(table.to_csv())
    np.testing.assert_allclose(network(table.to_csv(), trace=-1)[0].sel(station="Beta"), means(SHOWERS))


def two_spellings(second_place, second_from):
    first = long("Thiès,14.8,-17,{d:%Y-%m-%d},{v}", "station,lat,lon,date,t\n", DAILY[:45])
    return (
        first
        + long(f"THIES,{second_place},{{d:%Y-%m-%d}},{{v}}", "", DAILY[second_from:])
        + long("B,1,1,{d:%Y-%m-%d},{w}", "", DAILY)
    )


def test_two_spellings_at_one_place_are_one_gauge_even_within_a_month():
    gauges, (guess,) = network(two_spellings("14.80,-17.0", 45))
    assert list(gauges.station.values) == ["Thiès", "B"]
    np.testing.assert_allclose(gauges[:, 0], DAILY_MEANS)
    assert "Thiès, THIES never overlap" in guess
    for spelling in ("Thiès", "THIES"):
        assert_same(read(two_spellings("14.8,-17", 45), where={"station": spelling})[0], DAILY_MEANS)


@pytest.mark.parametrize(("place", "start", "n_guesses"), [("10,-17", 45, 0), ("14.8,-17", 40, 1)])
def test_two_spellings_stay_apart_elsewhere_or_on_shared_dates(place, start, n_guesses):
    gauges, guesses = network(two_spellings(place, start))
    assert (list(gauges.station.values), len(guesses)) == (["Thiès", "THIES", "B"], n_guesses)


def test_two_spellings_in_two_columns_are_one_gauge():
    table = pd.DataFrame({"Alpha": MONTHLY[:20], "Beta": MONTHLY, "ALPHA": MONTHLY[20:]}).rename_axis("date")
    gauges, _ = network(table.to_csv())
    assert list(gauges.station.values) == ["Alpha", "Beta"]
    np.testing.assert_allclose(gauges[:, 0], MONTHLY)


def test_a_network_names_the_columns_that_it_left_out():
    gauges, _ = network(long("A,{d:%Y-%m},{v},1\nB,{d:%Y-%m},{w},2", "station,date,t,wind\n"), column="t")
    assert gauges.unused == ["column wind: not chosen"]


def test_stations_down_and_years_across_are_a_network_of_seasons():
    text = "Station,Lat,Lon,1987,1988,1989,1990\n" + "".join(
        f"{name},{lat},30," + ",".join(map(str, NOVEMBERS + lat)) + "\n" for lat, name in enumerate("ABC", 1)
    )
    gauges, _ = network(text, covers="Oct-Dec")
    np.testing.assert_allclose(gauges.dropna("time"), np.add.outer(NOVEMBERS.to_numpy(), [1, 2, 3]))
    assert (gauges.covers, gauges.lat.values.tolist()) == ("Oct-Dec", [1, 2, 3])

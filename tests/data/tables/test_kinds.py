"""The files that weather services publish, the keys that pick a series, and the advice in errors."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from sgl.config.targets import Target
from sgl.data.tables.contents import series_contents
from sgl.data.tables.reader import read_series
from sgl.errors import InputError
from tests.data.tables.samples import (
    BY_YEAR,
    CPT,
    DAILY,
    DAILY_MEANS,
    DLY,
    GHCN_LONG,
    GHCN_WIDE,
    KINDS,
    MONTHLY,
    MONTHS,
    NAMES,
    STACKED,
    WATER,
    YEARS,
    assert_same,
    head,
    long,
    offers,
    read,
    wide,
)

PLAIN = long("{d:%Y-%m-%d},{v}", "date,t\n")
YEAR_ROWS = wide("{y}{m},1", ",{}", "Year" + head(",", names=[*NAMES, "JJAS"]))


def advice(text, **keys):
    """Each key and value that the refusal spells out."""
    with pytest.raises(InputError) as refusal:
        read(text, **keys)
    spelt = re.findall(r"(?<= )\w+: (?:\{.*?\}|\[.*?\]|-?\d+|'.')", str(refusal.value))
    return [yaml.safe_load(line) for line in spelt]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_values_guesses_units_and_offers(kind):
    text, keys, expected, guessed, units = KINDS[kind]
    series, guesses = read(text, **keys)
    assert_same(series, expected)
    assert [guessed in line for line in guesses] == [True] * bool(guessed)
    assert series.attrs.get("units") == units
    picking = {key: value for key, value in keys.items() if key not in ("covers", "missing")}
    assert offers(text, **keys) == [picking]
    if picking:
        assert any(read(text, **offer)[0].equals(series) for offer in offers(text))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (KINDS["CPC tables"][0], {}, r"2 tables. Set table: to one of 1 \(ANOMALY\), 2 \(STANDARD\)"),
        (KINDS["CPC tables"][0], {"table": 3}, "no dated table 3"),
        (KINDS["CPC repeated names"][0], {"column": "anom"}, r"4 \(after A\), 6 \(after B\)"),
        (STACKED, {}, r"\(Alpha, Beta\).*where: \{station: Alpha\}"),
        (STACKED, {"where": {"station": "Gamma"}}, "one of Alpha, Beta"),
        (STACKED, {"where": {"site": "Beta"}}, "one of station, year"),
        (YEAR_ROWS, {"column": "JJAS"}, "picks no series"),
        (YEAR_ROWS, {"water_year": "end"}, "water_year: has no effect"),
        (YEAR_ROWS, {"stamps": "end"}, "stamps: has no effect"),
        (PLAIN, {"valid_range": "apply"}, "valid_range: has no effect"),
        (PLAIN, {"flagged": "drop"}, "flagged: has no effect"),
        (PLAIN, {"aggregate": "sum"}, "aggregate: has no effect"),
        (DLY, {"table": 1}, "table: has no effect"),
        (DLY[:-40], {}, "line 5: the record has the wrong length"),
        (CPT, {"column": "301", "where": {"a": "b"}}, "where: has no effect"),
        (KINDS["CPT grid"][0], {"where": {"lat": 20, "lon": -10}}, "off the grid"),
        (
            wide("{y}{m}", " {}", "X" + head(" ", names=list("abcdefghijkl")) + "LAT" + " 5" * 12 + "\n"),
            {},
            "each station",
        ),
        (wide("{y}{m}", ",{}", "Year" + head(",", 9)), {}, "Set water_year:"),
        (wide("{y}{m}", ",{}", "Year" + head(",")).replace(".", ",", 3), {}, "more fields"),
    ],
    ids=lambda value: "" if "\n" in str(value) else None,
)
def test_refusals(text, keys, message):
    with pytest.raises(InputError, match=f"s.txt.*{message}"):
        read(text, **keys)


@pytest.mark.parametrize("kind", ["stations", "GHCN monthly", "CPT grid"])
def test_the_advised_rows_can_be_read(kind):
    text = KINDS[kind][0].replace("Alpha", '"No, 01"').replace("12.5\t-1\t", "12.5\t5\t")
    assert len(read(text, **advice(text)[0])[0]) == 48


def test_advice_on_a_doubtful_code_keeps_the_sure_one():
    values = MONTHLY * -2
    values.iloc[[3, 4]] = -99, 9999
    text = long("{d:%Y-%m},{v}", values=values)
    if_missing, if_real = advice(text)
    assert_same(read(text, **if_missing)[0], values.drop(MONTHS[[3, 4]]))
    assert_same(read(text, **if_real)[0], values.drop(MONTHS[4]))


@pytest.mark.parametrize(("header", "guess_count"), [("date,t\n", 1), ("Missing value: -9999\ndate,t\n", 0)])
def test_minus_99_is_real_beside_another_code(header, guess_count):
    values = MONTHLY * -2
    values.iloc[[3, 4]] = -99, -9999
    series, guesses = read(long("{d:%Y-%m},{v}", header, values))
    assert_same(series, values.drop(MONTHS[4]))
    assert len(guesses) == guess_count


def test_advice_on_a_mark_for_thousands():
    text = "1987-01;950\n1987-02;1.157\n1987-03;870\n"
    assert [read(text, **keys)[0].iloc[1] for keys in advice(text)] == [1.157, 1157]


@pytest.mark.parametrize(("named_after", "months_later"), [("end", 0), ("start", 12)])
def test_water_year_says_which_year_names_a_row(named_after, months_later):
    series, guesses = read(wide("{y}{m}", ",{}", "Year" + head(",", 9)), water_year=named_after)
    assert_same(series, WATER.shift(months_later, "MS"))
    assert not guesses


@pytest.mark.parametrize("order", [np.arange(48)[::-1], np.lexsort((MONTHS.strftime("%b"), MONTHS.year))])
def test_sorted_rows_are_no_water_years(order):
    assert_same(read(long("{d.year},{d:%b},{v}", values=MONTHLY.iloc[order]))[0], MONTHLY)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (DLY.replace("  S", " XS", 1), {}),
        (GHCN_WIDE.replace(",,S", ",X,S", 1), {}),
        (GHCN_LONG.replace(",,,S,0700", ",,X,S,0700", 1), {"column": "TMAX"}),
    ],
    ids=["dly", "wide", "long"],
)
def test_values_that_failed_a_check_are_left_out(text, keys):
    series, guesses = read(text, **keys)
    assert_same(series, DAILY[1:].resample("MS").mean())
    assert "flagged: keep" in guesses[0]
    assert_same(read(text, flagged="keep", **keys)[0], DAILY_MEANS)


@pytest.mark.parametrize("mark", ["*", "E", "¹", " (a)"])
def test_marked_values_are_used_unless_dropped(mark):
    text = PLAIN.replace("\n1987-02", f"{mark}\n1987-02")
    assert_same(read(text)[0], MONTHLY)
    assert_same(read(text, flagged="drop")[0], MONTHLY[1:])


@pytest.mark.parametrize("kind", ["POWER daily", "POWER monthly", "stations"])
@pytest.mark.parametrize("lines_from_end", [3, 6])
def test_a_blank_line_starts_no_table(kind, lines_from_end):
    text, keys, expected, *_ = KINDS[kind]
    lines = text.splitlines()
    lines.insert(-lines_from_end, "")
    assert_same(read("\n".join(lines), **keys)[0], expected)


def test_days_under_any_name():
    assert_same(read(long("{d.year},{d.month},{d.day},{v}", "Y,M,D,T\n", DAILY))[0], DAILY_MEANS)


def test_no_one_is_advised_to_pick_a_dekad():
    with pytest.raises(InputError, match="repeats dates"):
        read(long("{d:%Y,%m},1,{v}\n{d:%Y,%m},2,{v}\n{d:%Y,%m},3,{v}", "year,month,dekad,r\n"), column="r")


def test_sums_need_every_day():
    series, guesses = read(long("{d:%Y-%m-%d},{v}", "date,rain (mm)\n", DAILY[:-1]), aggregate="sum")
    assert_same(series, DAILY.resample("MS").sum()[:-1])  # April lacks its last day
    assert (series.attrs, guesses) == (
        {"units": "mm", "name": "rain (mm)", "unused": ["1988-04: too few values for a month"]},
        [],
    )


def test_stamps_at_the_end():
    assert_same(read(PLAIN, stamps="end")[0], MONTHLY.shift(-1, "MS"))
    assert_same(read(PLAIN.replace("-01,", "-28,"), stamps="end")[0], MONTHLY)


def test_days_counted_from_1904():
    assert_same(read(long("{n},{v}"), first_year=1904)[0], MONTHLY.shift(48, "MS"))


def test_blanks_in_fixed_columns_keep_the_months_in_place():
    text = wide("{y}{m}  900.0", "{:7.1f}", "Year" + head("    ", names=[*NAMES, "Ann"]), add=50)
    last_year = "".join(f"{value:7.1f}" for value in BY_YEAR[3, 4:] + 50)
    assert_same(read(text.replace(last_year, " " * len(last_year)))[0], MONTHLY[:40] + 50)


def test_cpt_seasons_and_codes():
    labels = {"1987-06/09": "-1", "1987-12/1988-02": "2", "1988-06/09": "3"}
    text = "cpt:field=p, cpt:row=T, cpt:missing=-1\nA\n" + "".join(f"{t} {v}\n" for t, v in labels.items())
    series, guesses = read(text)
    assert series.to_dict() == {12 * 1988: 2, 12 * 1988 + 6: 3}
    assert "middle month" in guesses[0]


def test_offers_cross_tables_stations_and_columns():
    text = long("A,{d:%Y-%m},{v},{w}\nB,{d:%Y-%m},{w},{v}", "Title\nsite,date,x,y\n") * 2
    assert offers(text) == [
        {"table": table, "where": {"site": site}, "column": column}
        for table in (1, 2)
        for site in "AB"
        for column in "xy"
    ]
    assert len(offers(text, table=2, column="y")) == 2


def test_workbooks():
    from openpyxl import Workbook

    book = Workbook()
    book.active.append(["Notes"])
    dated = book.create_sheet("dated")
    dated.append([None, "date", "t"])
    for date, value in (MONTHLY / 100).items():
        dated.append([None, date.to_pydatetime(), value])
    book.save("s.txt")
    assert_same(read(None)[0], MONTHLY / 100)
    assert_same(read(None, decimal=",")[0], MONTHLY / 100)

    years = book.create_sheet("years")
    for row in [["Year", *NAMES], *np.column_stack([YEARS, BY_YEAR]).tolist()]:
        years.append(row)
    book.save("s.txt")
    with pytest.raises(InputError, match=r"table: to one of 2 \(dated\), 3 \(years\)"):
        read(None)
    assert_same(read(None, table=3)[0], MONTHLY)
    assert offers(None) == [{"table": 2}, {"table": 3}]

    Path("s.txt").write_bytes(Path("s.txt").read_bytes()[:2000])
    with pytest.raises(InputError, match="not a workbook that can be read"):
        read(None)


def test_real_tables(real_data):
    path = real_data / "series/india-subdivisions-rain.csv"
    kerala = read_series(Target(name="k", series=path, where={"SUBDIVISION": "Kerala"}))
    np.testing.assert_allclose(kerala, pd.read_csv(path).query("SUBDIVISION == 'Kerala'").iloc[:, 2:14].stack())

    path = real_data / "colombia/rain.csv"
    gauge = pd.read_csv(path, sep=";", encoding="latin-1", usecols=["11020010"])["11020010"].dropna()
    series = read_series(Target(name="g", series=path, column="11020010"))
    np.testing.assert_array_equal(series.index, 12 * 1970 + gauge.index)
    np.testing.assert_allclose(series, gauge)
    assert {"column": "11020010"} in series_contents(Target(name="g", series=path)).series

    nino = read_series(Target(name="n", series=real_data / "series/nino34.long.anom.csv"))
    assert (nino.index[0], nino.iloc[0], nino.min() > -4) == (12 * 1870, -1, True)


@pytest.mark.parametrize("extreme", [999, -99])
@pytest.mark.parametrize(
    ("header", "row", "code"),
    [
        ("STAID,SOUID,DATE,TG,Q_TG\n", "7,70,{d:%Y%m%d},{v},0", -9999),
        ("agency_cd\tdatetime\t1_00060\t1_00060_cd\n", "USGS\t{d:%Y-%m-%d}\t{v}\tA", -999999),
        ("", "XX000000001,{d:%Y%m%d},TMAX,{v},,,S,", -9999),
    ],
)
def test_a_format_with_one_code_keeps_its_extremes(header, row, code, extreme):
    days = pd.Series(np.arange(59) % 7 + 1, pd.date_range("1990-01-01", periods=59))
    days.iloc[[3, 40]] = extreme, code
    series, guesses = read(long(row, header, days))
    assert_same(series, days[days != code].resample("MS").mean())
    assert not guesses


def test_small_counts_are_not_taken_for_months():
    counts = pd.Series(np.arange(24) * 5 % 12 + 1, pd.date_range("1990-01-01", periods=24, freq="MS"))
    rows = [f"{1990 + index / 12:.4f} {count} 0.{index}\n" for index, count in enumerate(counts)]
    assert_same(read("".join(rows), column="2")[0], counts)
    with pytest.raises(InputError, match="years but no months"):
        read("STN A B\n" + "".join(f"{1960 + index} {count} 0.{index}\n" for index, count in enumerate(counts)))


def test_days_down_and_months_across_without_a_header():
    days = pd.Series(np.arange(730) % 50 + 40, pd.date_range("1990-01-01", periods=730))
    by_date = {(date.year, date.month, date.day): value for date, value in days.items()}
    rows = [
        f"{year:5}{day:5}" + "".join(f"{by_date.get((year, month, day), -999):5}" for month in range(1, 13))
        for year in (1990, 1991)
        for day in range(1, 32)
    ]
    assert_same(read("\n".join(rows))[0], days.resample("MS").mean())


def test_a_short_row_among_dashes_that_stop_short_of_their_columns():
    text = (
        "   yyyy  mm   tmax    rain     sun\n"
        "   1990   1    4.5    ---     ---\n"
        "   1990   2   ---     31.0    ---\n"
        "   1990   3    8.5    32.0*   90.0\n"
        "   1990   4   ---     33.0\n"
        "   1990   5   12.5           120.0\n"
    )
    assert read(text, column="rain")[0].dropna().tolist() == [31, 32, 33]
    assert read(text, column="sun")[0].dropna().tolist() == [90, 120]


def test_tables_and_columns_are_listed_by_what_tells_them_apart():
    table = long("{d:%Y %m} {v} {w}", "% Monthly Annual\n% Year, Month, Anomaly, Anomaly\n")
    text = f"% Over air\n{table}% Over water\n{table}"
    with pytest.raises(InputError, match=re.escape("1 (Over air), 2 (Over water)")):
        read(text)
    with pytest.raises(InputError, match="3 for Anomaly, 4 for Anomaly"):
        read(text, table=2)
    with pytest.raises(InputError, match="one of 2 for Index"):
        read(long("{d:%Y-%m-%d},{v}", "Date,Index" + " of some kind" * 5 + "\n"), column="other")


def test_a_cpt_station_by_its_full_name():
    tags = "cpt:field=t, cpt:nrow=24, cpt:ncol=2, cpt:row=T, cpt:col=station, cpt:units=mm;cpt:missing=-9\n"
    text = long("{d:%Y-%m}\t{w}\t{v}", tags + "\t101\t102\ncpt:elev\t\t\ncpt:Name\tOLD MILL\tNEW MILL\n")
    series, _ = read(text, column="New Mill")
    assert_same(series, MONTHLY)
    assert series.attrs["units"] == "mm"


def test_units_in_a_comment_above_one_column():
    series, _ = read(long("{d:%Y%m%d} {v}", "# tmax [Celsius] at a made-up place\n", DAILY))
    assert series.attrs["units"] == "Celsius"


def test_a_code_added_to_a_format_with_one_code_is_still_noticed():
    days = pd.Series(np.arange(59) % 7 + 1, pd.date_range("1990-01-01", periods=59))
    days.iloc[3] = -9999
    series, guesses = read(long("USGS,{d:%Y-%m-%d},{v}", "agency_cd,datetime,flow\n", days))
    assert_same(series, days[days > 0].resample("MS").mean())
    assert "-9999 is taken as missing" in guesses[0]


@pytest.mark.slow
def test_the_hour_that_comes_twice_in_local_time():
    times = pd.date_range("2010-02-01", "2010-12-01", freq="h", tz="America/Denver", inclusive="left")
    rows = [f"{time:%Y-%m-%d %H:%M}\t{time:%Z}\t{time.month}\n" for time in times]
    series, _ = read("datetime\ttz_cd\tflow\n" + "".join(rows))
    assert series.tolist() == list(range(2, 12))

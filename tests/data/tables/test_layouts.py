import pkgutil
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sgl
from sgl.config.targets import Target
from sgl.data.tables import layouts
from sgl.data.tables.reader import read_series
from sgl.errors import InputError
from sgl.months import month_number

DATES = pd.date_range("1985", periods=48, freq="MS")
VALUES = np.random.default_rng(0).normal(24, 3, 48).round(2)
FRENCH = ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.", "nov.", "déc."]


def rows(pattern, header="", comma=False):
    texts = [f"{value:.2f}".replace(".", "," if comma else ".") for value in VALUES]
    lines = [
        pattern.format(
            d=date, v=text, i=i, end=date + pd.offsets.MonthEnd(), fr=FRENCH[i % 12], y=1985 + (i + 0.5) / 12
        )
        for i, (date, text) in enumerate(zip(DATES, texts, strict=True))
    ]
    return header + "\n".join(lines) + "\n"


def wide(separator, header="", tail=""):
    lines = (separator.join([str(1985 + i), *map(str, year)]) + tail for i, year in enumerate(VALUES.reshape(4, 12)))
    return header + "\n".join(lines) + "\n"


def read(text, encoding="utf-8", **options):
    Path("s.csv").write_bytes(text.encode(encoding))
    return read_series(Target(name="s", series="s.csv", **options))


def assert_clean(series, without=()):
    np.testing.assert_array_equal(series.index, np.delete(12 * 1985 + np.arange(48), without))
    np.testing.assert_allclose(series, np.delete(VALUES, without))


PLAIN = rows("{d:%Y-%m-%d},{v}", "date,température\n")
ORDINARY = {
    "plain": PLAIN,
    "no header": rows("{d:%Y-%m},{v}"),
    "title and footer": "Dakar, monthly means 1985-1988\nSource: 2 stations\n\n" + PLAIN + "\nTotal,1152\n",
    "comments": "# 1985, 1\n" + rows("{d:%Y} {d:%m} {v}", "# year month value\n"),
    "units row": rows("{d:%Y-%m-%dT%H:%M:%SZ},{v}", "time,sst\nUTC,degree_C\n"),
    "semicolons": rows("{d:%d.%m.%Y};{v}", "Datum;Wert\n", comma=True),
    "quoted decimal commas": rows('"{d:%Y-%m}","{v}"', comma=True),
    "spaces and decimal commas": rows("  {d:%Y}   {d.month}  {v}", comma=True),
    "tabs": rows("{d:%m/%d/%Y %H:%M}\t{v}\t"),
    "day first": rows("{end:%d/%m/%Y}|{v}"),
    "month and year": rows("{d:%m/%Y},{v}"),
    "compact": rows("{d:%Y%m},{v}"),
    "named months": rows('"{d:%B} {d.day}, {d:%Y}",{v}'),
    "French": rows("{fr} {d:%Y};{v}", comma=True),
    "1985M01": rows("{d:%Y}M{d:%m},{v}"),
    "decimal years": rows("{y:.3f} {v}"),
    "year.month": rows("{d:%Y.%m} {v}"),
    "month before year": rows("{d:%b},{d:%Y},{v}", "Month,Year,T\n"),
    "value first": rows("{v},{d:%Y-%m}", "T,date\n"),
    "pandas index": rows("{i},{d:%Y-%m-%d},{v}", ",date,T\n"),
    "station name": rows("DAKAR/YOFF,{d:%Y-%m},{v}", "station,date,T\n"),
    "old Mac lines": PLAIN.replace("\n", "\r"),
    "newest first": "\n".join(rows("{d:%Y-%m},{v}").splitlines()[::-1]),
    "PSL": wide("  ", " 1985 1988\n") + " -99.99\n An index, 1985 on\n",
    "row per year": wide(",", "Year," + ",".join(DATES[:12].strftime("%b")) + ",Annual\n", ",24.0"),
}


@pytest.mark.parametrize("case", ORDINARY)
def test_ordinary_spellings(case):
    assert_clean(read(ORDINARY[case]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    assert_clean(read(PLAIN, encoding, column="Température"))


@pytest.mark.slow
@pytest.mark.parametrize("blank", ["", "NA", "-99", "-99.99", "-9999", "999.9", "1e20", "***"])
def test_missing_values(blank):
    assert_clean(read(PLAIN.replace(f"1985-04-01,{VALUES[3]:.2f}", f"1985-04-01,{blank}")), without=[3])


def test_daily_values_need_two_thirds_of_their_month():
    days = pd.Series(np.random.default_rng(1).normal(75, 4, 1461).round(1), pd.date_range("1985", "1988-12-31"))
    days["1985-02-03":"1985-02-05"] = days["1986-07-01":"1986-07-15"] = np.nan
    series = read("".join(f"{d.month} {d.day} {d.year} {v}\n" for d, v in days.fillna(-99).items()))
    np.testing.assert_allclose(series, days.resample("MS").mean().drop("1986-07-01"))


TWO = rows("{d:%Y-%m},1{v},{v}", "date,rain,temp\n")
THOUSANDS = rows('{d:%Y-%m},"1,0{i:02d}"')


def test_options_settle_what_the_file_does_not():
    assert_clean(read(TWO, column="temp"))
    assert_clean(read(TWO, column=3))
    assert_clean(read(rows("{d:%b-%y},{v}"), first_year=1985))
    assert_clean(read(PLAIN, missing=VALUES[5]), without=np.flatnonzero(VALUES[5] == VALUES))
    assert read(THOUSANDS, decimal=".").iloc[1] == 1001
    assert read(THOUSANDS, decimal=",").iloc[1] == 1.001


def test_an_ordinary_value_that_looks_like_a_code_is_kept():
    assert (
        read(rows("{d:%Y-%m},10{v}").replace(f"10{VALUES[0]:.2f}", "1005").replace(f"10{VALUES[1]:.2f}", "999.9")).iloc[
            1
        ]
        == 999.9
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO, r"\(rain, temp\).*column:"),
        (THOUSANDS, "decimal:"),
        (rows("{d:%b-%y},{v}"), "first_year:"),
        ("01/02/1985,1\n02/03/1985,2\n03/04/1985,3\n", "date_order:"),
        (rows("{d:%Y-%m},-{i}0") + "1989-01,-99\n", "missing: -99"),
        (PLAIN + "1987-06-01,3.5\n", "repeats dates in 1987-06"),
        (PLAIN.replace("1987-06-01", "1987-O6-01"), "line 31: '1987-O6-01' is not a date"),
        (PLAIN.replace("1987-06-01", "1987-13-01"), "line 31: there is no such date"),
        (PLAIN.replace("1988-12-01", "1988-12-0x"), "line 49"),
        (PLAIN.replace(f",{VALUES[0]:.2f}", ",24.1?"), "line 2: '24.1\\?' is not a number"),
        (rows("{d:%Y-%m},{v}", "date,T\n", comma=True), "semicolons"),
        (wide(" ").replace(f" {VALUES[14]} ", " "), "line 2: fewer than twelve"),
        ("1985,1.5\n1986,2.5\n1987,2.0\n", "years but no months"),
        ("<html>Not found</html>", "no dated rows"),
        ("", "no dated rows"),
    ],
)
def test_refusals_name_the_file_and_the_cause(text, message):
    with pytest.raises(InputError, match=f"s.csv.*{message}"):
        read(text)


@pytest.mark.parametrize(("date_order", "months"), [("dmy", [4, 5, 6]), ("mdy", [1, 2, 3])])
def test_date_order_says_which_number_is_the_month(date_order, months):
    series = read("01/04/1985,1\n02/05/1985,2\n03/06/1985,3\n", date_order=date_order)
    assert list(series.index) == [month_number(f"1985-{month}") for month in months]


def test_short_years_run_on_into_the_next_century():
    series = read("Nov-99,1\nDec-99,2\nJan-00,3\n", first_year=1999)
    assert list(series.index) == [month_number(label) for label in ("1999-11", "1999-12", "2000-01")]


@pytest.mark.parametrize("separator", [" ", ","])
def test_morning_and_afternoon_are_different_samples(separator):
    values = {"12:00 AM": 1, "6:00 AM": 2, "12:00 PM": 3, "6:00 PM": 6}
    lines = [f"1985-01-{day:02d}{separator}{time},{value}" for day in range(1, 32) for time, value in values.items()]
    assert read("\n".join(lines)).to_dict() == {month_number("1985-01"): 3}


def test_a_code_under_the_table_is_missing_as_well_as_the_declared_one():
    text = wide(" ").replace(f" {VALUES[3]} ", " -77.7 ").replace(f" {VALUES[5]} ", " 555 ") + "-77.7\n"
    assert_clean(read(text, missing=555), without=[3, 5])


MADE_UP_LAYOUT = """
import numpy as np

from sgl.data.tables.samples import Cell, Samples


def recognises(source):
    return source.lines[0] == "MADE UP"


def read(source, options):
    records = source.lines[1:]
    dates = [(int(record[2:6]), int(record[6:8]), 1) for record in records]
    cells = [Cell(line, record[8:].strip()) for line, record in enumerate(records, 2)]
    return Samples(np.array(dates), cells)
"""


@pytest.mark.parametrize("place", [0, len(layouts.LAYOUTS)], ids=["first", "after those that need a table"])
def test_a_new_layout_is_one_file_and_one_entry(place, tmp_path, monkeypatch, request):
    text = rows("ZZ{d:%Y%m}{v}", "MADE UP\n").replace(f"198504{VALUES[3]:.2f}", "198504-9999")
    with pytest.raises(InputError, match="no dated rows"):
        read(text)

    (tmp_path / "made_up.py").write_text(MADE_UP_LAYOUT)
    monkeypatch.syspath_prepend(tmp_path)
    request.addfinalizer(lambda: sys.modules.pop("made_up", None))
    monkeypatch.setattr(layouts, "LAYOUTS", (*layouts.LAYOUTS[:place], "made_up", *layouts.LAYOUTS[place:]))

    assert_clean(read(text), without=[3])
    assert_clean(read(PLAIN))
    with pytest.raises(InputError, match="line 5: 'oops' is not a number"):
        read(text.replace("-9999", "oops"))


def test_every_layout_is_listed_and_complete():
    assert sorted(layouts.LAYOUTS) == sorted(f".{module.name}" for module in pkgutil.iter_modules(layouts.__path__))
    for name in layouts.LAYOUTS:
        layout = import_module(name, layouts.__name__)
        assert callable(layout.recognises)
        assert callable(layout.read)
        assert layout.DESCRIPTION


def test_open_series_has_every_month_and_the_units():
    Path("s.csv").write_text(TWO.replace(f",{VALUES[3]:.2f}\n", ",NA\n"))
    series = sgl.open_series("s.csv", column="temp", units="degC", end=1986)
    assert (series.name, series.units, series.dims) == ("temp", "degC", ("time",))
    np.testing.assert_array_equal(series.time, DATES[:24])
    np.testing.assert_array_equal(series, np.where(np.arange(24) == 3, np.nan, VALUES[:24]))
    with pytest.raises(InputError, match="unknown key 'lat'"):
        sgl.open_series("s.csv", lat=3)


def test_real_series(real_data):
    nino = read_series(Target(name="n", series=str(real_data / "series/nina34.data")))
    assert (nino.index[0], nino.index[-1], nino[month_number("2015-11")]) == (12 * 1950, month_number("2019-08"), 29.42)
    days = pd.read_csv(real_data / "series/SGDAKAR.txt", sep=r"\s+", names=["m", "d", "y", "t"], na_values=[-99])
    expected = days.groupby(12 * days.y + days.m - 1).t.mean()
    station = read_series(Target(name="d", series=str(real_data / "series/SGDAKAR.txt")))
    assert len(station) > 230
    np.testing.assert_allclose(station, expected[station.index])

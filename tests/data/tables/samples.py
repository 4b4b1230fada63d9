"""One made-up record, written as weather services and people write theirs."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from sgl.config.targets import Target
from sgl.data.tables.contents import series_contents
from sgl.data.tables.reader import read_series
from sgl.guesses import collecting_guesses

YEARS = range(1987, 1991)
MONTHS = pd.date_range("1987", periods=48, freq="MS")
NAMES = list(MONTHS[:12].strftime("%b"))
MONTHLY = pd.Series(np.random.default_rng(2).integers(20, 800, 48) / 10, MONTHS)
BY_YEAR = MONTHLY.to_numpy().reshape(4, 12)
DAILY = pd.Series(np.random.default_rng(3).integers(100, 300, 152), pd.date_range("1987-12-01", periods=152))
DAILY_MEANS = DAILY.resample("MS").mean()
SEASONS = ["DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ"]


def target(text, **keys):
    if text is not None:
        Path("s.txt").write_text(text, encoding="utf-8")
    return Target(name="s", series="s.txt", **keys)


def read(text, **keys):
    """The series, and the guesses that were made. With None for the text, the last file is read."""
    with collecting_guesses() as guesses:
        return read_series(target(text, **keys)), guesses


def offers(text, **keys):
    return series_contents(target(text, **keys)).series


def assert_same(series, expected):
    np.testing.assert_array_equal(series.index, 12 * expected.index.year + expected.index.month - 1)
    np.testing.assert_allclose(series, expected)


def long(pattern, header="", values=MONTHLY):
    """`w` is another series, `n` a spreadsheet's day number, and `wy` the year in which a water year ends."""
    lines = []
    for date, value in values.items():
        serial = (date - pd.Timestamp("1899-12-30")).days
        extra = {"n": serial, "s": SEASONS[date.month - 1], "wy": date.year + (date.month > 9)}
        lines.append(pattern.format(d=date, v=value, w=value + 100, **extra) + "\n")
    return header + "".join(lines)


def wide(pattern, cell, header="", add=0):
    """A row for each year. `z` is the year after."""
    rows = ("".join(cell.format(value + add) for value in values) for values in BY_YEAR)
    return header + "".join(pattern.format(y=y, z=y + 1, m=row) + "\n" for y, row in zip(YEARS, rows, strict=True))


def head(separator, first=0, names=NAMES):
    return separator + separator.join(names[first:] + names[:first]) + "\n"


def days(pattern, cell, padding):
    lines = []
    for date, values in DAILY.resample("MS"):
        cells = "".join(map(cell.format, values)) + padding * (31 - len(values))
        lines.append(pattern.format(d=date, m=cells) + "\n")
    return "".join(lines)


def cpc(title, add):
    return wide("{y}{m}", "{:6.1f}", f"AN INDEX\n   {title}\n\nYEAR" + head("   "), add) + "1991" + "-999.9" * 12 + "\n"


def ghcn_monthly(station, add=0):
    return "".join(
        f"{station}{year}TAVG" + "".join(f"{round(10 * (value + add)):5d}  k" for value in values) + "\n"
        for year, values in zip(YEARS, BY_YEAR, strict=True)
    )


def cpt_grid(label):
    first = ", cpt:field=t, cpt:nrow=2, cpt:ncol=2, cpt:row=Y, cpt:col=X, cpt:units=K, cpt:missing=-1"
    return (
        long(f"cpt:T={label}@\n\t350.0\t352.5\n12.5\t-1\t{{w}}\n10.0\t{{v}}\t7").replace("@", first, 1).replace("@", "")
    )


def years_across(header, label, separator=",", padding=""):
    """A row for each day of a leap year, from `THREE_YEARS`."""
    lines = [separator.join([*header, "1987", "1988", "1989"])]
    for number, day in enumerate(pd.date_range("1988", "1988-12-31"), 1):
        exists = [year == 1988 or number != 60 for year in (1987, 1988, 1989)]
        cells = [str(THREE_YEARS[day.replace(year=1987 + i)]) if real else padding for i, real in enumerate(exists)]
        lines.append(separator.join([label.format(d=day, n=number), *cells]))
    return "\n".join(lines) + "\n"


def months_down(header, labels):
    rows = [f"{label}," + ",".join(map(str, values)) for label, values in zip(labels, BY_YEAR.T, strict=True)]
    return "\n".join([header, *rows]) + "\n"


def day_rows(header):
    return header + "".join(wide(f"{{y}},{day}{{m}}", ",{}") for day in range(1, 29))


def by_year_and_day(header):
    lines = sorted(day_rows("").splitlines(), key=lambda line: line[:4])
    return header + "\n".join(lines) + "\n"


def numbered(*patterns):
    return ",".join(pattern.format(day) for day in range(1, 32) for pattern in patterns) + "\n"


THREE_YEARS = pd.Series(np.random.default_rng(4).integers(100, 300, 1096), pd.date_range("1987", periods=1096))
THREE_YEARS_MEANS = THREE_YEARS.resample("MS").mean()
NOVEMBERS = MONTHLY[10::12]
INDONESIAN = ["Jan", "Feb", "Mar", "Apr", "Mei", "Jun", "Jul", "Agu", "Sep", "Okt", "Nov", "Des"]
POWER = "-BEGIN HEADER-\nThe code for missing data: -999\nT2M     Air at 2 Meters (C)\n-END HEADER-\n"
MET_OFFICE = long(
    "   {d.year}  {d.month:2d}  {w:5.1f}     ---  {v:6.1f}    50.5#",
    "Town\nLocation: 1000E 2000N, Lat 51.5 Lon -0.5, 25 metres\n"
    "   yyyy  mm   tmax      af    rain     sun\n              degC    days      mm   hours\n",
)
CPT = long(
    "{d:%Y-%m}\t {w} \t {v} ",
    "xmlns:cpt=x\ncpt:nfields=1\ncpt:field=prcp, cpt:nrow=48, cpt:ncol=2, cpt:row=T, cpt:col=station, cpt:units=mm, "
    "cpt:missing=-1.\n\t301\t302\ncpt:X\t1.5\t2.5\ncpt:Y\t4\t5\ncpt:elev\t\t\ncpt:Name\tA B\tC\n",
)
BERKELEY = "%      Monthly     Annual\n% Year, Month,  Anomaly, Unc.,  Anomaly, Unc.\n\n"
STACKED = long("Alpha,{d.year},{d.month},{w}", "station,year,month,t\n") + long("Beta,{d.year},{d.month},{v}")
ECA = long(
    "  7,  90,{d:%Y%m%d},{v:5d},    0", "24-28 TG : mean in 0.1 &#176;C\n\nSTAID, SOUID, DATE, TG, Q_TG\n", DAILY
)
DLY = days("XX000012345{d:%Y%m}TMAX{m}", "{:5d}  S", "-9999   ")
GHCN_WIDE = long(
    '"XX1","{d:%Y-%m-%d}","4.5","A, B","  {v}",",,S"', "STATION,DATE,LATITUDE,NAME,TMAX,TMAX_ATTRIBUTES\n", DAILY
)
GHCN_LONG = long("XX000012345,{d:%Y%m%d},TMIN,{w},,,S,\nXX000012345,{d:%Y%m%d},TMAX,{v},,,S,0700", values=DAILY)
RDB = long(
    "US\t012\t{d:%Y-%m-%d}\t{v}\tA", "# a\n#\nagency_cd\tsite_no\tdatetime\tq\tq_cd\n5s\t15s\t20d\t14n\t10s\n", DAILY
)
GISTEMP = "Year" + head("  ").replace("\n", "   J-D  DJF  Year\n")
WATER = MONTHLY.shift(-3, "MS")  # October 1986 on

# name: (text, keys, values, a part of the one guess that is made, units)
KINDS = {
    "CPC tables": (cpc("ANOMALY", 100) + cpc("STANDARD", 0), {"table": 2}, MONTHLY, "-999.9 is taken", None),
    "CPC repeated names": (
        long("{d.year} {d.month} 1.5 {w} 2.5 {v}", "YR MON A ANOM B ANOM\n"),
        {"column": "6"},
        MONTHLY,
        "",
        None,
    ),
    "CPC seasons": (long(" {s} {d.year} {v}", "SEAS YR ANOM\n"), {}, MONTHLY, "middle month", None),
    "CPC year unnamed": (wide("{y}{m}", "{:6.1f}", "    " + head("   ")), {}, MONTHLY, "", None),
    "seasons across": (wide("{y}{m}", ",{}", "Year" + head(",", names=SEASONS)), {}, MONTHLY, "middle month", None),
    "PSL with a dated note": (
        wide("{y}{m}", " {}", "1987 1990\n") + "-9.9\nIndex\n1990 was revised\n",
        {},
        MONTHLY,
        "",
        None,
    ),
    "GISTEMP": (
        wide("{y}{m}  5 ****  {y}", " {}", "Title\n" + GISTEMP).replace("\n1989", f"\n\n{GISTEMP}1989"),
        {},
        MONTHLY,
        "",
        None,
    ),
    "Climate Explorer": (
        wide("{y}{m}", " {:9.4f}", "# a :: b\n" * 60 + "# tmax [Celsius] here\n"),
        {},
        MONTHLY,
        "",
        "Celsius",
    ),
    "Met Office": (
        MET_OFFICE[:-1] + "  Provisional\nSite closed\n",
        {"column": "rain"},
        MONTHLY,
        "flagged: drop",
        "mm",
    ),
    "Met Office blanks": (
        MET_OFFICE.replace("    50.5#", "", 3).replace("#", " New site", 1),
        {"column": "rain"},
        MONTHLY,
        "",
        "mm",
    ),
    "POWER monthly": (
        POWER + wide("RH,{y}{m}", ",{}", "PARAMETER,YEAR" + head(","), 1) + wide("T2M,{y}{m}", ",{}"),
        {"column": "T2M"},
        MONTHLY,
        "",
        "C",
    ),
    "POWER daily": (long("{d.year},{d.day_of_year},{v}", POWER + "YEAR,DOY,T2M\n", DAILY), {}, DAILY_MEANS, "", "C"),
    "POWER hourly": (
        long("{d:%Y,%m,%d},0,{v}\n{d:%Y,%m,%d},12,{v}", "YEAR,MO,DY,HR,T\n", DAILY),
        {},
        DAILY_MEANS,
        "",
        None,
    ),
    "Berkeley": (
        long("{d.year} {d.month} {v} 0.1 {w} 0.2", "% Air\n" + BERKELEY)
        + long("{d.year} {d.month} 1 2 3 4", "% Sea\n" + BERKELEY),
        {"table": 1, "column": "3"},
        MONTHLY,
        "",
        None,
    ),
    "GHCN monthly": (
        ghcn_monthly("XX000000001", 5) + ghcn_monthly("XX000000002"),
        {"column": "TAVG", "where": {"station": "XX000000002"}},
        MONTHLY * 10,
        "",
        "0.01 degC",
    ),
    "GHCN daily": (DLY, {}, DAILY_MEANS, "", "0.1 degC"),
    "GHCN wide": (GHCN_WIDE, {}, DAILY_MEANS, "", None),
    "GHCN long": (GHCN_LONG, {"column": "TMAX"}, DAILY_MEANS, "", "0.1 degC"),
    "USGS": (RDB, {}, DAILY_MEANS, "", None),
    "USGS monthly": (
        long(
            "US\t012\t00060\t{d.year}\t{d.month}\t{v}",
            "agency_cd\tsite_no\tparameter_cd\tyear_nu\tmonth_nu\tmean_va\n5s\t15s\t5s\t4s\t2s\t12n\n",
        ),
        {},
        MONTHLY,
        "",
        None,
    ),
    "ECA&D": (ECA, {}, DAILY_MEANS, "", "0.1 °C"),
    "DWD": (
        long(
            "  44;{d:%Y%m%d};{d:%Y%m}28;  5; {v};eor", "STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;QN_4;MO_TT;eor\n"
        ),
        {},
        MONTHLY,
        "",
        None,
    ),
    "BoM": (
        long(
            "ID9,066,{d:%Y,%m,%d},{v},1,Y",
            "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount (millimetres),"
            "Period over which rainfall was measured (days),Quality\n",
            DAILY,
        ),
        {},
        DAILY_MEANS,
        "aggregate: sum",
        "millimetres/day",
    ),
    "CPT stations": (CPT, {"column": "302"}, MONTHLY, "", "mm"),
    "CPT untagged": (
        long("{d:%b-%Y}\t{w}\t{v}", "STN\tA\tB\nLAT\t1\t2\nLON\t3\t4\n"),
        {"column": "B"},
        MONTHLY,
        "",
        None,
    ),
    "CPT grid": (cpt_grid("{d:%Y-%m}"), {"where": {"lat": "10", "lon": "350"}}, MONTHLY, "", "K"),
    "stations": (STACKED, {"where": {"station": "Beta"}}, MONTHLY, "", None),
    "numbered stations": (
        long("1 {d:%Y %m} {w}\n2 {d:%Y %m} {v}\n3 {d:%Y %m} {w}"),
        {"where": {"1": "2"}, "column": "4"},
        MONTHLY,
        "",
        None,
    ),
    "serial dates": (long("{n},{v}", "Date,T (°C)\n"), {}, MONTHLY, "first_year: 1904", "°C"),
    "serial dates unnamed": (long("{n},{v}"), {}, MONTHLY, "first_year: 1904", None),
    "colon dates": (long("{d.year}:{d.month}:16:0 {v}"), {}, MONTHLY, "", None),
    "short dates beside parts": (long("{d:%b-%y};{d.year};{d.month};{v}", "fecha;año;mes;t\n"), {}, MONTHLY, "", None),
    "years as floats": (wide("{y}.0{m}", ",{}"), {}, MONTHLY, "", None),
    "years with footnotes": (wide("{y}{m}", " {}").replace("1990", "1990**") + "** revised\n", {}, MONTHLY, "", None),
    "year last": (wide("{m}{y}", "{},", add=1500), {}, MONTHLY + 1500, "", None),
    "initials": (wide("{y}{m} 1 2 3", " {}", "YEAR J F M A M J JU A S O N D ANN JF MAM\n"), {}, MONTHLY, "", None),
    "other names": (
        wide("{y}{m}", ",{}", "Vuosi" + head(",", names=[f"kuu {c}" for c in "abcdefghijkl"])),
        {},
        MONTHLY,
        "January to December",
        None,
    ),
    "quoted line breaks": (long('{d:%Y-%m},"a\nb",{v}', 'date,note,"mean\nT"\n'), {}, MONTHLY, "", None),
    "ditto marks": (long('{d:%Y-%m},{v},"', "date,T,note\n"), {}, MONTHLY, "", None),
    "empty months": (
        long("{d.year}" + ",{v}" * 10 + ",,", "Year" + head(","), MONTHLY[::12]),
        {},
        MONTHLY[::12].reindex(MONTHS).ffill()[MONTHS.month < 11],
        "",
        None,
    ),
    "days across": (
        "Year,Month," + ",".join(map(str, range(1, 32))) + "\n" + days("{d:%Y,%m}{m}", ",{}", ",0"),
        {},
        DAILY_MEANS,
        "",
        None,
    ),
    "days down": (
        "Year,Day" + head(",") + "".join(wide(f"{{y}},{day}{{m}}", ",{}") for day in range(1, 29)),
        {},
        MONTHLY,
        "",
        None,
    ),
    "days down in Peru": (
        day_rows("AÑO,DIA,ENERO,FEBRERO,MARZO,ABRIL,MAYO,JUNIO,JULIO,AGOSTO,SETIEMBRE,OCTUBRE,NOVIEMBRE,DICIEMBRE\n"),
        {},
        MONTHLY,
        "",
        None,
    ),
    "days down in Indonesia": (by_year_and_day("Tahun,Tanggal" + head(",", names=INDONESIAN)), {}, MONTHLY, "", None),
    "days down misspelt": (day_rows("Year,Day" + head(",").replace("Feb", "Febuary")), {}, MONTHLY, "Febuary", None),
    "foreign month column": (
        "Tahun;Bulan;Suhu\n" + "".join(f"{d.year};{INDONESIAN[d.month - 1]};{v}\n" for d, v in MONTHLY.items()),
        {},
        MONTHLY,
        "",
        None,
    ),
    "foreign dates": (
        "".join(f"01-{INDONESIAN[d.month - 1]}-{d.year},{v}\n" for d, v in MONTHLY.items()),
        {},
        MONTHLY,
        "",
        None,
    ),
    "CLICOM": (days("1,XX01,5,,1,0,{d:%Y-%m}{m}", ",{},", ",-99999,M"), {}, DAILY_MEANS, "", None),
    "days with named flags": (
        "Station,Year,Month," + numbered("Val{:02d}", "Flag{:02d}") + days("A,{d:%Y,%m}{m}", ",{},E", ",,"),
        {},
        DAILY_MEANS,
        "flagged: drop",
        None,
    ),
    "days with flags of one name": (
        "Date," + numbered("{}", "F") + days("{d:%Y-%m-%d}{m}", ",{},", ",,"),
        {},
        DAILY_MEANS,
        "",
        None,
    ),
    "days of two quantities": (
        "Year,Month," + numbered("Tmin{}", "Tmax{}") + days("{d:%Y,%m}{m}", ",1,{}", ",,"),
        {"column": "Tmax"},
        DAILY_MEANS,
        "",
        None,
    ),
    "date and hour": (
        long("7;{d:%d/%m/%Y};0000;;{w}\n7;{d:%d/%m/%Y};1200;{v};", "Estacao;Data;Hora;Tmin;Tmax\n", DAILY),
        {"column": "Tmin"},
        DAILY_MEANS,
        "",
        None,
    ),
    "date and unnamed hour": (long("{d:%Y-%m-%d} 6 {v}\n{d:%Y-%m-%d} 18 {v}", "", DAILY), {}, DAILY_MEANS, "", None),
    "years across": (years_across(["Month", "Day"], "{d.month},{d.day}"), {}, THREE_YEARS_MEANS, "", None),
    "years across padded": (years_across(["", ""], "{d.day};{d:%b}", ";", "0"), {}, THREE_YEARS_MEANS, "", None),
    "years across by dates": (years_across(["Date"], "{d:%d-%b}"), {}, THREE_YEARS_MEANS, "", None),
    "years across by day and month": (years_across(["No", "Date"], "{n},{d:%d.%m}"), {}, THREE_YEARS_MEANS, "", None),
    "years across with merged months": (
        re.sub(r"(?m)^[A-Z][a-z]{2}(?=,(?!1,))", "", years_across(["Month", "Day"], "{d:%b},{d.day}")),
        {},
        THREE_YEARS_MEANS,
        "",
        None,
    ),
    "JMA": (
        long(
            "{d.year}/{d.month}/1,{v},8,1",
            ",東京,東京,東京\n年月日,気温(℃),気温(℃),気温(℃)\n,,,\n,,品質情報,均質番号\n",
        ),
        {},
        MONTHLY,
        "",
        "°C",
    ),
    "days padded in two ways": (
        "Year,Month," + numbered("{}") + days("{d:%Y,%m}{m}", ",{}", ",0").removesuffix("0\n") + "-99\n",
        {"missing": [-99]},
        DAILY_MEANS,
        "",
        None,
    ),
    "years across by row number": (years_across([], "{n}", " ", "9988"), {}, THREE_YEARS_MEANS, "", None),
    "years across months": (months_down("Month,1987,1988,1989,1990", NAMES), {}, MONTHLY, "", None),
    "years across foreign months": (months_down(",1987,1988,1989,1990", INDONESIAN), {}, MONTHLY, "", None),
    "installed": (
        long("1,15/03/1962,{d:%Y-%m-%d},{w}\n2,01/07/1970,{d:%Y-%m-%d},{v}", "CodigoEstacion,Instalada,Fecha,Valor\n"),
        {"where": {"CodigoEstacion": "2"}},
        MONTHLY,
        "",
        None,
    ),
    "installed beside years": (
        long("A,1962-03-15,{d:%Y,%m},{w}\nB,1970-07-01,{d:%Y,%m},{v}", "station,opened,year,month,t\n"),
        {"where": {"station": "B"}},
        MONTHLY,
        "",
        None,
    ),
    "units after the name": (long("{d:%Y-%m},{v}", "date,rainfall_mm\n"), {}, MONTHLY, "", "mm"),
    "units of a dekad": (long("{d:%Y-%m},{v}", "date,Dakar (mm/dekad)\n"), {}, MONTHLY, "", "mm/dekad"),
    "one season": (long("{d.year},{v}", "Year,Dakar\n", NOVEMBERS), {"covers": "OND"}, NOVEMBERS, "", None),
    "water years": (wide("{y}{m}", " {}", "Water Year" + head(" ", 9)), {}, WATER, "water_year: start", None),
    "water years numbered": (
        wide("{y}{m}", ",{}", "WY,10,11,12,1,2,3,4,5,6,7,8,9\n"),
        {},
        WATER,
        "water_year: start",
        None,
    ),
    "water years in pairs": (wide("{y},{z}{m}", ",{}", "from,to" + head(",", 9)), {}, WATER.shift(12, "MS"), "", None),
    "water years as spans": (wide("{y}/{z}{m}", ",{}", "season" + head(",", 9)), {}, WATER.shift(12, "MS"), "", None),
    "water years down": (long("{wy},{d.month},{v}", "WY,month,q\n", WATER), {}, WATER, "water_year: start", None),
}

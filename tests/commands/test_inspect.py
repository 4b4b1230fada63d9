"""`sgl inspect`."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from PIL import Image

import sgl
from sgl.cli import main
from sgl.run.configuration import check_config


def inspect(capsys, *arguments):
    main(["inspect", *arguments])
    return capsys.readouterr().out


def pasted(printed):
    return [yaml.safe_load(line) for line in re.findall(r"^  Config +(.*)", printed, re.M)]


@pytest.fixture
def gauges():
    months = pd.period_range("2001-01", periods=48, freq="M")
    table = pd.DataFrame(
        {"month": np.tile(months, 2), "station": ["Alpha"] * 48 + ["Béta"] * 48, "rain": np.arange(96) + 0.5}
    )
    table.loc[50, "rain"] = -999
    table.to_csv("my gauges.csv", index=False)
    return "my gauges.csv"


@pytest.fixture
def planet():
    planet = sgl.simulated_planet(start=2001, end=2004, resolution=45)[["air", "slp"]]
    planet.drop_isel(time=5).to_netcdf("planet.nc")
    return planet


def test_each_series_is_described_and_its_config_line_reads_it(gauges, capsys):
    printed = inspect(capsys, gauges)
    second = printed.split("\n\n")[2]
    for words in ("2001-01 to 2004-12, 47 months", "Gaps     2001-03", "48.5 to 95.5", "2001-02: 49.5, 2001-04: 51.5"):
        assert words in second
    assert re.search("Guess .*-999", second)
    targets = [check_config(lines).targets[0] for lines in pasted(printed)]
    firsts = [sgl.open_series(one.series, column=one.column, where=one.where)[0] for one in targets]
    assert firsts == [0.5, 48.5]


def test_many_series_are_also_offered_as_stations(gauges, capsys):
    line = inspect(capsys, gauges).splitlines()[-1]
    target = check_config({**yaml.safe_load(line.partition(" with ")[2]), "forecast": {}}).targets[0]
    assert sgl.open_stations(target.stations, column=target.column).sizes["station"] == 2
    assert "stations:" not in inspect(capsys, gauges, "where={station: Alpha}")


def test_keys_pick_one(gauges, capsys):
    (lines,) = pasted(inspect(capsys, gauges, "where={station: Béta}", "units=mm"))
    assert (lines["targets"][0]["where"], lines["targets"][0]["units"]) == ({"station": "Béta"}, "mm")


@pytest.mark.slow
def test_fields_are_described_and_drawn(planet, capsys):
    printed = inspect(capsys, "planet.nc", "--plot")
    at_centre = f"2001-01: {float(planet.slp.sel(lat=0, lon=180)[0]):.6g}"
    for words in ("SIMULATED", "Gaps     2001-06", "Units    hPa", "5 × 8 cells of 45° × 45°", at_centre):
        assert words in printed
    assert [lines["data"]["variables"] for lines in pasted(printed)] == [
        [{"name": name, "path": "planet.nc"}] for name in ("air", "slp")
    ]
    assert Image.open("planet.nc.png").text["Title"] == "SIMULATED DATA · planet.nc"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "No file matches"),
        (["empty.csv"], "empty.csv"),
        (["my gauges.csv", "column=snow"], "snow"),
        (["my gauges.csv", "other.csv"], "not KEY=VALUE"),
        (["my gauges.csv", "--plot", "my gauges.csv"], "takes the name of a PNG"),
    ],
)
def test_a_refusal_is_one_line(gauges, arguments, message):
    Path("empty.csv").touch()
    with pytest.raises(SystemExit, match=f"^Error: [^\n]*{message}[^\n]*$"):
        main(["inspect", *arguments])


@pytest.mark.slow
def test_an_ascii_locale(planet):
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-c", "from sgl.cli import main; main()", "inspect", "planet.nc"]
    assert b"5 x 8 cells of 45 x 45" in subprocess.run(command, env=ascii_only, capture_output=True, check=True).stdout


def test_rain_has_its_units_its_total_and_what_was_left_out(capsys):
    rows = [f"{day:%Y-%m-%d},2,30" for day in pd.date_range("2001", "2003-01-03")]
    Path("a.csv").write_text("\n".join(["date,rain_mm,tmax", *rows, "Total,1466,"]))
    printed = inspect(capsys, "a.csv", "column=rain_mm")
    for words in ("mm/day; 1 is 1 mm a day", "Rain     730 mm a year", "column tmax: not chosen", "(Total): a summary"):
        assert words in printed
    assert "Left out 2003-01: too few values for a month" in printed


def test_a_cpt_grid_of_seasons_is_offered_as_a_target(capsys):
    tags = "cpt:field=prcp, cpt:T={}-06/09, cpt:nrow=2, cpt:ncol=2, cpt:row=Y, cpt:col=X, cpt:units=mm/day"
    blocks = [f"{tags.format(year)}\n\t-5\t5\n10\t1400\t1600\n0\t1500\t1500\n" for year in (1991, 1992, 1994)]
    Path("obs.tsv").write_text("".join(blocks))
    printed = inspect(capsys, "obs.tsv")
    for words in ("3 seasons with", "Season   Jun-Sep", "Gaps     1993-07\n", "taken as mm", "1,500 mm in Jun-Sep"):
        assert words in printed
    (target,) = check_config(pasted(printed)[0] | {"forecast": {}}).targets
    assert (target.variable, target.field.west, target.field.east) == ("prcp", -5, 5)
    assert "1991-07: 1600" in inspect(capsys, "obs.tsv", "where={lat: 10, lon: 5}")

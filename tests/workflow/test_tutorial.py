"""The tutorial's commands as they are written, against a mirror, and the page that they lead to in a real browser."""

import json
from types import SimpleNamespace

import pandas as pd
import pytest

from benchmarks.noaa_layout import write
from tests.browser import A4, PHONE, chromium
from tests.mirror import mirror
from tests.stand_ins import live_sources
from tests.workflow.running import sgl, tutorial_commands

LAST_MONTH = pd.Period.now("M") - 1
MONTHS_BEHIND = 4  # the rain at first, and the sea one less. So the update brings the end of the first period


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """What each command printed. The sources move on just before `sgl update`."""
    folder = tmp_path_factory.mktemp("tutorial")
    served = folder / "served"
    sources = live_sources(str(LAST_MONTH))
    for path, dataset in sources.items():
        write(dataset.isel(time=slice(-MONTHS_BEHIND + path.startswith("ersst"))), served / path)

    printed = []
    here = folder
    with mirror(served) as (url, asked):
        mirrors = {source: [f"{url}{source}"] for source in ("ersst", "gpcp", "ghcn-cams")}
        keys = {"data": {"mirrors": mirrors}, "forecast": {"leads": [1], "refit_years": 10}}
        (folder / "more.yaml").write_text(json.dumps(keys))
        for program, *arguments in tutorial_commands():
            if program == "cd":
                here = here / arguments[0]
            if program != "sgl":  # the installation has tests of its own
                continue
            if arguments == ["update"]:
                kept = {file: file.read_bytes() for file in here.glob("outlooks/*/*/*")}
                downloads = list(asked.sent)
                for path, dataset in sources.items():
                    write(dataset, served / path)
            printed.append(sgl(here, arguments if printed else [*arguments, "--configfile", "more.yaml"]))
    report = here / "results/seasonal/report.html"
    return SimpleNamespace(
        project=here, printed=printed, kept=kept, downloads=downloads, report=report, sources=sources
    )


def test_a_place_gives_its_outlook_quietly(followed):
    words = " ".join(followed.printed[0].split())
    assert words.startswith("Place: Nairobi, Kenya (1.28°S 36.82°E")
    assert words.index("has already passed") < words.index("Rain in Nairobi:")
    for expected in (
        "SIMULATED",
        "own record is late",
        "How far to trust it",
        "Wetter",
        f"Report: {followed.report}",
        "100%|",
        "--gcms nmme merges the dynamical models in",
    ):
        assert expected in words
    assert max(len(text.splitlines()) for text in followed.printed) < 60
    assert "localrule" in (followed.project / "logs/snakemake.log").read_text("utf-8")


def test_a_second_place_joins_the_project(followed):
    assert "13.75°N 13.75°W, 41" in " ".join(followed.printed[1].split())
    assert "Nairobi" not in followed.printed[1]
    assert sorted(path.split("/")[1] for path in followed.downloads) == ["ersst", "ghcn-cams", "gpcp"]


def test_next_month_leaves_the_old_outlook_and_sets_it_beside_what_happened(followed):
    assert followed.printed[2].count("updated, with data to") == 3
    assert "passed" not in followed.printed[3]
    assert len(followed.kept) == 2
    assert {file: file.read_bytes() for file in followed.kept} == followed.kept
    months = sorted(file.stem for file in followed.project.glob("outlooks/seasonal/nairobi-rain/*.csv"))
    assert months == [str(LAST_MONTH - MONTHS_BEHIND + 1), str(LAST_MONTH)]

    record = pd.read_csv(followed.project / "results/seasonal/nairobi-rain/forecast/record.csv")
    rain = followed.sources["gpcp/precip.mon.mean.nc"]["precip"].sel(lat=-1.25, lon=36.25)
    happened = float(rain[-MONTHS_BEHIND + 1 :].mean())
    assert record["observed"].tolist() == pytest.approx([happened, float("nan")], nan_ok=True)
    table = followed.report.read_text("utf-8").partition("what happened")[2].partition("</table>")[0]
    assert f"{happened * record['to_mm'][0]:.0f} mm" in table


def test_a_place_that_fails_leaves_the_project_as_it_was(followed):
    config = (followed.project / "config/config.yaml").read_bytes()
    (followed.project / "bad.yaml").write_text("fit: {delta: 1}")
    arguments = ["forecast", "60N,100E", "--configfile", "bad.yaml"]
    assert "is outside the grid" in sgl(followed.project, arguments, succeeds=False)
    assert (followed.project / "config/config.yaml").read_bytes() == config


def test_the_page_leads_with_the_answer_and_credits_its_sources(followed):
    page = followed.report.read_text("utf-8")
    order = [
        'class="answer"',
        "How far to trust it",
        "the recent past and the outlook",
        "Why:",
        "MSESS",
        "in the same month",
    ]
    assert sorted(order, key=page.index) == order
    assert all(credit in page for credit in ("NOAA ERSST v6 (", "GPCP (Adler", "GHCN-CAMS (Fan", "GeoNames"))
    assert "Kalnay" not in page
    assert followed.report.stat().st_size < 3e6


def test_the_page_works_offline_on_a_phone_and_in_print(followed):
    with chromium() as browser:
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", PHONE)
        browser.get(followed.report.as_uri())
        ask = browser.execute_script
        assert ask("return document.documentElement.scrollWidth") == PHONE["width"]
        assert ask("return performance.getEntriesByType('resource').length") == 0
        assert ask("return [...document.images].map(image => image.naturalWidth > 700)") == [True] * 16
        assert ask("return document.querySelector('li').getBoundingClientRect().bottom") < PHONE["height"]

        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", A4)
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
        assert ask("return document.documentElement.scrollWidth") <= A4["width"]
        assert browser.print_page().startswith("JVBER")  # %PDF

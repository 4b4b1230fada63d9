"""`sgl sources`, with every server on the loopback address."""

import json
from pathlib import Path

import pytest

from benchmarks.noaa_layout import write
from sgl.cli import main
from sgl.data.sources import ARCHIVES
from tests.download.conftest import KEY, clock, store  # noqa: F401
from tests.mirror import Answer, mirror
from tests.stand_ins import live_sources


def test_outside_a_project_every_source_is_listed_and_nothing_is_asked(capsys):
    write(live_sources("2026-11", 40)["gpcp/precip.mon.mean.nc"], "resources/gpcp/precip.mon.mean.nc")
    main(["sources"])
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines if line[0] != " "] == [*ARCHIVES, "nmme", "c3s"]
    assert [line for line in lines if line[0] == " "] == ["  precip: data to 2026-11"]


@pytest.mark.parametrize(
    ("source", "fault", "words"),
    [
        ("gpcp", 429, "FAILED: HTTP 429"),
        ("gpcp", "html", "FAILED: the answer is not NetCDF, and begins b'<html>Down"),
        ("gpcp", Answer(body=b"CDF\1" + bytes(2_000_000), ranges="ignored"), "NetCDF 3 of 2.0 MB"),
        ("nmme", "html", "FAILED: the answer is not a listing"),
        ("chirps", 403, "come back after"),
    ],
)
def test_a_check_asks_once_and_says_what_came(tmp_path, capsys, source, fault, words):
    with mirror(tmp_path, [fault]) as (url, asked):
        Path("c.yaml").write_text(json.dumps({"data": {"mirrors": {source: url.replace("//", "//ann:secret@")}}}))
        main(["sources", source, "--check", "--configfile", "c.yaml"])
    printed = capsys.readouterr().out
    assert (len(asked), words in printed, "secret" in printed) == (1, True, False)


def test_the_data_store_is_asked_for_its_catalogue_and_no_job(store, capsys, monkeypatch):  # noqa: F811
    main(["sources", "era5", "c3s", "--check"])
    printed = capsys.readouterr().out
    assert (printed.count("its catalogue ends on 2026-10-01"), store.n_submitted, KEY in printed) == (2, 0, False)
    monkeypatch.delenv("ECMWF_DATASTORES_KEY")
    main(["sources", "c3s", "--check"])
    assert "needs your own key" in capsys.readouterr().out

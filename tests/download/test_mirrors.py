import base64
import hashlib
import json
import logging
import shutil
import ssl
import subprocess
import time
import traceback
from email.utils import formatdate
from pathlib import Path

import pytest
import requests
import xarray as xr

from benchmarks.noaa_layout import write_noaa_files
from sgl.data.sources import ARCHIVES
from sgl.download.credentials import public_url
from sgl.download.receipts import origin
from sgl.download.whole_file import download
from sgl.errors import InputError
from tests.mirror import Answer, mirror

pytestmark = pytest.mark.usefixtures("clock")

FAULTS = [404, 503, "html", "cut", "cut, with no length", "stall"]
SAVED = Path("resources/slp.mon.mean.nc")
HALF = Answer(share=0.5)
MONDAY = "Mon, 05 Jan 2026 00:00:00 GMT"
TUESDAY = "Tue, 06 Jan 2026 00:00:00 GMT"


def fetch(name, destination, mirrors, timeout):
    download(name, ARCHIVES["ncep-r1"].files[name], destination, mirrors, timeout)


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mirror")
    write_noaa_files(folder, resolution=30, n_months=48)
    (folder / "air.mon.mean.nc").rename(folder / "air.sig995.mon.mean.nc")
    xr.load_dataset(folder / "slp.mon.mean.nc").expand_dims(level=[1000, 850], axis=1).rename(slp="rhum").to_netcdf(
        folder / "rhum.mon.mean.nc"
    )
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_moves_on_to_the_next_mirror(served, fault):
    with mirror(served, [fault]) as (bad, _), mirror(served) as (good, _):
        fetch("slp", SAVED, [bad, good], timeout=0.5)
    assert SAVED.read_bytes() == (served / SAVED.name).read_bytes()
    assert origin(SAVED, hashlib.sha256(SAVED.read_bytes()).hexdigest()) == good + SAVED.name
    assert origin(SAVED, hashlib.sha256(b"another file").hexdigest()) is None


@pytest.mark.slow
@pytest.mark.parametrize("fault", [503, "cut", "cut, with no length", "stall"])
def test_a_passing_fault_is_retried(served, fault):
    with mirror(served, [fault]) as (url, asked):
        fetch("slp", SAVED, [url], timeout=0.5)
    assert len(asked) == 2
    assert SAVED.read_bytes() == (served / SAVED.name).read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_failure_leaves_nothing_and_names_the_ways_on(served, fault):
    with mirror(served, [fault] * 9) as (url, _), pytest.raises(InputError, match=f"make demo.*by hand as {SAVED}"):
        fetch("slp", SAVED, [url], timeout=0.5)
    assert not list(Path("resources").glob("*"))


def test_the_longer_name_is_tried_second(served):
    with mirror(served) as (url, asked):
        fetch("air", "air.nc", [url.rstrip("/")], timeout=5)
    assert asked == ["/air.mon.mean.nc", "/air.sig995.mon.mean.nc"]


def test_a_file_on_pressure_levels_is_not_accepted(served):
    with mirror(served) as (url, _), pytest.raises(InputError, match="2 values of level"):
        fetch("rhum", "rhum.nc", [url], timeout=5)
    assert not list(Path().iterdir())


@pytest.fixture(scope="module")
def original(served):
    return (served / SAVED.name).read_bytes()


@pytest.fixture(scope="module")
def versions(served, tmp_path_factory):
    """A file and its revision, of one length and with no checksums, so that a splice would open without complaint."""
    file = tmp_path_factory.mktemp("versions") / "slp.nc"
    field = xr.load_dataset(served / SAVED.name).drop_encoding()
    contents = []
    for change in (0, 1):
        field.assign(slp=field.slp.copy(data=field.slp.values + change)).to_netcdf(file, format="NETCDF3_64BIT")
        contents.append(file.read_bytes())
    assert len(contents[0]) == len(contents[1])
    return contents


def busy(status, retry_after):
    return Answer(status, {"Retry-After": retry_after})


def ranges(asked):
    return [headers["Range"] for headers in asked.headers]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("faults", "waits"),
    [
        ([busy(429, 120), busy(503, 300), busy(429, 0)], [120, 300, 1]),
        ([429] * 5, [5, 10, 20, 40, 80]),
        ([503] * 4, [1, 2, 4, 8]),
        ([502] * 4, [1, 2, 4, 8]),
        ([504] * 4, [1, 2, 4, 8]),
        ([502, 504, 503, 502], [1, 2, 4, 8]),
        ([busy(502, 40), busy(504, 70)], [40, 70]),
        ([busy(429, "soon"), busy(429, -3)], [5, 10]),
        ([busy(503, MONDAY.replace("2026", "1999"))], [1]),
        ([busy(429, 2)] * 5 + [503], [2] * 5 + [1]),
    ],
)
def test_a_busy_server_is_waited_for(served, clock, capsys, faults, waits):
    with mirror(served, faults) as (url, _):
        fetch("slp", SAVED, [url], timeout=5)
    assert clock.waits == waits
    assert f"Waiting {waits[0]} s for 127.0.0.1" in capsys.readouterr().err


def test_retry_after_may_be_a_date(served, clock):
    with mirror(served, [busy(503, formatdate(time.time() + 200, usegmt=True))]) as (url, _):
        fetch("slp", SAVED, [url], timeout=5)
    assert clock.waits == [pytest.approx(200, abs=10)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "total", "said"),
    [
        (busy(429, 400), 800, "HTTP 429, and a wait of 400 s would pass the limit of 900 s"),
        (busy(503, 3600), 0, "a wait of 3600 s"),
        (busy(429, 0), 30, "HTTP 429"),
        (429, 615, "HTTP 429"),
        (503, 15, "HTTP 503"),
        (502, 15, "HTTP 502"),
        (500, 1, "HTTP 500"),
    ],
)
def test_waiting_has_an_end(served, clock, fault, total, said):
    with mirror(served, [fault] * 99) as (url, _), pytest.raises(InputError, match=f"{said}.*make demo"):
        fetch("slp", SAVED, [url], timeout=5)
    assert sum(clock.waits) == total


def test_a_busy_server_is_left_alone_in_all_its_folders_while_another_is_asked(served, clock):
    with mirror(served, [busy(429, 60)]) as (url, asked), mirror(served) as (other, _):
        fetch("slp", SAVED, [url + "a", url + "b", other], timeout=5)
    assert (len(asked), clock.waits) == (1, [])


def test_two_failing_gateways_are_waited_for_together(served, clock):
    with mirror(served, [502] * 4) as (first, _), mirror(served, [504] * 9) as (second, _):
        fetch("slp", SAVED, [first, second], timeout=5)
    assert clock.waits == [1, 2, 4, 8]


def test_a_mirror_that_is_down_fails_at_once_whatever_the_timeout(served, clock):
    with mirror(served) as (url, _):
        pass
    with pytest.raises(InputError, match="it cannot be reached.*make demo"):
        fetch("slp", SAVED, [url], timeout=180)
    assert clock.waits == [1]


@pytest.mark.parametrize(("timeout", "expected"), [(180, (5, 180)), (2, (2, 2))])
def test_only_the_connection_must_be_prompt(monkeypatch, timeout, expected):
    given = set()

    def unanswered(method, url, timeout, **_):
        given.add(timeout)
        raise requests.ConnectTimeout

    monkeypatch.setattr(requests, "request", unanswered)
    with pytest.raises(InputError, match="timed out"):
        fetch("slp", SAVED, ["http://127.0.0.1:1/"], timeout)
    assert given == {expected}


@pytest.mark.slow
def test_a_late_first_byte_is_awaited_for_as_long_as_the_timeout(served, monkeypatch):
    monkeypatch.setattr("sgl.download.transfer.CONNECT_SECONDS", 0.2)
    with mirror(served, [Answer(delay=0.5)] * 3) as (url, _):
        with pytest.raises(InputError, match="timed out"):
            fetch("slp", SAVED, [url], timeout=0.1)
        fetch("slp", SAVED, [url], timeout=5)


@pytest.mark.parametrize(
    "headers", [{}, {"ETag": None, "Last-Modified": MONDAY}, {"ETag": 'W/"1"', "Last-Modified": MONDAY}]
)
def test_a_cut_transfer_is_resumed_as_often_as_it_advances(served, versions, headers):
    body = versions[0]
    cuts = [Answer(body=body, share=0.3, headers=headers)] * 3
    with mirror(served, [*cuts, 503, Answer(body=body, headers=headers)]) as (url, asked):
        fetch("slp", SAVED, [url], timeout=5)
    assert SAVED.read_bytes() == body
    starts = [int(span[6:-1]) for span in ranges(asked)[1:]]
    assert 0 < starts[0] < starts[1] < starts[2] == starts[3]
    assert asked.headers[1]["If-Range"] == headers.get("Last-Modified", f'"{hashlib.sha256(body).hexdigest()}"')


@pytest.mark.slow
@pytest.mark.parametrize(
    "answers", [[Answer(share=0.5, stall=True)], [Answer(share=0.5, chunked=True), Answer(chunked=True)]]
)
def test_a_stalled_or_chunked_transfer_is_resumed(served, original, answers):
    with mirror(served, answers) as (url, asked):
        fetch("slp", SAVED, [url], timeout=0.5)
    assert SAVED.read_bytes() == original
    assert ranges(asked)[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "after", "server"),
    [
        ({}, {}, "honoured"),
        ({}, {}, "ignored"),
        ({}, {}, "unconditional"),
        ({}, {"ETag": None}, "unconditional"),
        ({"ETag": None}, {"ETag": None}, "unconditional"),
        ({"ETag": 'W/"1"'}, {"ETag": 'W/"1"'}, "honoured"),
        ({"ETag": None, "Last-Modified": MONDAY}, {"ETag": None, "Last-Modified": TUESDAY}, "unconditional"),
        ({"ETag": 'W/"1"', "Last-Modified": MONDAY}, {"ETag": 'W/"2"', "Last-Modified": MONDAY}, "honoured"),
        ({"ETag": None, "Last-Modified": MONDAY, "Date": MONDAY}, {"ETag": None, "Last-Modified": MONDAY}, "honoured"),
    ],
)
def test_a_file_that_changed_is_never_spliced(served, versions, before, after, server):
    old, new = versions
    answers = [Answer(body=old, share=0.5, headers=before)] + [Answer(body=new, headers=after, ranges=server)] * 2
    with mirror(served, answers) as (url, _):
        fetch("slp", SAVED, [url], timeout=5)
    assert SAVED.read_bytes() == new


@pytest.mark.parametrize(
    "second",
    [416, Answer(headers={"Content-Range": "bytes 1-8/9"}), Answer(headers={"Content-Range": None}), Answer(gzip=True)],
)
def test_a_range_that_does_not_fit_is_dropped_for_the_whole_file(served, original, clock, second):
    with mirror(served, [Answer(share=0.5, chunked=True), second]) as (url, asked):
        fetch("slp", SAVED, [url], timeout=5)
    assert [bool(span) for span in ranges(asked)] == [False, True, False]
    assert clock.waits == []
    assert SAVED.read_bytes() == original


def test_a_compressed_transfer_is_decoded_and_never_resumed(served, original):
    with mirror(served, [Answer(gzip=True, share=0.8), Answer(gzip=True)]) as (url, asked):
        fetch("slp", SAVED, [url], timeout=5)
    assert (ranges(asked), asked.headers[0]["Accept-Encoding"]) == ([None, None], "identity")
    assert SAVED.read_bytes() == original


def test_cuts_that_bring_the_end_no_nearer_are_given_up(served):
    with (
        mirror(served, [Answer(share=0.5, ranges="ignored")] * 9) as (url, asked),
        pytest.raises(InputError, match="cut"),
    ):
        fetch("slp", SAVED, [url], timeout=5)
    assert len(asked) == 3


def test_a_repeated_length_is_read_unless_it_contradicts_itself(served, original, capsys):
    size = len(original)
    answers = [Answer(headers={"Content-Length": lengths}) for lengths in ([size, 7], [size, size])]
    with mirror(served, answers) as (url, _):
        with pytest.raises(InputError, match="contradict"):
            fetch("slp", SAVED, [url], timeout=5)
        fetch("slp", SAVED, [url], timeout=5)
    assert SAVED.read_bytes() == original
    assert "slp.mon.mean.nc: 100%" in capsys.readouterr().err


def test_progress_is_shown_on_the_way(served, monkeypatch, capsys):
    monkeypatch.setattr("sgl.download.transfer.PROGRESS_SECONDS", 0)
    monkeypatch.setattr("sgl.download.transfer.BLOCK_BYTES", 1000)
    with mirror(served) as (url, _):
        fetch("slp", SAVED, [url], timeout=5)
    assert len({line[:21] for line in capsys.readouterr().err.splitlines() if "%|" in line}) > 2


def test_a_failed_handshake_is_named_as_tls(served):
    with mirror(served) as (url, _), pytest.raises(InputError, match="TLS failure"):
        fetch("slp", SAVED, [url.replace("http", "https")], timeout=5)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_an_untrusted_certificate_is_named_and_the_advice_works(served, monkeypatch):
    request = "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=mirror"
    subprocess.run(["openssl", *request.split(), "-addext", "subjectAltName=IP:127.0.0.1"], check=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain("cert.pem", "key.pem")
    with mirror(served, tls=tls) as (url, _):
        with pytest.raises(InputError, match="TLS failure, its certificate is not trusted.*REQUESTS_CA_BUNDLE"):
            fetch("slp", SAVED, [url], timeout=5)
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", "cert.pem")
        fetch("slp", SAVED, [url], timeout=5)


@pytest.mark.parametrize(("written", "meant"), [("hunter2", "hunter2"), ("hunter@2:%2F€", "hunter@2:/€")])
def test_a_password_is_sent_and_not_written(served, caplog, capsys, written, meant):
    caplog.set_level(logging.DEBUG)
    expected = "Basic " + base64.b64encode(f"ann:{meant}".encode()).decode()
    with mirror(served, [503, HALF], authorization=expected) as (url, _):
        fetch("slp", SAVED, [url.replace("//", f"//ann:{written}@")], timeout=5)
    receipt = Path(f"{SAVED}.json").read_text()
    assert json.loads(receipt)["url"] == url + SAVED.name
    assert "hunter" not in receipt + caplog.text + capsys.readouterr().err


@pytest.mark.parametrize(
    "start",
    ["http://ann:hunter2@", "ftp://ann:hunter2@", "ann:hunter2@", "http://ann:hunter/2@", "http://ann:hunter#2@"],
)
def test_a_password_is_in_no_error(served, caplog, capsys, start):
    caplog.set_level(logging.DEBUG)
    with mirror(served, authorization="another") as (url, _), pytest.raises(InputError) as raised:
        fetch("slp", SAVED, [url.replace("http://", start)], timeout=5)
    assert "hunter" not in "".join(traceback.format_exception(raised.value)) + caplog.text + capsys.readouterr().err


def test_a_password_does_not_follow_a_redirect_to_another_server(served):
    with mirror(served) as (other, asked), mirror(served, [Answer(302, {"Location": other + SAVED.name})]) as (url, _):
        fetch("slp", SAVED, [url.replace("//", "//ann:hunter2@")], timeout=5)
    assert asked.headers[0]["Authorization"] is None


def test_an_old_receipts_password_stays_out_of_the_provenance():
    Path("a.nc").write_bytes(b"")
    receipt = {"url": "http://ann:hunter2@127.0.0.1:1/a.nc", "sha256": hashlib.sha256().hexdigest()}
    Path("a.nc.json").write_text(json.dumps(receipt))
    assert origin("a.nc", receipt["sha256"]) == "http://127.0.0.1:1/a.nc"


def test_an_at_sign_in_a_path_is_kept():
    assert public_url("https://localhost/data@v1/a.nc") == "https://localhost/data@v1/a.nc"

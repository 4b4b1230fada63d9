"""Simulated files in the layouts of the live sources, and a loopback stand-in for ECMWF's data store."""

import io
import json
import threading
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.noaa_layout import HEADERS, psl_dataset

START = "forecast_reference_time"


def live_sources(last_month, n_months=300):
    """By their paths on a mirror. A slow swing of the sea sets the rain and the air two months later."""
    rng = np.random.default_rng(0)
    swing = np.zeros(n_months + 2)
    for month in range(1, len(swing)):
        swing[month] = 0.95 * swing[month - 1] + 0.3 * rng.standard_normal()
    now, earlier = swing[2:, None, None], swing[:-2, None, None]
    first = str(pd.Period(last_month) - (n_months - 1))

    lat, lon = np.arange(-45, 46, 15.0), np.arange(0, 360, 30.0)
    sea = 25 + now * np.cos(np.radians(lon - 210)) + 0.3 * rng.standard_normal((n_months, len(lat), len(lon)))
    fine = np.arange(-3.75, 20, 2.5), np.r_[np.arange(1.25, 45, 2.5), np.arange(336.25, 360, 2.5)]
    noise = rng.standard_normal((2, n_months, *map(len, fine)))
    air = 298 + earlier + 0.3 * noise[0]
    air[:, :, (fine[1] > 180) & (fine[1] < 345)] = np.nan  # the sea, which takes in Dakar's cell
    return {
        "ersst/sst.mnmean.nc": psl_dataset("sst", sea, lat, lon, first, HEADERS["ersst"]),
        "gpcp/precip.mon.mean.nc": psl_dataset(
            "precip", 3 * np.exp(0.3 * (earlier + noise[1])), *fine, first, HEADERS["gpcp"]
        ),
        "ghcn-cams/air.mon.mean.nc": psl_dataset("air", air, *fine, first, HEADERS["ghcn-cams"]),
    }


@dataclass
class Store:
    """What the stand-in holds and how it behaves. `requests` collects what was accepted.

    `systems` are the seasonal ones, by centre and number. `polls` are the next answers about a job: a state, or an HTTP
    status. `downloads` are statuses that come before a file, and the files of the `expired` jobs are gone.
    """

    dataset: xr.Dataset
    key: str
    url: str = ""
    is_licensed: bool = True
    most_years: int = 1000
    zips: bool = False
    fails: bool = False
    requests: list = field(default_factory=list)
    n_submitted: int = 0
    systems: dict = field(default_factory=dict)
    polls: list = field(default_factory=list)
    expired: list = field(default_factory=list)
    downloads: list = field(default_factory=list)

    def selection(self, request):
        """None if the store lacks any of it."""
        years = [int(year) for year in request["year"]]
        if "system" not in request:
            return self.dataset.isel(valid_time=self.dataset["valid_time"].dt.year.isin(years))
        system = self.systems.get((request["originating_centre"], request["system"]))
        starts = pd.to_datetime([f"{year}-{request['month'][0]}-01" for year in years])
        return system.sel({START: starts}) if system and starts.isin(system[START].values).all() else None

    def answer(self, request):
        with TemporaryDirectory() as folder:
            self.selection(request).to_netcdf(f"{folder}/data.nc")
            body = Path(folder, "data.nc").read_bytes()
        if not self.zips:
            return body
        zipped = io.BytesIO()
        with zipfile.ZipFile(zipped, "w") as archive:
            archive.writestr("data_stream-moda_stepType-avgua.nc", body)
        return zipped.getvalue()


@contextmanager
def data_store(store):
    """Submit, poll, results and download, as ECMWF's client speaks them. Its errors quote the key."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["inputs"]
            store.n_submitted += 1
            if self.headers["PRIVATE-TOKEN"] != store.key:
                self.reply({"title": f"Authentication failed for {self.headers['PRIVATE-TOKEN']}"}, 401)
            elif not store.is_licensed:
                self.reply({"title": "required licences not accepted"}, 403)
            elif len(request["year"]) > store.most_years:
                self.reply({"title": "cost limits exceeded", "detail": "Your request is too large"}, 403)
            elif store.selection(request) is None:
                self.reply({"title": "invalid request", "detail": "Request has not produced a valid combination"}, 400)
            else:
                store.requests.append(request)
                job = f"{store.url}/retrieve/v1/jobs/{len(store.requests) - 1}"
                self.reply({"links": [{"rel": "monitor", "href": job}]}, 201)

        def do_GET(self):
            parts = self.path.partition("?")[0].strip("/").split("/")
            if parts[-1] == "messages":
                self.reply({"messages": []})
            elif "collections" in parts:
                ends = [f"{str(time)[:10]}T00:00:00Z" for time in store.dataset["valid_time"].values[[0, -1]]]
                self.reply({"id": parts[-1], "extent": {"temporal": {"interval": [ends]}}})
            elif "processes" in parts:
                self.reply({"id": parts[-1]})
            elif parts[-1] == "results" and store.fails:
                self.reply({"title": "The job has failed", "detail": f"no luck for {store.key}"}, 400)
            elif parts[-1] == "results":
                size = len(store.answer(store.requests[int(parts[-2])]))
                self.reply({"asset": {"value": {"href": f"{store.url}/files/{parts[-2]}", "file:size": size}}})
            elif "jobs" in parts:
                state = store.polls.pop(0) if store.polls else "failed" if store.fails else "successful"
                if isinstance(state, int):
                    self.reply({"title": "Please wait 17 seconds" if state == 429 else "No"}, state)
                else:
                    self.reply(
                        {
                            "status": state,
                            "links": [{"rel": "self", "href": f"{store.url}/retrieve/v1/jobs/{parts[-1]}"}],
                        }
                    )
            elif parts[-1] in store.expired:
                self.reply({}, 404)
            elif store.downloads:
                self.reply({}, store.downloads[0])
                del store.downloads[: self.command == "HEAD"]
            else:
                self.reply(store.answer(store.requests[int(parts[-1])]))

        do_HEAD = do_GET

        def reply(self, content, status=200):
            body = content if isinstance(content, bytes) else json.dumps(content).encode()
            self.send_response_only(status)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            if self.command != "HEAD":
                self.wfile.write(body)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        store.url = f"http://127.0.0.1:{server.server_port}/api"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield store
        finally:
            server.shutdown()

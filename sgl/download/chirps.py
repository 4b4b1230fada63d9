"""A window of CHIRPS, month by month. Each month is saved as it arrives, and they are joined once all are there."""

import io
import math
import re
import shutil
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar, cast

import dask
import dask.array
import numpy as np
import xarray as xr

from sgl.config.data import Data
from sgl.data.formats.geotiff import Map, read_geotiff
from sgl.data.formats.geotiff_series import CHIRPS_ATTRS, month_in, monthly_maps
from sgl.data.sources import Download, mirrors_of
from sgl.data.sources.chirps import CHIRPS, FOLDER, LIMIT_OF_LATITUDE, coarsening
from sgl.download.acceptance import extent_of
from sgl.download.credentials import public_url
from sgl.download.faults import Absent, Fault, Forbidden, Unsound
from sgl.download.mirrors import Unavailable
from sgl.download.progress import announce_fetch, with_progress
from sgl.download.receipts import Receipt, read_receipt
from sgl.download.remote_file import RemoteFile
from sgl.download.servers import Server, read_listing
from sgl.download.transfer import Transfer, announce
from sgl.errors import DamagedFileError, InputError
from sgl.files import checksum, full_disk_named, read_json, replacing, write_json
from sgl.geo.grid import Grid
from sgl.geo.regrid import LEAST_VALID_AREA
from sgl.geo.windows import Window
from sgl.months import list_months, month_label, month_number, months_of, this_month

_Answer = TypeVar("_Answer")

PAUSE_SECONDS = 1.0  # between requests. The server is said to ban those who send over two a second
BAN = timedelta(hours=4)
BAN_FILE = "banned.json"
# Of the latest months, whose files are asked for their version. A listing with dates tells of any other revision.
MONTHS_ASKED = 3
MONTHS_ASKED_WITHOUT_DATES = 12
MONTHS_SOUGHT = 6  # back from today, on a server that gives no listing
# For the estimate. The files are said to be in tiles of 512 cells a side.
TILE_DEGREES = 25.6
TILE_BYTES = 500_000
KEPT_BITS = 10  # of each value's 23, so that it is right to 0.05%
FILE_NAME = re.compile(r"chirps-v3\.0\.\d{4}\.\d\d\.cog")
SAME_WAY_ON = "The months that have arrived are kept, and the same command goes on from there."


class Version(NamedTuple):
    """Of one month's file: its row in the listing, and what the server's headers called it."""

    stamp: str
    headers: Mapping[str, str]


class ChirpsServer(Server):
    """A 403 is a ban. No request is sent until it is over, since each might renew it."""

    def __init__(self, data: Data, folder: Path) -> None:
        is_mirrored = "chirps" in data.mirrors
        pause = data.mirror_pause if is_mirrored and data.mirror_pause is not None else PAUSE_SECONDS
        super().__init__(mirrors_of("chirps", data), data.timeout, pause)
        self.has_listing = False
        self.ban_file = folder / BAN_FILE
        self.addresses = sorted(map(public_url, self.mirrors))

    def ask(self, path: str, action: Callable[[Transfer], _Answer]) -> _Answer:
        return super().ask(path, lambda transfer: self.unless_banned(action, transfer))

    def unless_banned(self, action: Callable[[Transfer], _Answer], transfer: Transfer) -> _Answer:
        ban: dict[str, Any] = {}
        with suppress(OSError, ValueError):
            ban = read_json(self.ban_file)
        now = datetime.now().astimezone()
        if ban.get("by") != self.addresses or datetime.fromisoformat(ban["until"]) <= now:
            try:
                return action(transfer)
            except Forbidden:
                ban = {"by": self.addresses, "until": (now + BAN).isoformat()}
                write_json(self.ban_file, ban)
        raise InputError(
            f"The server of CHIRPS has banned this address (HTTP 403). That lasts about four hours, so come back after "
            f"{datetime.fromisoformat(ban['until']):%Y-%m-%d %H:%M %Z}. {SAME_WAY_ON} "
            f"If you know that the ban is over, delete {self.ban_file}."
        )

    def months(self) -> dict[int, str]:
        """Those on offer, each with its stamp. The folder in which they are found is asked from then on."""
        given = list(self.mirrors)
        ways = _ways(given)
        for mirrors in ways:
            self.mirrors = mirrors
            listed = {name: row for name, row in (self.listing("") or {}).items() if FILE_NAME.fullmatch(name)}
            if listed:
                self.has_listing = True
                return dict(sorted((cast(int, month_in(name)), row.stamp) for name, row in listed.items()))
        today = month_number(this_month())
        for month in range(today - 1, today - 1 - MONTHS_SOUGHT, -1):
            for mirrors in ways:
                self.mirrors = mirrors
                if self.ask_if_present(file_of(month), lambda transfer: transfer.peek(4)):
                    return dict.fromkeys(range(month_number(CHIRPS.first_month), month + 1), "")
        raise InputError(f"{public_url(given[0])} has no files such as {file_of(today - 2)}. Check data.mirrors.")


def file_of(month: int) -> str:
    return CHIRPS.files["precip"][0].format(year=month // 12, month=month % 12 + 1)


def describe_newest(data: Data, mirror: str) -> str:
    """For `sgl sources --check`."""
    server = ChirpsServer(data, Path(Download("chirps", "precip").path).parent)
    for (folder,) in _ways([mirror]):
        with suppress(Absent):
            listing = server.unless_banned(read_listing, server.transfer(f"{folder.rstrip('/')}/"))
            if names := sorted(filter(FILE_NAME.fullmatch, listing)):
                return f"a listing of {len(names)} months, up to {names[-1]}"
    raise Fault("it gave no listing of the files of CHIRPS v3")


def _ways(mirrors: list[str]) -> list[list[str]]:
    """A mirror may be the folder of the files, or that of all CHIRPS v3."""
    return [mirrors] if mirrors[0].endswith(FOLDER) else [mirrors, [f"{one.rstrip('/')}/{FOLDER}" for one in mirrors]]


def fetch_window(wanted: Download, data: Data) -> None:
    """Fetch the months that the file lacks, and those that have been revised."""
    assert wanted.window
    destination = Path(wanted.path)
    pending = destination.with_name(f".partial-{wanted.window.label}")
    server = ChirpsServer(data, destination.parent)
    versions = _versions_held(destination)
    try:
        offered = server.months()
        stale = _stale_months(offered, versions, server)
        to_fetch = [month for month in stale if _pending_stamp(pending, month) != offered[month]]
        if to_fetch:
            _announce(wanted.window, len(to_fetch), server.pause)
        for month in with_progress(to_fetch, CHIRPS.title):
            _fetch_month(server, month, offered, wanted.window, pending)
    except Unavailable as error:
        raise InputError(f"{CHIRPS.title} is not complete ({error}). {SAME_WAY_ON}") from None

    arrived = {month: _pending_file(pending, month) for month in stale if _pending_file(pending, month).exists()}
    if arrived:
        _join(destination, arrived)
        versions |= {month: _pending_version(file) for month, file in arrived.items()}
        announce(f"Saved {destination}")
    if not destination.exists():
        raise InputError(f"{public_url(server.mirrors[0])} gave no month of {CHIRPS.title}. Check data.mirrors.")
    if lacking := sorted(set(range(min(versions), max(versions))) - set(versions)):
        announce(f"The server has no {CHIRPS.title} for {list_months(lacking)}. Those months are missing.")
    by_label = {month_label(month): version for month, version in sorted(versions.items())}
    Receipt(public_url(server.mirrors[0]), checksum(destination), by_label).save(beside=destination)
    shutil.rmtree(pending, ignore_errors=True)


def _versions_held(destination: Path) -> dict[int, Version]:
    """A file that was put in place by hand has its months, of no known version."""
    if not destination.exists():
        return {}
    if receipt := read_receipt(destination, checksum(destination)):
        return {month_number(label): Version(*version) for label, version in receipt.version.items()}
    if not (extent := extent_of("precip", destination)):
        raise InputError(f"{destination} is damaged. Delete it, and the next run fetches it again.")
    return dict.fromkeys(extent[0].tolist(), Version("", {}))


def _stale_months(offered: Mapping[int, str], versions: dict[int, Version], server: ChirpsServer) -> list[int]:
    """Those to fetch. A file that is listed otherwise, but is the same by its headers, gets its new stamp."""
    latest = sorted(versions)[-(MONTHS_ASKED if any(offered.values()) else MONTHS_ASKED_WITHOUT_DATES) :]
    stale = []
    for month, stamp in offered.items():
        if month not in versions:
            is_before_the_record = not stamp and month < min(versions, default=0)  # it was sought already
            stale += [] if is_before_the_record else [month]
            continue
        held = versions[month]
        is_in_doubt = month in latest or (held.stamp and stamp and held.stamp != stamp)
        is_still = partial(Transfer.is_still, version=held.headers)
        if is_in_doubt and (not held.headers or server.ask_if_present(file_of(month), is_still) is False):
            stale.append(month)
        else:
            versions[month] = held._replace(stamp=stamp)
    return stale


def _announce(window: Window, n_months: int, pause: float) -> None:
    def n_tiles(first: float, last: float) -> int:
        return math.ceil(last / TILE_DEGREES) - math.floor(first / TILE_DEGREES)

    down = n_tiles(LIMIT_OF_LATITUDE - window.north, LIMIT_OF_LATITUDE - window.south)
    across = n_tiles(window.west + 180, window.east + 180)
    side = coarsening(window)
    coarsened = f"The window is large, so it is kept at {side * CHIRPS.resolution:g}°. " if side > 1 else ""
    announce_fetch(
        f"{n_months} month{'s' * (n_months > 1)} of {CHIRPS.title} in {window.label}",
        n_bytes=n_months * down * across * TILE_BYTES,
        least_seconds=n_months * (1 + down) * pause,
        more=f"{coarsened}Its server must be asked slowly. You may stop, and go on later.",
    )


def _fetch_month(server: ChirpsServer, month: int, offered: Mapping[int, str], window: Window, pending: Path) -> None:
    def read(transfer: Transfer) -> tuple[Map, dict[str, str]]:
        file = RemoteFile(transfer)
        try:
            return read_geotiff(cast(IO[bytes], file), transfer.url, window, file.fetch), file.version
        except DamagedFileError:
            raise Unsound("it is not a whole GeoTIFF") from None

    try:
        found = server.ask(file_of(month), read) if server.has_listing else server.ask_if_present(file_of(month), read)
    except Unavailable as error:
        if month != max(offered) or not error.is_of_the_file:
            raise
        announce(f"{file_of(month)} is left for later, as it may still be on its way to the server ({error}).")
        return
    if found:
        one, headers = found
        packed = io.BytesIO()
        version = [offered[month], *(text for pair in headers.items() for text in pair)]
        np.savez_compressed(packed, version=version, **_coarsened(one, coarsening(window))._asdict())
        with replacing(_pending_file(pending, month)) as scratch:
            scratch.write_bytes(packed.getvalue())


def _coarsened(one: Map, side: int) -> Map:
    if side == 1:
        return one
    maps = xr.DataArray(one.values, {"lat": one.lat, "lon": one.lon})
    blocks = maps.coarsen(lat=side, lon=side, boundary="trim")
    means = blocks.mean().where(blocks.count() > LEAST_VALID_AREA * side**2)
    return one._replace(values=means.to_numpy(), lat=means["lat"].to_numpy(), lon=means["lon"].to_numpy())


def _pending_file(pending: Path, month: int) -> Path:
    return pending / f"{month_label(month)}.npz"


def _pending_version(file: Path) -> Version:
    with np.load(file) as stored:
        stamp, *headers = stored["version"].tolist()
    return Version(stamp, dict(zip(headers[::2], headers[1::2], strict=True)))


def _pending_stamp(pending: Path, month: int) -> str | None:
    file = _pending_file(pending, month)
    return _pending_version(file).stamp if file.exists() else None


def _pending_map(file: Path) -> Map:
    with np.load(file) as stored:
        return Map(stored["values"], stored["lat"], stored["lon"], bool(stored["is_simulated"]))


def _join(destination: Path, arrived: Mapping[int, Path]) -> None:
    """A month at a time, since the whole may not fit in memory."""
    like = _pending_map(next(iter(arrived.values())))

    def values_of(month: int) -> np.ndarray:
        one = _pending_map(arrived[month])
        if not Grid(one.lat, one.lon).matches(Grid(like.lat, like.lon)):
            arrived[month].unlink()
            raise InputError(f"{file_of(month)} is on another grid than the other months. Check data.mirrors.")
        return one.values

    loaded = {month: dask.delayed(values_of)(month) for month in arrived}
    maps = {month: dask.array.from_delayed(values, like.values.shape, "f4") for month, values in loaded.items()}
    with replacing(destination) as scratch, ExitStack() as stack, full_disk_named(destination):
        if destination.exists():
            held = stack.enter_context(xr.open_dataset(destination, chunks={"time": 1}))["precip"]
            if held.shape[1:] != like.values.shape:
                raise InputError(
                    f"{destination} is on another grid than the server's files. Move it away, and run again."
                )
            maps = dict(zip(months_of(held["time"]).tolist(), held.data, strict=True)) | maps
        months = sorted(maps)
        rain = monthly_maps(dask.array.stack([maps[month] for month in months]), months, like, CHIRPS_ATTRS)
        packing = {"zlib": True, "quantize_mode": "BitRound", "significant_digits": KEPT_BITS}
        encoding = {"precip": packing | {"chunksizes": (1, *like.values.shape)}}
        rain.to_dataset(name="precip").to_netcdf(scratch, engine="netcdf4", encoding=encoding)

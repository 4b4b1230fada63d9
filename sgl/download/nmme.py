"""One start month of the NMME, from NOAA CPC. The models and their years are whatever the listings show."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import xarray as xr

from sgl.config.data import NMME, Data, Gcm
from sgl.data.gcms.cube import ensemble_means
from sgl.data.gcms.kept import Issue, files_of_calendar_month, held_starts, keep_start, read_start, start_file
from sgl.data.sources import mirrors_of
from sgl.data.sources.models import ModelDownload
from sgl.download.credentials import public_url
from sgl.download.faults import Unsound
from sgl.download.mirrors import Unavailable
from sgl.download.progress import announce_fetch, with_progress
from sgl.download.servers import Listed, Server, read_listing
from sgl.download.transfer import Transfer
from sgl.errors import InputError
from sgl.files import read_json, write_json
from sgl.months import MONTH_NAMES, list_months, month_label, months_of, named_month

ISSUE_FOLDER = re.compile(r"([a-z]{3})(\d{4})ic/")
MEAN_OF_ALL = "NMME"  # a folder that is no model of its own
FILE_BYTES = 2.7e6  # if the listing does not say
MOST_SAMPLES = 3  # of the hindcasts, until one arrives whole
SAME = 0.01  # two copies of a start differ by less than this share of its spread. Ours is rounded
PAUSE_SECONDS = 0.2


class Wanted(NamedTuple):
    """One file on the server."""

    model: str
    start: int
    path: str
    listed: Listed


class Arrived(NamedTuple):
    maps: xr.DataArray
    version: dict[str, str]


def fetch_nmme(download: ModelDownload, start: int, data: Data, expected: Sequence[str]) -> Issue:
    """Fetch what is not held yet. The `expected` models are named if they are not there."""
    is_mirrored = NMME in data.mirrors
    server = Server(mirrors_of(NMME, data), data.timeout, (data.mirror_pause or 0) if is_mirrored else PAUSE_SECONDS)
    try:
        offered, absent = _offered(download, start, server, download.entry.models or expected)
        shelves = {model: _Shelf(download.folder, model, start, server) for model in offered}
        notes = [note for model, files in offered.items() if (note := shelves[model].clear_if_replaced(files))]
        to_fetch = [file for model, files in offered.items() for file in shelves[model].lacking(files)]
        if to_fetch:
            n_models = len({file.model for file in to_fetch})
            announce_fetch(
                f"{len(to_fetch)} files of {n_models} NMME model{'s' * (n_models > 1)}, from {MONTH_NAMES[start % 12]}",
                sum(file.listed.size or FILE_BYTES for file in to_fetch),
                more="The hindcasts are kept for all targets, and for next year. You may stop, and go on later.",
            )
        for file in with_progress(to_fetch, download.title):
            shelves[file.model].fetch(file)
    except Unavailable as error:
        raise InputError(
            f"NMME is not complete ({error}). The files that have arrived are kept, and the same command goes on "
            "from there. To issue without the models, remove data.gcms."
        ) from None

    files = {}
    for model, shelf in shelves.items():
        if start not in shelf.held:
            absent[model] = f"its forecast cannot be had from the server ({shelf.faults[start]})"
            continue
        files[model] = [start_file(download.folder, model, one) for one in shelf.held]
        if lacking := np.setdiff1d(np.arange(shelf.held[0], start, 12), shelf.held).tolist():
            notes.append(f"NMME's {model} lacks the starts of {list_months(lacking)}. It is used without them.")
    return Issue.of(start, files, absent, notes)


def folder_of(start: int) -> str:
    return f"{MONTH_NAMES[start % 12].lower()}{start // 12}ic/"


def describe_newest(transfer: Transfer) -> str:
    """For `sgl sources --check`."""
    issues = _issues(read_listing(transfer))
    return f"a listing of {len(issues)} issues, up to {folder_of(issues[-1])}" if issues else "a listing with no issue"


def _issues(listing: Mapping[str, Listed]) -> list[int]:
    names = [name.lower() for name in MONTH_NAMES]
    found = (ISSUE_FOLDER.fullmatch(name) for name in listing)
    return sorted(12 * int(one[2]) + names.index(one[1]) for one in found if one and one[1] in names)


def _offered(
    download: ModelDownload, start: int, server: Server, expected: Sequence[str]
) -> tuple[dict[str, list[Wanted]], dict[str, str]]:
    """The files of each model that has this start, the oldest first. And why any other has not."""
    folder = folder_of(start)
    listing = server.listing(folder)
    if listing is None:  # a past issue is among the hindcasts of the same month in a later year
        if not (issues := _issues(server.listing("") or {})):
            raise InputError(f"{public_url(server.mirrors[0])} lists no folder such as {folder}. Check data.mirrors.")
        if later := [issue for issue in issues if issue > start and issue % 12 == start % 12]:
            folder = folder_of(later[-1])
            listing = server.listing(folder)
    month = named_month(month_label(start))
    models = {
        name[:-1].casefold(): name[:-1] for name in listing or () if name.endswith("/") and name[:-1] != MEAN_OF_ALL
    }
    if not models:
        return {}, dict.fromkeys(expected or ["(all models)"], f"the forecasts from {month} have not come")

    others = f"It lists {', '.join(models.values())}" if download.entry.models else "It is late, or it has retired"
    absent = {
        name: f"the server does not list it for {month}. {others}" for name in expected if name.casefold() not in models
    }
    chosen = [name.casefold() for name in download.entry.models or models]
    offered = {}
    for model in (models[name] for name in chosen if name in models):
        pattern = re.compile(rf"{re.escape(model)}\.{download.entry.variable}\.(\d{{4}})(\d\d)\.ENSMEAN\.fcst\.nc")
        files = []
        try:
            in_folder = server.listing(f"{folder}{model}/") or {}
        except Unavailable as error:
            if not error.is_of_the_file:
                raise
            absent[model] = f"its folder cannot be read ({error.reasons})"
            continue
        for name, listed in sorted(in_folder.items()):
            found = pattern.fullmatch(name)
            if found and int(found[2]) == start % 12 + 1 and int(found[1]) <= start // 12:
                files.append(Wanted(model, 12 * int(found[1]) + start % 12, f"{folder}{model}/{name}", listed))
        if files and files[-1].start == start:
            offered[model] = files
        else:
            absent[model] = f"its forecast from {month} has not come"
    return offered, absent


class _Shelf:
    """One model's starts of one calendar month, up to `start`. `receipts` say which file each was made from."""

    def __init__(self, folder: Path, model: str, start: int, server: Server) -> None:
        self.folder = folder
        self.model = model
        self.start = start
        self.server = server
        self.faults: dict[int, str] = {}
        self._receipts_file = folder / model / f"receipts-{start % 12 + 1:02d}.json"
        self.receipts = {}
        with suppress(OSError, ValueError):
            self.receipts = read_json(self._receipts_file)

    @property
    def held(self) -> list[int]:
        return held_starts(self.folder, self.model, self.start)

    def clear_if_replaced(self, files: Sequence[Wanted]) -> str | None:
        """A new version of a model comes with new hindcasts under the old names. One of them is compared."""
        samples = [file for file in files[:-1] if self._file(file.start).exists()]
        for sample in samples[:MOST_SAMPLES]:
            if self._is_current(sample, ask=True):
                return None
            if not (arrived := self._download(sample)):
                continue
            if not _are_the_same(arrived.maps, read_start(self._file(sample.start))):
                return self._set_aside(sample)
            self._note(sample, arrived)
            return None
        if any(start < self.start for start in self.held):
            return (
                f"The server has no hindcast of NMME's {self.model} to compare with ours, so a new version of it would "
                "not be noticed. Run “sgl update” again later."
            )
        return None

    def _set_aside(self, sample: Wanted) -> str:
        aside = self.folder / f"{self.model}.replaced-{date.today()}"
        aside.mkdir(exist_ok=True)
        # The sample goes last, so that after a kill in between the change is noticed again.
        others = set(files_of_calendar_month(self.folder, self.model, self.start)) - {self._file(sample.start)}
        for file in (*others, self._file(sample.start)):
            file.replace(aside / file.name)
        return (
            f"The hindcasts of NMME's {self.model} have been replaced on the server, so all were fetched again. "
            f"The old ones are in {aside}, and may be deleted."
        )

    def lacking(self, files: Sequence[Wanted]) -> list[Wanted]:
        """Those that are not held, and those that have changed within their folder."""

        def is_held(file: Wanted) -> bool:
            if not self._file(file.start).exists():
                return False
            is_from_here = self.receipts.get(str(file.start), {}).get("path") == file.path
            return not is_from_here or self._is_current(file, ask=file.start == self.start)

        return [file for file in files if not is_held(file)]

    def fetch(self, file: Wanted) -> None:
        if arrived := self._download(file):
            keep_start(self._file(file.start), arrived.maps)
            self._note(file, arrived)

    def _file(self, start: int) -> Path:
        return start_file(self.folder, self.model, start)

    def _is_current(self, file: Wanted, ask: bool) -> bool:
        """Whether this very file has been seen before: by its row in the listing, and if we `ask`, by its headers."""
        receipt = self.receipts.get(str(file.start), {})
        if (receipt.get("path"), receipt.get("stamp")) != (file.path, file.listed.stamp):
            return False
        version = receipt["version"]
        return not ask or (bool(version) and self.server.ask(file.path, lambda transfer: transfer.is_still(version)))

    def _download(self, file: Wanted) -> Arrived | None:
        """None for a file that is listed but is not sound. That is the model's fault, and stops nothing."""
        try:
            return self.server.ask(file.path, lambda transfer: _read(transfer, file.start))
        except Unavailable as error:
            if not error.is_of_the_file:
                raise
            self.faults[file.start] = error.reasons
            return None

    def _note(self, file: Wanted, arrived: Arrived) -> None:
        self.receipts[str(file.start)] = {"path": file.path, "stamp": file.listed.stamp, "version": arrived.version}
        write_json(self._receipts_file, self.receipts)


def _read(transfer: Transfer, start: int) -> Arrived:
    body, version = transfer.fetch()
    with TemporaryDirectory(prefix="sgl-") as scratch:
        path = Path(scratch, "start.nc")
        path.write_bytes(body)
        try:
            cube = ensemble_means(Gcm(name="start", path=[str(path)]))
        except InputError as error:
            raise Unsound(str(error).replace(str(path), "the file").split(". ")[0]) from None
    if months_of(cube["init"]).tolist() != [start] or "lat" not in cube.dims or cube.isnull().all():
        raise Unsound(f"the file has no maps from a start in {month_label(start)}")
    return Arrived(cube.isel(init=0, member=0), version)


def _are_the_same(maps: xr.DataArray, held: xr.DataArray) -> bool:
    maps = maps.dropna("lead", how="all")
    return maps.shape == held.shape and bool(np.nanmean(np.abs(maps.values - held.values)) <= SAME * held.std())

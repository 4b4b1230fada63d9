"""One start month of one seasonal system of C3S, in a window, from ECMWF's data store."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from sgl.config.data import SYSTEMS_PAGE, USUAL_SYSTEM, Data, Gcm
from sgl.data.gcms.cube import ensemble_means
from sgl.data.gcms.kept import Issue, held_starts, keep_start, start_file
from sgl.data.sources.models import ModelDownload
from sgl.download.data_store import DataStore, NoSuchData, TooCostly, area_of, opened_store
from sgl.download.faults import Refused
from sgl.download.progress import announce_fetch
from sgl.errors import InputError
from sgl.files import read_json, write_json
from sgl.months import MONTH_NAMES, list_months, month_label, months_of, named_month

# Hindcasts and forecasts have different numbers of members, and so are asked for apart.
HINDCAST_YEARS = range(1993, 2017)
USUAL_SYSTEMS_FIRST_YEAR = 1981  # it alone also has every year since the hindcasts
BYTES_PER_CELL = 6 * 30 * 4  # months, members and bytes
FEWEST_PARTS = 4  # a system that has nothing in so many parts of the years has nothing at all


def fetch_c3s(download: ModelDownload, start: int, data: Data) -> Issue:
    """Fetch the years that are not held yet."""
    entry, model = download.entry, f"{download.entry.centre}-{download.entry.system}"
    with opened_store(
        download.title, str(download.source.dataset), str(entry.variable), download.folder, data.timeout
    ) as store:
        years = _Years(store, download, model, start)
        blocks = years.blocks_to_ask_for()
        if n_years := sum(map(len, blocks)):
            assert download.window
            announce_fetch(
                f"{n_years} start{'s' * (n_years > 1)} of {download.title}, from {MONTH_NAMES[start % 12]}",
                n_years * download.window.square_degrees * BYTES_PER_CELL,
                more="They may first wait for hours in the store's queue. You may stop, and go on later.",
            )
        for block in blocks:
            years.fetch(block)
        held = held_starts(download.folder, model, start)
        if not any(download.folder.glob(f"{model}/*.nc")):
            raise InputError(
                f"the store has no start from {MONTH_NAMES[start % 12]} for centre {entry.centre}, system "
                f"{entry.system}. The systems change often, so look up today's at {SYSTEMS_PAGE}"
            )
        lacking = years.keep_lacking()

    if start not in held:
        reason = (
            f"its forecast from {named_month(month_label(start))} has not come. If it has retired, see {SYSTEMS_PAGE}"
        )
        return Issue.of(start, {}, {model: reason}, [])
    notes = (
        [f"{download.title} lacks the starts of {list_months(lacking)}. It is used without them."] if lacking else []
    )
    return Issue.of(start, {model: [start_file(download.folder, model, one) for one in held]}, {}, notes)


class _Years:
    """A system's starts of one calendar month. Past ones that the store lacks are not asked for until next year."""

    def __init__(self, store: DataStore, download: ModelDownload, model: str, start: int) -> None:
        self.store = store
        self.download = download
        self.model = model
        self.year, self.month = divmod(start, 12)
        self._lacking_file = download.folder / model / f"lacking-{month_label(start)}.json"
        self.lacking: list[int] = []
        with suppress(OSError, ValueError):
            self.lacking = read_json(self._lacking_file)

    def blocks_to_ask_for(self) -> list[list[int]]:
        entry = self.download.entry
        blocks: list[Sequence[int]] = [HINDCAST_YEARS]
        if (entry.centre, entry.system) == USUAL_SYSTEM:
            blocks = [range(USUAL_SYSTEMS_FIRST_YEAR, HINDCAST_YEARS.stop), range(HINDCAST_YEARS.stop, self.year)]
        earlier = [[year for year in block if year < self.year and year not in self.lacking] for block in blocks]
        wanted = [[year for year in block if not self._file(year).exists()] for block in ([self.year], *earlier)]
        return [block for block in wanted if block]

    def fetch(self, years: list[int], n_parts: int = 1) -> None:
        """One year that the system lacks fails the whole request, which is then halved."""
        answer = self.download.folder / f".partial-{self.model}-{self.month + 1:02d}" / f"{years[0]}-{years[-1]}.nc"
        try:
            files = self.store.retrieve(self._request(years), answer, f"{years[0]} to {years[-1]}")
        except (NoSuchData, TooCostly) as error:
            is_lacking = isinstance(error, NoSuchData)
            has_any = any(self.download.folder.glob(f"{self.model}/*-{self.month + 1:02d}.nc"))
            if len(years) > 1 and (has_any or n_parts < FEWEST_PARTS or not is_lacking):
                for half in (years[: len(years) // 2], years[len(years) // 2 :]):
                    self.fetch(half, 2 * n_parts)
            elif not is_lacking:
                raise
            elif len(years) == 1 and years[0] < self.year:
                self.lacking += years
            return
        self._keep(files, years, answer.parent)

    def keep_lacking(self) -> list[int]:
        """As months."""
        if 0 < len(self.lacking) <= len(HINDCAST_YEARS) / 2:  # with more, it is the store that has a bad day
            write_json(self._lacking_file, sorted(self.lacking))
        return [12 * year + self.month for year in sorted(self.lacking)]

    def _file(self, year: int) -> Path:
        return start_file(self.download.folder, self.model, 12 * year + self.month)

    def _request(self, years: list[int]) -> dict[str, object]:
        entry, window = self.download
        assert window
        return {
            "originating_centre": entry.centre,
            "system": entry.system,
            "variable": [entry.variable],
            "product_type": ["monthly_mean"],
            "year": list(map(str, years)),
            "month": [f"{self.month + 1:02d}"],
            "leadtime_month": [str(lead + 1) for lead in range(self.download.source.n_leads)],
            "area": area_of(window),
            "data_format": "netcdf",
        }

    def _keep(self, files: Sequence[Path], years: list[int], answers: Path) -> None:
        try:
            cube = ensemble_means(Gcm(name="answer", path=list(map(str, files))))
        except InputError as error:
            shutil.rmtree(answers)
            raise Refused(f"its answer cannot be read ({str(error).split('. ')[0]})") from None
        for position, start in enumerate(months_of(cube["init"]).tolist()):
            maps = cube.isel(init=position, member=0)
            if start % 12 == self.month and start // 12 in years and maps.notnull().any():
                keep_start(self._file(start // 12), maps)
        self.lacking += [year for year in years if year < self.year and not self._file(year).exists()]
        shutil.rmtree(answers)

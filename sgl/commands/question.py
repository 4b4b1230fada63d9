"""From what someone types after `sgl forecast` to a target's keys."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from sgl.config.targets import GLOBE
from sgl.data.sources import ARCHIVES
from sgl.errors import InputError
from sgl.geo.countries import ENGLISH, countries_meant, countries_named, find_country
from sgl.geo.labels import unaccented
from sgl.geo.spelling import folded
from sgl.geo.towns import NoSuchTownError, find_town

# The first is the default. GPCP also covers islands and coasts, which PREC/L's cells of land may miss.
SOURCES = {
    "rain": {"gpcp": "precip", "precl": "precip", "cmap": "precip", "era5": "tp", "chirps": "precip"},
    "temperature": {"ghcn-cams": "air", "era5": "t2m", "ncep-r1": "air", "ersst": "sst", "ersst-v5": "sst"},
}
DEGREES = r"[-+−]?\d*\.?\d+\s*°?"
COORDINATES = re.compile(rf"(?P<lat>{DEGREES}\s*[NS]?)(?:\s*[,;]\s*|\s+|(?<=[NS]))(?P<lon>{DEGREES}\s*[EW]?)", re.I)
LONGEST_NAME = 30
WORLD = "world"
WORLD_RESOLUTION = 2.5  # in degrees, for a source that is finer than FINEST_WORLD
FINEST_WORLD = 2.0


class Place(NamedTuple):
    """`keys` are a target's, and `told` says what was understood."""

    name: str
    keys: dict[str, Any]
    told: str


@dataclass(frozen=True)
class Question:
    """`keys` are further keys of the target, such as `column`. With `zones` among them, `place` is only a name."""

    place: str
    what: str | None = None
    source: str | None = None
    series: Path | None = None
    keys: Mapping[str, Any] = field(default_factory=dict)
    is_country: bool = False

    def target(self, mirrored: Collection[str]) -> tuple[dict[str, Any], str]:
        """Its keys, and words on which place was taken. `mirrored` are the sources that the config has mirrors for."""
        place = self._place()
        if self.series:
            is_rain = {"rain": self.what == "rain"} if self.what else {}
            keys = {"name": f"{place.name}-{self.what or 'series'}", "series": str(self.series), **is_rain}
            return keys | place.keys | dict(self.keys), place.told
        what = self.what or "rain"
        source = self._source(what, mirrored)
        keys = {"name": f"{place.name}-{what}", **place.keys, "source": source, "variable": SOURCES[what][source]}
        return keys | dict(self.keys), place.told

    def _source(self, what: str, mirrored: Collection[str]) -> str:
        if not self.source:
            has_only_precl = what == "rain" and "precl" in mirrored and "gpcp" not in mirrored
            return "precl" if has_only_precl else next(iter(SOURCES[what]))
        if self.source not in SOURCES[what]:
            raise InputError(
                f"--source: {self.source} has no {what}. Choose {', '.join(SOURCES[what])}, or set --what."
            )
        return self.source

    def _place(self) -> Place:
        is_country = self.is_country or "border" in self.keys
        if self.series and (is_country or "zones" in self.keys):
            raise InputError("--series is the record of one place. For gauges in zones, set stations in a config.")
        if zones := self.keys.get("zones"):
            if is_country:
                raise InputError("--zones does not go with --country or --border. Ask for one, and then for the other.")
            return Place(_as_name(self.place or Path(zones).stem) or "zones", {}, f"the zones in {zones}")
        if folded(self.place) == WORLD and not (is_country or self.series):
            return Place(WORLD, {"field": GLOBE.plain()}, "the whole world, wherever the source has data")
        if not self.place:
            raise InputError("Name a town or a country, as “sgl forecast Kenya”, or give --zones FILE.")
        return self._country() if is_country else self._point_or_country()

    def _country(self) -> Place:
        if "border" in self.keys:  # which need not be of a country that we know
            return Place(_as_name(self.place), {"country": self.place}, f"{self.place}, within your own border")
        name = find_country(self.place).name
        return Place(_as_name(name), {"country": name}, f"{name}, the whole country")

    def _point_or_country(self) -> Place:
        if found := COORDINATES.fullmatch(self.place):
            lat, lon = (re.sub(r"[\s°+]", "", found[axis]).upper().replace("−", "-") for axis in ("lat", "lon"))
            name = f"{_with_letter(lat, 'NS')}-{_with_letter(lon, 'EW')}"
            return Place(name, {"lat": _with_letter(lat, "NS"), "lon": _with_letter(lon, "EW")}, name.replace("-", " "))
        if not self.series and not re.search(r"[^\W\dNSEWnsew]", self.place) and re.search(r"\d", self.place):
            raise InputError(
                f"{self.place!r} is not understood. Give latitude and then longitude in degrees, as 1.3S,36.8E."
            )
        try:
            town = find_town(self.place)
        except InputError as error:
            if not self.series:
                if isinstance(error, NoSuchTownError) and countries_meant(self.place):
                    return self._country()
                raise
            return Place(_as_name(self.place), {}, f"{self.place}, which is no one town, and serves only as a name")
        as_country = "For the country of that name, add --country." if countries_named(self.place, ENGLISH) else ""
        told = "\n".join(filter(None, [str(town), town.namesakes, as_country]))
        return Place(_as_name(town.name), {"place": self.place}, told)


def defaults_for(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Further keys for a new target. The whole world at a fine source's own resolution would take hours."""
    is_fine = keys.get("source") in ARCHIVES and ARCHIVES[keys["source"]].resolution < FINEST_WORLD
    return {"resolution": WORLD_RESOLUTION} if is_fine and keys.get("field") == GLOBE.plain() else {}


def _with_letter(degrees: str, letters: str) -> str:
    """-1.3 as 1.3S. One that has both a sign and a letter is left for the config to refuse."""
    if degrees[-1] in letters:
        return degrees
    positive, negative = tuple(letters)
    return degrees.removeprefix("-") + (negative if degrees.startswith("-") else positive)


def _as_name(text: str) -> str:
    """For a folder that is easy to type."""
    return "-".join(re.findall(r"[^\W_]+", unaccented(text.lower())))[:LONGEST_NAME]

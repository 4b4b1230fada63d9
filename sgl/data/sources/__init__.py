"""Where the data come from: a published archive, the user's files, or the simulated planet."""

from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from sgl.config.data import NMME, REANALYSIS_1, Data, Variable
from sgl.config.targets import Target
from sgl.data.sources.archive import Archive
from sgl.data.sources.models import MODEL_SOURCES
from sgl.data.sources.simulated import CLIMATES
from sgl.errors import InputError
from sgl.files import read_json
from sgl.geo.windows import Window

# A new source is a module that describes it, and a line here.
ARCHIVES: dict[str, Archive] = {
    REANALYSIS_1: import_module(".ncep_r1", __name__).NCEP_R1,
    "ersst": import_module(".psl", __name__).ERSST,
    "ersst-v5": import_module(".psl", __name__).ERSST_V5,
    "gpcp": import_module(".psl", __name__).GPCP,
    "cmap": import_module(".psl", __name__).CMAP,
    "precl": import_module(".psl", __name__).PRECL,
    "ghcn-cams": import_module(".psl", __name__).GHCN_CAMS,
    "era5": import_module(".era5", __name__).ERA5,
    "chirps": import_module(".chirps", __name__).CHIRPS,
}
FILES = "files"
SIMULATED = "simulated"
KNOWS_WINDOWS = "knows_windows"  # in a receipt
ENDING = ".mon.mean.nc"


class Download(NamedTuple):
    """One variable of an archive, for the globe or for a `window`."""

    source: str
    name: str
    window: Window | None = None

    @classmethod
    def from_stem(cls, source: str, stem: str) -> "Download":
        name, _, label = stem.partition(".")
        return cls(source, name, Window.from_label(label))

    @property
    def archive(self) -> Archive:
        return ARCHIVES[self.source]

    @property
    def stem(self) -> str:
        return f"{self.name}.{self.window.label}" if self.window else self.name

    @property
    def label(self) -> str:
        return self.stem.replace(".", " in ")

    @property
    def path(self) -> str:
        """Where it is kept. Each source has a folder, since their file names clash."""
        return f"resources/{self.source}/{self.stem}{ENDING}"

    @property
    def predates_windows(self) -> bool:
        """Whether the file is there, and is from a release that took every target from it, or put there by hand."""
        with suppress(OSError, ValueError):
            if read_json(f"{self.path}.json").get(KNOWS_WINDOWS):
                return False
        return Path(self.path).exists()

    def windows_held(self) -> list[Window]:
        files = sorted(Path("resources", self.source).glob(f"{self.name}.*{ENDING}"))
        return [window for file in files if (window := download_at(str(file)).window)]


def download_at(path: str) -> Download:
    file = Path(path).absolute()
    return Download.from_stem(file.parent.name, file.name.removesuffix(ENDING))


def is_download(path: str) -> bool:
    """Whether a file lies where a project keeps a built-in source's. Then it is one, however it came to be named."""
    download = download_at(path)
    is_known = download.source in ARCHIVES and download.name in download.archive.files
    return is_known and Path(path).absolute().match(download.path)


def complete(data: Data) -> Data:
    """The data section with its source's own variables where it names none, and each variable checked."""
    known = [*ARCHIVES, FILES, SIMULATED]
    if data.source not in known:
        raise InputError(f"config data.source: {data.source!r} is not known. Choose one of {', '.join(known)}.")
    for source in data.mirrors.keys() - {NMME}:
        _archive(source, "config data.mirrors")
    if data.gcms and not data.variables and (data.source == FILES or "variables" in data.model_fields_set):
        return data
    if data.source == FILES and not (data.variables and all(one.file or one.source for one in data.variables)):
        raise InputError("config data: with source: files, list variables as {name: ..., path: ...}.")

    names_an_archive = "source" in data.model_fields_set or any(variable.source for variable in data.variables)
    for variable in data.variables:
        if variable.path and (data.source == SIMULATED or not names_an_archive):
            raise InputError(f"config data: variables: {variable.name} has a path. Set source: files to read it.")
    variables = [_checked(variable, data) for variable in data.variables]
    return data.model_copy(update={"variables": variables or [Variable(name=name) for name in _usual(data.source)]})


def complete_target(target: Target) -> Target:
    """With the variable that it takes from its source, if it has one."""
    if not target.source:
        return target
    where = f"Target {target.name}"
    archive = _archive(target.source, f"{where}: source")
    offered = list(archive.files)
    name = archive.short_name(target.variable or offered[0])
    if name not in offered or (not target.variable and len(offered) > 1):
        raise InputError(f"{where}: {target.source} has {', '.join(offered)}. Set variable to one of those.")
    return target.model_copy(update={"variable": name})


def source_of(variable: Variable, data: Data) -> str:
    return variable.source or (FILES if variable.file else data.source)


def download_of(variable: Variable, data: Data) -> Download | None:
    """What a predictor needs from an archive."""
    source = source_of(variable, data)
    return Download(source, variable.name) if source in ARCHIVES else None


def mirrors_of(source: str, data: Data) -> list[str]:
    """The config's mirrors for this source, and only if it has none the source's own."""
    return data.mirrors.get(source) or list((ARCHIVES | MODEL_SOURCES)[source].mirrors)


def _checked(variable: Variable, data: Data) -> Variable:
    source = source_of(variable, data)
    if variable.file:
        return variable
    if variable.source or source != SIMULATED:
        archive = _archive(source, f"config data: variables: {variable.name}: source")
        if archive.is_by_month:
            raise InputError(f"config data: {source} is fetched only around a target. Give it as a target's source.")
        offered = list(archive.files)
        name = archive.short_name(variable.name)
    else:
        offered = list(CLIMATES)
        name = variable.name
    if name not in offered:
        raise InputError(f"config data: variables: {source} has {', '.join(offered)}, not {variable.name}.")
    if name == variable.name:
        return variable
    return variable.model_copy(update={"name": name, "label": variable.key})


def _usual(source: str) -> list[str]:
    if source == SIMULATED:
        return list(CLIMATES)
    return list(ARCHIVES[source].usual or ARCHIVES[source].files)


def _archive(source: str, where: str) -> Archive:
    if source not in ARCHIVES:
        raise InputError(f"{where}: {source!r} is not known. Choose one of {', '.join(ARCHIVES)}.")
    return ARCHIVES[source]

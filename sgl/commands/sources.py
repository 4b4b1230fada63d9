"""`sgl sources`: what a project holds of each source, and whether the servers answer as we expect."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import chdir
from pathlib import Path

from sgl.commands.in_project import config_files, say
from sgl.config.data import SERVER_KEYS, Data
from sgl.config.loading import merge, parse, read_yaml
from sgl.data.sources import ARCHIVES, Download
from sgl.data.sources.models import MODEL_SOURCES
from sgl.download.acceptance import last_month_of
from sgl.download.checks import check_source
from sgl.errors import InputError
from sgl.files import members
from sgl.guesses import collecting_guesses
from sgl.months import MONTH_NAMES, month_number
from sgl.run.configuration import DEFAULT_CONFIG


def sources(names: Sequence[str], directory: Path, configfile: Path | None, check: bool) -> None:
    """The folder need not be a project, so that the servers can be checked before there is one."""
    known = ARCHIVES | MODEL_SOURCES
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"There is no source {unknown[0]}. Choose from {', '.join(known)}.")
    if not directory.is_dir():
        raise InputError(f"There is no folder {directory}. Check --directory.")
    with chdir(directory), collecting_guesses():
        data = _servers(configfile)
        for name in names or known:
            stored = list(_stored_starts(name) if name in MODEL_SOURCES else _stored_variables(name))
            say(f"{name} ({known[name].title}): " + (_size(Path("resources", name)) if stored else "nothing stored"))
            for line in [*stored, *(check_source(name, data) if check else ())]:
                say(f"  {line}")
    if check:
        say(
            "We have never met these servers. If a line says FAILED and your network works, please send us all of this."
        )


def _servers(configfile: Path | None) -> Data:
    """Only the keys that say whom to ask, so that a fault elsewhere in the config does not matter."""
    files = config_files(configfile) or [file for file in [Path(DEFAULT_CONFIG)] if file.is_file()]
    data = merge({}, *map(read_yaml, files)).get("data") or {}
    return parse(Data, {key: data[key] for key in SERVER_KEYS if key in data}, "config data")


def _stored_variables(source: str) -> Iterator[str]:
    for name in ARCHIVES[source].files:
        whole = Download(source, name)
        for download in (whole, *(whole._replace(window=window) for window in whole.windows_held())):
            if Path(download.path).exists():
                yield f"{download.label}: data to {last_month_of(download)}"
    for folder in sorted(Path("resources", source).glob(".partial-*/")):
        yield f"{folder.name.removeprefix('.partial-')}: unfinished, with {len(members(folder))} files so far"


def _stored_starts(source: str) -> Iterator[str]:
    root = Path("resources", source)
    by_model = defaultdict(list)
    for file in sorted(root.rglob("[0-9]*-[0-9][0-9].nc")):
        by_model[" ".join(file.parent.relative_to(root).parts)].append(file.stem)
    for model, starts in by_model.items():
        months = ", ".join(MONTH_NAMES[month] for month in sorted({month_number(start) % 12 for start in starts}))
        yield f"{model}: {len(starts)} starts from {months}, up to {starts[-1]}"


def _size(folder: Path) -> str:
    return f"{sum(file.stat().st_size for file in members(folder)) / 1e6:,.1f} MB stored"

"""`sgl update`: newer data for a project, from each source that has any."""

import sys
from contextlib import redirect_stderr
from pathlib import Path

from sgl.commands.in_project import in_project, say
from sgl.config.data import Data
from sgl.data.sources import Download, downloads_of
from sgl.download.acceptance import extent_of
from sgl.download.fetching import fetch
from sgl.errors import ERROR_MARK, InputError
from sgl.files import fingerprint
from sgl.guesses import collecting_guesses
from sgl.months import month_label

LOG = Path("logs/update.log")


def update(directory: Path, configfile: Path | None) -> None:
    """One source's failure does not keep the others from being asked."""
    with in_project(directory, configfile) as (config, _), collecting_guesses():  # the next run makes them again
        downloads = downloads_of(config)
        if not downloads:
            say("This config uses no built-in source, so there is nothing to update.")
        failures = []
        is_anything_new = False
        LOG.parent.mkdir(exist_ok=True)
        with LOG.open("w", encoding="utf-8") as log, redirect_stderr(sys.stderr if sys.stderr.isatty() else log):
            for download in downloads:
                try:
                    is_anything_new |= _update_one(download, config.data)
                except InputError as error:
                    failures.append(str(error))
        if is_anything_new:
            say("“sgl run” or snakemake now redoes what depends on the new data.")
    if failures:
        raise InputError(f"\n{ERROR_MARK}".join(dict.fromkeys(failures)))


def _update_one(download: Download, data: Data) -> bool:
    """Whether the file was replaced."""
    called = f"{download.source} {download.name}"
    if not Path(download.path).exists():
        say(f"{called}: not downloaded yet. The next run fetches it.")
        return False
    before = fingerprint(download.path)
    old_end = _last_month(download)
    fetch(download, data)
    if fingerprint(download.path) == before:
        say(f"{called}: unchanged, with data to {old_end}.")
        return False
    say(f"{called}: updated, with data to {_last_month(download)} (was {old_end}).")
    return True


def _last_month(download: Download) -> str:
    extent = extent_of(download.name, download.path)
    return month_label(extent[0][-1]) if extent else "no readable month"

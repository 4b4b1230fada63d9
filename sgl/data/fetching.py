"""Getting a source's file, or bringing it up to date, by the route that the config chooses."""

from pathlib import Path

from sgl.config.data import Data
from sgl.data.data_store import request_variable
from sgl.data.download import download
from sgl.data.sources import Download, mirrors_of


def fetch(wanted: Download, data: Data) -> None:
    """A file that is there already is replaced only if the source has changed. Of `data`, mirrors and timeout count."""
    if mirrors := mirrors_of(wanted.source, data):
        download(wanted.name, wanted.archive.files[wanted.name], wanted.path, mirrors, data.timeout)
    else:
        request_variable(wanted.archive, wanted.name, Path(wanted.path), data.timeout)

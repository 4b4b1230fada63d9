"""Getting a source's file, or bringing it up to date, by the route that the source needs."""

from sgl.config.data import Data
from sgl.data.sources import Download, mirrors_of
from sgl.download.chirps import fetch_window
from sgl.download.era5 import request_variable
from sgl.download.whole_file import download


def fetch(wanted: Download, data: Data) -> None:
    """A file that is there already is replaced only if the source has changed."""
    if wanted.archive.is_by_month:
        fetch_window(wanted, data)
    elif mirrors := mirrors_of(wanted.source, data):
        download(wanted.name, wanted.archive.files[wanted.name], wanted.path, mirrors, data.timeout)
    else:
        request_variable(wanted, data.timeout)

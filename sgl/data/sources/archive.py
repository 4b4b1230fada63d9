"""What must be known of a published data set in order to download and credit it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Archive:
    """A data set that is served as one NetCDF file for each variable.

    `files` gives each variable's file names on a mirror, in the order in which to try them. The period and the
    resolution size the jobs before anything has been downloaded.
    """

    title: str
    credit: str
    mirrors: Sequence[str]
    files: Mapping[str, Sequence[str]]
    first_month: str
    last_month: str
    resolution: float

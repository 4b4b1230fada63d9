"""What must be known of a published data set in order to download and credit it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

PSL_SERVERS = ("https://downloads.psl.noaa.gov/Datasets", "https://psl.noaa.gov/thredds/fileServer/Datasets")


@dataclass(frozen=True)
class Archive:
    """A data set that is kept as one NetCDF file for each variable.

    `files` gives each variable's file names on a mirror, in the order in which to try them. The period and the
    resolution size the jobs before anything has been downloaded; `last_month` is None while the set is still updated.

    A set with a `dataset` has no mirrors of its own. It is requested from ECMWF's data store, where its variables go by
    their `request_names`. `usual` are the variables that a config gets when it lists none, if not all.

    A set that `is_by_month` has a file for each month on its server, of which a window is read. A month comes about
    the `day_of_arrival` of the next, where that is known.
    """

    title: str
    credit: str
    mirrors: Sequence[str]
    files: Mapping[str, Sequence[str]]
    first_month: str
    last_month: str | None
    resolution: float
    dataset: str | None = None
    request_names: Mapping[str, str] = field(default_factory=dict)
    usual: Sequence[str] = ()
    is_by_month: bool = False
    day_of_arrival: int | None = None

    def short_name(self, name: str) -> str:
        """What the files call a variable, given either of its names."""
        return next((short for short, long in self.request_names.items() if long == name), name)


def psl_archive(title: str, authors: str, path: str, variable: str, first_month: str, resolution: float) -> Archive:
    """A set of one variable that NOAA PSL serves at `path`, and still updates."""
    folder, _, file = path.rpartition("/")
    return Archive(
        title=title,
        credit=f"{title} ({authors}) is provided by NOAA PSL, Boulder, Colorado.",
        mirrors=[f"{server}/{folder}/" for server in PSL_SERVERS],
        files={variable: (file,)},
        first_month=first_month,
        last_month=None,
        resolution=resolution,
    )

"""Where the predictors come from: a published archive, the user's files, or the simulated planet."""

from importlib import import_module

from sgl.config.data import Data, Variable
from sgl.data.simulate import CLIMATES
from sgl.data.sources.archive import Archive
from sgl.errors import InputError

# A new source is a module that describes it, and a line here.
ARCHIVES: dict[str, Archive] = {
    "ncep-r1": import_module(".ncep_r1", __name__).NCEP_R1,
}
FILES = "files"
SIMULATED = "simulated"


def complete(data: Data) -> Data:
    """The data section with its source's own variables and mirrors, where it names none."""
    if data.source == FILES:
        if not data.variables or not all(variable.file for variable in data.variables):
            raise InputError("config data: with source: files, list variables as {name: ..., path: ...}.")
        return data

    if data.source == SIMULATED:
        offered = list(CLIMATES)
        mirrors = []
    elif data.source in ARCHIVES:
        offered = list(ARCHIVES[data.source].files)
        mirrors = list(ARCHIVES[data.source].mirrors)
    else:
        known = ", ".join([*ARCHIVES, FILES, SIMULATED])
        raise InputError(f"config data.source: {data.source!r} is not known. Choose one of {known}.")

    for variable in data.variables:
        if variable.series:  # an index may stand beside any source
            continue
        if variable.path:
            raise InputError(f"config data: variables: {variable.name} has a path. Set source: files to read it.")
        if variable.name not in offered:
            raise InputError(f"config data: variables: {data.source} has {', '.join(offered)}, not {variable.name}.")
    variables = data.variables or [Variable(name=name) for name in offered]
    return data.model_copy(update={"variables": variables, "mirrors": data.mirrors or mirrors})


def download_path(source: str, name: str) -> str:
    """Where a variable's file is kept. Each source has a folder, since their file names clash."""
    return f"resources/{source}/{name}.mon.mean.nc"

"""The input files, as a result's provenance lists them."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

from sgl.config.data import Variable
from sgl.config.targets import Target
from sgl.data.any_series import read_any_series
from sgl.data.boundaries.files import boundary_files
from sgl.data.formats.containers import expand_path
from sgl.data.survey import Coverage
from sgl.download.receipts import origin
from sgl.files import checksum
from sgl.months import month_label
from sgl.run.gcm_inputs import GcmInput
from sgl.season import COVERS, Season

Description = dict[str, str]


def describe_predictors(variables: Sequence[Variable], coverages: Mapping[str, Coverage]) -> list[Description]:
    checksum_once = cache(checksum)  # one file may hold several variables
    described = []
    for variable in variables:
        facts = _facts("predictor", variable.source, coverages[variable.key].months[-1])
        described += [file | facts for file in _describe(variable.key, str(variable.file), checksum_once)]
    return described


def describe_gcms(gcms: Sequence[GcmInput]) -> list[Description]:
    """A source's file lists the checksums of its starts."""
    described = (file for gcm in gcms for path in gcm.files for file in _describe(gcm.entry.name, path, checksum))
    return [file | {"role": "gcm"} for file in described]


def describe_target(target: Target, season: Season | None) -> list[Description]:
    """Its own files, if it has any. With a `season` they have no last month, since they hold no outlook back."""
    last_month = None
    if target.own_file and not season:
        last_month = Coverage.of_files(target.own_file).months[-1]
    elif target.series and not season:
        last_month = read_any_series(target).last_valid_index()
    facts = _facts("target", target.source, last_month) | ({COVERS: str(season)} if season else {})
    patterns = [pattern for pattern in (target.file, target.positions) if pattern]
    of_values = [file | facts for pattern in patterns for file in _describe(target.name, pattern, checksum)]
    boundaries = boundary_files(target.boundaries) if target.boundaries else []
    return of_values + [
        file | {"role": "boundaries"} for path in boundaries for file in _describe(target.name, path, checksum)
    ]


def _facts(role: str, source: str | None, last_month: int | None) -> Description:
    facts = {"role": role}
    if source:
        facts["source"] = source
    if last_month is not None:
        facts["last_month"] = month_label(last_month)
    return facts


def _describe(variable: str, pattern: str, checksum_of: Callable[[str], str]) -> list[Description]:
    """Each file's path and SHA-256, and its URL if we downloaded it."""
    described = []
    for path in expand_path(pattern):
        description = {"variable": variable, "path": path, "sha256": checksum_of(path)}
        if url := origin(path, description["sha256"]):
            description["url"] = url
        described.append(description)
    return described

"""Setting results aside when what they were made from is about to be made again.

Snakemake overwrites the files that a run asks for and leaves all others, so a folder could end up with this place's
maps beside another place's outlook.
"""

import time
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import NamedTuple

OUTDATED = "_outdated"
EVERYTHING = ("*", "forecast/*")

# For each script, the results in a target's folder that no longer hold once it is run again.
OUTDATES = {
    "prepare_target": EVERYTHING,
    "select_model": ("*",),
    "assess_stability": ("stability*",),
    "issue_forecasts": ("forecast/*",),
    "verify_forecasts": ("forecast/*",),
    "assess_forecast_stability": ("forecast/stability*",),
}
# Users may keep files of their own in a target's folder.
RESULTS = (
    "summary.json",
    "predictors.csv",
    "cv.nc",
    "coefficients.nc",
    "stability.nc",
    "cv_error.png",
    "support_map.png",
    "variable_maps.png",
    "stability_map.png",
    "forecast/hindcast.csv",
    "forecast/skill.csv",
    "forecast/skill_by_season.csv",
    "forecast/outlook.csv",
    "forecast/contributions.csv",
    "forecast/analogues.csv",
    "forecast/gcms.csv",
    "forecast/triggers.csv",
    "forecast/outlook.geojson",
    "forecast/record.csv",
    "forecast/provenance.json",
    "forecast/coefficients-lead-*.nc",
    "forecast/stability-lead-*.nc",
    "forecast/outlook.png",
    "forecast/skill.png",
    "forecast/hindcasts.png",
    "forecast/reliability.png",
    "forecast/support_maps.png",
    "forecast/stability_maps.png",
    "forecast/summary.json",
    "forecast/hindcast.nc",
    "forecast/skill.nc",
    "forecast/outlook.nc",
    "forecast/pattern.nc",
    "forecast/outlook_map.png",
    "forecast/skill_map.png",
)


class PlannedJob(NamedTuple):
    """One of Snakemake's jobs for a target."""

    script: str
    folder: Path
    outputs: list[Path]
    will_run: bool


def outdated_by(jobs: Iterable[PlannedJob]) -> dict[Path, set[Path]]:
    """For each target's folder, the results that this run makes obsolete."""
    outdated: dict[Path, set[Path]] = {}
    current: set[Path] = set()
    for job in jobs:
        if not job.will_run:
            current.update(job.outputs)
            continue
        is_repeat = any(output.exists() for output in job.outputs)
        if OUTDATES.get(job.script) == EVERYTHING or (is_repeat and job.script in OUTDATES):
            outdated.setdefault(job.folder, set()).update(results_in(job.folder, OUTDATES[job.script]))
    return {folder: files - current for folder, files in outdated.items()}


def results_in(folder: Path, patterns: Iterable[str] = EVERYTHING) -> set[Path]:
    ours = {file for pattern in RESULTS for file in folder.glob(pattern)}
    return ours & {file for pattern in patterns for file in folder.glob(pattern)}


def set_aside(folder: Path, files: Iterable[Path]) -> Path | None:
    """Move files of a target's folder to a new folder under the run's `_outdated/`, and return that."""
    files = sorted(files)
    if not files:
        return None
    now = time.strftime("%Y-%m-%d-%H%M%S")
    names = (now if repeat == 1 else f"{now}-{repeat}" for repeat in count(1))
    shelf = next(path for name in names if not (path := folder.parent / OUTDATED / folder.name / name).exists())
    for file in files:
        destination = shelf / file.relative_to(folder)
        destination.parent.mkdir(parents=True, exist_ok=True)
        file.rename(destination)
    forecasts = folder / "forecast"
    if forecasts.is_dir() and not any(forecasts.iterdir()):
        forecasts.rmdir()
    return shelf

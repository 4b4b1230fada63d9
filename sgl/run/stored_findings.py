"""The results on disk that a run shows, each with the config that really made it."""

import csv
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from sgl.config.loading import parse
from sgl.config.model import Config
from sgl.files import checksum, read_json
from sgl.report.findings import Findings
from sgl.report.region import RegionFindings
from sgl.run.paths import Paths
from sgl.run.provenance import recorded_config

UNRECORDED = "An earlier release made these forecasts and did not record their settings, which may not be today's."


def stored_findings(plan: Paths, check_files: bool) -> list[Findings | RegionFindings]:
    """For each target that has results. With `check_files`, all inputs are read to see that they are still the same."""
    checksum_once = cache(checksum)
    findings = []
    for target in plan.targets:
        folder = Path(plan.results, target)
        found = _of_region(folder) if target in plan.regions else _of_series(folder, bool(plan.config.forecast))
        if found is None:
            continue
        today = plan.forecast_config_of(target) if found.is_region else plan.config_of(target)
        changes = _changed_sections(found.config, today)
        todays_files = {*plan.all_variable_files(), *plan.target_files(target)}
        if check_files and not changes and all(Path(path).exists() for path in todays_files):
            recorded = {source["sha256"] for source in found.summary["provenance"]["sources"]}
            if set(map(checksum_once, todays_files)) != recorded:
                changes.append("an input file")
        if changes:
            found.notices.append(_notice(changes))
        findings.append(found)
    return findings


def _of_series(folder: Path, asks_for_forecasts: bool) -> Findings | None:
    if not (folder / "summary.json").exists():
        return None
    summary = read_json(folder / "summary.json")
    made_with = dict(summary["provenance"]["config"])
    if not (asks_for_forecasts and (folder / "forecast/outlook.csv").exists()):
        return Findings(folder, summary, skill=[], outlook=[], config=made_with, notices=[])

    is_recorded = (folder / "forecast/provenance.json").exists()
    if is_recorded:
        made_with["forecast"] = read_json(folder / "forecast/provenance.json")["config"]["forecast"]
    return Findings(
        folder=folder,
        summary=summary,
        skill=_rows(folder / "forecast/skill.csv"),
        outlook=_rows(folder / "forecast/outlook.csv"),
        config=made_with,
        notices=[] if is_recorded else [UNRECORDED],
        contributions=_rows(folder / "forecast/contributions.csv"),
        record=_rows(folder / "forecast/record.csv"),
    )


def _of_region(folder: Path) -> RegionFindings | None:
    files = [folder / "forecast" / name for name in ("summary.json", "provenance.json")]
    if not all(file.exists() for file in files):
        return None
    summary, provenance = map(read_json, files)
    record = _rows(folder / "forecast/record.csv")
    return RegionFindings(folder, summary | {"provenance": provenance}, provenance["config"], notices=[], record=record)


def _changed_sections(made_with: Mapping[str, Any], config: Config) -> list[str]:
    # Through the model, which fills in any key that has been added since.
    then = recorded_config(parse(Config, made_with, "The stored config"))
    now = recorded_config(config)
    return [f"“{section}” in the config" for section in made_with if then[section] != now.get(section)]


def _notice(changes: list[str]) -> str:
    return f"These results are out of date: they were made before a change to {' and '.join(changes)}. Run again."


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines())) if path.exists() else []

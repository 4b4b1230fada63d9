"""The results on disk that a run shows, each with the config that really made it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from sgl.config.loading import parse
from sgl.config.model import Config
from sgl.files import checksum, read_json
from sgl.report.findings import Findings, rows_of
from sgl.report.same_month import SameMonth
from sgl.run.paths import Paths
from sgl.run.provenance import recorded_config
from sgl.targets.metadata import Metadata

UNRECORDED = "An earlier release made these forecasts and did not record their settings, which may not be today's."


def stored_findings(plan: Paths, check_files: bool) -> list[Findings]:
    """For each target that has results. With `check_files`, all inputs are read to see that they are still the same."""
    checksum_once = cache(checksum)
    findings = []
    for target in plan.targets:
        folder = Path(plan.results, target)
        found = _of_region(folder) if target in plan.regions else _of_series(folder, bool(plan.config.forecast))
        if found is None:
            continue
        today = plan.forecast_config_of(target) if found.outlooks else plan.analysis_config_of(target)
        if found.same_month:
            today = today.model_copy(update={"fit": plan.config.fit})
        changes = _changed_sections(found.provenance["config"], today)
        todays_files = {*plan.all_variable_files(), *plan.all_gcm_files(), *plan.target_files(target)}
        if check_files and not changes and all(Path(path).exists() for path in todays_files):
            recorded = {source["sha256"] for source in found.provenance["sources"]}
            if set(map(checksum_once, todays_files)) != recorded:
                changes.append("an input file")
        notices = [*found.notices, _notice(changes)] if changes else found.notices
        record, analogues, gcms = (
            rows_of(_table(folder / f"forecast/{name}.csv")) for name in ("record", "analogues", "gcms")
        )
        findings.append(
            replace(found, folder=folder, notices=notices, record=record, analogue_rows=analogues, gcm_rows=gcms)
        )
    return findings


def _of_series(folder: Path, asks_for_forecasts: bool) -> Findings | None:
    if not (folder / "summary.json").exists():
        return None
    summary = read_json(folder / "summary.json")
    provenance = summary["provenance"]
    found = Findings(Metadata.from_plain(summary))
    forecasts = folder / "forecast"
    if asks_for_forecasts and (forecasts / "outlook.csv").exists():
        is_recorded = (forecasts / "provenance.json").exists()
        if is_recorded:
            made_with = read_json(forecasts / "provenance.json")["config"]
            provenance["config"] |= {section: made_with[section] for section in ("targets", "forecast")}
        base_period = provenance["config"].get("forecast", {}).get("base_period")
        outlook, parts, skill = (_table(forecasts / f"{name}.csv") for name in ("outlook", "contributions", "skill"))
        found = Findings.of_series(found.metadata, outlook, parts, base_period)
        found = replace(found, skill=skill.to_dict("records"), notices=[] if is_recorded else [UNRECORDED])
    return replace(found, same_month=SameMonth.of(summary), warnings=summary.get("guesses", ()), provenance=provenance)


def _of_region(folder: Path) -> Findings | None:
    files = [folder / "forecast" / name for name in ("summary.json", "provenance.json")]
    if not all(file.exists() for file in files):
        return None
    summary, provenance = map(read_json, files)
    return replace(Findings.of_region(summary), warnings=summary["warnings"], provenance=provenance)


def _changed_sections(made_with: Mapping[str, Any], config: Config) -> list[str]:
    # Through the model, which fills in any key that has been added since.
    then = recorded_config(parse(Config, made_with, "The stored config"))
    now = recorded_config(config)
    return [f"“{section}” in the config" for section in made_with if then[section] != now.get(section)]


def _notice(changes: list[str]) -> str:
    return f"These results are out of date: they were made before a change to {' and '.join(changes)}. Run again."


def _table(path: Path) -> pd.DataFrame:
    """Empty if there is none, as in results of format 1. A predictor may be called NA or 850."""
    if not path.exists():
        return pd.DataFrame()
    return pd.read_csv(path, dtype={"predictor": str, "gcm": str}, keep_default_na=False, na_values=[""])

"""From each lead's forecasts to the tables of hindcasts, skill and outlook."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from sgl.files import read_json
from sgl.forecast.skill import score, verdict
from sgl.stages.storage import write_csv
from sgl.stages.stored_target import StoredTarget


def verify_forecasts(
    leads: Sequence[str], target: str, settings: Mapping[str, Any], outputs: Mapping[str, str]
) -> None:
    stored = list(map(read_json, leads))
    hindcast, outlook = (pd.concat(pd.DataFrame(one[name]) for one in stored) for name in ("hindcast", "outlook"))
    per_year = 1 if settings["forecast"]["season_start"] else 12
    skill = pd.DataFrame(
        {"lead": lead, "model": model} | score(rows, at_lead[at_lead["model"] == "climatology"], per_year)
        for lead, at_lead in hindcast.groupby("lead")
        for model, rows in at_lead.groupby("model", sort=False)
    )
    outlook = outlook[outlook["model"] == "sgl"].merge(skill, on=["lead", "model"])
    outlook["verdict"] = [
        verdict(row) + f" {row.uncertified} candidates missed fit.tol and were left out." * bool(row.uncertified)
        for _, row in outlook.iterrows()
    ]
    for name, table in (("hindcast", hindcast), ("skill", skill), ("outlook", outlook)):
        write_csv(outputs[name], table, StoredTarget.load(target).about["simulated"])

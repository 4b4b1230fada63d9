"""Skill, hindcasts and reliability."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sgl.forecast.skill import reliability
from sgl.months import month_number
from sgl.plots.style import figure, literal

MODELS = {
    "sgl": ("Sparse-Group Lasso", "#d55e00", "o"),
    "ridge": ("Ridge", "#0072b2", "s"),
    "pcr": ("Principal components", "#009e73", "^"),
    "persistence": ("Damped persistence", "#666666", "D"),
}


def draw_skill(skill: pd.DataFrame, about: Mapping[str, Any], path: str) -> None:
    titles = {"msess": "MSESS, with its 95% interval", "correlation": "Anomaly correlation", "rpss": "RPSS of terciles"}
    leads = skill["lead"].unique()
    with figure(
        path, f"{about['target']}: hindcast skill against the climatology", (10, 3.7), about["simulated"]
    ) as canvas:
        for axes, (score, title) in zip(canvas.subplots(1, 3), titles.items(), strict=True):
            axes.axhline(0, color="black", linewidth=0.8, label="Climatology")
            for offset, (model, (label, colour, marker)) in enumerate(MODELS.items()):
                rows = skill[skill["model"] == model]
                x = rows["lead"] + (offset - 1.5) * 0.02 * max(np.ptp(leads), 4)
                axes.plot(x, rows[score], marker=marker, markersize=4, color=colour, linewidth=1.2, label=label)
                if score == "msess":
                    axes.vlines(x, rows["msess_low"], rows["msess_high"], color=colour, linewidth=0.9)
            axes.set(title=title, xlabel="Lead (months)", xticks=leads, xlim=(leads[0] - 0.6, leads[-1] + 0.6))
            axes.grid(alpha=0.25)
        canvas.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5)


def draw_hindcasts(hindcast: pd.DataFrame, about: Mapping[str, Any], path: str) -> None:
    leads, colour = hindcast["lead"].unique(), MODELS["sgl"][1]
    title, size = f"{about['target']}: hindcasts and observations, less the climatology", (10, 1.8 * len(leads) + 1.1)
    with figure(path, title, size, about["simulated"]) as canvas:
        for axes, lead in zip(canvas.subplots(len(leads), sharex=True, squeeze=False)[:, 0], leads, strict=True):
            rows = hindcast[hindcast["lead"] == lead].set_index(["model", "valid"])
            shown = rows.loc["sgl", ["observed", "forecast", "low", "high"]]
            shown = shown.sub(rows.loc["climatology", "forecast"], axis=0).rename(index=month_number)
            # Months without a value become breaks in the lines.
            shown = shown.reindex(range(shown.index[0], shown.index[-1] + 1, np.diff(shown.index).min()))
            years = (shown.index + 0.5) / 12
            axes.fill_between(
                years, shown["low"], shown["high"], color=colour, alpha=0.2, linewidth=0, label="80% interval"
            )
            axes.plot(years, shown["observed"], color="black", linewidth=0.7, label="Observed")
            axes.plot(years, shown["forecast"], color=colour, linewidth=1.1, label="Sparse-Group Lasso")
            axes.axhline(0, color="grey", linewidth=0.5)
            axes.set(title=f"Lead {lead}", ylabel=literal(about["units"] or "Target's units"))
            axes.margins(x=0.01)
        canvas.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)


def draw_reliability(hindcast: pd.DataFrame, about: Mapping[str, Any], path: str) -> None:
    terciles = {"below": "Below normal", "normal": "Near normal", "above": "Above normal"}
    ours = hindcast[hindcast["model"] == "sgl"]
    title = f"{about['target']}: reliability of the tercile probabilities (area shows the number of forecasts)"
    with figure(path, title, (10, 4), about["simulated"]) as canvas:
        panels = canvas.subplots(1, 3, sharey=True)
        for axes, (tercile, name) in zip(panels, terciles.items(), strict=True):
            axes.plot([0, 1], [0, 1], color="black", linewidth=0.7)
            for lead, rows in ours.groupby("lead"):
                said, happened, count = reliability(
                    rows[f"p_{tercile}"].values, rows["observed_tercile"].values == tercile
                )
                (line,) = axes.plot(said, happened, linewidth=1, label=f"Lead {lead}")
                axes.scatter(said, happened, 250 * count / count.sum(), color=line.get_color(), alpha=0.6, linewidths=0)
            axes.set(title=name, xlabel="Forecast probability", xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))
        panels[0].set_ylabel("Observed frequency")
        canvas.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=8)

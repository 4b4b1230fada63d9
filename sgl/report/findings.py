"""All that the words and the page need of one target. Results in memory and results on disk give the same."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from pathlib import Path
from typing import Any

import pandas as pd

from sgl.geo.labels import box_label, place_label
from sgl.months import first_to_come
from sgl.report.analogues import Analogue, analogues_in_words
from sgl.report.gcms import Gcms
from sgl.report.region import Region, RegionOutcome, RegionOutlook
from sgl.report.same_month import SameMonth
from sgl.report.series import SeriesOutlook
from sgl.report.timeliness import held_back_by, late_notice, passed_notice
from sgl.targets.metadata import Metadata

SIMULATED = "SIMULATED DATA: these results describe a generated planet, not observations."
MOST_PAST_OUTLOOKS = 24

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Findings:
    """`outlooks` has one for each lead, and `skill` a row for each lead and model. `warnings` are about the data.

    Only a run's results have the rest. `record` has the rows of record.csv, `provenance` has the config that really
    made the results in `folder`, and `notices` say how today's run differs.
    """

    metadata: Metadata
    region: Region | None = None
    outlooks: Sequence[SeriesOutlook] | Sequence[RegionOutlook] = ()
    skill: Sequence[Row] = ()
    analogue_rows: Sequence[Row] = ()
    gcm_rows: Sequence[Row] = ()
    same_month: SameMonth | None = None
    warnings: Sequence[str] = ()
    record: Sequence[Row] = ()
    folder: Path = Path()
    provenance: Mapping[str, Any] = field(default_factory=dict)
    notices: Sequence[str] = ()

    @classmethod
    def of_series(
        cls,
        metadata: Metadata,
        outlook: pd.DataFrame,
        contributions: pd.DataFrame,
        base_period: Sequence[int] | None,
    ) -> "Findings":
        """From the tables of those names."""
        parts = rows_of(contributions)
        outlooks = []
        for row in rows_of(outlook):
            at_lead = [part for part in parts if part["lead"] == row["lead"] and "contribution" in part]
            moves = {part["predictor"]: part["contribution"] for part in at_lead}
            outlooks.append(SeriesOutlook.of(row, units=metadata.units, contributions=moves, base_period=base_period))
        return cls(metadata, outlooks=outlooks)

    @classmethod
    def of_region(cls, summary: Mapping[str, Any]) -> "Findings":
        noun = "cells" if summary["kind"] == "field" else summary["kind"]
        region = Region(noun, summary["n_sites"], summary["rain"], summary["left_out"])
        outlooks = []
        for row in summary["outlooks"]:
            msess = {scores["model"]: scores["msess"] for scores in summary["skill"] if scores["lead"] == row["lead"]}
            outlooks.append(RegionOutlook.of(row, region=region, msess=msess))
        return cls(Metadata.from_plain(summary), region, outlooks, summary["skill"])

    @property
    def place(self) -> str:
        metadata = self.metadata
        box = metadata.box and box_label(metadata.box.plain())
        if self.region:
            return f"{self.region} in {metadata.country or box}" if box else str(self.region)
        if metadata.country:
            return f"the mean over {metadata.country}"
        if box or metadata.lat is None or metadata.lon is None:
            return box or "a series"
        return f"{'the cell' if metadata.variable else 'a series'} at {place_label(metadata.lat, metadata.lon)}"

    @property
    def first(self) -> SeriesOutlook | RegionOutlook:
        """The outlook to lead with."""
        starts, ends = [one.valid for one in self.outlooks], [one.valid_end for one in self.outlooks]
        return self.outlooks[first_to_come(starts, ends)]

    @property
    def headline(self) -> str | None:
        return self.first.headline if self.outlooks else None

    @property
    def passed(self) -> str | None:
        return passed_notice(self.outlooks)

    @property
    def held_back(self) -> str | None:
        """Where the data end, and what that means for the outlook."""
        if not self.outlooks or not self.has_observed_predictors:
            return None
        late = late_notice(self.outlooks)
        last_used = max(outlook.issued for outlook in self.outlooks) if late else self.metadata.end
        ends = held_back_by(last_used, self.provenance, bool(late)) if self.provenance else None
        return " ".join(filter(None, [late, ends])) or None

    @property
    def gcms(self) -> Gcms | None:
        """Those of the outlook to lead with."""
        return self.gcms_of(self.first) if self.outlooks else None

    @property
    def has_observed_predictors(self) -> bool:
        """Whether the outlook to lead with was made from any."""
        return not self.gcms or bool(self.metadata.variables and self.gcms.has_observed_inputs)

    def gcms_of(self, outlook: SeriesOutlook | RegionOutlook) -> Gcms | None:
        rows = [row for row in self.gcm_rows if row["lead"] == outlook.lead]
        return Gcms.of(rows, outlook.sides, bool(self.region)) if rows else None

    @property
    def analogues(self) -> list[Analogue]:
        """Those of the outlook to lead with, if it is given."""
        if isinstance(self.first, SeriesOutlook) and not self.first.is_given:
            return []
        if not self.has_observed_predictors:
            return []
        return [Analogue.of(row) for row in self.analogue_rows if row["lead"] == self.first.lead]

    @property
    def analogues_in_words(self) -> str | None:
        return analogues_in_words(self.analogues, self.first.sides)

    @property
    def past(self) -> Sequence[SeriesOutlook] | Sequence[RegionOutcome]:
        """Kept outlooks whose periods have been observed, the latest first."""
        observed = [row for row in self.record if row.keys() & {"observed", "n_sites"}]
        latest = sorted(observed, key=lambda row: (row["valid"], row["issued"]), reverse=True)[:MOST_PAST_OUTLOOKS]
        first = self.first
        if isinstance(first, RegionOutlook):
            return [RegionOutcome.of(row) for row in latest]
        # For those that were kept before the target was known as rain.
        units = f"{first.units} (mean of the months)" if first.quantity.is_rain else first.units
        return [SeriesOutlook.of(row, units=units) for row in latest]

    @property
    def record_notes(self) -> list[str]:
        notes = (f"The outlook of {row['issued']}: {row['note']}" for row in self.record if "note" in row)
        return list(dict.fromkeys(notes))


def rows_of(table: pd.DataFrame) -> list[Row]:
    """Each without its empty cells."""
    names = list(map(str, table.columns))
    rows = zip(table.to_numpy(object).tolist(), table.notna().to_numpy().tolist(), strict=True)
    return [dict(compress(zip(names, cells, strict=True), is_filled)) for cells, is_filled in rows]

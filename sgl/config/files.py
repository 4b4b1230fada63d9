"""The keys that say how to read a file. Predictors and targets share them."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import Field

from sgl.config.section import Section
from sgl.config.values import Covers, FilePath, MissingValues

# For a series, and meaningless without one.
SERIES_KEYS = ("column", "table", "where", "decimal", "date_order", "first_year", "flagged", "aggregate")
# Those that name a file.
PATH_KEYS = ("path", "series", "stations", "positions", "zones", "border")
# For any file, gridded or not.
FILE_KEYS = ("missing", "trace", "stamps", "valid_range", "covers", "water_year")
# For any values, wherever they come from.
QUANTITY_KEYS = ("units", "rain")


class FileKeys(Section):
    """A gridded file is a `path`, and any other a `series`. A built-in `source` brings its own file."""

    name: str
    source: str | None = None
    path: FilePath | None = None
    level: float | None = None
    missing: MissingValues | None = None
    trace: MissingValues | None = None
    covers: Covers | None = None
    stamps: Literal["start", "end"] | None = None
    valid_range: Literal["apply", "ignore"] | None = None
    series: FilePath | None = None
    column: str | None = None
    table: Annotated[int, Field(ge=1)] | None = None
    where: dict[str, str] | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    first_year: Annotated[int, Field(ge=0, le=9999)] | None = None
    water_year: Literal["start", "end", "calendar"] | None = None
    flagged: Literal["keep", "drop"] | None = None
    aggregate: Literal["mean", "sum"] | None = None
    units: str | None = None
    rain: bool | None = None

    @property
    def reading_keys(self) -> dict[str, Any]:
        """Those that hold for a file of any kind."""
        return {key: getattr(self, key) for key in (*FILE_KEYS, *QUANTITY_KEYS)}

    @property
    def file(self) -> str | None:
        return self.path or self.series

    def _refuse_source_beside_file(self) -> None:
        if self.source and self.file:
            raise ValueError(f"source {self.source} brings its own file. Remove either source or {self.file}.")

    def _refuse_idle(self, keys: Sequence[str], without: str) -> None:
        for key in keys:
            if getattr(self, key) is not None:
                raise ValueError(f"{key} has no effect without {without}. Remove it.")

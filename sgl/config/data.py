"""The keys that name the predictors."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from sgl.config.files import SERIES_KEYS, FileKeys
from sgl.config.section import Section, refuse_repeats
from sgl.config.values import Covers, FilePath, FirstMonth, LastMonth, Name, OneOrMany, Resolution

REANALYSIS_1 = "ncep-r1"


class Variable(FileKeys):
    """A field, or with `series` an index."""

    label: Name | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_bare_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        self._refuse_source_beside_file()
        if not self.series:
            self._refuse_idle(SERIES_KEYS, without="series")
        elif self.path or self.level is not None:
            raise ValueError("an index has a series, and no path or level. Name its column with column.")
        return self

    @property
    def key(self) -> str:
        """What targets, results and figures call it."""
        if self.label:
            return self.label
        name = self.name.rpartition("/")[2]  # without its group, since files are named after the key
        return name if self.level is None else f"{name}{self.level:g}"


class Gcm(Section):
    """The hindcasts and forecasts of a dynamical model, in one file or in several."""

    name: Name
    path: Annotated[list[FilePath], OneOrMany, Field(min_length=1)]
    variable: str | None = None
    units: str | None = None
    covers: Covers | None = None
    first_lead: Annotated[int, Field(ge=0, le=60)] | None = None


class Data(Section):
    """`variables` default to the source's own, which `sgl.data.sources.complete` fills in."""

    source: str = REANALYSIS_1
    variables: Annotated[list[Variable], OneOrMany] = []
    gcms: Annotated[list[Gcm], OneOrMany] | None = None
    start: FirstMonth | None = None
    earliest: FirstMonth | None = None
    end: LastMonth | None = None
    resolution: Resolution | None = None
    mirrors: dict[str, Annotated[list[str], OneOrMany, Field(min_length=1)]] = {}
    timeout: Annotated[float, Field(gt=0)] = 180.0
    seed: Annotated[int, Field(ge=0)] = 0

    @field_validator("mirrors", mode="before")
    @classmethod
    def _by_source(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            return given
        return {REANALYSIS_1: given} if given else {}

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for key in ("variables", "mirrors"):
            if key in self.model_fields_set and not getattr(self, key) and not (key == "variables" and self.gcms):
                raise ValueError(f"{key} is empty. List at least one, or remove the key.")
        if self.start and self.earliest:
            raise ValueError("give start or earliest, not both.")
        first = self.start or self.earliest
        if first and self.end and first > self.end:
            raise ValueError(f"{'start' if self.start else 'earliest'} {first} is after end {self.end}. Swap them.")
        refuse_repeats([variable.key for variable in self.variables], "variables", "Give one a label.")
        refuse_repeats([gcm.name for gcm in self.gcms or ()], "gcms", "Rename one.")
        return self

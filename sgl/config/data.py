"""The keys that name the predictors."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from sgl.config.files import SERIES_KEYS, FileKeys
from sgl.config.section import Section, refuse_repeats
from sgl.config.values import Covers, FilePath, FirstMonth, LastMonth, Name, OneOrMany, Resolution

REANALYSIS_1 = "ncep-r1"
SERVER_KEYS = ("mirrors", "mirror_pause", "timeout")
NMME, C3S = "nmme", "c3s"
USUAL_SYSTEM = ("ecmwf", "51")  # of C3S. It alone has an unbroken record from 1981
SYSTEMS_PAGE = "https://cds.climate.copernicus.eu/datasets/seasonal-monthly-single-levels?tab=download"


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
    """The hindcasts and forecasts of a dynamical model, in one file or in several, or from a `source`."""

    name: Name
    path: Annotated[list[FilePath], OneOrMany] = []
    source: Literal["nmme", "c3s"] | None = None
    models: Annotated[list[Name], OneOrMany, Field(min_length=1)] | None = None
    centre: Annotated[str, Field(pattern=r"^\w+$")] | None = None
    system: Annotated[str, Field(pattern=r"^\w+$")] | None = None
    variable: str | None = None
    units: str | None = None
    covers: Covers | None = None
    first_lead: Annotated[int, Field(ge=0, le=60)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_the_sources_defaults(cls, given: Any) -> Any:
        given = {"source": given} if isinstance(given, str) else given
        if not isinstance(given, dict) or not given.get("source"):
            return given
        if given["source"] == C3S:
            centre = str(given.get("centre") or USUAL_SYSTEM[0]).lower()
            system = given.get("system") or (USUAL_SYSTEM[1] if centre == USUAL_SYSTEM[0] else None)
            if not system:
                raise ValueError(f"give the system of {centre}. Their numbers change, so look it up at {SYSTEMS_PAGE}")
            given = given | {"centre": centre, "system": system}
        return {"name": given["source"]} | given

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if bool(self.path) == bool(self.source):
            raise ValueError("give either path, or source: nmme or c3s.")
        for kind, keys in {
            NMME: ["models"],
            C3S: ["centre", "system"],
            None: ["units", "covers", "first_lead"],
        }.items():
            for key in keys if kind != self.source else ():
                if getattr(self, key) is not None:
                    raise ValueError(f"{key} has no effect without {f'source: {kind}' if kind else 'path'}. Remove it.")
        return self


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
    mirror_pause: Annotated[float, Field(ge=0)] | None = None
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
        refuse_repeats([gcm.name for gcm in self.gcms or ()], "gcms", "Give each its own name.")
        return self

    @property
    def servers(self) -> Self:
        """With only the keys that say whom to ask, and how. No result depends on them."""
        return self.only(*SERVER_KEYS)

    @property
    def without_servers(self) -> Self:
        return self.without(*SERVER_KEYS)

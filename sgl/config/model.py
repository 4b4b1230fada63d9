"""Every config key. docs/config.md describes each, and a test keeps the two in step."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from sgl.config.values import FilePath, FirstMonth, LastMonth, Latitude, Longitude, Name, OneOrMany, Sorted

Taus = Annotated[list[Annotated[float, Field(ge=0, le=1)]], Field(min_length=1), OneOrMany, Sorted]
Tolerance = Annotated[float, Field(gt=0, lt=1)]
MissingValues = Annotated[list[float], OneOrMany]

# The keys that say how to read a series file, and mean nothing for any other target.
SERIES_KEYS = ("column", "decimal", "date_order", "first_year")


def _refuse_repeats(names: list[str], where: str, remedy: str) -> None:
    folded = [name.casefold() for name in names]  # many file systems ignore case
    for name in names:
        if folded.count(name.casefold()) > 1:
            raise ValueError(f"{where}: {name!r} stands twice. {remedy}")


class Section(BaseModel):
    """A block of the config. It is validated once, and cannot be changed afterwards."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, str_strip_whitespace=True
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        for key in given:
            if key not in cls.model_fields:
                near = get_close_matches(str(key).lower(), cls.model_fields, 1, cutoff=0.5)
                remedy = f"Did you mean {near[0]!r}?" if near else f"The keys here are {', '.join(cls.model_fields)}."
                raise ValueError(f"unknown key {key!r}. {remedy}")
        return given

    def plain(self) -> dict[str, Any]:
        """As it would be written in a config file."""
        return self.model_dump(mode="json", exclude_none=True)

    def without(self, *keys: str) -> Self:
        """A copy with these keys at their defaults, for work that does not depend on them."""
        fields = type(self).model_fields
        return self.model_copy(update={key: fields[key].default for key in keys})

    def only(self, *keys: str) -> Self:
        """A copy with all other keys at their defaults."""
        return self.without(*(key for key in type(self).model_fields if key not in keys))


class Variable(Section):
    name: str
    path: FilePath | None = None
    level: float | None = None
    label: Name | None = None
    missing: MissingValues | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_bare_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str) else given

    @property
    def key(self) -> str:
        """What targets, results and figures call it."""
        if self.label:
            return self.label
        return self.name if self.level is None else f"{self.name}{self.level:g}"


class Data(Section):
    """`variables` and `mirrors` default to the source's own, which `sgl.data.sources.complete` fills in."""

    source: str = "ncep-r1"
    variables: Annotated[list[Variable], OneOrMany] = []
    start: FirstMonth | None = None
    end: LastMonth | None = None
    resolution: Annotated[float, Field(gt=0, le=60)] | None = None
    mirrors: Annotated[list[str], OneOrMany] = []
    timeout: Annotated[float, Field(gt=0)] = 6.0
    seed: Annotated[int, Field(ge=0)] = 0

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for key in ("variables", "mirrors"):
            if key in self.model_fields_set and not getattr(self, key):
                raise ValueError(f"{key} is empty. List at least one, or remove the key.")
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"start {self.start} is after end {self.end}. Swap them.")
        if self.resolution:
            columns = 360 / self.resolution
            if abs(columns - round(columns)) > 1e-3:
                raise ValueError(f"resolution {self.resolution:g} does not divide 360. Try 1, 2, 2.5, 5 or 10.")
        _refuse_repeats([variable.key for variable in self.variables], "variables", "Give one a label.")
        return self


class Box(Section):
    """Runs eastward from `west` to `east`, so it may cross 0° or 180°."""

    south: Latitude
    north: Latitude
    west: Longitude
    east: Longitude

    @model_validator(mode="after")
    def _is_upright(self) -> Self:
        if self.south > self.north:
            raise ValueError("south is above north. Swap them.")
        return self

    @property
    def width(self) -> float:
        if self.east == self.west:
            return 0.0
        return (self.east - self.west) % 360 or 360.0  # -180 to 180 goes all the way round

    @property
    def centre(self) -> tuple[float, float]:
        """Its latitude, and its longitude in 0–360."""
        return (self.south + self.north) / 2, (self.west + self.width / 2) % 360


class PredictorLimits(Section):
    box: Box | None = None
    surface: Literal["all", "sea", "land"] = "all"
    min_distance_km: Annotated[float, Field(ge=0)] = 0.0


class Target(Section):
    name: Name
    variable: str | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    box: Box | None = None
    path: FilePath | None = None
    level: float | None = None
    series: FilePath | None = None
    column: str | None = None
    missing: MissingValues | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    first_year: int | None = None
    units: str | None = None
    predictors: PredictorLimits = PredictorLimits()

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("give both lat and lon.")
        if self.lat is not None and self.box:
            raise ValueError("give lat and lon, or box, not both.")
        has_place = self.lat is not None or self.box is not None
        if not self.series and not (self.variable and has_place):
            raise ValueError("give variable with lat and lon, variable with box, or series.")
        if not self.series:
            self._refuse_idle(SERIES_KEYS, without="series")
        if not self.path:
            self._refuse_idle(["level"], without="path")
        if not self.series and not self.path:
            self._refuse_idle(["missing"], without="path")
        if self.series and (self.variable or self.path):
            raise ValueError("a series has no variable or path. Name its column with column.")
        if self.predictors.min_distance_km and not has_place:
            raise ValueError("predictors.min_distance_km needs a place. Add lat and lon, or box.")
        return self

    def _refuse_idle(self, keys: Sequence[str], without: str) -> None:
        for key in keys:
            if getattr(self, key) is not None:
                raise ValueError(f"{key} has no effect without {without}. Remove it.")

    @property
    def own_file(self) -> Variable | None:
        """The gridded file that the target is taken from, unless that is a predictor."""
        if self.path and self.variable:
            return Variable(name=self.variable, path=self.path, level=self.level, missing=self.missing)
        return None


class Fit(Section):
    taus: Taus = [step / 10 for step in range(11)]
    n_lambdas: Annotated[int, Field(ge=2)] = 100
    delta: Annotated[float, Field(gt=0, le=10)] = 3.0
    tol: Tolerance = 1e-8
    max_iter: Annotated[int, Field(ge=1)] | None = None


class Forecast(Section):
    leads: Annotated[list[Annotated[int, Field(ge=1, le=60)]], Field(min_length=1), OneOrMany, Sorted] = [1, 3, 6]
    season: Annotated[int, Field(ge=1, le=12)] = 1
    season_start: Annotated[int, Field(ge=1, le=12)] | None = None
    history: Annotated[int, Field(ge=1, le=24)] = 1
    refit_years: Annotated[int, Field(ge=1)] = 8
    folds: Annotated[int, Field(ge=2, le=20)] = 5
    taus: Taus = [0.2, 0.8]
    l2: Annotated[list[Annotated[float, Field(ge=0)]], Field(min_length=1), OneOrMany, Sorted] = [0.0, 50.0]
    n_lambdas: Annotated[int, Field(ge=2)] = 8
    delta: Annotated[float, Field(gt=0, le=10)] = 1.2

    @property
    def issues_per_year(self) -> int:
        return 12 if self.season_start is None else 1


class Stability(Section):
    same_month: bool = False
    forecasts: bool = True
    resamples: Annotated[int, Field(ge=2)] = 50
    block_years: Annotated[int, Field(ge=1)] = 3


class Experiments(Section):
    preset: Literal["paper", "small"] = "paper"
    time_limit: Annotated[float, Field(gt=0)] = 300.0


class Config(Section):
    run: Name = "default"
    data: Data = Data()
    targets: Annotated[list[Target], Field(min_length=1), OneOrMany]
    fit: Fit = Fit()
    forecast: Forecast | None = None
    stability: Stability = Stability()
    experiments: Experiments = Experiments()
    memory_gb: Annotated[float, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        _refuse_repeats([target.name for target in self.targets], "targets", "Rename one.")
        return self

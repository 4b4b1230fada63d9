"""The keys of a target."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sgl.config.data import Variable
from sgl.config.files import FILE_KEYS, SERIES_KEYS, FileKeys
from sgl.config.section import Section
from sgl.config.values import Latitude, Longitude, Name, Thresholds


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


class Target(FileKeys):
    name: Name
    variable: str | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    box: Box | None = None
    units: str | None = None
    rain: bool | None = None
    thresholds: Thresholds | None = None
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
            self._refuse_idle(FILE_KEYS, without="path")
        if self.series and (self.variable or self.path):
            raise ValueError("a series has no variable or path. Name its column with column.")
        if self.predictors.min_distance_km and not has_place:
            raise ValueError("predictors.min_distance_km needs a place. Add lat and lon, or box.")
        return self

    @property
    def limits(self) -> "Target":
        """A target with only the keys that decide which cells may predict this one."""
        keys = ("predictors", "lat", "lon", "box") if self.predictors.min_distance_km else ("predictors",)
        return Target.model_construct(name="predictors", **{key: getattr(self, key) for key in keys})

    @property
    def own_file(self) -> Variable | None:
        """The gridded file that the target is taken from, unless that is a predictor."""
        if self.path and self.variable:
            options = {key: getattr(self, key) for key in FILE_KEYS}
            return Variable(name=self.variable, path=self.path, level=self.level, **options)
        return None

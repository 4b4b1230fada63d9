"""The keys of a target."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from sgl.config.data import Variable
from sgl.config.files import FILE_KEYS, SERIES_KEYS, FileKeys
from sgl.config.section import Section
from sgl.config.values import FilePath, Latitude, Longitude, Name, Resolution, Thresholds

MEAN_SUFFIX = "-mean"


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


GLOBE = Box(south=-90, north=90, west=-180, east=180)


class PredictorLimits(Section):
    box: Box | None = None
    surface: Literal["all", "sea", "land"] = "all"
    min_distance_km: Annotated[float, Field(ge=0)] = 0.0


class PositionColumns(Section):
    """The columns of a table of positions, where their names do not tell."""

    station: str | None = None
    lat: str | None = None
    lon: str | None = None


class Target(FileKeys):
    """One series, or a region: the cells of a `field` or of a `country`, a table of `stations`, or `zones`."""

    name: Name
    variable: str | None = None
    place: Annotated[str, Field(min_length=1)] | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    box: Box | None = None
    field: Box | None = None
    country: Annotated[str, Field(min_length=1)] | None = None
    border: FilePath | None = None
    mean: bool | None = None
    zones: FilePath | None = None
    zone_name: str | None = None
    layer: str | None = None
    resolution: Resolution | None = None
    stations: FilePath | None = None
    station_column: str | None = None
    positions: FilePath | None = None
    position_columns: PositionColumns | None = None
    thresholds: Thresholds | None = None
    predictors: PredictorLimits = PredictorLimits()

    @model_validator(mode="before")
    @classmethod
    def _geotiffs_need_no_variable(cls, given: Any) -> Any:
        path = given.get("path") if isinstance(given, dict) else None
        are_geotiffs = path and re.search(r"(\.(tiff?|cog)(\.gz)?|/|(^|/)[^.]+)$", str(path), re.IGNORECASE)
        return {"variable": "value"} | given if are_geotiffs else given

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        self._refuse_source_beside_file()
        if self.place:
            self._refuse_beside("place", ["lat", "lon", "box", "field", "stations"])
        self._check_polygons()
        if not self.is_field:
            self._refuse_idle(["resolution"], without="field, or the map of a country")
        if not self.stations:
            self._refuse_idle(["station_column", "positions"], without="stations")
        if not self.positions:
            self._refuse_idle(["position_columns"], without="positions")
        if self.stations:
            self._refuse_beside("stations", ["field", "series", "path", "level", "variable", "lat", "lon", "box"])
            return self
        if self.field:
            self._refuse_beside("field", ["series", "lat", "lon", "box"])

        if (self.lat is None) != (self.lon is None):
            raise ValueError("give both lat and lon.")
        if self.lat is not None and self.box:
            raise ValueError("give lat and lon, or box, not both.")
        has_place = any(
            key is not None for key in (self.place, self.lat, self.box, self.field, self.country, self.zones)
        )
        if not self.series and not ((self.variable or self.source) and has_place):
            raise ValueError(
                "give variable with lat and lon, place, box, field, country or zones; or give series, or stations."
            )
        if not self.series:
            self._refuse_idle(SERIES_KEYS, without="series")
        if not self.path:
            self._refuse_idle(["level"], without="path")
        if not self.series and not self.path and not self.source:
            self._refuse_idle(FILE_KEYS, without="path")
        if self.series and (self.variable or self.path):
            raise ValueError("a series has no variable or path. Name its column with column.")
        if self.predictors.min_distance_km and not has_place:
            raise ValueError("predictors.min_distance_km needs a place. Add lat and lon, or box.")
        return self

    def _check_polygons(self) -> None:
        elsewhere = ["place", "lat", "lon", "box", "field", "series"]
        if self.country:
            self._refuse_beside("country", [*elsewhere, "stations", "zones"])
        else:
            self._refuse_idle(["border", "mean"], without="country")
        if self.zones:
            self._refuse_beside("zones", elsewhere)
        else:
            self._refuse_idle(["zone_name"], without="zones")
        if not self.boundaries:
            self._refuse_idle(["layer"], without="zones or border")
        if self.predictors.min_distance_km and (self.stations or self.has_polygons):
            kind = "stations" if self.stations else "zones or a country"
            raise ValueError(f"predictors.min_distance_km needs one place. For {kind}, use predictors.box.")

    def _refuse_beside(self, kind: str, keys: Sequence[str]) -> None:
        for key in keys:
            if getattr(self, key) is not None:
                remedy = "Name the values with column." if key == "variable" else "Remove one of them."
                raise ValueError(f"{key} does not go with {kind}. {remedy}")

    @property
    def as_written(self) -> Self:
        """Without the file of its `source` and the coordinates of its `place`, which a run fills in."""
        filled_in = ["path"] if self.source else []
        if self.place:
            filled_in += ["lat", "lon"]
        return self.without(*filled_in)

    @property
    def for_fitting(self) -> Self:
        """Without the key that only asks for more numbers from the fitted forecasts."""
        return self.without("thresholds")

    @property
    def parts(self) -> list[Self]:
        """A country stands for two targets, its mean and its map, unless `mean` chooses one."""
        if not self.country or self.mean is not None:
            return [self]
        mean = self.without("resolution").model_copy(update={"name": self.name + MEAN_SUFFIX, "mean": True})
        return [mean, self.model_copy(update={"mean": False})]

    @property
    def is_region(self) -> bool:
        return bool(self.is_field or self.stations or self.zones)

    @property
    def is_field(self) -> bool:
        """Whether its sites are the cells of a grid."""
        return bool(self.field or (self.country and not self.mean))

    @property
    def has_polygons(self) -> bool:
        return bool(self.country or self.zones)

    @property
    def boundaries(self) -> str | None:
        """The user's file of polygons."""
        return self.zones or self.border

    @property
    def area(self) -> Box | None:
        """The box that it averages, or that its cells lie in."""
        return self.box or self.field

    @property
    def centre(self) -> tuple[float | None, float | None]:
        """Its point or the middle of its area, if it has a place. The longitude is in 0–360."""
        return self.area.centre if self.area else (self.lat, None if self.lon is None else self.lon % 360)

    @property
    def file(self) -> str | None:
        return self.path or self.series or self.stations

    @property
    def limits(self) -> "Target":
        """A target with only the keys that decide which cells may predict this one."""
        keys = ("predictors", "lat", "lon", "box", "field") if self.predictors.min_distance_km else ("predictors",)
        return Target.model_construct(name="predictors", **{key: getattr(self, key) for key in keys})

    @property
    def own_file(self) -> Variable | None:
        """The gridded file that the target is taken from, unless that is a predictor."""
        if self.path and self.variable:
            return Variable(name=self.variable, path=self.path, level=self.level, **self.reading_keys)
        return None

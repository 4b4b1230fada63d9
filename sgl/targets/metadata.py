"""What a result is about. It travels with the result, as attributes or in summary.json."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from sgl.config.targets import Box

if TYPE_CHECKING:
    import xarray as xr

SIDES = ("south", "north", "west", "east")
AS_A_WHOLE, CELL_BY_CELL = " as a whole", ", cell by cell"  # end the headings of a country's mean and its map


@dataclass(frozen=True)
class Metadata:
    """A target, and the predictors that were offered to it.

    `lat` and `lon` are the centre of its cell or box, if it has a place. `start` and `end` are its first and last
    month with a value. `variables` has each predictor's long name. `heading` is as "Rain in Palembang", if the target
    says what and where it is. A `country` has the box around it.
    """

    target: str
    lat: float | None
    lon: float | None
    box: Box | None
    variable: str | None
    units: str | None
    start: str
    end: str
    simulated: bool
    variables: dict[str, str]
    heading: str | None = None
    country: str | None = None

    @property
    def title(self) -> str:
        return self.heading or self.target

    def plain(self) -> dict[str, Any]:
        return vars(self) | {"box": self.box and self.box.plain()}

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> "Metadata":
        known = {field.name: plain[field.name] for field in fields(cls) if field.name in plain}
        if known["box"]:
            known["box"] = Box(**known["box"])
        return cls(**known)

    def label(self, results: "xr.Dataset") -> "xr.Dataset":
        """Attach this to `results`, in the forms that NetCDF can hold: no None, no booleans and no mappings."""
        attrs = {key: value for key, value in vars(self).items() if value is not None and key != "variables"}
        attrs["simulated"] = int(self.simulated)
        if self.box:
            attrs["box"] = [getattr(self.box, side) for side in SIDES]
        names = list(results["predictor"].values if "predictor" in results.coords else self.variables)
        titled = results.assign_coords(predictor=names, title=("predictor", [self.variables[name] for name in names]))
        return titled.assign_attrs(attrs)

    @classmethod
    def of(cls, results: "xr.Dataset") -> "Metadata":
        """The inverse of `label`."""
        attrs = results.attrs
        return cls(
            target=attrs["target"],
            lat=attrs.get("lat"),
            lon=attrs.get("lon"),
            box=Box(**dict(zip(SIDES, attrs["box"], strict=True))) if "box" in attrs else None,
            variable=attrs.get("variable"),
            units=attrs.get("units"),
            start=attrs["start"],
            end=attrs["end"],
            simulated=bool(attrs["simulated"]),
            variables=dict(zip(results["predictor"].values.tolist(), results["title"].values.tolist(), strict=True)),
            heading=attrs.get("heading"),
            country=attrs.get("country"),
        )

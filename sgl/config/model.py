"""The whole config. docs/config.md describes every key, and a test keeps the two in step."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from sgl.config.data import Data
from sgl.config.loading import parse
from sgl.config.section import Section, refuse_repeats
from sgl.config.targets import Target
from sgl.config.values import Name, OneOrMany, Sorted, Thresholds, Years

Taus = Annotated[list[Annotated[float, Field(ge=0, le=1)]], Field(min_length=1), OneOrMany, Sorted]
Tolerance = Annotated[float, Field(gt=0, lt=1)]
SPARSE = "sparse"


class Fit(Section):
    taus: Taus = [step / 10 for step in range(11)]
    n_lambdas: Annotated[int, Field(ge=2)] = 100
    delta: Annotated[float, Field(gt=0, le=10)] = 3.0
    tol: Tolerance = 1e-8
    max_iter: Annotated[int, Field(ge=1)] | None = None

    @property
    def limits(self) -> dict[str, Any]:
        """The solver's arguments that say when to stop."""
        return {"tol": self.tol, "max_iter": self.max_iter}


class SparseSettings(NamedTuple):
    """The keys of `forecast` that belong to the purely sparse model, with their defaults."""

    history: int = 1
    taus: Sequence[float] = (0.2, 0.8)
    l2: Sequence[float] = (0.0, 50.0)
    n_lambdas: int = 8
    delta: float = 1.2


class Forecast(Section):
    model: str | None = None
    leads: Annotated[list[Annotated[int, Field(ge=1, le=60)]], Field(min_length=1), OneOrMany, Sorted] = [1, 3, 6]
    season: Annotated[int, Field(ge=1, le=12)] = 1
    season_start: Annotated[int, Field(ge=1, le=12)] | None = None
    verify_from: Annotated[int, Field(ge=1, le=9999)] | None = None
    refit_years: Annotated[int, Field(ge=1)] | None = None
    folds: Annotated[int, Field(ge=2, le=20)] = 5
    base_period: Years | None = None
    quantiles: Annotated[list[Annotated[float, Field(gt=0, lt=1)]], OneOrMany, Sorted] = []
    thresholds: Thresholds = []
    dry_mm: Annotated[float, Field(ge=0)] = 10.0
    mask: Literal["skilful"] | None = None
    tiles: bool = True

    # Without `model`, setting any of these selects the purely sparse model.
    history: Annotated[int, Field(ge=1, le=24)] | None = None
    taus: Taus | None = None
    l2: Annotated[list[Annotated[float, Field(ge=0)]], Field(min_length=1), OneOrMany, Sorted] | None = None
    n_lambdas: Annotated[int, Field(ge=2)] | None = None
    delta: Annotated[float, Field(gt=0, le=10)] | None = None

    @model_validator(mode="after")
    def _keys_suit_the_model(self) -> Self:
        if self.sparse_keys and self.model not in (None, SPARSE):
            raise ValueError(f"{next(iter(self.sparse_keys))} is for model: {SPARSE}. Remove it, or choose that model.")
        return self

    @property
    def sparse_keys(self) -> dict[str, Any]:
        """Those keys of the purely sparse model that are set."""
        return {key: value for key in SparseSettings._fields if (value := getattr(self, key)) is not None}

    @property
    def sparse(self) -> SparseSettings:
        return SparseSettings(**self.sparse_keys)

    @property
    def for_fitting(self) -> Self:
        """Without the keys that only say what to tell of the fitted forecasts."""
        return self.without("base_period", "quantiles", "thresholds", "mask")

    @property
    def issues_per_year(self) -> int:
        return 12 if self.season_start is None else 1


class Stability(Section):
    same_month: bool = False
    forecasts: bool = True
    resamples: Annotated[int, Field(ge=2)] = 50
    block_years: Annotated[int, Field(ge=1)] = 3

    @classmethod
    def asked_for(cls, given: bool | Mapping[str, Any], caller: str) -> "Stability | None":
        """The settings that the argument `stability` of a library call stands for."""
        if isinstance(given, Mapping):
            return parse(cls, given, f"{caller} stability")
        return cls() if given else None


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
        refuse_repeats([part.name for target in self.targets for part in target.parts], "targets", "Rename one.")
        return self

    @model_validator(mode="after")
    def _regions_are_forecast(self) -> Self:
        if self.data.gcms and not self.forecast:
            raise ValueError("data.gcms are used only in forecasts. Add forecast: {leads: [1]}.")
        for target in self.targets:
            if target.is_region and not self.forecast:
                raise ValueError(
                    f"the target {target.name} is a region of cells, stations or zones, which can only be forecast. "
                    "Add forecast: {leads: [1]}."
                )
        return self
